"""One board as a network sees it: each hand's bucket, and how the buckets compare."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abstractions._buckets import Buckets
from abstractions.cards import Start, suits_of
from acpc import Game
from acpc.game import most_spent
from bots.value_networks.check_down import CheckDown

MAX_BUCKETS = 256


def start_in(game: Game, round_: int) -> Start:
    """For a card abstraction that covers every board, but no round before this one."""
    return Start(game, round_, b"", suits_of(game.deck).everything)


def pot_share(game: Game, pot: float) -> float:
    """Of the largest pot that the game allows."""
    return pot / max(2 * min(most_spent(game)), 1)


@dataclass(frozen=True)
class BoardBuckets:
    """The matrices are [bucket, opponent's bucket]: means over all pairs of their hands."""

    live: NDArray[np.bool_]  # [hand]
    bucket_of: NDArray[np.int64]  # [hand]
    sizes: NDArray[np.int64]  # [bucket]: how many live hands it has.
    meetings: NDArray[np.float32]  # 1 for a pair that shares no card.
    net_wins: NDArray[np.float32]  # For such a pair, the chance to win less the chance to lose.

    @classmethod
    def of(
        cls, game: Game, buckets: Buckets, board: bytes, check_down: CheckDown | None = None
    ) -> "BoardBuckets":
        deck, count = game.deck, buckets.size
        live = deck.live(board)
        bucket_of = np.where(live, buckets.rows(board), 0)
        sizes = np.bincount(bucket_of[live], minlength=count)
        present = np.flatnonzero(sizes)
        members = (live & (bucket_of == present[:, None])).astype(np.float32)
        net_wins = np.zeros((count, count))
        values = (check_down or CheckDown(game, board)).values(members)
        for bucket, against in zip(present, values, strict=True):
            net_wins[:, bucket] = np.bincount(bucket_of, against * live, count)
        cells = bucket_of[live, None] * 52 + deck.hands[live]
        holding = np.bincount(cells.ravel(), minlength=52 * count).reshape(count, 52)
        # A hand of two cards shares both with itself, so it is taken away once too often.
        pairs = np.outer(sizes, sizes)
        meetings = pairs - holding @ holding.T + (deck.hole_cards - 1) * np.diag(sizes)
        means = (np.asarray(own / np.maximum(pairs, 1), np.float32) for own in (meetings, net_wins))
        return cls(live, bucket_of, sizes, *means)

    def totals(self, by_hand: NDArray[np.floating]) -> NDArray[np.float64]:
        """[row, bucket]: the sums over each bucket's hands, from [row, hand]."""
        count = len(self.sizes)
        return np.array([np.bincount(self.bucket_of, own * self.live, count) for own in by_hand])


def masses(game: Game, reach: NDArray[np.floating]) -> NDArray[np.float64]:
    """[hand]: how much of a range shares no card with it."""
    hands, weights = game.deck.hands, reach.astype(float)
    holding = np.bincount(hands.ravel(), np.repeat(weights, game.hole_cards), 52)
    total = holding.sum() / game.hole_cards
    return np.asarray(total - holding[hands].sum(axis=1) + (game.hole_cards - 1) * weights)
