"""Tables with a number for each action of each information set: probabilities, regrets or sums.

There is one array of [slot, row] for each round. A *slot* is one action of one decision of the
betting tree. A *row* is a bucket of the card abstraction or, with perfect recall, a sequence of
buckets. So an information set is a decision and a row, and one action's numbers for all hands lie
together in memory.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import Tree

_CHUNK_CELLS = 1 << 18

Tables = Sequence[NDArray[Any]]
Index = tuple[NDArray[Any], slice]  # Picks [decision, action, row] from an array.


def chunks(tree: Tree, round_: int, rows: int) -> Iterator[Index]:
    """Every information set of a round once. The decisions of a chunk have equally many actions."""
    first_slots, counts, _ = tree.decisions(round_).T
    for count in sorted(set(counts.tolist())):
        slots = first_slots[counts == count, None] + np.arange(count)
        width = max(1, min(rows, _CHUNK_CELLS // count))
        height = max(1, _CHUNK_CELLS // (count * width))
        for top in range(0, len(slots), height):
            for left in range(0, rows, width):
                yield slots[top : top + height], slice(left, left + width)


def count_information_sets(tree: Tree, round_: int, probabilities: NDArray[Any]) -> tuple[int, int]:
    """The information sets with a choice to make, and how many of them are untrained."""
    total = untrained = 0
    for index in chunks(tree, round_, probabilities.shape[1]):
        if index[0].shape[1] > 1:
            is_trained = probabilities[index].any(axis=1)
            total += is_trained.size
            untrained += is_trained.size - int(np.count_nonzero(is_trained))
    return total, untrained


def in_bytes(strategy: NDArray[Any]) -> NDArray[np.uint8]:
    """Of [decision, action, row]. Rounding the running totals makes each set's sum 255."""
    totals = strategy.copy()
    for action in range(1, strategy.shape[1]):  # Several times as fast as `cumsum` on this axis.
        totals[:, action] += totals[:, action - 1]
    edges = np.rint(totals * 255).astype(np.uint8)
    edges[:, 1:] -= edges[:, :-1].copy()
    return np.asarray(edges)


def round_in_bytes(tree: Tree, round_: int, probabilities: NDArray[Any]) -> NDArray[np.uint8]:
    result = np.zeros(probabilities.shape, np.uint8)
    for index in chunks(tree, round_, probabilities.shape[1]):
        result[index] = in_bytes(probabilities[index])
    return result
