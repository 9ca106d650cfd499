"""A traversal of every board of an abstract game, with the boards shared out among threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from abstractions.abstract_game import AbstractGame
from bots.traversal._traversal import Traversal
from bots.traversal.costs import useful_threads

Mode = Literal["evaluate", "best-response", "update"]
Result = TypeVar("Result")


class UpdateRule(NamedTuple):
    """What one iteration does to the regrets and the strategy sums."""

    positive_discount: float = 1
    negative_discount: float = 1
    strategy_weight: float = 1
    scales_regrets: bool = False  # By `regret_scale` of `_regret_matching_inline.pxd`.


_PLAIN = UpdateRule()


def in_threads(work: Callable[[int], Result], count: int) -> list[Result]:
    """Call `work` with each number below `count`, all at once."""
    if count == 1:
        return [work(0)]
    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(work, range(count)))


class ParallelTraversal:
    """`traversals` has one for each thread. The caller gives each of them its tables."""

    def __init__(self, game: AbstractGame, jobs: int) -> None:
        threads = range(useful_threads(game.tree, game.root.start, jobs))
        self.traversals = [Traversal(game.tree, game.cards, game.root.ranges) for _ in threads]

    def traverse(
        self, mode: Mode, traverser: int, rule: UpdateRule = _PLAIN, seed: int = 0
    ) -> NDArray[np.float64]:
        """[hand]: the counterfactual values at the root. See `Traversal.begin`."""
        traversals, count = self.traversals, len(self.traversals)
        for traversal in traversals:
            traversal.begin(mode, traverser, rule, seed)
        if count == 1:
            return traversals[0].traverse()
        shares = in_threads(lambda first: traversals[first].traverse_boards(first, count), count)
        return traversals[0].finish(np.sum(shares, axis=0))
