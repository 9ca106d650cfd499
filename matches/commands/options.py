"""Options that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from acpc import AcpcError
from bots.sources import split_name
from dealer.settings import Clocks
from matches.options import (
    DEFAULT_BLOCK_SIZE,
    DEFAULT_HANDS,
    DEFAULT_START_TIMEOUT,
    RunOptions,
    flag,
)

BOT_HELP = (
    "[NAME=]WHAT: a built-in bot, a strategy file, file.py:Class, a command that takes HOST PORT, "
    "query:COMMAND, tcp:HOST:PORT, or open."
)
GAME_HELP = "A game file, or hunl, hulh, kuhn, leduc or holdem24."

Strategies = Annotated[
    list[str] | None,
    typer.Option("--strategy", metavar="NAME=SOURCE", help="For AIVAT: what a player plays."),
]
GameName = Annotated[str, typer.Option("--game", metavar="GAME", help=GAME_HELP)]

# name: (type, metavar, help, the default as shown)
_SHARED: dict[str, tuple[Any, str | None, str, object]] = {
    "game": (str, "GAME", GAME_HELP, "hunl"),
    "hands": (int, "N", "Hands to play, all seatings counted.", DEFAULT_HANDS),
    "seed": (int, "N", "Fixes the cards and the built-in bots' draws.", "random"),
    "duplicate": (bool, None, "Play each deal in every seating.", "duplicate"),
    "until_significant": (
        bool, None, "Stop once a winner is clear. --hands is then the most, by default a million.",
        None,
    ),
    "aivat": (bool, None, "Also estimate with AIVAT, which takes out much of the luck.", None),
    "out": (Path, "DIR", "A new run folder.", "under runs/"),
    "jobs": (int, "N", "Processes to work in at once.", "one per core"),
    "in_process": (bool, None, "Skip the sockets for built-in bots and strategy files.", None),
    "retries": (int, "N", "Try a failed block or part again, up to N times.", 0),
    "cluster": (str, "ADDRESS", "Share the work among this Dask scheduler's workers.", None),
    "block_size": (int, "N", "Hands before the bots start afresh.", DEFAULT_BLOCK_SIZE),
    "t_response": (int, "MS", "Longest time for one answer.", Clocks.t_response),
    "t_hand": (int, "MS", "Most time for a bot in one hand.", Clocks.t_hand),
    "t_per_hand": (int, "MS", "Most time per hand, as a mean over a block.", Clocks.t_per_hand),
    "start_timeout": (int, "MS", "Longest wait for a bot to connect.", DEFAULT_START_TIMEOUT),
}  # fmt: skip

MATCH = tuple(_SHARED)
FIXED_LENGTH = tuple(name for name in _SHARED if name not in ("duplicate", "until_significant"))
TOURNAMENT = tuple(name for name in _SHARED if name != "aivat")
RUN = tuple(RunOptions.__annotations__)

Command = Callable[..., None]


def strategies_by_name(given: list[str] | None) -> dict[str, str]:
    pairs = [split_name(text) for text in given or []]
    if not all(name for name, _ in pairs):
        raise AcpcError("--strategy takes NAME=SOURCE, where NAME is a player's.")
    return {name or "": source for name, source in pairs}


def shared(*names: str) -> Callable[[Command], Command]:
    """Add these options to a command. Its `**options` gets those that the user gave."""
    return lambda command: with_parameters(command, {n: _annotation(n) for n in names}, dict)


def with_parameters(
    command: Command,
    added: Mapping[str, Any],
    translate: Callable[[dict[str, Any]], dict[str, Any]],
) -> Command:
    """A command with more options, which reach its `options` through `translate`, if given."""

    def wrapper(**values: object) -> None:
        given = {name: value for name in added if (value := values.pop(name)) is not None}
        command(**values, **translate(given))

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in added.items()
    ]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    wrapper.__name__, wrapper.__doc__ = command.__name__, command.__doc__
    return wrapper


def _annotation(name: str) -> Any:
    kind, metavar, meaning, default = _SHARED[name]
    flags = [flag(name)]
    if name == "duplicate":
        flags = ["--duplicate/--no-duplicate"]
    elif metavar == "MS":
        flags.append(f"--{name}")  # The dealer's spelling.
    shown = meaning if default is None else f"{meaning}  [default: {default}]"
    return Annotated[
        kind | None, typer.Option(*flags, metavar=metavar, help=shown, show_default=False)
    ]
