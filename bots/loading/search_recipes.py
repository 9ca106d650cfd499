"""The bot that a search recipe states: its source, and the strategy around its blueprint."""

import logging
from pathlib import Path

from acpc import AcpcError, Game, Player, Strategy
from acpc.game_files import name_beside
from bots.catalog import BUILT_IN
from bots.files.strategy_file import FileStrategy
from bots.loading import policy_files
from bots.loading.nested_files import Parse, Within, entering
from bots.recipes.search import SearchRecipe, read_search
from bots.resolving.resolver import Resolver
from bots.shipped import SEARCH_GAMES
from bots.sources import BuiltInSource, CommandSource, OpenSource, SearchSource, Source

_FEW_HANDS = 100  # With no more, a solve is quick.
_log = logging.getLogger(__name__)


def search_source(file: Path, parse: Parse, within: Within) -> SearchSource:
    """All of the recipe is checked here, but for what only loading its blueprint can show."""
    within = entering(file, within, "blueprints")
    recipe, blueprint = read_search(file), None
    recipe.warn()
    if (stated := recipe.document.content.get("blueprint")) is not None:
        with recipe.document.at("blueprint"):
            blueprint = parse(stated, file.parent, within)
            check_reveals(blueprint)
        warn_if_both_search(recipe, blueprint)
    return SearchSource(file.absolute(), blueprint, tuple(dict.fromkeys(recipe.networks.values())))


def check_reveals(blueprint: Source) -> None:
    if isinstance(blueprint, CommandSource):
        advice = f"If it answers queries, write query:{blueprint}"
        raise AcpcError(f"{_only_acts(blueprint.name)}. {advice}")
    is_built_in = isinstance(blueprint, BuiltInSource)
    if isinstance(blueprint, OpenSource) or (is_built_in and not BUILT_IN[blueprint.name].reveals):
        raise AcpcError(_only_acts(blueprint.name))


def warn_if_both_search(recipe: SearchRecipe, blueprint: Source) -> None:
    settings, document = recipe.settings, recipe.document
    is_shipped = isinstance(blueprint, BuiltInSource) and blueprint.name in SEARCH_GAMES
    responds = settings.first_round and settings.is_safe and settings.first_solve == "blueprint"
    if (
        (is_shipped or isinstance(blueprint, SearchSource))
        and responds
        and "first_solve" not in document.content
        and len(recipe.game.deck.hands) > _FEW_HANDS
    ):
        _log.warning(
            "%s: %s searches too, so the best response to it that begins each hand's search takes "
            "many solves. 'first_solve: unsafe' spares them.",
            document.where("blueprint"), blueprint.name,
        )  # fmt: skip


def _only_acts(name: str) -> str:
    return f"search needs its blueprint's probabilities for all hands, and {name} only acts"


def check_game(recipe: SearchRecipe, name: object, game: Game | None) -> None:
    if game and game != recipe.game:
        raise AcpcError(
            f"{name} searches in {recipe.game.name}, not in {name_beside(game, recipe.game)}. A "
            "search recipe states its own 'game', 'stack' and 'blinds'."
        )


def searching(recipe: SearchRecipe, blueprint: Player | None, name: str) -> Strategy:
    """`name` is the blueprint's."""
    if blueprint is not None and not isinstance(blueprint, Strategy):
        advice = "Derive it from acpc.Strategy and give it policy(state)"
        raise AcpcError(f"{_only_acts(name)}. {advice}")
    if isinstance(blueprint, FileStrategy):
        blueprint.file_for(recipe.game).check_whole()
    if isinstance(blueprint, Resolver) and blueprint.game != recipe.game:
        raise AcpcError(f"{name} searches in {blueprint.game.name}, not in {recipe.game.name}")
    policy_files.check_game(name, policy_files.game_of_object(blueprint), recipe.game)
    return Resolver(recipe.game, recipe.settings, blueprint)
