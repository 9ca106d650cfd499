"""How the style bots judge all hands on a board, each on a scale from 0 to 1."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from evaluator import Deck, rank_batch, strengths


@lru_cache(maxsize=8)
def winning_chances(board: tuple[int, ...], deck: Deck) -> NDArray[np.float32]:
    """Equity against one random hand. With three hole cards, the made hand's percentile."""
    if deck.hole_cards <= 2:
        return strengths(board, deck)
    ranks = _made_hands(board, deck)
    ordered = np.sort(ranks[ranks > 0])
    places = np.searchsorted(ordered, ranks, "left") + np.searchsorted(ordered, ranks, "right")
    return np.asarray(places / (2 * len(ordered)), np.float32)


@lru_cache(maxsize=8)
def nuts(board: tuple[int, ...], deck: Deck) -> NDArray[np.float32]:
    """1 for the best hands that the board so far allows, and 0 for the rest."""
    ranks = _made_hands(board, deck)
    return np.asarray(ranks == ranks.max(), np.float32)


def _made_hands(board: tuple[int, ...], deck: Deck) -> NDArray[np.int16]:
    live = deck.live(board)
    cards = np.empty((np.count_nonzero(live), deck.hole_cards + len(board)), np.uint8)
    cards[:, : deck.hole_cards] = np.compress(live, deck.hands, axis=0)
    cards[:, deck.hole_cards :] = board
    ranks = np.zeros(len(live), np.int16)
    ranks[live] = rank_batch(cards)
    return ranks
