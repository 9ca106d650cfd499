"""A player's part of a restricted game: where it may choose, and among what."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bots.lp._plans import Sets
from bots.lp.models import Numbers
from bots.lp.sequences import Places

Marks = NDArray[np.bool_]


@dataclass(frozen=True)
class Variables:
    """A sequence's chance is its factor times its variable. `rules` times those is 1, 0, 0, ..."""

    numbers: Places  # -1 for a sequence that is never played, or never matters.
    factors: Numbers
    rules: Any


@dataclass
class Restriction:
    """All three have an entry for each sequence. A set that is not free plays the fixed odds."""

    sets: Sets
    is_free: Marks
    is_allowed: Marks
    fixed: Numbers

    def odds(self) -> Numbers:
        """With a chance for everything that it may do."""
        return np.where(self.is_free, self.sets.odds(self.is_allowed.astype(float)), self.fixed)

    def variables(self, matters: Marks, masses: Numbers) -> Variables:
        """Only a real choice gets variables. Rare rows are scaled, to keep HiGHS precise."""
        sets, odds = self.sets, self.odds()
        heads = sets.heads(np.where(self.is_free, odds, 1))
        is_used = (sets.plan(odds) > 0) & matters
        (own,) = np.nonzero(is_used & (heads == np.arange(sets.sequences)))
        numbers = np.where(is_used, np.searchsorted(own, heads), -1)
        factors = sets.plan(np.where(self.is_free, 1, odds))
        np.divide(factors, (factors * np.sqrt(masses))[heads], out=factors, where=is_used)
        choices, rows = np.unique(sets.owners[own[1:] - 1], return_inverse=True)
        sequences = np.concatenate([own, sets.parents[choices]])
        rows = np.concatenate([[0], rows + 1, np.arange(len(choices)) + 1])
        scales = np.sqrt(np.append(1, masses[sets.starts[choices]]))
        entries = np.repeat([1, -1], [len(own), len(choices)]) * factors[sequences] * scales[rows]
        return Variables(numbers, factors, sparse.csr_array((entries, (rows, numbers[sequences]))))

    def widen(self, odds: Numbers, losses: Numbers, is_near: Marks, least: float) -> bool:
        """Free the sets on a best response's way where `odds` lose over `least`, and allow the
        actions near the best there. Says whether anything changed."""
        is_best = losses == 0
        kept = is_best * odds
        way = self.sets.plan(self.sets.odds(np.where(self._by_set(kept) > 0, kept, is_best)))
        is_wrong = (self._by_set(odds * losses) > least) & (self._by_set(way) > 0)
        return self.allow(is_wrong & (is_near | is_best))

    def allow(self, actions: Marks) -> bool:
        """Also frees their sets. Says whether anything changed."""
        changes = (actions & ~(self.is_allowed & self.is_free)).any()
        self.is_free = self.is_free | (self._by_set(actions.astype(float)) > 0)
        self.is_allowed = self.is_allowed | actions
        return bool(changes)

    def _by_set(self, amounts: Numbers) -> Numbers:
        """For each sequence, the sum over its set."""
        return np.append(0, np.bincount(self.sets.owners, amounts[1:])[self.sets.owners])
