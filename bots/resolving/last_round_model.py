"""Leaves that solve the last round too, but with each board's hands merged by rank.

That round is solved again once its cards are known, so here it need only value the leaves. A hand's
value at a leaf is its buckets' mean value over the boards, times the share of the opponent's range
that the hand does not block. An all-in has its exact value.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import Tree
from abstractions.abstract_game import AbstractGame, Root
from bots.best_response.boards import CanonicalBoard
from bots.range_evaluation._check_down import check_down_values
from bots.range_evaluation._dealt_board import DealtBoard
from bots.resolving._last_round_model import LastRoundModel
from bots.resolving._next_boards import NextBoards
from bots.resolving.leaves import DepthLimitedSolver, Leaves, SubgameCards, SubgameSolver
from bots.resolving.solution import Solution
from bots.traversal.parallel import UpdateRule
from evaluator import Deck, rank_batch

MAX_BOARDS = 256
MAX_BUCKETS = 256

_UNIFORM_SHARE = 0.3  # Of the weight that the buckets divide. The rest is the two ranges.
_FOR_THE_TOP = 0.45  # Of the buckets, for the strongest hands, where pots are large.


@dataclass(frozen=True)
class RankBuckets(Leaves):
    """For the round before the last, if the last one's deal can come in at most MAX_BOARDS ways."""

    buckets: int

    def solver(self, root: Root, tree: Tree, algorithm: str) -> SubgameSolver:
        return _ModelSolver(root, tree, algorithm, self.buckets)


class _ModelSolver(DepthLimitedSolver):
    def __init__(self, root: Root, tree: Tree, algorithm: str, buckets: int) -> None:
        deck, before = tree.game.deck, CanonicalBoard(tree.game, root.start.board, 1)
        boards = np.array([list(board.cards) for board in before.successors()], np.uint8)
        weights = (1 - _UNIFORM_SHARE) * (root.ranges / root.ranges.sum(1, keepdims=True)).mean(0)
        weights += _UNIFORM_SHARE / len(deck.hands)
        bucket_of = np.array([_by_rank(deck, board, weights, buckets) for board in boards])
        self._next = NextBoards(deck, boards, bucket_of, buckets)
        cards = SubgameCards(root.start, [self._next])
        super().__init__(AbstractGame(root, tree, cards), algorithm)
        self._model = LastRoundModel(tree, buckets, self.regrets[-1], self.strategy_sums[-1])
        _, stakes, can_act = tree.leaves().T
        self._open, self._all_in = np.flatnonzero(can_act), np.flatnonzero(can_act == 0)
        self._all_in_stakes = stakes[self._all_in, None].astype(np.float32)
        self._board = DealtBoard(before, False)
        # The boards that a hand allows hold this many times the opponent's reach, on average.
        left = math.comb(len(deck.cards) - len(before.cards) - deck.hole_cards, before.due)
        self._times = left**2 / len(boards)

    def leaf_values(
        self, traverser: int, reach: NDArray[np.float32], rule: UpdateRule
    ) -> NDArray[np.floating]:
        values, is_reached = np.zeros_like(reach), reach.max(axis=1) > 0
        if len(self._all_in):
            all_in = check_down_values(self._board, reach[self._all_in])
            values[self._all_in] = all_in * self._all_in_stakes
        leaves = self._open[is_reached[self._open]]
        own = reach[leaves]
        vectors = self._next.to_buckets(own)
        self._model.update(traverser, rule, leaves.tolist(), vectors)
        shares = self._next.masses(own) / (self._times * own.sum(axis=1, keepdims=True))
        values[leaves] = self._next.to_hands(vectors) * shares
        return values

    def solution(self) -> Solution:
        return Solution(self.game, self.regrets, self.strategy_sums, self._next.nbytes)


def _by_rank(
    deck: Deck, board: NDArray[np.uint8], weights: NDArray[np.float32], buckets: int
) -> NDArray[np.int64]:
    """Each hand's bucket, by the percentile of its rank. Equal hands stay together."""
    live = deck.live(board.tolist())
    hands = deck.hands[live]
    ranks = rank_batch(np.hstack([hands, np.broadcast_to(board, (len(hands), len(board)))]))
    _, places = np.unique(ranks, return_inverse=True)
    groups = np.bincount(places, weights[live])
    if len(groups) > buckets:
        middles = (np.cumsum(groups) - groups / 2) / groups.sum()
        squares = middles * middles
        spread = (1 - _FOR_THE_TOP) * middles + _FOR_THE_TOP * squares * squares * squares
        places = np.minimum(spread * buckets, buckets - 1).astype(int)[places]
    result = np.zeros(len(live), int)
    result[live] = places
    return result
