"""The two equity tables that are too slow to compute during play: before the flop and on it."""

import itertools
import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from numpy.typing import NDArray

from evaluator._flops import count_points
from evaluator._showdown import Showdowns
from evaluator.cache import cached_table
from evaluator.deck import Deck
from evaluator.isomorphism import HandIndexer

_BOARDS_PER_TASK = 8192
_MAX_THREADS = 4  # Each holds a matrix of its own.


@cache
def showdowns(deck: Deck) -> Showdowns:
    """The kernels for a deck."""
    return Showdowns(deck)


@cache
def preflop_scores(deck: Deck) -> NDArray[np.uint32]:
    """[i, j]: two points for each board on which hand i beats hand j, and one for each tie."""
    showdowns(deck)  # Refuses three hole cards.
    size = len(deck.hands)
    if size < 100:
        return _build_preflop(deck)
    return cached_table(
        f"preflop-{_label(deck)}", np.uint32, (size, size), lambda: _build_preflop(deck)
    )


def preflop_boards(deck: Deck) -> int:
    """How many boards can come to two given hands."""
    return math.comb(len(deck.cards) - 2 * deck.hole_cards, deck.board_cards)


def flop_strengths(deck: Deck, flop: Sequence[int]) -> NDArray[np.float32]:
    """All hands' equities against a random hand on a board of three cards."""
    rows, table = flop_table(deck)
    canonical, permutation = _sort_suits(flop)
    return np.take(table[rows[canonical]], permuted_hands(deck, permutation))


def random_hand_equities(deck: Deck, board: Sequence[int]) -> NDArray[np.float64]:
    """All hands' equities against a random hand, computed now; NaN for blocked hands."""
    live = deck.live(board)
    opponents = math.comb(len(deck.cards) - len(board) - deck.hole_cards, deck.hole_cards)
    shares = showdowns(deck).shares(bytes(board), live.astype(np.float64))
    return np.where(live, shares / opponents, np.nan)


def suit_permutations(deck: Deck) -> list[tuple[int, ...]]:
    """Each gives every suit's new name. The first renames nothing."""
    orders = itertools.permutations(range(4 - deck.suits, 4))
    return [(*range(4 - deck.suits), *order) for order in orders]


def _label(deck: Deck) -> str:
    return f"{deck.suits}x{deck.ranks}-{deck.hole_cards}+{deck.board_cards}"


def _all_boards(deck: Deck, size: int) -> NDArray[np.uint8]:
    indexer = HandIndexer([size], deck)
    return indexer.representatives(np.arange(indexer.size))


def _sum_over_boards(
    deck: Deck, rows: int, count: Callable[[NDArray[np.uint8]], NDArray[np.integer]]
) -> NDArray[np.int64]:
    """What `count` gives for one complete board of each class, times the boards in that class."""
    boards, permutations = _all_boards(deck, deck.board_cards), suit_permutations(deck)
    bits = np.uint16(1) << (boards // 4).astype(np.uint16)
    masks = np.stack([(bits * (boards % 4 == suit)).sum(1, np.uint16) for suit in range(4)], 1)
    symmetries = sum((masks[:, permutation] == masks).all(axis=1) for permutation in permutations)
    total = np.zeros((rows, len(deck.hands)), np.int64)
    with ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1)) as threads:
        for symmetry in np.unique(symmetries):
            alike = boards[symmetries == symmetry]
            tasks = np.array_split(alike, math.ceil(len(alike) / _BOARDS_PER_TASK))
            for counted in threads.map(count, tasks):
                counted *= len(permutations) // int(symmetry)
                total += counted
    return total


def _build_preflop(deck: Deck) -> NDArray[np.uint32]:
    """Count wins on one board of each isomorphism class, then spread them over all suits."""
    permutations = suit_permutations(deck)
    weighted = _sum_over_boards(deck, len(deck.hands), showdowns(deck).count_wins)
    wins = np.zeros_like(weighted)
    for permutation in permutations:
        order = permuted_hands(deck, permutation)
        wins += weighted[np.ix_(order, order)]
    wins //= len(permutations)
    scores: NDArray[np.uint32] = (preflop_boards(deck) + wins - wins.T).astype(np.uint32)
    for row, hand in zip(scores, deck.hands, strict=True):
        row *= deck.live(hand)
    return scores


@cache
def flop_table(deck: Deck) -> tuple[dict[tuple[int, ...], int], NDArray[np.float32]]:
    """The row of each canonical flop, and the equities as [row, hand]."""
    rows = {_sort_suits(flop)[0]: row for row, flop in enumerate(_all_boards(deck, 3).tolist())}
    shape = len(rows), len(deck.hands)
    return rows, cached_table(
        f"flop-{_label(deck)}", np.float32, shape, lambda: _build_flops(deck, rows)
    )


def _build_flops(deck: Deck, rows: dict[tuple[int, ...], int]) -> NDArray[np.float32]:
    """Count as `_build_preflop` does, for each flop of a board, with the suits of its class."""
    permutations, places = suit_permutations(deck), np.zeros((52, 52, 52, 2), np.int32)
    for three in itertools.combinations(deck.cards, 3):
        canonical, permutation = _sort_suits(three)
        places[three] = rows[canonical], permutations.index(permutation)
    sources = np.array([permuted_hands(deck, own).argsort() for own in permutations], np.uint16)
    first, second, third = zip(*itertools.combinations(range(deck.board_cards), 3), strict=True)

    def count(boards: NDArray[np.uint8]) -> NDArray[np.int32]:
        cards = np.sort(boards)
        flops = np.ascontiguousarray(places[cards[:, first], cards[:, second], cards[:, third]])
        return count_points(showdowns(deck), boards, flops, sources, len(rows))

    weighted, size = _sum_over_boards(deck, len(rows), count), deck.hole_cards
    unseen = len(deck.cards) - 3 - size
    runouts, opponents = math.comb(unseen - size, deck.board_cards - 3), math.comb(unseen, size)
    table = np.empty(weighted.shape, np.float32)
    for flop, row in rows.items():
        alike = [own for own in permutations if _permuted(flop, own) == flop]
        points = sum(weighted[row, permuted_hands(deck, own)] for own in alike) / len(permutations)
        table[row] = np.where(deck.live(flop), points / 2 / runouts / opponents, np.nan)
    return table


def _sort_suits(cards: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The same cards for every board of an isomorphism class, and each suit's new name."""
    masks = [0, 0, 0, 0]
    for card in cards:
        masks[card % 4] |= 1 << card // 4
    order = sorted(range(4), key=masks.__getitem__)  # Stable: suits outside the deck stay put.
    permutation = tuple(map(order.index, range(4)))
    return _permuted(cards, permutation), permutation


def _permuted(cards: Sequence[int], permutation: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(card - card % 4 + permutation[card % 4] for card in cards))


@cache
def permuted_hands(deck: Deck, permutation: tuple[int, ...]) -> NDArray[np.intp]:
    """For each hand, the row of the hand that it becomes when its suits are permuted."""
    permuted = deck.hands - deck.hands % 4 + np.array(permutation, np.uint8)[deck.hands % 4]
    # Rows are ordered by their last card, which is the order of their bit masks.
    before, after = ((np.uint64(1) << h.astype(np.uint64)).sum(1) for h in (deck.hands, permuted))
    return np.asarray(np.searchsorted(before, after))
