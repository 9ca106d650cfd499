"""A `Recipe`: all that a recipe's keys say, checked and with its betting tree built."""

from dataclasses import dataclass, replace
from pathlib import Path

from abstractions._tree import Tree
from abstractions.abstract_game import Root
from abstractions.bet_sizes import Translation
from abstractions.cards import CardSpec
from acpc import AcpcError, Game
from acpc.game import NO_CAP, check_heads_up
from acpc.game_changes import Blinds, Stack
from bots.recipes import abstraction
from bots.recipes.documents import RecipeSource, open_recipe, read_game
from bots.recipes.keys import PPO, PSOPTI, VALUE_NETWORK, Algorithm, RecipeDocument, check_keys_suit
from bots.recipes.stopping import Stop, check_iterations, parse_target, parse_time
from bots.recipes.subgames import read_subgame

_PSOPTI_BETS = 3  # In a round.


@dataclass(frozen=True)
class Recipe:
    path: Path
    text: str
    root: Root
    tree: Tree
    cards: CardSpec
    algorithm: Algorithm
    trunk: CardSpec  # The cards of CFR-BR's opponent, in the rounds in which it learns.
    writes_current: bool
    has_halves: bool
    seed: int
    stop: Stop
    translation: Translation
    writes_bytes: bool

    @property
    def game(self) -> Game:
        return self.root.state.game

    @property
    def is_sampled(self) -> bool:
        return self.algorithm.endswith("sampling") or len(self.trunk.rounds) > self.root.state.round

    @property
    def is_linear_program(self) -> bool:
        return self.algorithm in ("lp", *PSOPTI)


def read_recipe(
    source: RecipeSource, stack: Stack | None = None, blinds: Blinds | None = None
) -> Recipe:
    document = open_recipe(source)
    content, game = document.content, read_game(document, source, stack, blinds)
    with document.at("game"):
        check_heads_up(game, "Training")
    algorithm = content.get("algorithm", "dcfr")
    with document.at("algorithm"):
        if algorithm == VALUE_NETWORK:
            raise AcpcError("this recipe makes no strategy. Pass it to bots.train_network")
        if algorithm == PPO:
            raise AcpcError("this recipe makes a policy network. Pass it to bots.train_policy")
    check_keys_suit(document, algorithm)
    is_psopti = algorithm in PSOPTI
    with document.at("game"):
        if is_psopti:
            _check_psopti_game(game)
    root = read_subgame(document, game) if "subgame" in content else Root.of(game)
    recipe = Recipe(
        document.path,
        document.text,
        root,
        abstraction.read_tree(document, root, _PSOPTI_BETS if is_psopti else NO_CAP),
        abstraction.read_psopti_cards(document, game)
        if is_psopti
        else abstraction.read_cards(document, root),
        algorithm,
        _trunk(document, game) if algorithm == "cfr-br" else CardSpec(()),
        content.get("write") == "current",
        content.get("precision") == "half",
        content.get("seed", 0) % 2**64,
        _stop(document, root),
        content.get("translation", "pseudo-harmonic"),
        content.get("probabilities") == "byte",
    )
    is_lossless = all(bucketing.method == "lossless" for bucketing in recipe.cards.rounds)
    with document.at("precision"):
        if recipe.has_halves and (recipe.is_sampled or algorithm == "cfr-br" or not is_lossless):
            raise AcpcError(
                "half precision is for cfr, cfr+ and dcfr, scaled or not, with lossless cards"
            )
    with document.at("cards"):
        if algorithm == "lp" and not _has_perfect_recall(recipe):
            if root.is_subgame:
                raise AcpcError("a linear program of a subgame needs lossless cards")
            raise AcpcError(
                "a linear program needs perfect recall: lossless cards up to some round, and "
                "after it buckets with 'recall: perfect'"
            )
    return recipe


def _check_psopti_game(game: Game) -> None:
    most = max(game.blinds) + sum(
        size * cap for size, cap in zip(game.raise_sizes, game.max_raises, strict=False)
    )
    if not game.is_limit or min(game.stacks) <= most:
        raise AcpcError(f"PsOpti is for limit games in which nobody goes all-in, not {game.name}")
    if game.num_rounds < 2 or game.board_cards[0]:
        raise AcpcError("PsOpti needs a round before any board card, and a later one")


def _has_perfect_recall(recipe: Recipe) -> bool:
    spec, first = recipe.cards, recipe.root.state.round
    return all(
        spec.rounds[n - 1].method == "lossless"
        if spec.rounds[n].method == "lossless"
        else spec.remembers(n)
        for n in range(first + 1, len(spec.rounds))
    )


def _trunk(document: RecipeDocument, game: Game) -> CardSpec:
    rounds = document.content.get("trunk", max(game.num_rounds - 2, 1))
    with document.at("trunk"):
        if not 0 <= rounds <= game.num_rounds:
            raise AcpcError(f"the trunk of {game.name} has 0 to {game.num_rounds} rounds")
    with document.at("trunk_cards"):
        if not rounds and "trunk_cards" in document.content:
            raise AcpcError("'trunk_cards' needs a trunk of at least one round")
    return abstraction.read_trunk_cards(document, rounds)


def rounds_without_raises(recipe: Recipe) -> list[int]:
    """Those of a whole game in which the real opponent can raise, and the tree never does."""
    rounds = range(0 if recipe.root.is_subgame else recipe.game.num_rounds)
    return [n for n in rounds if recipe.game.max_raises[n] and recipe.tree.lacks_raises(n)]


def _stop(document: RecipeDocument, root: Root) -> Stop:
    content, stop = document.content, Stop()
    with document.at("iterations"):
        if "iterations" in content:
            stop = replace(stop, iterations=check_iterations(content["iterations"]))
    with document.at("time"):
        if "time" in content:
            stop = replace(stop, seconds=parse_time(content["time"]))
    with document.at("target"):
        if "target" in content:
            stop = replace(stop, chips=parse_target(content["target"], root.state))
    return stop
