"""The abstract game that a recipe asks for: where it begins, its betting and its cards."""

import re
from dataclasses import replace
from typing import TypeVar

import numpy as np

from abstractions._buckets import MAX_ROWS
from abstractions._tree import MAX_SIZES, ByFractions, Tree
from abstractions.abstract_game import Root
from abstractions.cards import LOSSLESS, Bucketing, CardSpec, Method, sizes
from abstractions.sizes import ALL_IN, parse_fraction
from acpc import AcpcError, Game
from acpc.errors import quote
from acpc.game import NO_CAP
from acpc.spots import public_state
from acpc.yaml_files import Document, Place
from bots.training.keys import BettingKeys, CardKeys, RecipeKeys
from evaluator.ranges import parse_range

PSOPTI_BUCKETS = 6
MAX_PSOPTI_BUCKETS = 12

Item = TypeVar("Item")


def read_subgame(document: Document[RecipeKeys], game: Game) -> Root:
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
    document: Document[RecipeKeys], key: str, value: Item | list[Item], game: Game
) -> list[tuple[Place, Item]]:
    if not isinstance(value, list):
        return [((key,), value)] * game.num_rounds
    with document.at(key):
        if len(value) != game.num_rounds:
            raise AcpcError(
                f"'{key}' lists {len(value)} rounds, but {game.name} has {game.num_rounds}"
            )
    return [((key, number), item) for number, item in enumerate(value)]


def read_tree(document: Document[RecipeKeys], root: Root, most_raises: int) -> Tree:
    game, rounds = root.state.game, []
    given: list[tuple[Place, BettingKeys]] = _by_round(
        document, "betting", document.content.get("betting", BettingKeys()), game
    )
    for place, stated in given:
        with document.at(*place, "bets"):
            bets = _fractions(stated["bets"], game) if "bets" in stated else [1.0, ALL_IN]
        with document.at(*place, "raises"):
            raises = _fractions(stated["raises"], game) if "raises" in stated else bets
        with document.at(*place, "max_raises"):
            if (cap := stated.get("max_raises", most_raises)) < 0:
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


def read_cards(document: Document[RecipeKeys], root: Root) -> CardSpec:
    content, rounds = document.content, []
    stated: list[tuple[Place, Method | CardKeys]] = _by_round(
        document, "cards", content.get("cards", "lossless"), root.state.game
    )
    for place, item in stated:
        with document.at(*place):
            rounds.append(_bucketing(item))
    spec = CardSpec(tuple(rounds), content.get("recall", "imperfect"))
    with document.at("recall"):
        if spec.recall != "imperfect" and root.is_subgame:
            raise AcpcError("a subgame has no earlier buckets to recall: leave 'recall' out")
        for number, size in enumerate(sizes(root.start, spec)):
            if rounds[number].method != "lossless" and size > MAX_ROWS:
                raise AcpcError(
                    f"with {spec.recall} recall, round {number + 1} has {size:,} sequences of "
                    f"buckets, and the most is {MAX_ROWS:,}"
                )
    return spec


def read_trunk_cards(document: Document[RecipeKeys], trunk: int) -> CardSpec:
    """Those of CFR-BR's opponent, in the rounds of its trunk."""
    given = document.content.get("trunk_cards", "lossless")
    with document.at("trunk_cards"):
        if isinstance(given, list) and len(given) != trunk:
            raise AcpcError(f"'trunk_cards' lists {len(given)} rounds, but the trunk has {trunk}")
    rounds = []
    for number, item in enumerate(given if isinstance(given, list) else [given] * trunk):
        with document.at("trunk_cards", number):
            rounds.append(_bucketing(item))
    return CardSpec(tuple(rounds))


def read_psopti_cards(document: Document[RecipeKeys], game: Game) -> CardSpec:
    given = document.content.get("buckets", PSOPTI_BUCKETS)
    rounds = []
    for place, count in _by_round(document, "buckets", given, game):
        with document.at(*place):
            if not 1 <= count <= MAX_PSOPTI_BUCKETS:
                raise AcpcError(f"PsOpti takes 1 to {MAX_PSOPTI_BUCKETS} buckets, not {count}")
        rounds.append(Bucketing("draws", (count,)))
    preflop = {"psopti0": Bucketing("ehs", (1,)), "psopti1": LOSSLESS}
    return CardSpec(
        (preflop.get(document.content["algorithm"], rounds[0]), *rounds[1:]), "postflop"
    )


def _bucketing(item: Method | CardKeys) -> Bucketing:
    stated: CardKeys = {"method": item} if isinstance(item, str) else item
    given = stated.get("buckets", [])
    buckets = tuple(given) if isinstance(given, list) else (given,)
    return Bucketing(stated["method"], buckets, stated.get("power", 1))
