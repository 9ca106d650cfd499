"""`acpc strategy`."""

import contextlib
import string
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from rich.text import Text

from acpc import AcpcError, State, load_game
from acpc.cli import run_command
from acpc.console import cards, plain, show, show_json
from acpc.errors import printable
from bots.charts import Chart, make_chart, public_state
from bots.commands import convert
from bots.commands.arguments import Bot, GameName, Json, bot_and_start
from bots.commands.serve import serve
from bots.files.facts import facts_of, render
from bots.files.opening import open_file
from bots.loading import make_strategy, plays_from_file
from bots.sources import BuiltInSource, FileSource, parse_source
from evaluator.cards import RANKS, format_cards

_BAR = 5
_RAISE_SYMBOLS = string.digits[1:] + string.ascii_uppercase
_RAISE_COLOURS = ("yellow", "red", "magenta")


def show_chart(
    source: Bot,
    game: GameName = None,
    betting: Annotated[
        str | None, typer.Option("--betting", metavar="BETTING", help="So far, such as r300c/c.")
    ] = None,
    board: Annotated[
        str | None, typer.Option("--board", metavar="CARDS", help="Such as Td9d6h.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Draw what a strategy does with each starting hand, at any betting and board."""
    bot, start = bot_and_start(source, game)
    state = public_state(
        start.game,
        start.betting if betting is None else betting,
        format_cards(start.board) if board is None else board,
    )
    with contextlib.redirect_stdout(sys.stderr):
        chart = make_chart(make_strategy(bot), state)
    if as_json:
        show_json(chart)
        return
    when = f"after {state.betting}" if state.betting else "to open"
    title = plain(f"{bot.name} in position {chart.position}, {when}", "bold")
    show(Text("  ").join(filter(None, [title, cards(state.board)])), "", *_grid(chart, state), "")
    show(*_legend(chart), "Each letter is a fifth of a class's play. A dash never gets here.")
    if chart.untrained:
        show("A ? marks hands that were never trained here. They check or call.")


def info(
    source: Annotated[str, typer.Argument(metavar="FILE", help="A strategy file, or cfr.")],
    game: GameName = None,
    recipe: Annotated[bool, typer.Option("--recipe", help="Print only its recipe.")] = False,
    as_json: Json = False,
) -> None:
    """Check a strategy file, and describe it."""
    bot = parse_source(source) if not Path(source).is_file() else FileSource(Path(source))
    if not (isinstance(bot, BuiltInSource | FileSource) and plays_from_file(bot)):
        raise AcpcError(f"{bot.name} is no strategy file, and does not play from one.")
    file = open_file(bot, load_game(game) if game else None)
    if as_json:
        show_json(facts_of(file))
    elif recipe:
        print(printable(file.training.recipe.expandtabs()).rstrip("\n"))
    else:
        show(*render(facts_of(file)))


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
        labels = (name + "?" * (name in chart.untrained) for name in row)
        yield Text(" ".join(label.ljust(_BAR) for label in labels).rstrip())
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
    commands: dict[str, Callable[..., None]] = {
        "info": info, "show": show_chart, "import": convert.import_, "export": convert.export,
        "serve": serve,
    }  # fmt: skip
    run_command("strategy", args, commands, "Work with strategies.")
