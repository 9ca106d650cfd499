"""A model in the sequence form of Koller, Megiddo and von Stengel.

The payoff matrix is never built whole. It is a sum of one deal's matrix for each end of the hand.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bots.lp._plans import Sets, add_values, gather_ranges
from bots.lp.models import Matrix, Model, Numbers, Point, Sheets

Places = NDArray[np.int64]


@dataclass(frozen=True)
class _Ends:
    """The folds, or the showdowns, of one round."""

    matrix: Matrix
    chances: Matrix
    stakes: Numbers
    sequences: Places  # [position, end, row]


class SequenceForm:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._numbers = [np.zeros(shape, np.int64) for shape in model.shapes]  # Of sequences.
        self._actors = [np.zeros(slots, np.int64) for slots, _ in model.shapes]
        self._found: dict[tuple[int, bool], list[tuple[float, Places]]] = defaultdict(list)
        self._parents: list[list[Places]] = [[np.zeros(0, np.int64)] for _ in range(2)]
        self._counts: list[list[Places]] = [[np.zeros(0, np.int64)] for _ in range(2)]
        self._masses: list[list[Numbers]] = [[np.ones(1)] for _ in range(2)]
        self._sizes = [1, 1]
        self._marginals = [[deal.chances.sum(axis=1 - p) for p in (0, 1)] for deal in model.deals]
        self._add(model.points(), 0, np.zeros((2, model.shapes[0][1]), np.int64))
        self.sets = [
            Sets(np.concatenate(parents), np.concatenate(counts))
            for parents, counts in zip(self._parents, self._counts, strict=True)
        ]
        self.masses = [np.concatenate(own) for own in self._masses]  # Of each sequence's row.
        self._ends = [
            _Ends(
                model.deals[round_].chances if is_fold else model.deals[round_].edges,
                model.deals[round_].chances,
                np.array([stake for stake, _ in ends], np.float64),
                np.stack([sequences for _, sequences in ends], axis=1),
            )
            for (round_, is_fold), ends in self._found.items()
        ]

    def _add(self, point: Point, round_: int, last: Places) -> None:
        """`last` is [position, row of `round_`]: the sequence so far."""
        for later in range(round_ + 1, point.round + 1):
            last = last[:, self._model.deals[later].parents]
        actor, count, rows = point.state.actor, len(point.children), last.shape[1]
        if not count or actor is None:
            self._found[point.round, point.is_fold].append((point.stake, last))
            return
        numbers = self._sizes[actor] + np.arange(rows * count).reshape(rows, count).T
        self._sizes[actor] += rows * count
        self._parents[actor].append(last[actor])
        self._counts[actor].append(np.full(rows, count))
        self._masses[actor].append(np.repeat(self._marginals[point.round][actor], count))
        self._numbers[point.round][point.slot : point.slot + count] = numbers
        self._actors[point.round][point.slot : point.slot + count] = actor
        for child, own in zip(point.children, numbers, strict=True):
            self._add(child, point.round, np.stack([last[0], own] if actor else [own, last[1]]))

    @property
    def entries(self) -> int:
        """Of the whole payoff matrix, at the most."""
        return sum(len(ends.stakes) * ends.matrix.size for ends in self._ends)

    def values(self, position: int, other_plan: Numbers) -> Numbers:
        """What each of a position's sequences wins at the ends that follow it directly."""
        sign = -1 if position else 1
        return self._sum(position, other_plan, [(e.matrix, sign * e.stakes) for e in self._ends])

    def reach(self, position: int, other_plan: Numbers) -> Numbers:
        """For each sequence, the chance that the deals and the other lead to its set."""
        sets = self.sets[position]
        terms = [(ends.chances, np.ones(len(ends.stakes))) for ends in self._ends]
        reach = self._sum(position, other_plan, terms)
        sets.learn(np.zeros(sets.sequences), sets.odds(np.ones(sets.sequences)), reach)
        return np.append(1, reach[sets.starts[sets.owners]])

    def _sum(self, position: int, plan: Numbers, terms: list[tuple[Matrix, Numbers]]) -> Numbers:
        total = np.zeros(self._sizes[position])
        for ends, (matrix, stakes) in zip(self._ends, terms, strict=True):
            used, ranges = gather_ranges(plan, ends.sequences[1 - position], stakes)
            values = np.ascontiguousarray(ranges @ (matrix if position else matrix.T))
            add_values(total, ends.sequences[position], used, values)
        return total

    def payoffs(self, variables: list[Places], factors: list[Numbers]) -> Any:
        """Position 0's, where a sequence is its factor times a variable, or -1 for none."""
        shape = variables[0].max() + 1, variables[1].max() + 1
        total = sparse.csr_array(shape)
        for ends in self._ends:
            blocks = []
            for stake, first, second in zip(ends.stakes, *ends.sequences, strict=True):
                rows, columns = variables[0][first] >= 0, variables[1][second] >= 0
                block = sparse.coo_array(ends.matrix[rows][:, columns])
                first, second = first[rows][block.row], second[columns][block.col]
                entries = stake * block.data * factors[0][first] * factors[1][second]
                blocks.append((entries, variables[0][first], variables[1][second]))
            entries, first, second = map(np.concatenate, zip(*blocks, strict=True))
            total += sparse.csr_array((entries, (first, second)), shape)
        return total

    def sheets(self, odds: list[Numbers]) -> Sheets:
        both = np.concatenate(odds)
        places = zip(self._numbers, self._actors, strict=True)
        return [both[numbers + actors[:, None] * self._sizes[0]] for numbers, actors in places]
