"""One player's information sets, and passes over them.

Sequence 0 is the empty one. Set i follows the sequence `parents[i]`, which comes before it, and
its actions are the sequences from `starts[i]` up to `starts[i + 1]`. A *plan* is each sequence's
chance to be played, and *odds* are each action's within its set.
"""

cimport cython
from libc.stdint cimport int64_t

import numpy as np


@cython.final
cdef class Sets:
    cdef const int64_t[::1] parent_of, start_of
    cdef readonly object parents, starts, owners  # `owners`: each sequence's set, from 1 on.
    cdef readonly Py_ssize_t size, sequences

    def __cinit__(self, parents, counts):
        self.parents, counts = np.array(parents, np.int64), np.asarray(counts, np.int64)
        self.starts = np.cumsum(np.append(1, counts))
        if self.parents.shape != counts.shape or (counts < 1).any() or (
            (self.parents < 0) | (self.parents >= self.starts[:len(counts)])
        ).any():
            raise ValueError("each set needs an action, and an earlier parent")
        self.parent_of, self.start_of = self.parents, self.starts
        self.size, self.sequences = len(counts), self.starts[len(counts)]
        self.owners = np.repeat(np.arange(self.size), counts)

    cdef int check(self, const double[::1] array) except -1:
        if array.shape[0] != self.sequences:
            raise ValueError("need a number for each sequence")
        return 0

    def odds(self, const double[::1] weights not None):
        """In proportion to the positive weights, or all alike where there are none."""
        self.check(weights)
        result = np.ones(self.sequences)
        cdef double[::1] out = result
        cdef Py_ssize_t i, action, start, end
        cdef double total
        for i in range(self.size):
            start, end, total = self.start_of[i], self.start_of[i + 1], 0
            for action in range(start, end):
                out[action] = max(weights[action], 0.0)
                total += out[action]
            for action in range(start, end):
                out[action] = out[action] / total if total > 0 else 1.0 / (end - start)
        return result

    def plan(self, const double[::1] odds not None):
        self.check(odds)
        result = np.ones(self.sequences)
        cdef double[::1] out = result
        cdef Py_ssize_t i, action
        for i in range(self.size):
            for action in range(self.start_of[i], self.start_of[i + 1]):
                out[action] = out[self.parent_of[i]] * odds[action]
        return result

    def learn(
        self, double[::1] regrets not None, const double[::1] odds not None,
        double[::1] values not None,
    ):
        """A step of CFR+. Each sequence's value gains that of what follows it."""
        cdef Py_ssize_t i, action
        cdef double value
        self.check(regrets)
        self.check(odds)
        self.check(values)
        for i in range(self.size - 1, -1, -1):
            value = 0
            for action in range(self.start_of[i], self.start_of[i + 1]):
                value += odds[action] * values[action]
            for action in range(self.start_of[i], self.start_of[i + 1]):
                regrets[action] = max(regrets[action] + values[action] - value, 0.0)
            values[self.parent_of[i]] += value

    def respond(self, double[::1] values not None):
        """The best response's value. Each other sequence's becomes what it loses to the best."""
        self.check(values)
        cdef Py_ssize_t i, action
        cdef double best
        for i in range(self.size - 1, -1, -1):
            best = values[self.start_of[i]]
            for action in range(self.start_of[i], self.start_of[i + 1]):
                best = max(best, values[action])
            for action in range(self.start_of[i], self.start_of[i + 1]):
                values[action] = best - values[action]
            values[self.parent_of[i]] += best
        return values[0]

    def heads(self, const double[::1] odds not None):
        """For each sequence, the first of those before it that it follows with certainty."""
        self.check(odds)
        result = np.arange(self.sequences, dtype=np.int64)
        cdef int64_t[::1] out = result
        cdef Py_ssize_t i, action
        for i in range(self.size):
            for action in range(self.start_of[i], self.start_of[i + 1]):
                if odds[action] == 1:
                    out[action] = out[self.parent_of[i]]
        return result


def gather_ranges(
    const double[::1] plan not None,
    const int64_t[:, ::1] sequences not None,
    const double[::1] stakes not None,
):
    """The ends that a plan gets to, and for each of those and each row, the stake times its chance.

    `sequences` is [end, row].
    """
    cdef Py_ssize_t end, row, count = 0, rows = sequences.shape[1]
    cdef bint is_reached
    if stakes.shape[0] != sequences.shape[0]:
        raise ValueError("need a stake for each end")
    used, ranges = np.empty(stakes.shape[0], np.int64), np.empty((stakes.shape[0], rows))
    cdef int64_t[::1] ends = used
    cdef double[:, ::1] out = ranges
    for end in range(stakes.shape[0]):
        is_reached = False
        for row in range(rows):
            if <size_t>sequences[end, row] >= <size_t>plan.shape[0]:
                raise IndexError(sequences[end, row])
            out[count, row] = stakes[end] * plan[sequences[end, row]]
            is_reached |= out[count, row] != 0
        ends[count] = end
        count += is_reached
    return used[:count], ranges[:count]


def add_values(
    double[::1] totals not None,
    const int64_t[:, ::1] sequences not None,
    const int64_t[::1] ends not None,
    const double[:, ::1] values not None,
):
    """Add the values of these ends to the totals of their sequences."""
    cdef Py_ssize_t i, row
    if values.shape[0] != ends.shape[0] or values.shape[1] != sequences.shape[1]:
        raise ValueError("need a value for each end and row")
    for i in range(ends.shape[0]):
        if <size_t>ends[i] >= <size_t>sequences.shape[0]:
            raise IndexError(ends[i])
        for row in range(values.shape[1]):
            if <size_t>sequences[ends[i], row] >= <size_t>totals.shape[0]:
                raise IndexError(sequences[ends[i], row])
            totals[sequences[ends[i], row]] += values[i, row]
