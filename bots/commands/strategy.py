"""`acpc strategy`."""

import contextlib
import itertools
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import click
from rich.console import RenderableType

from acpc import AcpcError
from acpc.commands.options import game_option, strategy_argument
from acpc.game_files import GameSource, game_or_default
from acpc.raise_sizes import SIZES, SIZES_HELP, Sizes, typed_betting
from acpc.state_parsing import public_state
from acpc.support.arguments import Group, argument, json_switch, option, switch
from acpc.support.console import show, show_json
from acpc.support.errors import printable
from bots.charts.chart import make_chart
from bots.charts.drawing import draw
from bots.commands import convert
from bots.commands.arguments import bot_and_start
from bots.commands.serve import serve
from bots.files.container import kind_of
from bots.files.info import info_of
from bots.files.reports import render
from bots.loading.parsing import is_recipe, parse_source
from bots.loading.players import make_strategy, plays_from_file, policy_of, recipe_of
from bots.loading.strategy_files import open_file
from bots.sources import BuiltInSource, FileSource
from evaluator.cards import format_cards


@click.command("show", short_help="Draw what a strategy does with each hand.")
@strategy_argument
@game_option
@option("--betting", "BETTING", "Draw the decision that follows this betting, such as r300c/c.")
@option("--sizes", "WHAT", SIZES_HELP, click.Choice(SIZES, case_sensitive=False), "hand")
@option("--board", "CARDS", "Draw the decision on this board, such as Td9d6h.")
@json_switch
def show_chart(
    bot: str,
    game: str | None,
    betting: str | None,
    sizes: Sizes | None,
    board: str | None,
    as_json: bool,
) -> None:
    """Draw what a strategy does with each starting hand, at any betting and board."""
    source, start = bot_and_start(bot, game)
    state = public_state(
        start.game,
        start.betting if betting is None else typed_betting(betting, sizes, start.game),
        format_cards(start.board) if board is None else board,
    )
    with contextlib.redirect_stdout(sys.stderr):
        chart = make_chart(source.name, make_strategy(source), state)
    show_json(chart) if as_json else show(*draw(chart, state))


@click.command
@argument(
    "source", "FILE", "The strategy file, network or search recipe, or a built-in bot with one."
)
@game_option
@switch("--recipe", "Print only the recipe that the strategy was trained by, or searches by.")
@json_switch
def info(source: str, game: GameSource | None, recipe: bool, as_json: bool) -> None:
    """Check a strategy file, a network or a search recipe, and describe it."""
    path = Path(source)
    if path.is_file() and (kind_of(path) or path.suffix[1:]) == "network":
        from bots.value_networks import files, info

        networks = files.NetworkFile.read(path)
        networks.check_game(game_or_default(game or None, lambda: networks.game))
        described = info.network_info(networks)
        _print_info(described, networks.recipe if recipe else None, info.render(described), as_json)
        return
    is_file = path.is_file() and not is_recipe(path)
    is_policy = is_file and (kind_of(path) or path.suffix[1:]) == "policy"
    bot = FileSource(path) if is_file else parse_source(source)
    if policy_path := path if is_policy else policy_of(bot):
        _print_policy_info(policy_path, game, recipe, as_json)
        return
    if recipe_file := recipe_of(bot):
        from bots.commands.search_info import render_search, search_info
        from bots.recipes.search import read_search

        search = read_search(recipe_file)
        with contextlib.redirect_stdout(sys.stderr):
            make_strategy(bot, game_or_default(game or None, lambda: search.game))
        facts = search_info(search)
        _print_info(facts, facts.recipe if recipe else None, render_search(facts), as_json)
        return
    if not (isinstance(bot, BuiltInSource | FileSource) and plays_from_file(bot)):
        raise AcpcError(f"{bot.name} is no strategy file, and does not play from one.")
    wanted = game_or_default(game, lambda: open_file(bot, None).abstraction.game) if game else None
    file = open_file(bot, wanted)
    file = replace(file, translation=bot.translation or file.translation)
    stored = info_of(file)
    _print_info(stored, file.training.recipe if recipe else None, render(stored), as_json)


def _print_policy_info(path: Path, game: GameSource | None, recipe: bool, as_json: bool) -> None:
    from bots.policy_networks import files, info

    file = files.PolicyFile.read(path)
    file.check_game(game_or_default(game or None, lambda: file.game))
    facts = info.policy_info(file)
    drawn = itertools.chain(info.learning_curve(facts), info.render(facts))
    _print_info(facts, file.recipe if recipe else None, drawn, as_json)


def _print_info(
    facts: object, recipe: str | None, drawn: Iterable[RenderableType], as_json: bool
) -> None:
    if as_json:
        show_json(facts)
    elif recipe is not None:
        print(printable(recipe.expandtabs()).rstrip("\n"))
    else:
        show(*drawn)


strategy = Group(
    commands=[info, show_chart, convert.import_, convert.export, serve],
    help="Work with strategies.",
)
