"""Options that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from acpc import AcpcError
from acpc.commands.options import game_option
from acpc.support.arguments import Decorator, Whole, option, switch, together
from acpc.support.errors import warn_of_repeats
from acpc.support.outputs import out_option
from bots.loading.parsing import split_name
from dealer.settings import Clocks
from matches.planning.options import (
    DEFAULT_BLOCK_BOARDS,
    DEFAULT_BLOCK_SIZE,
    DEFAULT_HANDS,
    DEFAULT_START_TIMEOUT,
    RANGES,
    BoardOptions,
    Options,
    ResponseOptions,
    RunOptions,
    flag,
)

BOT_HELP = (
    "A bot is a name from `acpc bots`, a strategy or policy file, a search recipe, a Python class "
    "(file.py:Class, 'file.py:Class(a=1)' or 'PYTHON file.py:Class'), a command that takes HOST "
    "PORT, a strategy that answers queries (query:COMMAND or tcp:HOST:PORT), or the word open, for "
    "a bot that you start yourself. Put NAME= in front to name it."
)


def number(name: str, metavar: str, meaning: str, shown: object = None, **more: Any) -> Decorator:
    """One of the numbers of a run. A time may also be spelt as the dealer spells it."""
    names = f"{flag(name)} --{name}" if metavar == "MS" else flag(name)
    return option(names, metavar, meaning, Whole(*RANGES[name]), shown, **more)


def _either(name: str, meaning: str) -> Decorator:
    """With a --no- form, to override a YAML file."""
    return switch(f"{flag(name)}/{flag(f'no_{name}')}", meaning, default=None)


def _by_name(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [split_name(text) for text in given]
    if not all(name for name, _ in pairs):
        raise AcpcError("--strategy takes NAME=SOURCE, where NAME is a player's.")
    for name in {name for name, _ in pairs}:
        warn_of_repeats(f"--strategy {name}=", [source for own, source in pairs if own == name])
    return {name or "": source for name, source in pairs}


strategies_option = option(
    "--strategy strategies",
    "NAME=SOURCE",
    "Tell AIVAT or --boards that the player NAME plays the strategy SOURCE.",
    multiple=True,
    callback=_by_name,
)

ignore_option = option(
    "--ignore",
    "FILE",
    "Go on although this file in a bot's command has changed, because the bot itself writes it.",
    multiple=True,
)

_SHARED = {
    "game": game_option,
    "hands": number(
        "hands", "N", "Play this many hands, counting every seating of a deal.", DEFAULT_HANDS
    ),
    "boards": number(
        "boards",
        "N",
        "In place of playing hands, score all pairs of hands at once on N sampled boards, which is "
        "far more precise. It needs each bot's strategy. In a game with no more than N distinct "
        "boards, the result is exact.",
    ),
    "interval": option(
        "--interval", "MBB", "With --boards, stop once the 95% interval is down to ± this."
    ),
    "time": option("--time", "TIME", "With --boards, stop after this long, such as 90s or 10m."),
    "training_boards": number(
        "training_boards",
        "N",
        "With --boards, let LBR learn its early rounds from this many other boards, if it learns.",
        "as many as --boards",
    ),
    "seed": number(
        "seed",
        "N",
        "Fix the cards and the built-in bots' random choices with this number.",
        "random",
    ),
    "duplicate": _either(
        "duplicate",
        "Play each deal again with the bots in each other's seats, which cancels much of the luck "
        "of the cards.  [default: duplicate]",
    ),
    "until_significant": _either(
        "until_significant",
        "Stop as soon as a winner is clear. --hands is then the most to play, by default a "
        "million.",
    ),
    "aivat": _either(
        "aivat",
        "Also estimate the result with AIVAT, which uses the strategies that are known to take "
        "out much of the luck.",
    ),
    "out": out_option("DIR", "Keep the run's logs and results in this new folder.", "under runs/"),
    "jobs": number("jobs", "N", "Work in this many processes at once.", "one per core"),
    "in_process": _either(
        "in_process",
        "Run built-in bots and strategy files inside the dealer's process, which is faster. The "
        "hands are the same. Your own bots keep their own process.",
    ),
    "retries": number("retries", "N", "If a block of hands fails, try it again up to N times.", 0),
    "cluster": option(
        "--cluster",
        "ADDRESS",
        "Share the work among the workers of the Dask scheduler at this address.",
    ),
    "block_size": number(
        "block_size",
        "N",
        "Play in blocks of this many hands or boards. Each block starts its bots afresh.",
        f"{DEFAULT_BLOCK_SIZE:,} hands, or up to {DEFAULT_BLOCK_BOARDS} boards",
    ),
    "t_response": number(
        "t_response", "MS", "Allow a bot this many milliseconds for one answer.", Clocks.t_response
    ),
    "t_hand": number(
        "t_hand", "MS", "Allow a bot this many milliseconds in one hand.", Clocks.t_hand
    ),
    "t_per_hand": number(
        "t_per_hand",
        "MS",
        "Allow a bot this many milliseconds per hand, as a mean over a block.",
        Clocks.t_per_hand,
    ),
    "start_timeout": number(
        "start_timeout",
        "MS",
        "Wait this many milliseconds for a bot to connect.",
        DEFAULT_START_TIMEOUT,
    ),
}

MATCH = tuple(name for name in _SHARED if name in BoardOptions.__annotations__)
FIXED_LENGTH = tuple(name for name in _SHARED if name not in ("duplicate", "until_significant"))
TOURNAMENT = tuple(name for name in _SHARED if name in Options.__annotations__ and name != "aivat")
RESPONSE = tuple(
    name
    for name in _SHARED
    if name in ResponseOptions.__annotations__ and name not in ("hands", "time", "out")
)
RUN = tuple(RunOptions.__annotations__)


def shared(*names: str) -> Decorator:
    """Add these options to a command. Its `**options` gets those that the user gave."""
    return together(*(_SHARED[name] for name in names), only_if_given(*names))


def only_if_given(*names: str) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def wrapper(**values: object) -> None:
            command(**{n: v for n, v in values.items() if v is not None or n not in names})

        return wrapper

    return decorate
