"""How each bot of a block takes its seat: as a program, or inside the block's own process."""

import contextlib
import logging
import os
import socket
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from acpc import Game, Player
from acpc.processes import ACPC_COMMAND
from bots import LocalBestResponse
from bots.loading import make_player, make_strategy
from bots.sources import BuiltInSource, ClassSource, CommandSource, Source
from dealer.doors import LOOPBACK, listen
from dealer.programs import Program
from matches.entrants import Bot
from matches.run_folder import GAME_FILE, IMAGINARY

_LBR_EXIT_SECONDS = 60.0  # It still has values to write.

_log = logging.getLogger(__name__)


def allowed_in_process(bots: Sequence[Bot]) -> list[bool]:
    """Built-in bots, LBR, and the first Python class, unless it has an environment of its own.

    A second class would share the first one's imported modules and random generators, and so
    could play differently than in its own process.
    """
    sources = [None if bot.lbr else bot.resolve() for bot in bots]
    classes = zip(sources, bots, strict=True)
    first_class = next(
        (s for s, b in classes if isinstance(s, ClassSource) and not b.environment), None
    )
    return [s is None or s is first_class or isinstance(s, BuiltInSource) for s in sources]


def as_program(bot: Bot, game_file: Path, seed: int, output: Path) -> Program:
    """`output` is the path of the bot's output files, without their ending."""
    source = bot.resolve()
    environment = {"ACPC_GAME": str(game_file), "ACPC_SEED": str(seed), **bot.environment}
    stdout, stderr = output_files(output)
    # A cluster's machines need not have the folder in which a built-in bot was named.
    folder = None if isinstance(source, BuiltInSource) else Path(bot.folder)
    if isinstance(source, CommandSource):
        return Program(source.words, stdout, stderr, folder, environment)
    if isinstance(source, BuiltInSource):
        environment["OPENBLAS_NUM_THREADS"] = "1"  # Its unused threads slow the start.
    else:
        environment["PYTHONUNBUFFERED"] = "1"  # Or a hung bot's last prints would be lost.
    command = (*ACPC_COMMAND, "bot", *_bot_arguments(bot, source, output.parent))
    program = Program(command, stdout, stderr, folder, environment, patient=True)
    return replace(program, exit_seconds=_LBR_EXIT_SECONDS) if bot.lbr else program


def as_player(bot: Bot, game: Game, seed: int, output: Path, files: contextlib.ExitStack) -> Player:
    """Only for a process of one block: a user's class takes over its output and working folder."""
    source = bot.resolve()
    if isinstance(source, ClassSource):
        os.chdir(bot.folder)
        os.environ.update(ACPC_GAME=str(output.parents[1] / GAME_FILE), ACPC_SEED=str(seed))
        for descriptor, path in enumerate(output_files(output), 1):
            file = files.enter_context(path.open("w", buffering=1, errors="backslashreplace"))
            os.dup2(file.fileno(), descriptor)
            setattr(sys, "stdout" if descriptor == 1 else "stderr", file)
    if bot.lbr:
        values = files.enter_context((output.parent / IMAGINARY).open("w"))
        return LocalBestResponse(game, make_strategy(source), bot.lbr.bets, bot.lbr.rounds, values)
    return make_player(source, seed)


def open_door(bot: Bot) -> socket.socket | None:
    """If the bot has an open seat, listen for it and tell the user where."""
    seat = bot.open_seat()
    if seat is None:
        return None
    listener = listen(seat.host or LOOPBACK, seat.port)
    _log.info("Waiting for %s at %s port %d.", bot.name, *listener.getsockname()[:2])
    return listener


def output_files(output: Path) -> tuple[Path, Path]:
    return output.with_name(f"{output.name}.out"), output.with_name(f"{output.name}.err")


def _bot_arguments(bot: Bot, source: Source, block_folder: Path) -> list[str]:
    if not bot.lbr:
        return [str(source)]
    return [
        "lbr",
        f"--opponent={source}",
        f"--bets={bot.lbr.bets}",
        f"--rounds={bot.lbr.rounds}",
        f"--values={block_folder / IMAGINARY}",
    ]
