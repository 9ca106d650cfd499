"""`acpc strategy`."""

import contextlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from acpc import AcpcError, load_game
from acpc.arguments import Json, RevealingBot
from acpc.cli import run_command
from acpc.console import show, show_json
from acpc.errors import printable
from acpc.spots import public_state
from bots.chart_views import draw
from bots.charts import make_chart
from bots.commands import convert
from bots.commands.arguments import GameName, bot_and_start
from bots.commands.serve import serve
from bots.files.facts import facts_of
from bots.files.opening import open_file
from bots.files.reports import render
from bots.loading import make_strategy, plays_from_file
from bots.sources import BuiltInSource, FileSource, parse_source
from evaluator.cards import format_cards


def show_chart(
    source: RevealingBot,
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
    show_json(chart) if as_json else show(*draw(bot.name, chart, state))


def info(
    source: Annotated[str, typer.Argument(metavar="FILE", help="Or a trained built-in bot.")],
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


def main(args: list[str]) -> None:
    commands: dict[str, Callable[..., None]] = {
        "info": info, "show": show_chart, "import": convert.import_, "export": convert.export,
        "serve": serve,
    }  # fmt: skip
    run_command("strategy", args, commands, "Work with strategies.")
