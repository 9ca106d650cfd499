"""The weights of `_leaf_values`, for each betting line that ends a round.

Few lines are seen often, so a line's weights are a sum over three levels: all lines with its round,
position and depth of stacks; those of them with the same actions in the round; and the line itself.
Each level is a ridge regression on what the levels before it leave unexplained.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acpc import State
from bots.lbr._leaf_values import FEATURES, leaf_values
from bots.range_evaluation._dealt_board import DealtBoard
from bots.range_evaluation._grown_trees import Root

Arrays = Mapping[str, NDArray[Any]]

_RIDGES = 0.05, 0.5, 0.5  # For each level, in observations.
_DISCOUNT = 0.4  # For each later stage, of targets that came from learned values themselves.
_MOST_KEPT = 200_000
_WITHOUT_SIZES = str.maketrans("", "", "0123456789")


class LearnedValues:
    """With no weights, a leaf has its check-down value."""

    def __init__(self, weights: Mapping[str, NDArray[np.float64]] | None = None) -> None:
        self._weights = weights or {}
        self._by_line: dict[tuple[int, str], NDArray[np.float64]] = {}

    def __call__(self, board: DealtBoard, leaves: list[Root]) -> NDArray[np.float64]:
        return leaf_values(board, leaves, np.array([self._weights_at(leaf) for leaf in leaves]))

    def _weights_at(self, leaf: Root) -> NDArray[np.float64]:
        line = leaf.position, leaf.state.betting
        if (weights := self._by_line.get(line)) is None:
            if len(self._by_line) == _MOST_KEPT:
                self._by_line.clear()
            weights = self._by_line[line] = np.zeros(FEATURES)
            for key in [] if leaf.state.finished else _levels(line_key(leaf)):
                weights += self._weights.get(key, 0)
        return weights

    def arrays(self) -> dict[str, NDArray[Any]]:
        weights = np.array(list(self._weights.values())).reshape(-1, FEATURES)
        return {"keys": np.array(list(self._weights), np.str_), "weights": weights}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "LearnedValues":
        keys, weights = arrays["keys"], np.asarray(arrays["weights"], np.float64)
        if weights.shape != (*keys.shape, FEATURES) or not np.isfinite(weights).all():
            raise ValueError("the weights do not fit their lines")
        return cls(dict(zip(map(str, keys), weights, strict=True)))


def line_key(leaf: Root) -> str:
    """A word for each level."""
    state = leaf.state
    actions = state.betting.rstrip("/").rpartition("/")[2].translate(_WITHOUT_SIZES)
    return f"{state.round},{leaf.position},{_depth(state)} {actions} {state.betting}"


def _depth(state: State) -> int:
    """The doublings from the stake to the stacks, or in a limit game from one bet to the stake."""
    stake, game = max(min(state.spent), 1), state.game
    bet = game.raise_sizes[state.round] if game.is_limit else min(game.stacks)
    return round(math.log2(bet / stake))


def _levels(key: str) -> list[str]:
    words = key.split(" ")
    return [" ".join(words[:count]) for count in range(1, len(words) + 1)]


def fit(stages: Sequence[Iterable[Arrays]]) -> LearnedValues:
    """From what `training_sums` gave for the blocks of each stage so far."""
    by_line: dict[str, NDArray[np.float64]] = {}
    for age, blocks in zip(range(len(stages) - 1, -1, -1), stages, strict=True):
        for block in blocks:
            sums = block["sums"] * np.where(block["is_exact"], 1, _DISCOUNT**age)[:, None, None]
            for key, own in zip(block["keys"].tolist(), sums, strict=True):
                by_line[key] = by_line.get(key, 0) + own
    if not by_line:
        return LearnedValues()
    sums = np.array(list(by_line.values()))
    squares, unexplained = sums[:, :, :-1], sums[:, :, -1:].copy()
    weights: dict[str, NDArray[np.float64]] = {}
    for keys, ridge in zip(zip(*map(_levels, by_line), strict=True), _RIDGES, strict=True):
        names, groups = np.unique(keys, return_inverse=True)
        left, right = (
            np.zeros((len(names), FEATURES, FEATURES)),
            np.zeros((len(names), FEATURES, 1)),
        )
        np.add.at(left, groups, squares)
        np.add.at(right, groups, unexplained)
        solved = np.linalg.solve(left + ridge * np.eye(FEATURES), right)
        unexplained -= squares @ solved[groups]
        weights.update(zip(names.tolist(), solved[:, :, 0], strict=True))
    return LearnedValues(weights)
