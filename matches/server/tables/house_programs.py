"""House bots that run as programs, and speak the competition's protocol to the server.

A copy plays one hand at a time. Between hands it stays with its table, so that a bot which learns
keeps its opponent. If another table needs the room, the copy that has waited longest is ended.
"""

import asyncio
import contextlib
import itertools
import os
import socket
from collections.abc import Hashable
from functools import partial
from pathlib import Path

from acpc import AcpcError, Game
from acpc.game_files import format_game
from acpc.support.files import write_atomically
from acpc.support.processes import StartError
from bots.sources import CommandSource
from dealer.bot_output import describe_output
from dealer.ports import listen
from dealer.programs import Process
from matches.folders.file_names import file_stems
from matches.planning.entrants import Bot
from matches.running.seating import as_program, output_files
from matches.server.limits import Limits
from matches.server.refusals import UnavailableError
from matches.server.tables.acpc_lines import await_greeting, split_line
from matches.server.tables.connections import Connection, GoneError, seconds_from_now

_POLL_SECONDS = 0.05
_EXIT_SECONDS = 5


class Copy:
    """One process of a bot. `slot` numbers its output files, which a later copy writes over."""

    def __init__(self, owner: Hashable, slot: int, output: Path) -> None:
        self.owner, self.slot, self.output = owner, slot, output
        self.process: Process | None = None
        self.connection: Connection

    async def describe_fault(self, cause: str) -> str:
        """For the operator. A bot that crashes closes its socket before it prints why."""
        deadline = seconds_from_now(_EXIT_SECONDS)
        if hasattr(self, "connection") and self.connection.is_gone:
            while self.process and not self.process.has_exited() and seconds_from_now(0) < deadline:
                await asyncio.sleep(_POLL_SECONDS)
        printed = describe_output(*output_files(self.output), self.output.parent)
        return f"{(self.process and self.process.failure()) or cause}. {printed}".strip()


class HousePrograms:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self._folder, self._limits = folder, limits
        self._copies: set[Copy] = set()
        self._idle: dict[Copy, asyncio.TimerHandle] = {}  # The longest idle comes first.

    async def take(self, bot: Bot, game: Game, owner: Hashable) -> Copy:
        """An idle copy that last played for this owner, or else a new one.

        An `UnavailableError` is for the client, and any other `AcpcError` for the operator.
        """
        for copy in [copy for copy in self._idle if copy.owner == owner]:
            if not copy.connection.is_gone:
                self._idle.pop(copy).cancel()
                return copy
            self.end(copy)
        if len(self._copies) >= self._limits.house_processes:
            if not self._idle:
                raise UnavailableError(f"No enough resources for agent {bot.name}")
            self.end(next(iter(self._idle)))
        slots = {copy.slot for copy in self._copies}
        slot = next(number for number in itertools.count(1) if number not in slots)
        copy = Copy(owner, slot, self._folder / f"{file_stems([bot.name])[0]}-{slot}")
        self._copies.add(copy)
        with contextlib.ExitStack() as unless_started:
            unless_started.callback(self.end, copy)
            try:
                await self._start(copy, bot, game)
            except (GoneError, StartError, OSError) as error:
                raise AcpcError(await copy.describe_fault(str(error))) from None
            unless_started.pop_all()
        return copy

    def put_back(self, copy: Copy) -> None:
        if copy in self._copies:
            loop = asyncio.get_running_loop()
            self._idle[copy] = loop.call_later(self._limits.idle_seconds, self.end, copy)

    def dismiss(self, owner: Hashable) -> None:
        for copy in [copy for copy in self._idle if copy.owner == owner]:
            self.end(copy)

    def end(self, copy: Copy) -> None:
        self._copies.discard(copy)
        if timer := self._idle.pop(copy, None):
            timer.cancel()
        if hasattr(copy, "connection"):
            copy.connection.close()
        process, copy.process = copy.process, None
        if process:
            asyncio.get_running_loop().run_in_executor(
                None, partial(process.close, with_strays=True)
            )

    def close(self) -> None:
        for copy in list(self._copies):
            self.end(copy)

    async def _start(self, copy: Copy, bot: Bot, game: Game) -> None:
        loop, seconds = asyncio.get_running_loop(), self._limits.house_seconds
        with listen() as listener:
            listener.setblocking(False)
            copy.process = await asyncio.to_thread(self._launch, bot, game, copy.output, listener)
            accepted = await _accept(listener, copy.process, seconds)
        _, copy.connection = await loop.connect_accepted_socket(
            lambda: Connection(split_line, self._limits.message_bytes), accepted
        )
        await await_greeting(copy.connection, seconds)

    def _launch(self, bot: Bot, game: Game, output: Path, listener: socket.socket) -> Process:
        self._folder.mkdir(parents=True, exist_ok=True)
        game_file = self._folder / f"{game.name}.game"
        if not game_file.exists():
            # It is shown no free fold, and the competition's programs do not know the word.
            write_atomically(game_file, format_game(game).replace("freeFolds\n", "").encode())
        bits = 31 if isinstance(bot.source, CommandSource) else 63
        program = as_program(bot, game_file, int.from_bytes(os.urandom(8)) % 2**bits, output)
        return Process(program, *listener.getsockname())


async def _accept(listener: socket.socket, process: Process, seconds: float) -> socket.socket:
    deadline = seconds_from_now(seconds)
    while seconds_from_now(0) < deadline:
        with contextlib.suppress(BlockingIOError):
            return listener.accept()[0]
        if cause := process.failure_to_connect():
            raise GoneError(cause)
        await asyncio.sleep(_POLL_SECONDS)
    raise GoneError(f"did not connect within {seconds:g} seconds")
