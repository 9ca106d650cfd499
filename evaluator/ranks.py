"""How good a hand is at a showdown.

A rank is from 1 to 9,841 and a higher one wins. It judges the best five of the cards. Fewer
than five cards make no straight or flush, and a missing kicker loses to any kicker.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluator import _ranks
from evaluator.cards import Cards, bad_row, card_rows, parse_cards

CATEGORIES = (
    "high card",
    "pair",
    "two pair",
    "trips",
    "straight",
    "flush",
    "full house",
    "quads",
    "straight flush",
)


def rank(cards: Cards) -> int:
    """The rank of 1 to 10 cards."""
    numbers = parse_cards(cards)
    _check_size(len(numbers))
    return _ranks.rank_one(bytes(numbers))


def rank_batch(cards: ArrayLike) -> NDArray[np.int16]:
    """The rank of each row of a (hands, 1 to 10) array. Contiguous uint8 is read in place."""
    rows = card_rows(cards)
    _check_size(rows.shape[1])
    ranks = np.empty(len(rows), np.int16)
    refused = _ranks.rank_rows(rows, ranks)
    if refused >= 0:
        raise bad_row(rows, refused)
    return ranks


def category(rank: int) -> str:
    """The name of a rank's kind of hand, such as "two pair"."""
    return CATEGORIES[_ranks.category_of(rank)]


def _check_size(size: int) -> None:
    if not 1 <= size <= 10:
        raise ValueError(f"a hand has 1 to 10 cards, not {size}")
