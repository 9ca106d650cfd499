"""The abstract game that a recipe asks for: its betting and its cards."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from abstractions._buckets import MAX_ROWS
from abstractions._tree import MAX_SIZES, RaisesFromSizes, Tree
from abstractions.abstract_game import Root
from abstractions.bet_sizes import ALL_IN, Multiple, Size, parse_sizes
from abstractions.cards import LOSSLESS, Bucketing, CardSpec, Method, rows_by_round
from acpc import AcpcError, Game, State
from acpc.game import NO_CAP
from acpc.support.yaml_files import Place
from bots.recipes.keys import BettingKeys, CardKeys, RecipeDocument, warn_at

PSOPTI_BUCKETS = 6
MAX_PSOPTI_BUCKETS = 12

Value = TypeVar("Value")
Menu = tuple[tuple[Size, ...], tuple[Size, ...], int]  # A round's bets, its raises, and their cap.


def by_round(
    document: RecipeDocument, key: str, value: Value | list[Value], game: Game
) -> list[tuple[Place, Value]]:
    if not isinstance(value, list):
        return [((key,), value)] * game.num_rounds
    with document.at(key):
        if len(value) != game.num_rounds:
            raise AcpcError(
                f"'{key}' lists {len(value)} rounds, but {game.name} has {game.num_rounds}"
            )
    return [((key, number), item) for number, item in enumerate(value)]


def read_tree(document: RecipeDocument, root: Root, most_raises: int) -> Tree:
    rounds = read_menus(document, root, most_raises)
    with document.at("betting"):
        try:
            return Tree(root.state, RaisesFromSizes(rounds))
        except MemoryError:
            raise AcpcError(
                "the betting does not fit in memory. Allow fewer sizes or raises"
            ) from None


def read_menus(document: RecipeDocument, root: Root, most_raises: int) -> list[Menu]:
    game, rounds = root.state.game, []
    given: list[tuple[Place, BettingKeys]] = by_round(
        document, "betting", document.content.get("betting", BettingKeys()), game
    )
    doubts: dict[str, Place] = {}  # Each is told once, though it holds for every round.

    def read(place: Place, stated: list[str] | str) -> tuple[Size, ...]:
        found: list[str] = []
        with document.at(*place):
            menu = read_sizes(stated, game, found.append)
        doubts.update({doubt: doubts.get(doubt, place) for doubt in found})
        return menu

    for number, (place, stated) in enumerate(given):
        bets = read((*place, "bets"), stated["bets"]) if "bets" in stated else (1.0, ALL_IN)
        raises = read((*place, "raises"), stated["raises"]) if "raises" in stated else bets
        faces_a_blind = not number and len(set(game.blinds)) > 1
        needs_a_bet = number >= root.state.round and not faces_a_blind
        with document.at(*place, "bets"):
            if bets and isinstance(size := bets[-1], Multiple) and needs_a_bet:
                raise AcpcError(
                    f"the first bet of round {number + 1} has no bet to multiply, so put "
                    f"{size.times:g}x under 'raises'. For so many pots, write {size.times:g}"
                )
        with document.at(*place, "max_raises"):
            if (cap := stated.get("max_raises", most_raises)) < 0:
                raise AcpcError("'max_raises' cannot be negative")
        if root.is_subgame and number == root.state.round:
            doubts |= dict.fromkeys(_lifted(bets, root.state), (*place, "bets"))
        rounds.append((bets, raises, min(cap, NO_CAP)))
    for doubt, place in doubts.items():
        warn_at(document, place, doubt)
    return rounds


def read_sizes(
    stated: list[str] | str, game: Game, warn: Callable[[str], None]
) -> tuple[Size, ...]:
    if game.is_limit:
        raise AcpcError(f"{game.name} is a limit game, so its bets have no sizes to choose")
    menu = parse_sizes(stated if isinstance(stated, str) else ",".join(stated), warn)
    if len(menu) > MAX_SIZES:
        raise AcpcError(f"{len(menu)} sizes are too many: the most is {MAX_SIZES}")
    return menu


def _lifted(bets: tuple[Size, ...], start: State) -> Iterator[str]:
    """Other solvers have no smallest bet, so say where ours changes the first of a subgame."""
    if start.raise_range and not (start.to_call or start.game.is_limit):
        least = start.raise_range[0] - max(start.spent)
        if bets and isinstance(size := bets[0], float) and size * start.pot + 0.5 < least:
            yield (
                f"{100 * size:.3g}% of the pot of {start.pot:,} is below the smallest bet, so it "
                f"becomes {least:,}. Smaller 'blinds' allow smaller bets."
            )


def read_cards(document: RecipeDocument, root: Root) -> CardSpec:
    content, rounds = document.content, []
    stated: list[tuple[Place, Method | CardKeys]] = by_round(
        document, "cards", content.get("cards", "lossless"), root.state.game
    )
    for place, item in stated:
        with document.at(*place):
            rounds.append(_bucketing(item))
    spec = CardSpec(tuple(rounds), content.get("recall", "imperfect"))
    with document.at("recall"):
        if spec.recall != "imperfect" and root.is_subgame:
            raise AcpcError("a subgame has no earlier buckets to recall: leave 'recall' out")
        for number, size in enumerate(rows_by_round(root.start, spec)):
            if rounds[number].method != "lossless" and size > MAX_ROWS:
                raise AcpcError(
                    f"with {spec.recall} recall, round {number + 1} has {size:,} sequences of "
                    f"buckets, and the most is {MAX_ROWS:,}"
                )
    return spec


def read_trunk_cards(document: RecipeDocument, trunk: int) -> CardSpec:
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


def read_psopti_cards(document: RecipeDocument, game: Game) -> CardSpec:
    given = document.content.get("buckets", PSOPTI_BUCKETS)
    rounds = []
    for place, count in by_round(document, "buckets", given, game):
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
