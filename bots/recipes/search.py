"""A `SearchRecipe`: all that a search recipe's keys say, checked."""

import contextlib
import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, cast

from abstractions.bet_sizes import ALL_IN, Multiple, Size
from acpc import AcpcError, Game
from acpc.game import NO_CAP, check_heads_up
from acpc.support.errors import quote
from acpc.support.yaml_files import Place
from bots.recipes.abstraction import read_sizes
from bots.recipes.documents import read_game
from bots.recipes.keys import BettingKeys, RecipeDocument
from bots.recipes.search_keys import SearchDocument, of_round, open_search
from bots.recipes.search_leaves import check_size, count_deals, read_leaves
from bots.recipes.stopping import check_iterations
from bots.resolving.last_round_model import MAX_BOARDS
from bots.resolving.settings import RoundBetting, RoundSearch, SearchSettings

ITERATIONS = 200
BETTING = {
    "betting": RoundBetting((0.5, 1.0, ALL_IN), (1.0, ALL_IN), 3),
    "later_betting": RoundBetting((0.75, ALL_IN), (ALL_IN,), 2),
}

_LIMIT_BETTING = RoundBetting((1.0,), (1.0,), NO_CAP)  # Any size stands for the game's one raise.
_BOARD_SIZES = {"preflop": 0, "flop": 3, "turn": 4, "river": 5}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SearchRecipe:
    document: SearchDocument
    game: Game
    settings: SearchSettings
    networks: Mapping[int, Path]  # By the round whose solves end in one.
    doubts: Sequence[str]

    def warn(self) -> None:
        """For where a recipe is first read. It is read again wherever it is played."""
        for doubt in dict.fromkeys(self.doubts):
            _log.warning("%s", doubt)


def read_search(source: Path | Mapping[str, Any]) -> SearchRecipe:
    document = open_search(source)
    content, doubts = document.content, list[str]()
    game = read_game(cast(RecipeDocument, document), source, None, None)
    with document.at("game"):
        check_heads_up(game, "Search")
    with document.at("search_from"):
        rounds = range(_first_round(document, game), game.num_rounds)
    searches: list[RoundSearch | None] = [None] * rounds.start
    networks: dict[int, Path] = {}
    for round_ in rounds:
        place, iterations = of_round(
            document, "iterations", content.get("iterations", ITERATIONS), round_, rounds
        )
        with document.at(*place):
            check_iterations(iterations)
        place, leaves, network = read_leaves(document, game, round_, rounds)
        networks |= {round_: network} if network else {}
        search = RoundSearch(
            _betting(document, "betting", game, round_, rounds, doubts),
            _betting(document, "later_betting", game, round_, rounds, doubts),
            leaves,
            iterations,
        )
        with document.at(*place):
            check_size(game, round_, search)
        searches.append(search)
    usual = SearchSettings(())
    settings = SearchSettings(
        tuple(searches),
        is_safe=content.get("solving", "safe" if usual.is_safe else "unsafe") == "safe",
        first_solve=_first_solve(document, game, rounds),
        uniform_share=_share(document, "uniform_share", usual.uniform_share),
        estimate_share=_share(document, "estimate_share", usual.estimate_share),
        algorithm=content.get("algorithm", usual.algorithm),
    )
    for key in "first_solve", "estimate_share":
        if key in content and not settings.is_safe:
            doubts.append(f"{document.where(key)}: unsafe solving has no use for '{key}'.")
    if "blueprint" in content and not rounds.start:
        doubt = "the search begins in round 1, so the blueprint is never asked."
        doubts.append(f"{document.where('blueprint')}: {doubt}")
    return SearchRecipe(document, game, settings, networks, doubts)


def _first_round(document: SearchDocument, game: Game) -> int:
    """By default a blueprint plays the first round, and all but the last two."""
    has_blueprint, last = "blueprint" in document.content, game.num_rounds
    stated = document.content.get(
        "search_from", min(max(last - 1, 2), last) if has_blueprint else 1
    )
    if isinstance(stated, str):
        sizes = [sum(game.board_cards[: round_ + 1]) for round_ in range(last)]
        if _BOARD_SIZES[stated] not in sizes:
            raise AcpcError(f"{game.name} has no {stated}. Give a round from 1 to {last}")
        stated = sizes.index(_BOARD_SIZES[stated]) + 1
    if not 1 <= stated <= last:
        raise AcpcError(f"'search_from' is a round of {game.name}, from 1 to {last}, not {stated}")
    if stated > 1 and not has_blueprint:
        raise AcpcError(f"the rounds before round {stated} need a 'blueprint' to play them")
    return stated - 1


def _first_solve(
    document: SearchDocument, game: Game, rounds: range
) -> Literal["blueprint", "unsafe"]:
    """A best response to the blueprint asks it about every state on every later board."""
    boards = math.prod(count_deals(game, round_) for round_ in rounds[1:]) if rounds.start else 1
    stated = document.content.get("first_solve", "blueprint" if boards <= MAX_BOARDS else "unsafe")
    if stated == "blueprint" and boards > MAX_BOARDS:
        raise AcpcError(
            f"{document.where('first_solve')}: a best response to the blueprint would go through "
            f"{boards:,} boards in each hand, and the limit is {MAX_BOARDS}. Write 'unsafe', or "
            "search from a later round."
        )
    return stated


def _betting(
    document: SearchDocument,
    key: Literal["betting", "later_betting"],
    game: Game,
    round_: int,
    rounds: range,
    doubts: list[str],
) -> RoundBetting:
    place: Place
    stated: BettingKeys
    place, stated = of_round(
        document, key, document.content.get(key, BettingKeys()), round_, rounds
    )
    bets, raises, cap = _LIMIT_BETTING if game.is_limit else BETTING[key]

    def read(name: Literal["bets", "raises"]) -> tuple[Size, ...]:
        where = document.where(*place, name)
        with document.at(*place, name):
            return read_sizes(stated[name], game, lambda doubt: doubts.append(f"{where}: {doubt}"))

    if "bets" in stated:
        bets = raises = read("bets")
    if "raises" in stated:
        raises = read("raises")
    faces_a_blind = key == "betting" and not round_ and len(set(game.blinds)) > 1
    with document.at(*place, "bets"):
        if bets and isinstance(size := bets[-1], Multiple) and not faces_a_blind:
            raise AcpcError(
                f"a round's first bet has no bet to multiply, so put {size.times:g}x under "
                f"'raises'. For so many pots, write {size.times:g}"
            )
    with document.at(*place, "max_raises"):
        if (cap := stated.get("max_raises", cap)) < 0:
            raise AcpcError("'max_raises' cannot be negative")
    return RoundBetting(bets, raises, min(cap, NO_CAP))


def _share(
    document: SearchDocument, key: Literal["uniform_share", "estimate_share"], usual: float
) -> float:
    text = str(document.content.get(key, usual)).strip()
    with contextlib.suppress(ValueError):
        if 0 <= (share := float(text.removesuffix("%")) / (100 if "%" in text else 1)) <= 1:
            return share
    raise AcpcError(
        f"{document.where(key)}: '{key}' is from 0 to 1, such as 0.1 or 10%, not {quote(text)}"
    )
