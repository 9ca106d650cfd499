"""Where the marks of a plot go, in percent of its width and height. The templates draw the SVG."""

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from matches.analysis.curves import Curve

_WIDEST = 4  # An interval this many times as wide as the median one may run off its axis.


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    def place(self, value: float) -> float:
        """From 0 to 100. A value beyond the axis is put at its end."""
        return round(min(max(100 * (value - self.low) / (self.high - self.low), 0), 100), 2)

    def ticks(self, most_steps: int, least_step: float = 0) -> list[tuple[float, str]]:
        """The places and the labels of some round values. There are two at least, for a scale."""
        rough = max((self.high - self.low) / most_steps, least_step)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(times * power for times in (1, 2, 5, 10) if times * power >= rough)
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        if len(steps) < 2 and rough > least_step:
            return self.ticks(most_steps + 1, least_step)
        size, unit = (1e6, "M") if step >= 1e6 else (1e3, "k") if step >= 1e3 else (1, "")
        return [
            (self.place(n * step), f"{n * step / size:,g}{unit}".replace("-", "−") if n else "0")
            for n in steps
        ]


@dataclass(frozen=True)
class Trace:
    """`line` and `band` are the points of a polyline and of a polygon."""

    name: str
    line: str
    band: str


@dataclass(frozen=True)
class CurvePlot:
    hands: Axis
    won: Axis
    traces: list[Trace]


def curve_plot(curves: Sequence[Curve]) -> CurvePlot:
    low = min(float((curve.won - curve.ci95).min()) for curve in curves)
    high = max(float((curve.won + curve.ci95).max()) for curve in curves)
    hands, won = Axis(0, max(float(curve.hands[-1]) for curve in curves)), _around([low, high])

    def points(across: NDArray[np.float64], up: NDArray[np.float64]) -> str:
        pairs = zip(across.tolist(), up.tolist(), strict=True)
        return " ".join(f"{hands.place(x):g},{100 - won.place(y):.2f}" for x, y in pairs)

    def trace(own: Curve) -> Trace:
        top = points(own.hands, own.won + own.ci95)
        bottom = points(own.hands[::-1], (own.won - own.ci95)[::-1])
        return Trace(own.name, points(own.hands, own.won), f"{top} {bottom}")

    return CurvePlot(hands, won, list(map(trace, curves)))


def interval_axis(means: Iterable[float], widths: Iterable[float | None]) -> Axis:
    """One axis for a column of intervals. A few very wide ones do not squeeze the others."""
    rates = [(mean, ci95) for mean, ci95 in zip(means, widths, strict=True) if ci95 is not None]
    widest = _WIDEST * statistics.median_low([ci95 for _, ci95 in rates] or [0])
    return _around([m + side * ci95 for m, ci95 in rates if ci95 <= widest for side in (-1, 1)])


def _around(values: Sequence[float]) -> Axis:
    low, high = min([0, *values]), max([0, *values])
    margin = 0.04 * (high - low) or 1
    return Axis(low - margin, high + margin)
