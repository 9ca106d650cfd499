"""`acpc strategy`."""

import contextlib
import string
import sys
from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated

import numpy as np
import typer
from rich.text import Text

from acpc import State, load_game
from acpc.cli import run_command
from acpc.console import cards, plain, show, show_json
from bots.charts import Chart, make_chart, public_state
from bots.loading import make_strategy
from bots.sources import parse_source
from evaluator.cards import RANKS

_BAR = 5
_RAISE_SYMBOLS = string.digits[1:] + string.ascii_uppercase
_RAISE_COLOURS = ("yellow", "red", "magenta")


def show_chart(
    source: Annotated[str, typer.Argument(metavar="BOT", help="A built-in bot or file.py:Class.")],
    game: Annotated[str, typer.Option("--game", metavar="GAME", help="A name or a file.")] = "hunl",
    betting: Annotated[
        str, typer.Option("--betting", metavar="BETTING", help="So far, such as r300c/c.")
    ] = "",
    board: Annotated[str, typer.Option("--board", metavar="CARDS", help="Such as Td9d6h.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Draw what a strategy does with each starting hand, at any betting and board."""
    state, bot = public_state(load_game(game), betting, board), parse_source(source)
    with contextlib.redirect_stdout(sys.stderr):
        chart = make_chart(make_strategy(bot), state)
    if as_json:
        show_json(asdict(chart))
        return
    when = f"after {state.betting}" if state.betting else "to open"
    title = plain(f"{bot.name} in position {chart.position}, {when}", "bold")
    show(Text("  ").join(filter(None, [title, cards(state.board)])), "", *_grid(chart, state), "")
    show(*_legend(chart), "Each letter is a fifth of a class's play. A dash never gets here.")


def _symbols(chart: Chart) -> list[Text]:
    raises = [action for action in chart.actions if action[0] == "r"]
    symbols = {"f": Text("f", "white on blue"), "c": Text("c", "black on green")}
    for number, action in enumerate(raises):
        letter = (_RAISE_SYMBOLS[number : number + 1] or "+") if len(raises) > 1 else "r"
        colour = _RAISE_COLOURS[number * len(_RAISE_COLOURS) // len(raises)]
        symbols[action] = Text(letter, f"black on {colour}")
    return [symbols[action] for action in chart.actions]


def _grid(chart: Chart, state: State) -> Iterator[Text]:
    """Suited hands stand above the diagonal."""
    ranks, symbols = RANKS[::-1][: state.game.ranks], _symbols(chart)
    rows = [list(ranks)]
    if state.game.hole_cards == 2:
        rows = [
            [a + b if i == j else f"{a}{b}s" if i < j else f"{b}{a}o" for j, b in enumerate(ranks)]
            for i, a in enumerate(ranks)
        ]
    for row in rows:
        yield Text(" ".join(name.ljust(_BAR) for name in row).rstrip())
        yield Text(" ").join(_bar(chart.classes.get(name), symbols) for name in row)


def _bar(shares: list[float] | None, symbols: list[Text]) -> Text:
    if shares is None:
        return Text("-".ljust(_BAR), "dim")
    middles = (np.arange(_BAR) + 0.5) / _BAR
    return Text().join(symbols[action] for action in np.searchsorted(np.cumsum(shares), middles))


def _legend(chart: Chart) -> Iterator[Text]:
    words = {"f": "fold", "c": "check or call", "r": "raise"}
    for symbol, action, share in zip(_symbols(chart), chart.actions, chart.overall, strict=True):
        yield Text.assemble(symbol, f" {share:6.1%}  {words.get(action, f'raise to {action[1:]}')}")


def main(args: list[str]) -> None:
    run_command("strategy", args, {"show": show_chart}, "Work with strategies.")
