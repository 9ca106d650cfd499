"""How each bot of a block takes its seat: as a program, or inside the block's own process."""

import contextlib
import logging
import os
import socket
from dataclasses import replace
from pathlib import Path

from msgspec.structs import asdict

from acpc import Game, Player
from acpc.processes import ACPC_COMMAND
from bots import LocalBestResponse
from bots.loading import make_opponent, make_player
from bots.sources import BuiltInSource, CommandSource, FileSource, Source
from dealer.doors import LOOPBACK, listen
from dealer.programs import Program
from matches.folders.run_folder import IMAGINARY
from matches.planning.entrants import Bot

_LBR_EXIT_SECONDS = 60.0  # It still has values to write.

_log = logging.getLogger(__name__)


def allows_in_process(bot: Bot) -> bool:
    """Only our own code shares a process with the dealer.

    A user's could hang or crash it, or play differently beside another bot's modules.
    """
    return isinstance(bot.resolve(), BuiltInSource | FileSource)


def as_program(bot: Bot, game_file: Path, seed: int, output: Path) -> Program:
    """`output` is the path of the bot's output files, without their ending."""
    source = bot.resolve()
    environment = {"ACPC_GAME": str(game_file), "ACPC_SEED": str(seed)}
    # Without this, the order of a Python bot's sets would differ from run to run.
    environment["PYTHONHASHSEED"] = os.environ.get("PYTHONHASHSEED", "0")
    environment |= bot.environment
    stdout, stderr = output_files(output)
    # A cluster's machines need not have the folder in which a built-in bot was named.
    folder = None if isinstance(source, BuiltInSource) else Path(bot.folder)
    if isinstance(source, CommandSource) and not bot.lbr:
        return Program(source.words, stdout, stderr, folder, environment)
    if allows_in_process(bot):
        environment["OPENBLAS_NUM_THREADS"] = "1"  # Its unused threads slow the start.
    else:
        environment["PYTHONUNBUFFERED"] = "1"  # Or a hung bot's last prints would be lost.
    command = (*ACPC_COMMAND, "bot", *_bot_arguments(bot, source, output.parent))
    program = Program(command, stdout, stderr, folder, environment)
    return replace(program, exit_seconds=_LBR_EXIT_SECONDS) if bot.lbr else program


def as_player(bot: Bot, game: Game, seed: int, folder: Path, files: contextlib.ExitStack) -> Player:
    if not bot.lbr:
        return make_player(bot.resolve(), seed, game)
    values = files.enter_context((folder / IMAGINARY).open("w"))
    told, lbr = make_opponent(bot.resolve(), game, bot.lbr.samples, seed), bot.lbr
    player = LocalBestResponse(
        game, told, lbr.bets, lbr.rounds, lookahead=lbr.lookahead, early=lbr.early, _values=values
    )
    player.seed = seed
    return player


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
    options = {"opponent": source, **asdict(bot.lbr), "values": block_folder / IMAGINARY}
    return ["lbr", *(f"--{name}={value}" for name, value in options.items() if value is not None)]
