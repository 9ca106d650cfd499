"""How each bot of a block takes its seat: as a program, or inside the block's own process."""

import contextlib
import json
import logging
import os
import socket
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from msgspec.structs import asdict

from acpc import Game, Player, load_game, play
from acpc.support.processes import ACPC_COMMAND
from bots import LocalBestResponse
from bots.loading.players import as_client, make_opponent, make_player, make_response
from bots.sources import (
    BuiltInSource,
    ObjectSource,
    OpenSource,
    ResponseSource,
    innermost,
    is_ours,
    to_builtins,
)
from dealer.ports import LOOPBACK, listen
from dealer.programs import Program
from matches.folders.run_folder import IMAGINARY
from matches.planning.entrants import Bot

_LBR_EXIT_SECONDS = 60.0  # It still has values to write.

_log = logging.getLogger(__name__)


def allows_in_process(bot: Bot) -> bool:
    """Only our own code shares a process with the dealer.

    A user's could hang or crash it, or play differently beside another bot's modules.
    """
    return is_ours(bot.source)


def as_program(bot: Bot, game_file: Path, seed: int, output: Path) -> Program:
    """`output` is the path of the bot's output files, without their ending."""
    environment = {"ACPC_GAME": str(game_file), "ACPC_SEED": str(seed)}
    # Without this, the order of a Python bot's sets would differ from run to run.
    environment["PYTHONHASHSEED"] = os.environ.get("PYTHONHASHSEED", "0")
    if allows_in_process(bot):
        environment["OPENBLAS_NUM_THREADS"] = "1"  # Its unused threads slow the start.
    else:
        environment["PYTHONUNBUFFERED"] = "1"  # Or a hung bot's last prints would be lost.
    # A cluster's machines need not have the folder in which a built-in bot was named.
    folder = None if isinstance(bot.source, BuiltInSource) else Path(bot.folder)
    command = _command(bot, game_file, seed, output.parent)
    program = Program(command, *output_files(output), folder, environment | bot.environment)
    return replace(program, exit_seconds=_LBR_EXIT_SECONDS) if bot.writes_values else program


def as_player(bot: Bot, game: Game, seed: int, folder: Path, files: contextlib.ExitStack) -> Player:
    if not bot.writes_values:
        return make_player(bot.source, seed, game)
    values = files.enter_context((folder / IMAGINARY).open("w"))
    if lbr := bot.lbr:
        player: Player = LocalBestResponse(
            game, make_opponent(bot.source, game, lbr.samples, seed), lbr.bets, lbr.rounds,
            lookahead=lbr.lookahead, early=lbr.early, _values=values,
        )  # fmt: skip
    else:
        assert isinstance(bot.source, ResponseSource)
        player = make_response(bot.source, game, values)
    player.seed = seed
    return player


def listen_for_open_seat(bot: Bot) -> socket.socket | None:
    """If the user starts this bot, listen for it and tell the user where."""
    if not isinstance(seat := bot.source, OpenSource):
        return None
    listener = listen(seat.host or LOOPBACK, seat.port)
    _log.info("Waiting for %s at %s port %d.", bot.name, *listener.getsockname()[:2])
    return listener


def output_files(output: Path) -> tuple[Path, Path]:
    return output.with_name(f"{output.name}.out"), output.with_name(f"{output.name}.err")


def _command(
    bot: Bot, game_file: Path, seed: int, block_folder: Path
) -> tuple[str, ...] | Callable[[str, int], None]:
    def play_in_fork(host: str, port: int) -> None:
        with contextlib.ExitStack() as files:
            game = load_game(game_file)
            play(as_player(bot, game, seed, block_folder, files), host, port, game)

    if isinstance(innermost(bot.source), ObjectSource):  # Only a fork of this process has it.
        return play_in_fork
    if not bot.lbr and (client := as_client(bot.source)):
        return client.argv
    source = json.dumps(to_builtins(bot.source))
    if not bot.lbr:
        values = [f"--values={block_folder / IMAGINARY}"] * bot.writes_values
        return *ACPC_COMMAND, "bot", "--parsed", source, *values
    options = {"opponent": source, **asdict(bot.lbr), "values": block_folder / IMAGINARY}
    given = (f"--{name}={value}" for name, value in options.items() if value is not None)
    return *ACPC_COMMAND, "bot", "--parsed", "lbr", *given
