"""What the CFR solvers share.

A solver keeps the cumulative counterfactual regret of each action at each information set, and
plays the *current strategy* that regret matching gives. It also keeps the strategy sums: each
action's probability times its player's reach probability, summed over the iterations. Scaled to
sum to one, those are the *average strategy*, which is what converges. Both are `Tables`: one array
of [slot, row] for each round.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions.abstract_game import AbstractGame
from abstractions.strategy_tables import Tables, chunks, in_bytes


class Solver(ABC):
    regrets: Tables
    strategy_sums: Tables
    _needs_regrets = False  # Whether an information set without any is untrained.

    def __init__(self, game: AbstractGame) -> None:
        self.game = game

    def _zeros(self, kind: type[np.generic] = np.float32) -> Tables:
        return [np.zeros(shape, kind) for shape in self.game.shapes]

    @abstractmethod
    def iterate(self, first: int, count: int) -> None:
        """Run `count` iterations, from the one numbered `first`. They are counted from 1."""

    def arrays(self) -> dict[str, NDArray[Any]]:
        """All that it has learned, by the names that a checkpoint gives them."""
        named = ("regrets", self.regrets), ("sums", self.strategy_sums)
        return {f"{name}.{n}": array for name, own in named for n, array in enumerate(own)}

    def average(self) -> Tables:
        """The average strategy, not scaled, as a traversal can play from it."""
        return self.strategy_sums

    def probabilities(self, as_bytes: bool, current: bool = False) -> Tables:
        """The average strategy. Where that never goes, the current one; where neither, zeros."""
        result = []
        for round_, regrets in enumerate(self.regrets):
            sums = self.strategy_sums[round_]
            sums = np.zeros_like(sums) if current else sums
            result.append(np.zeros(sums.shape, np.uint8 if as_bytes else np.float32))
            for index in chunks(self.game.tree, round_, sums.shape[1]):
                strategy = average_strategy(_floats(sums[index]), regrets[index])
                if self._needs_regrets and strategy.shape[1] > 1:
                    strategy *= regrets[index].any(axis=1, keepdims=True)
                result[-1][index] = in_bytes(strategy) if as_bytes else strategy
        return result


def _floats(cells: NDArray[Any]) -> NDArray[np.float32]:
    if cells.itemsize != 2:
        return cells
    return np.asarray(np.left_shift(cells, 16, dtype=np.uint32)).view(np.float32)


def average_strategy(sums: NDArray[np.float32], regrets: NDArray[Any]) -> NDArray[np.float32]:
    """Where the sums are zero, the current strategy. All three are [decision, action, row]."""
    if sums.shape[1] == 1:
        return np.ones_like(sums)
    totals = sums.sum(axis=1, keepdims=True)
    if not totals.all():
        decisions, rows = np.nonzero(totals[:, 0] == 0)
        own, sums = _floats(regrets[decisions, :, rows]), sums.copy()
        best = own.max(axis=1, keepdims=True)
        current = np.where(best > 0, np.maximum(own, 0), own == best)
        sums[decisions, :, rows] = current * own.any(axis=1, keepdims=True)
        totals = sums.sum(axis=1, keepdims=True)
    return np.asarray(sums / np.where(totals > 0, totals, 1))
