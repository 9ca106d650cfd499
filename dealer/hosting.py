"""One whole table: open its ports, start its bots, play, and leave no process behind."""

import contextlib
import logging
import socket
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Protocol

from acpc.player import Player
from acpc.support.processes import StartError
from dealer.ports import SeatPorts, listen, local_address
from dealer.programs import Process, Program
from dealer.settings import Conduct, SeatError, TableSettings

_NOTICE_SECONDS = 10
_DYING_SECONDS = 0.5

_log = logging.getLogger(__name__)


# A listening socket stands for a bot that somebody else starts. The table closes it.
SeatedBot = Program | Player | socket.socket


class HostedTable(Protocol):
    """The dealer's `Table`, or another that plays its seats alike."""

    @property
    def conduct(self) -> list[Conduct]: ...

    def delay(self) -> tuple[int, float, str] | None: ...

    def run(
        self, bots: Sequence[socket.socket | Player], watch: Callable[[int | None], None]
    ) -> None: ...


def host_table(
    table: HostedTable,
    settings: TableSettings,
    bots: Sequence[SeatedBot],
    on_hand: Callable[[int], None] = lambda _: None,
) -> list[Conduct]:
    """Play the table to its end, or raise `SeatError`. `on_hand` gets the hands played so far."""
    listeners = {
        seat: (bot.listener or listen()) if isinstance(bot, Program) else bot
        for seat, bot in enumerate(bots)
        if not isinstance(bot, Player)
    }
    with SeatPorts(listeners) as ports, contextlib.closing(_Processes(settings)) as processes:
        for seat, bot in enumerate(bots):
            if isinstance(bot, Program):
                processes.start(seat, bot, listeners[seat])
        connections = ports.accept_all(settings.clocks.start_timeout, processes.check_starting)
        seated: list[socket.socket | Player] = [
            bot if isinstance(bot, Player) else connections[seat] for seat, bot in enumerate(bots)
        ]

        def watch(hand: int | None) -> None:
            processes.check_playing(hand, table.delay())
            on_hand(hand or 0)

        try:
            table.run(seated, watch)
        except SeatError as fault:
            processes.explain(fault)
            raise
        ports.close()
        failed = processes.await_exits()
    return [replace(c, failed_exits=int(seat in failed)) for seat, c in enumerate(table.conduct)]


class _Processes:
    """The programs at one table, by seat."""

    def __init__(self, settings: TableSettings) -> None:
        self._names = settings.players
        self._running: dict[int, Process] = {}
        self._slow: set[int] = set()  # Seats that the user has been told about.
        self._cleanup = contextlib.ExitStack()
        self._notice_at = time.monotonic() + _NOTICE_SECONDS

    def start(self, seat: int, program: Program, listener: socket.socket) -> None:
        try:
            self._running[seat] = Process(program, *local_address(listener))
        except StartError as error:
            raise SeatError(seat, None, f"could not be started: {error}") from None
        self._cleanup.callback(self._running[seat].close)

    def check_starting(self, empty: Collection[int]) -> None:
        for seat, process in self._running.items():
            if failure := process.failure_to_connect() if seat in empty else process.failure():
                when = "before connecting" if seat in empty else "before the first hand"
                raise SeatError(seat, None, f"{failure} {when}")
        if time.monotonic() > self._notice_at:
            self._notice_at = float("inf")
            for seat in self._running.keys() & empty:
                _log.info("Still waiting for %s to connect.", self._names[seat])

    def check_playing(self, hand: int | None, delay: tuple[int, float, str] | None) -> None:
        if delay and delay[0] in self._running.keys() - self._slow and delay[1] > _NOTICE_SECONDS:
            self._slow.add(delay[0])
            _log.info("Still waiting for a line from %s. %s", self._names[delay[0]], delay[2])
        for seat, process in self._running.items():
            if failure := process.failure():
                raise SeatError(seat, hand, failure)

    def explain(self, fault: SeatError) -> None:
        """A socket closes a moment before its process ends, and the end says more."""
        process = self._running.get(fault.seat)
        if process and fault.cause.startswith("closed"):
            fault.cause = process.failure(_DYING_SECONDS) or fault.cause

    def await_exits(self) -> set[int]:
        """The seats whose programs end with an error."""
        for process in self._running.values():
            process.await_exit()
        return {seat for seat, process in self._running.items() if process.failure()}

    def close(self) -> None:
        self._cleanup.close()
