"""The leaves that a search recipe asks for, and whether its solves fit in memory."""

import math
from pathlib import Path
from typing import Literal

from acpc import CALL, AcpcError, Game, State
from acpc.support.files import expand_user
from acpc.support.yaml_files import Place
from bots.recipes.search_keys import LeafKeys, SearchDocument, of_round
from bots.resolving.last_round_model import MAX_BOARDS, MAX_BUCKETS, RankBuckets
from bots.resolving.leaves import Leaves, ToTheEnd
from bots.resolving.settings import RoundSearch
from bots.resolving.subgames import subgame_tree

BUCKETS = 32
MAX_SOLVE_BYTES = 2_000_000_000  # Every process of a match may be in a solve at once.

_FEW_HANDS = 100  # With no more, merging them saves little.


def read_leaves(
    document: SearchDocument, game: Game, round_: int, rounds: range
) -> tuple[Place, Leaves, Path | None]:
    """Where the recipe decides the size of this round's solves, their leaves, and any network."""
    if round_ == rounds[-1]:
        return ("betting",), ToTheEnd(), None
    if "leaves" not in document.content:
        merges = len(game.deck.hands) > _FEW_HANDS and not _why_no_model(game, round_)
        return ("search_from",), RankBuckets(BUCKETS) if merges else ToTheEnd(), None
    given = document.content["leaves"]
    if isinstance(given, list) and len(given) == len(rounds) - 1:
        given = [*given, "end"]  # The last round has no leaves.
    stated: Literal["end"] | LeafKeys
    place, stated = of_round(document, "leaves", given, round_, rounds)
    if stated == "end":
        return place, ToTheEnd(), None
    with document.at(*place):
        if len(stated) != 1:
            raise AcpcError("'leaves' is one of: end, {buckets: N}, {network: FILE}")
        if "network" in stated:
            from bots.value_networks.leaves import network_leaves

            file = (document.path.parent / expand_user(stated["network"])).absolute()
            return place, network_leaves(file, game, round_), file
        if problem := _why_no_model(game, round_):
            raise AcpcError(problem)
        if not 1 <= stated["buckets"] <= MAX_BUCKETS:
            raise AcpcError(f"the leaves take 1 to {MAX_BUCKETS} buckets, not {stated['buckets']}")
    return place, RankBuckets(stated["buckets"]), None


def _why_no_model(game: Game, round_: int) -> str | None:
    if round_ != game.num_rounds - 2:
        return (
            f"'buckets' is a model of the last round, for solves in round {game.num_rounds - 1}, "
            f"not in round {round_ + 1}. Search from a later round, or list 'leaves' by round "
            "with a network for this one"
        )
    if not game.board_cards[-1]:
        return (
            f"'buckets' needs a last round that deals a card. For {game.name}, write 'leaves: end'"
        )
    if (deals := count_deals(game, round_ + 1)) > MAX_BOARDS:
        return (
            f"the last round of {game.name} can be dealt in {deals:,} ways, and 'buckets' takes up "
            f"to {MAX_BOARDS}. Search from the last round, or use a network"
        )
    return None


def count_deals(game: Game, round_: int) -> int:
    left = len(game.deck.cards) - sum(game.board_cards[:round_])
    return math.comb(left, game.board_cards[round_])


def check_size(game: Game, round_: int, search: RoundSearch) -> None:
    """The largest solve of a round is the one after checks and calls, when most chips are left."""
    state = State(game)
    while state.round < round_ and not state.finished:
        state = state.apply(CALL)
    if state.finished:
        return
    advice = "Allow fewer bet sizes, or a lower 'max_raises'"
    try:
        tree = subgame_tree(state, search)
    except (AcpcError, MemoryError):
        raise AcpcError(f"the betting from round {round_ + 1} is too large. {advice}") from None
    boards, cells = 1, tree.slots[round_] * len(game.deck.hands)
    for later in range(round_ + 1, game.num_rounds):
        boards *= count_deals(game, later)
        if isinstance(search.leaves, RankBuckets):
            cells += tree.slots[later] * boards * search.leaves.buckets
        elif isinstance(search.leaves, ToTheEnd):
            left = len(game.deck.cards) - sum(game.board_cards[: later + 1])
            cells += tree.slots[later] * boards * math.comb(left, game.hole_cards)
            advice = "Search from a later round, choose other 'leaves', or allow fewer bets"
    vectors = 12 * sum(tree.subtrees) + 4 * tree.largest_subtree
    if (needed := 8 * cells + 24 * tree.size + vectors * len(game.deck.hands)) > MAX_SOLVE_BYTES:
        from acpc.support.console import format_bytes  # A bot starts sooner without rich.

        reach = " to the end of the hand" * (isinstance(search.leaves, ToTheEnd) and boards > 1)
        raise AcpcError(
            f"a solve from round {round_ + 1}{reach} would need {format_bytes(needed)} of memory, "
            f"and the most is {format_bytes(MAX_SOLVE_BYTES)}. {advice}"
        )
