"""How each bot of a block takes its seat: as a program, or inside the block's own process."""

import contextlib
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from acpc import Game, Player
from acpc.processes import ACPC_COMMAND
from bots import LocalBestResponse
from bots.loading import make_player, make_strategy
from bots.sources import BuiltInSource, ClassSource, CommandSource, Source
from dealer.programs import Program
from matches.plan import Bot
from matches.run_folder import IMAGINARY

_LBR_EXIT_SECONDS = 60.0  # It still has values to write.


def allowed_in_process(bots: Sequence[Bot]) -> list[bool]:
    """Built-in bots, LBR, and the first Python class.

    A second class would share the first one's imported modules and random generators, and so
    could play differently than in its own process.
    """
    sources = [None if bot.lbr else bot.resolve() for bot in bots]
    first_class = next((s for s in sources if isinstance(s, ClassSource)), None)
    return [s is None or s is first_class or isinstance(s, BuiltInSource) for s in sources]


def as_program(bot: Bot, game_file: Path, seed: int, output: Path) -> Program:
    """`output` is the path of the bot's output files, without their ending."""
    source = bot.resolve()
    environment = {"ACPC_GAME": str(game_file), "ACPC_SEED": str(seed)}
    stdout, stderr = output_files(output)
    if isinstance(source, CommandSource):
        return Program(source.words, stdout, stderr, Path(bot.folder), environment)
    if isinstance(source, BuiltInSource):
        environment["OPENBLAS_NUM_THREADS"] = "1"  # Its unused threads slow the start.
    else:
        environment["PYTHONUNBUFFERED"] = "1"  # Or a hung bot's last prints would be lost.
    command = (*ACPC_COMMAND, "bot", *_bot_arguments(bot, source, output.parent))
    program = Program(command, stdout, stderr, Path(bot.folder), environment, patient=True)
    return replace(program, exit_seconds=_LBR_EXIT_SECONDS) if bot.lbr else program


def as_player(bot: Bot, game: Game, seed: int, output: Path, files: contextlib.ExitStack) -> Player:
    """Only for a process of one block: a user's class takes over its output and working folder."""
    source = bot.resolve()
    if isinstance(source, ClassSource):
        os.chdir(bot.folder)
        for descriptor, path in enumerate(output_files(output), 1):
            file = files.enter_context(path.open("w", buffering=1, errors="backslashreplace"))
            os.dup2(file.fileno(), descriptor)
            setattr(sys, "stdout" if descriptor == 1 else "stderr", file)
    if bot.lbr:
        values = files.enter_context((output.parent / IMAGINARY).open("w"))
        return LocalBestResponse(game, make_strategy(source), bot.lbr.bets, bot.lbr.rounds, values)
    return make_player(source, seed)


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
