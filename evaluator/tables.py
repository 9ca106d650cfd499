"""The two equity tables that are too slow to compute during play: before the flop and on it."""

import itertools
import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
from numpy.typing import NDArray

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
    rows, table = _flop_table(deck)
    canonical, renaming = _sort_suits(flop)
    return np.take(table[rows[canonical]], renamed_hands(deck, renaming))


def random_hand_equities(deck: Deck, board: Sequence[int]) -> NDArray[np.float64]:
    """All hands' equities against a random hand, computed now; NaN for blocked hands."""
    live = deck.live(board)
    opponents = math.comb(len(deck.cards) - len(board) - deck.hole_cards, deck.hole_cards)
    shares = showdowns(deck).shares(bytes(board), live.astype(np.float64))
    return np.where(live, shares / opponents, np.nan)


def suit_renamings(deck: Deck) -> list[tuple[int, ...]]:
    """Each gives every suit's new name. The first renames nothing."""
    orders = itertools.permutations(range(4 - deck.suits, 4))
    return [(*range(4 - deck.suits), *order) for order in orders]


def _label(deck: Deck) -> str:
    return f"{deck.suits}x{deck.ranks}-{deck.hole_cards}+{deck.board_cards}"


def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(_MAX_THREADS, os.cpu_count() or 1))


def _all_boards(deck: Deck, size: int) -> NDArray[np.uint8]:
    indexer = HandIndexer([size], deck)
    return indexer.representatives(np.arange(indexer.size))


def _build_preflop(deck: Deck) -> NDArray[np.uint32]:
    """Count wins on one board of each isomorphism class, then spread them over all suits."""
    boards = _all_boards(deck, deck.board_cards)
    renamings = suit_renamings(deck)
    bits = np.uint16(1) << (boards // 4).astype(np.uint16)
    masks = np.stack([(bits * (boards % 4 == suit)).sum(1, np.uint16) for suit in range(4)], 1)
    # A board that k renamings leave alone would be counted k times in the last step.
    symmetries = sum((masks[:, renaming] == masks).all(axis=1) for renaming in renamings)

    size = len(deck.hands)
    weighted = np.zeros((size, size), np.int64)
    with _threads() as threads:
        for count in np.unique(symmetries):
            alike = boards[symmetries == count]
            tasks = np.array_split(alike, math.ceil(len(alike) / _BOARDS_PER_TASK))
            for counted in threads.map(showdowns(deck).count_wins, tasks):
                counted *= len(renamings) // count
                weighted += counted
    wins = np.zeros_like(weighted)
    for renaming in renamings:
        order = renamed_hands(deck, renaming)
        wins += weighted[np.ix_(order, order)]
    wins //= len(renamings)
    scores: NDArray[np.uint32] = (preflop_boards(deck) + wins - wins.T).astype(np.uint32)
    for row, hand in zip(scores, deck.hands, strict=True):
        row *= deck.live(hand)
    return scores


@cache
def _flop_table(deck: Deck) -> tuple[dict[tuple[int, ...], int], NDArray[np.float32]]:
    flops = [_sort_suits(flop)[0] for flop in _all_boards(deck, 3).tolist()]

    def build() -> NDArray[np.float32]:
        with _threads() as threads:
            rows = threads.map(lambda flop: random_hand_equities(deck, flop), flops)
            return np.array(list(rows), np.float32)

    table = cached_table(f"flop-{_label(deck)}", np.float32, (len(flops), len(deck.hands)), build)
    return {flop: row for row, flop in enumerate(flops)}, table


def _sort_suits(cards: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The same cards for every board of an isomorphism class, and each suit's new name."""
    masks = [0, 0, 0, 0]
    for card in cards:
        masks[card % 4] |= 1 << card // 4
    order = sorted(range(4), key=masks.__getitem__)  # Stable: suits outside the deck stay put.
    renaming = tuple(map(order.index, range(4)))
    return tuple(sorted(card - card % 4 + renaming[card % 4] for card in cards)), renaming


@cache
def renamed_hands(deck: Deck, renaming: tuple[int, ...]) -> NDArray[np.intp]:
    """For each hand, the row of the hand that it becomes when its suits are renamed."""
    renamed = deck.hands - deck.hands % 4 + np.array(renaming, np.uint8)[deck.hands % 4]
    # Rows are ordered by their last card, which is the order of their bit masks.
    before, after = ((np.uint64(1) << h.astype(np.uint64)).sum(1) for h in (deck.hands, renamed))
    return np.asarray(np.searchsorted(before, after))
