"""Learning the values of LBR's depth-limited searches, by fitted value iteration.

On each training board it searches a round, draws some of that search's leaves, deals the next cards
and searches on from those leaves. What the next search finds is the target for the leaf's value.
The last search is exact. So each stage carries the values one round further back, and the later
stages correct the lines that the response has come to prefer.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acpc import Game, Strategy
from acpc._state import hand_number_reads
from bots.best_response._betting import TooBigError
from bots.lbr._leaf_values import FEATURES, normal_equations
from bots.lbr.learned_values import LearnedValues, fit, line_key
from bots.lbr.range_response import RangeResponse
from bots.lbr.range_settings import RangeSettings
from bots.range_evaluation._dealt_board import Boards, DealtBoard
from bots.range_evaluation._grown_trees import Root
from bots.range_evaluation._search import dealt
from bots.range_evaluation.deals import sampled_deal
from bots.range_evaluation.evaluation import too_many_lines

__all__ = ["STAGES", "LearnedValues", "fit", "training_sums"]

STAGES = 6

_FIRST_LEAVES, _GROWTH = 3, 2.5  # How many are followed at the first deal, and at each next one.
_EXPLORATION = 0.3  # About the share of them that is drawn without regard to the response's play.


def training_sums(
    game: Game,
    opponent: Strategy,
    settings: RangeSettings,
    values: LearnedValues | None,
    seed: int,
    numbers: range,
    advance: Callable[[int], None],
) -> dict[str, NDArray[Any]]:
    """The normal equations of each line, summed over these boards."""
    training = _Training(RangeResponse(game, opponent, settings, values))
    for number in numbers:
        try:
            training.add_board(seed, number)
        except TooBigError:
            raise too_many_lines() from None
        advance(1)
    keys = list(training.sums)
    return {
        "keys": np.array(keys, np.str_),
        "sums": np.array(list(training.sums.values()), np.float32).reshape(
            -1, FEATURES, FEATURES + 1
        ),
        "is_exact": np.array([key in training.exact for key in keys], bool),
    }


class _Training:
    def __init__(self, response: RangeResponse) -> None:
        self._response, self._game = response, response.game
        self._boards = Boards(response.game, response.opponent.ignores_suit_names)
        self._first: tuple[DealtBoard, list[Root]] | None = None
        self._number_reads = hand_number_reads()
        self.sums: dict[str, NDArray[np.float64]] = {}
        self.exact: set[str] = set()  # The lines whose targets come from an exact search.

    def add_board(self, seed: int, number: int) -> None:
        deal, response = sampled_deal(self._game, seed, number), self._response
        rng, count = np.random.default_rng(deal.seed), float(_FIRST_LEAVES)
        start = deal.start(self._game, is_numbered=hand_number_reads() != self._number_reads)
        before, *later = self._boards.deal(start)
        if self._first is None or self._first[0] is not before:
            start, everything = start.with_cards(board=""), np.ones(before.count)
            roots = [Root(start, position, before.as_range(everything)) for position in (0, 1)]
            response.depth_limited.solve(self._boards, before, roots)
            self._first = before, response.depth_limited.leaves
        leaves = self._first[1]
        for board in later:
            if not (leaves := [leaf for leaf in leaves if not leaf.state.finished]):
                return
            round_ = leaves[0].state.round
            is_exact = round_ >= response.lookahead_round
            if is_exact and board.canonical.due:
                count = _FIRST_LEAVES
            followed = _drawn(leaves, before.count, round(count), rng)
            search = response.exact if is_exact else response.depth_limited
            targets = search.solve(
                self._boards, board, dealt(followed, before, board), not is_exact
            )
            targets *= _blocking(self._game, before, board)
            for leaf, target in zip(followed, targets, strict=True):
                key = line_key(leaf)
                self.sums[key] = self.sums.get(key, 0) + normal_equations(
                    before, leaf, board, target
                )
                if is_exact:
                    self.exact.add(key)
            before, leaves, count = board, search.leaves, count * _GROWTH


def _drawn(leaves: list[Root], hands: int, count: int, rng: np.random.Generator) -> list[Root]:
    """Each root's leaves weigh by how often they are reached, times the growth of the pot."""
    siblings, weights = Counter(id(leaf.origin) for leaf in leaves), []
    for leaf in leaves:
        root = leaf.origin
        assert root and root.reach and leaf.reach
        own = leaf.own.total / hands if leaf.own else 0
        own += _EXPLORATION / math.sqrt(siblings[id(root)])
        growth = (leaf.state.pot + 1) / (root.state.pot + 1)
        weights.append(own * leaf.reach.total / root.reach.total * math.sqrt(growth))
    order = np.argsort(rng.exponential(size=len(leaves)) / np.maximum(weights, 1e-300))
    return [leaves[place] for place in sorted(order[:count].tolist())]


def _blocking(game: Game, before: DealtBoard, after: DealtBoard) -> float:
    """One over the share of the opponent's hands that a deal leaves, given one of our hands."""
    unseen = len(game.deck.cards) - len(before.cards) - game.hole_cards
    due = len(after.cards) - len(before.cards)
    return math.comb(unseen, due) / math.comb(unseen - game.hole_cards, due)
