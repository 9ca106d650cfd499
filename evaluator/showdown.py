"""Exact equities: the share of the pot that a hand wins if both hands see a showdown.

A tie counts as half a win. A range is one weight for each row of `deck.hands`. It need not sum
to one, and hands that share a card with the board or the other hand are left out of it.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluator import tables
from evaluator.cards import Cards
from evaluator.deck import HOLDEM, Deck


def equity(
    hand: Cards, board: Cards = "", weights: ArrayLike | None = None, deck: Deck = HOLDEM
) -> float:
    """The equity of a hand against a range, by default a random hand."""
    hand, board = deck.parse(hand), deck.parse(board)
    results = matchups(hand, board, deck)
    opponents = _live_weights(weights, hand + board, deck)
    if not opponents.any():
        raise ValueError("the range has no weight on any hand that is still possible")
    return float(results @ opponents / opponents.sum())


def matchups(hand: Cards, board: Cards = "", deck: Deck = HOLDEM) -> NDArray[np.float64]:
    """The equity of a hand against each row of `deck.hands`; 0 where that row is impossible."""
    hand, board = deck.parse(hand), _parse_board(board, deck)
    if not board:
        scores: NDArray[np.uint32] = tables.preflop_scores(deck)[deck.index(hand)]
        return scores / (2.0 * tables.preflop_boards(deck))
    if not set(hand).isdisjoint(board):
        deck.parse(hand + board)  # Names the card.
    return tables.showdowns(deck).matchups(bytes(hand), bytes(board))


def equities(
    board: Cards = "", weights: ArrayLike | None = None, deck: Deck = HOLDEM
) -> NDArray[np.float64]:
    """Every hand's equity against a range; NaN if the hand is blocked or has no opponent left."""
    board = _parse_board(board, deck)
    opponents = _live_weights(weights, board, deck)
    if board:
        shares = tables.showdowns(deck).shares(bytes(board), opponents)
    else:
        scores = tables.preflop_scores(deck)
        shares = np.einsum("ij,j->i", scores, opponents) / (2 * tables.preflop_boards(deck))
    # Counting decides whether a hand has opponents, as a sum of weights may not cancel to zero.
    known = deck.live(board) & (_without_overlap(np.sign(opponents), deck) > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(known, np.clip(shares / _without_overlap(opponents, deck), 0, 1), np.nan)


def strengths(board: Cards = "", deck: Deck = HOLDEM) -> NDArray[np.float32]:
    """`equities` against a random hand, for bots: cached, read-only and in single precision."""
    return _strengths(tuple(sorted(_parse_board(board, deck))), deck)


@lru_cache(maxsize=256)
def _strengths(board: tuple[int, ...], deck: Deck) -> NDArray[np.float32]:
    if not board:
        result = equities(board, None, deck).astype(np.float32)
    elif len(board) == 3 and deck.board_cards == 5:
        result = tables.flop_strengths(deck, board)
    else:
        result = tables.random_hand_equities(deck, board).astype(np.float32)
    result.flags.writeable = False
    return result


def _parse_board(board: Cards, deck: Deck) -> tuple[int, ...]:
    cards = deck.parse(board)
    if len(cards) > deck.board_cards:
        raise ValueError(f"a board has at most {deck.board_cards} cards here, not {len(cards)}")
    return cards


def _live_weights(weights: ArrayLike | None, dead: Cards, deck: Deck) -> NDArray[np.float64]:
    live = deck.live(dead)
    if weights is None:
        return live.astype(np.float64)
    given = np.asarray(weights, np.float64)
    if given.shape != live.shape:
        raise ValueError(f"a range has {len(live)} weights, one for each hand, not {given.shape}")
    given = np.where(live, given, 0)
    if not np.isfinite(given).all() or given.min() < 0:
        raise ValueError("weights must be finite and not negative")
    return given / (given.max() or 1)


def _without_overlap(weights: NDArray[np.float64], deck: Deck) -> NDArray[np.float64]:
    """For each hand, the total weight of the hands that share no card with it."""
    by_card = np.bincount(deck.hands.ravel(), np.repeat(weights, deck.hole_cards), 52)
    shared = by_card[deck.hands].sum(axis=1) - (deck.hole_cards - 1) * weights
    return np.asarray(weights.sum() - shared)
