"""Adding search to a strategy from Python."""

from typing import Unpack

from acpc import Strategy
from acpc.game_files import GameSource
from bots.loading.parsing import BotLike, parse_source
from bots.loading.players import load_bot
from bots.loading.search_recipes import check_reveals, searching, warn_if_both_search
from bots.recipes.search import read_search
from bots.recipes.search_keys import SearchOptions


def with_search(
    blueprint: BotLike | None, game: GameSource, **keys: Unpack[SearchOptions]
) -> Strategy:
    """Make a strategy that plays as `blueprint` does at first, and then solves each spot it meets.

    Args:
        blueprint: A `Strategy`, or anything that `load_bot` makes one from. With None, the search
            begins at the first decision.
        game: The game, as a name, a file or a `Game`.
        **keys: Any other keys of a search recipe, such as `search_from="river"` or
            `leaves={"buckets": 16}`.

    Returns:
        The strategy, which plays only that game.

    Raises:
        AcpcError: If a key is faulty, a solve would not fit in memory, or the blueprint does not
            reveal its probabilities.
    """
    source = None if blueprint is None else parse_source(blueprint)
    recipe = read_search({**keys, "game": game, "blueprint": source and source.name})
    recipe.warn()
    if blueprint is None or source is None:
        return searching(recipe, None, "")
    with recipe.document.at("blueprint"):
        check_reveals(source)
        warn_if_both_search(recipe, source)
        return searching(recipe, load_bot(blueprint), source.name)
