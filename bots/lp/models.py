"""A model: betting from some state on, and in place of cards, a private *row* in each round."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import Tree
from acpc import State

Numbers = NDArray[np.float64]
Matrix = Any  # Dense or sparse: [position 0's row, position 1's row].
Sheets = list[NDArray[Any]]  # [slot, row] for each round of a model


@dataclass(frozen=True)
class Deal:
    """The rows of one round. A player recalls its earlier ones: `parents` has each row's last."""

    parents: NDArray[np.int64]
    chances: Matrix  # That the two hold these rows.
    edges: Matrix  # That times position 0's wins less its losses, once all cards are dealt.


@dataclass(frozen=True)
class Point:
    """A decision of the tree, or an end of the model. `round` counts from the model's first."""

    state: State
    round: int
    slot: int
    children: Sequence["Point"]

    @property
    def stake(self) -> float:
        """At an end: what position 0 wins by the fold, or what a showdown is for."""
        spent, folded = self.state.spent, self.state.folded
        return -spent[0] if folded[0] else spent[1] if folded[1] else min(spent)

    @property
    def is_fold(self) -> bool:
        return any(self.state.folded)

    def largest_stake(self) -> int:
        return max(max(end.state.spent) for point in self.decisions() for end in point.children)

    def decisions(self) -> Iterator["Point"]:
        waiting = [self]
        while waiting:
            if (point := waiting.pop()).children:
                yield point
                waiting += point.children


@dataclass(frozen=True)
class Model:
    """It has a deal for each round from the start's. After the last, hands are checked down."""

    start: State
    tree: Tree
    deals: Sequence[Deal]

    def points(self) -> Point:
        root = Point(self.start, 0, 0, [])
        return self._point(self.start, 0, root)

    def choices(self, sheets: Sheets) -> Iterator[tuple[NDArray[Any], Deal, Numbers]]:
        """For each decision: its part of the sheets, its deal, and the actor's chance by row."""
        for point in self.points().decisions():
            deal, slots = (
                self.deals[point.round],
                slice(point.slot, point.slot + len(point.children)),
            )
            yield (
                sheets[point.round][slots],
                deal,
                deal.chances.sum(axis=1 - (point.state.actor or 0)),
            )

    def _point(self, state: State, number: int, before: Point) -> Point:
        round_ = state.round - self.start.round
        if state.finished or round_ == len(self.deals):
            return Point(state, before.round, 0, [])
        slot, branches = self.tree.branches(number)
        children: list[Point] = []
        point = Point(state, round_, slot, children)
        children += [self._point(state.apply(action), child, point) for action, child in branches]
        return point

    @property
    def shapes(self) -> list[tuple[int, int]]:
        slots = self.tree.slots[self.start.round :]
        return [(count, len(deal.parents)) for count, deal in zip(slots, self.deals, strict=False)]
