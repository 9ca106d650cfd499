"""Means with 95% intervals, from sums that take the same memory for any number of hands."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Estimate:
    """A mean per hand, and the half-width of its 95% interval; None from a single sample."""

    mean: float
    ci95: float | None

    @property
    def is_significant(self) -> bool:
        return self.ci95 is not None and abs(self.mean) > self.ci95

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.mean * factor, None if self.ci95 is None else self.ci95 * abs(factor))


class Tally:
    """Independent samples, each the total of a whole duplicate set or of one lone hand."""

    def __init__(self) -> None:
        self.samples = 0
        self.hands = 0
        self.total = 0.0
        # Squares are taken about the first sample's rate, which keeps them exact if all are equal.
        self._origin = 0.0
        self._squares = self._products = self._size_squares = 0.0

    @classmethod
    def from_sums(
        cls,
        samples: float,
        hands: float,
        size_squares: float,
        total: float,
        squares: float,
        products: float,
    ) -> "Tally":
        """From Σ 1, size, size², total, total² and total × size over the samples."""
        tally = cls()
        tally.samples, tally.hands, tally.total = int(samples), int(hands), total
        tally._squares, tally._products, tally._size_squares = squares, products, size_squares
        return tally

    def add(self, totals: NDArray[np.float64], size: int = 1) -> None:
        """Samples of `size` hands each."""
        if not len(totals):
            return
        if not self.samples:
            self._origin = float(totals[0]) / size
        deviations = totals - self._origin * size
        self.samples += len(totals)
        self.hands += len(totals) * size
        self.total += float(totals.sum())
        self._squares += float(np.square(deviations).sum())
        self._products += float(deviations.sum()) * size
        self._size_squares += len(totals) * size**2

    def estimate(self) -> Estimate:
        """Student's interval; if sizes differ, that of a ratio of two sums."""
        mean = self.total / self.hands
        if self.samples < 2:
            return Estimate(mean, None)
        error = math.sqrt(self._residuals() * self.samples / (self.samples - 1)) / self.hands
        return Estimate(mean, student_factor(self.samples) * error)

    def squares_per_hand(self) -> float:
        """For samples of one size, the sum of squared deviations of their means per hand."""
        return self._residuals() / (self.hands / self.samples) ** 2

    def _residuals(self) -> float:
        shift = self.total / self.hands - self._origin
        return max(self._squares - 2 * shift * self._products + shift**2 * self._size_squares, 0)


def student_factor(samples: int) -> float:
    """Standard errors in half a 95% interval.

    From forty samples on, a series is right to eight digits, and saves SciPy's slow import.
    """
    if samples < 40:
        from scipy.special import stdtrit

        return float(stdtrit(samples - 1, 0.975))
    z, freedom = NormalDist().inv_cdf(0.975), samples - 1
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return math.fsum(term / freedom**power for power, term in enumerate(terms))


def hands_to_tell(gap: Estimate, hands: int) -> int | None:
    """How many more hands would shrink the interval to the gap, to two significant digits."""
    if gap.ci95 is None or gap.mean == 0:
        return None
    more = max(hands * ((gap.ci95 / gap.mean) ** 2 - 1), 1)
    step = 10 ** max(int(math.log10(more)) - 1, 0)
    return int(math.ceil(more / step) * step)


def wilson_reach(times: float, chances: float) -> float:
    """The furthest that the 95% interval of a share reaches from it, by Wilson's method."""
    z_squared, share = NormalDist().inv_cdf(0.975) ** 2, times / chances
    centre = (times + z_squared / 2) / (chances + z_squared)
    spread = math.sqrt(z_squared * (times * (1 - share) + z_squared / 4)) / (chances + z_squared)
    return abs(centre - share) + spread
