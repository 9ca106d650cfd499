"""Intervals over sampled boards, each of which scores every pair of hands in both positions.

A board's value is a mean over a million pairs of hands, so no single large pot decides it. It is
still skewed, by the rare boards on which a strategy goes badly wrong.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from matches.statistics.intervals import RISK, Estimate, Tally

MIN_BOARDS = 30  # From here on, the intervals keep to their 95%.

# The allowance for skew counts some boards that have not come up, which are off by this share of
# the mean. Against a caller, LBR wins nearly the same on all boards but the few that both players
# must play, and without this a run that has met none of those gives a false bound too often.
_UNSEEN_LOSS = 0.25


class BoardTally:
    """The values of independent boards or, if `is_exact`, the parts of an exact value."""

    def __init__(self, is_exact: bool = False) -> None:
        self._tally, self._is_exact = Tally(), is_exact

    @property
    def boards(self) -> int:
        return self._tally.samples

    def add(self, values: NDArray[np.float64]) -> None:
        self._tally.add(values)

    def estimate(self, shares: int = 1) -> Estimate:
        """With `shares`, the interval gets only that part of the risk (Bonferroni)."""
        if self._is_exact:
            return Estimate(self._tally.total, 0.0)
        return self._tally.estimate_with_skew(0, RISK / shares, luck=_UNSEEN_LOSS)


def best_of(tallies: Sequence[BoardTally]) -> int:
    """The tally with the highest lower end, once each has an equal share of the risk."""
    estimates = [tally.estimate(len(tallies)) for tally in tallies]
    return int(np.argmax([own.mean - (own.ci95 or 0) for own in estimates]))


def is_narrow_enough(tallies: Sequence[BoardTally], ci95: float) -> bool:
    """Whether a run that wants this half-width for its best tally may stop."""
    best = tallies[best_of(tallies)]
    return best.boards >= MIN_BOARDS and (best.estimate().ci95 or 0) <= ci95
