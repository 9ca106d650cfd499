"""Recipes: the YAML files that `acpc train` reads."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NotRequired, TypedDict, TypeVar

import numpy as np

from abstractions._buckets import MAX_ROWS
from abstractions._tree import MAX_SIZES, ByFractions, Tree
from abstractions.abstract_game import Root
from abstractions.cards import MAX_BUCKETS, MAX_POWER, Bucketing, CardSpec, Method, Recall, sizes
from abstractions.sizes import ALL_IN, Translation, parse_fraction
from acpc import AcpcError, Game, load_game
from acpc.errors import quote
from acpc.game import NO_CAP, check_heads_up
from acpc.yaml_files import Document, Place
from bots.cfr.stopping import Stop, check_iterations, parse_target, parse_time
from bots.charts import public_state
from evaluator.ranges import parse_range

FORMAT_VERSION = 1

Algorithm = Literal["cfr", "cfr+", "dcfr", "public-sampling", "external-sampling"]
Item = TypeVar("Item")


class _Betting(TypedDict, total=False):
    bets: list[str] | str
    raises: list[str] | str
    max_raises: int


class _Cards(TypedDict):
    method: Method
    buckets: NotRequired[int | list[int]]
    power: NotRequired[int]


class _Subgame(TypedDict, total=False):
    betting: str
    board: str
    stack: int
    ranges: list[str]


class _File(TypedDict, total=False):
    version: int
    game: str
    subgame: _Subgame
    betting: _Betting | list[_Betting]
    cards: Method | _Cards | list[Method | _Cards]
    recall: Recall
    algorithm: Algorithm
    precision: Literal["single", "half"]
    seed: int
    iterations: int
    time: str
    target: str
    translation: Translation
    probabilities: Literal["float", "byte"]


@dataclass(frozen=True)
class Recipe:
    path: Path
    text: str
    root: Root
    tree: Tree
    cards: CardSpec
    algorithm: Algorithm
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
        return self.algorithm.endswith("sampling")


def read_recipe(path: Path) -> Recipe:
    document = Document(path, _File, FORMAT_VERSION)
    content = document.content
    with document.at("game"):
        if "game" not in content:
            raise AcpcError("the key 'game' is missing")
        game = load_game(content["game"], path.parent)
        check_heads_up(game, "Training")
    root = _root(document, game) if "subgame" in content else Root.of(game)
    recipe = Recipe(
        path,
        document.text,
        root,
        _tree(document, root),
        _card_spec(document, root),
        content.get("algorithm", "dcfr"),
        content.get("precision") == "half",
        content.get("seed", 0) % 2**64,
        _stop(document, root),
        content.get("translation", "pseudo-harmonic"),
        content.get("probabilities") == "byte",
    )
    is_lossless = all(bucketing.method == "lossless" for bucketing in recipe.cards.rounds)
    with document.at("precision"):
        if recipe.has_halves and (recipe.is_sampled or not is_lossless):
            raise AcpcError("half precision is for cfr, cfr+ and dcfr with lossless cards")
    return recipe


def rounds_without_raises(recipe: Recipe) -> list[int]:
    """Those of a whole game in which the real opponent can raise, and the tree never does."""
    rounds = range(0 if recipe.root.is_subgame else recipe.game.num_rounds)
    return [n for n in rounds if recipe.game.max_raises[n] and recipe.tree.lacks_raises(n)]


def _stop(document: Document[_File], root: Root) -> Stop:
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


def _root(document: Document[_File], game: Game) -> Root:
    stated = document.content["subgame"]
    betting, board = stated.get("betting", ""), stated.get("board", "")
    with document.at("subgame", "betting" if betting else "board"):
        state = public_state(game, betting, board, "'board'")
    with document.at("subgame", "stack"):
        if "stack" in stated:
            if stated["stack"] < 1:
                raise AcpcError("'stack' is what each player has left, at least 1")
            stacks = (max(state.spent) + stated["stack"],) * 2
            game = replace(game, stacks=stacks, name=f"{game.name} with stacks of {stacks[0]}")
            state = public_state(game, betting, board, "'board'")
    texts = stated.get("ranges", ["all", "all"])
    with document.at("subgame", "ranges"):
        if len(texts) != 2:
            raise AcpcError(f"'ranges' needs one for each of the two positions, not {len(texts)}")
    ranges = np.empty((2, len(game.deck.hands)), np.float32)
    for position, text in enumerate(texts):
        with document.at("subgame", "ranges", position):
            try:
                ranges[position] = parse_range(text, game.deck) * game.deck.live(state.board)
            except ValueError as error:
                raise AcpcError(str(error)) from None
    root = Root(state, ranges)
    with document.at("subgame", "ranges"):
        if root.deals <= 1e-6 * ranges[0].sum() * ranges[1].sum():
            raise AcpcError("no two hands of these ranges can be dealt with this board")
    return root


def _by_round(
    document: Document[_File], key: str, value: Item | list[Item], game: Game
) -> list[tuple[Place, Item]]:
    if not isinstance(value, list):
        return [((key,), value)] * game.num_rounds
    with document.at(key):
        if len(value) != game.num_rounds:
            raise AcpcError(
                f"'{key}' lists {len(value)} rounds, but {game.name} has {game.num_rounds}"
            )
    return [((key, number), item) for number, item in enumerate(value)]


def _tree(document: Document[_File], root: Root) -> Tree:
    game, rounds = root.state.game, []
    given: list[tuple[Place, _Betting]] = _by_round(
        document, "betting", document.content.get("betting", _Betting()), game
    )
    for place, stated in given:
        with document.at(*place, "bets"):
            bets = _fractions(stated["bets"], game) if "bets" in stated else [1.0, ALL_IN]
        with document.at(*place, "raises"):
            raises = _fractions(stated["raises"], game) if "raises" in stated else bets
        with document.at(*place, "max_raises"):
            if (cap := stated.get("max_raises", NO_CAP)) < 0:
                raise AcpcError("'max_raises' cannot be negative")
        rounds.append((bets, raises, min(cap, NO_CAP)))
    with document.at("betting"):
        try:
            return Tree(root.state, ByFractions(rounds))
        except MemoryError:
            raise AcpcError(
                "the betting does not fit in memory. Allow fewer sizes or raises"
            ) from None


def _fractions(stated: list[str] | str, game: Game) -> list[float]:
    if game.is_limit:
        raise AcpcError(f"{game.name} is a limit game, so its bets have no sizes to choose")
    words = re.findall(r"[^\s,]+", stated if isinstance(stated, str) else " ".join(stated))
    fractions = set()
    for word in words:
        if not (fraction := parse_fraction(word)):
            raise AcpcError(
                f"{quote(word)} is not a bet. Give fractions of the pot such as 0.5, 1/3 or 75%, "
                "or all-in"
            )
        fractions.add(fraction)
    if len(fractions) > MAX_SIZES:
        raise AcpcError(f"{len(fractions)} sizes are too many: the most is {MAX_SIZES}")
    return sorted(fractions)


def _card_spec(document: Document[_File], root: Root) -> CardSpec:
    content, rounds = document.content, []
    stated: list[tuple[Place, Method | _Cards]] = _by_round(
        document, "cards", content.get("cards", "lossless"), root.state.game
    )
    for place, item in stated:
        with document.at(*place):
            rounds.append(_bucketing({"method": item} if isinstance(item, str) else item))
    spec = CardSpec(tuple(rounds), content.get("recall", "imperfect"))
    with document.at("recall"):
        if spec.recall == "perfect" and root.is_subgame:
            raise AcpcError("a subgame has no earlier buckets to recall: leave 'recall' out")
        for number, size in enumerate(sizes(root.start, spec)):
            if rounds[number].method != "lossless" and size > MAX_ROWS:
                raise AcpcError(
                    f"with perfect recall, round {number + 1} has {size:,} sequences of buckets, "
                    f"and the most is {MAX_ROWS:,}"
                )
    return spec


def _bucketing(stated: _Cards) -> Bucketing:
    method, given, power = stated["method"], stated.get("buckets", []), stated.get("power", 1)
    buckets = tuple(given) if isinstance(given, list) else (given,)
    if len(buckets) != {"lossless": 0, "nested": 2}.get(method, 1):
        needs = {"lossless": "takes no 'buckets'", "nested": "needs two 'buckets', such as [5, 4]"}
        raise AcpcError(f"{method} {needs.get(method, 'needs a number of buckets')}")
    if min(buckets, default=1) < 1 or math.prod(buckets) > MAX_BUCKETS:
        raise AcpcError(f"a round has 1 to {MAX_BUCKETS:,} buckets")
    if not 1 <= power <= (MAX_POWER if method == "potential-aware" else 1):
        raise AcpcError(f"'power' is for potential-aware buckets, and from 1 to {MAX_POWER}")
    return Bucketing(method, buckets, power)
