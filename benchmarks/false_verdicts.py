"""`make verdict-table`: how often each estimator claims too much, and what caution costs.

Each run draws its deals from a pool of real hands, with replacement, so the pool's mean is its true
value. An interval wholly above that value names a false winner if the bots are level, and is a
false bound for LBR. One wholly below it names the other bot. Fails if either is too common.
"""

import argparse
import contextlib
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray
from scipy import stats

from acpc.support.console import show, table
from acpc.support.progress import progress_bar
from benchmarks.pools import Pool, pools_of
from dealer.settings import Conduct
from matches.scoring.bounds import Estimator, LbrWinnings, best_of
from matches.scoring.rankings import bankroll, bankroll_verdict
from matches.scoring.results import PlayerResult
from matches.scoring.running_totals import EstimatorTotals, narrower
from matches.statistics.intervals import RISK, Estimate, Tally

HANDS = 100, 300, 1000, 3000, 10_000

Deals = NDArray[np.int64]
Draw = Callable[[], Deals]  # The deals of a fresh run.
Trial = Callable[[Draw], Estimate]  # Its estimate, less the true value.


def _tally(totals: NDArray[np.float64], size: int = 2) -> Tally:
    tally = Tally()
    tally.add(totals, size)
    return tally


def _by_deal(pool: Pool, mean: float | None = None) -> tuple[dict[str, NDArray[np.float64]], float]:
    """Each estimator's totals, shifted to one true mean per hand: by default that of raw chips."""
    mean = float(pool.values["raw"].mean()) if mean is None else mean
    return {name: (own - own.mean() + mean).sum(axis=1) for name, own in pool.values.items()}, mean


def _error(estimate: Estimate, truth: float) -> Estimate:
    return Estimate(estimate.mean - truth, estimate.ci95, estimate.skew_term)


def lone_hands(pools: Sequence[Pool]) -> Trial:
    """Without duplicate play: each hand is from a deal of its own."""
    values, stakes = pools[0].values["raw"], pools[0].stakes
    truth = float(values.mean())

    def trial(draw: Draw) -> Estimate:
        hands = np.concatenate([2 * draw(), 2 * draw() + 1])
        estimate = _tally(values.take(hands), 1).estimate_with_skew(stakes.take(hands).max())
        return _error(estimate, truth)

    return trial


def by(pools: Sequence[Pool], names: Sequence[str]) -> Trial:
    """The narrowest of these estimators, as LBR and a summary have them."""
    (totals, truth), stakes = _by_deal(pools[0]), pools[0].stakes.max(axis=1)

    def trial(draw: Draw) -> Estimate:
        winnings = _winnings(totals, names, stakes, draw())
        return _error(winnings.estimate(winnings.narrowest), truth)

    return trial


def _winnings(
    totals: dict[str, NDArray[np.float64]], names: Sequence[str], stakes: NDArray[np.float64],
    deals: Deals,
) -> LbrWinnings[Any]:  # fmt: skip
    tallies = {cast(Estimator, name): _tally(totals[name][deals]) for name in names}
    return LbrWinnings(tallies, stakes[deals].max(), 1)


def match(pools: Sequence[Pool], may_pick: bool = False, looks: int = 0) -> Trial:
    """By AIVAT if the pool has it, or by the narrower. With `looks`, it stops when significant."""
    plan, stakes = (
        replace(pools[0].plan, until_significant=bool(looks)),
        pools[0].stakes.max(axis=1),
    )
    totals, truth = _by_deal(pools[0], 0 if looks else None)

    def trial(draw: Draw) -> Estimate:
        raw = EstimatorTotals(plan)
        aivat = EstimatorTotals(plan, raw) if plan.aivat else raw
        for deals in np.array_split(draw(), max(looks, 1)):
            raw.add(np.outer(totals["raw"][deals], [1, -1]), stakes[deals].max())
            if plan.aivat:
                aivat.add(np.outer(totals["aivat"][deals], [1, -1]), stakes[deals].max())
            estimate = (narrower(aivat, raw) if may_pick else aivat).estimate(0)
            if estimate.is_significant:
                break
        return _error(estimate, truth)

    return trial


def winner(pools: Sequence[Pool], mean: float | None = 0) -> Trial:
    """A match's own verdict by raw chips, with the pool shifted to that true `mean`."""
    plan, stakes = pools[0].plan, pools[0].stakes.max(axis=1)
    totals = _by_deal(pools[0], mean)[0]["raw"]

    def trial(draw: Draw) -> Estimate:
        deals, scores = draw(), EstimatorTotals(plan)
        scores.add(np.outer(totals[deals], [1, -1]), stakes[deals].max())
        return _named(scores.verdict()[0], plan.names[0])

    return trial


def _named(name: str | None, first: str) -> Estimate:
    """Too high if the first bot is named the winner, and too low if another is."""
    return Estimate({None: 0, first: 1}.get(name, -1), 0)


def suite(pools: Sequence[Pool]) -> Trial:
    """The worst case for picking the best: every setting is shifted to a true value of zero."""
    settings = [(_by_deal(pool, 0)[0], pool.stakes.max(axis=1)) for pool in pools]

    def trial(draw: Draw) -> Estimate:
        deals = draw()
        all_ = [_winnings(own, ["imaginary", "raw"], stakes, deals) for own, stakes in settings]
        best = all_[best_of(all_)]
        return best.estimate(best.narrowest, len(all_))

    return trial


def tournament(pools: Sequence[Pool]) -> Trial:
    """Three level bots."""
    totals, stakes = _by_deal(pools[0], 0)[0]["raw"], pools[0].stakes.max(axis=1)

    def trial(draw: Draw) -> Estimate:
        tables = []
        for pair in "ab", "ac", "bc":
            deals = draw()
            won = _tally(totals[deals]).estimate_with_skew(stakes[deals].max())
            tables.append(
                {
                    name: PlayerResult(name, 0, 0, sign * won.mean, won.ci95, Conduct())
                    for name, sign in zip(pair, (1, -1), strict=True)
                }
            )
        return _named(bankroll_verdict(bankroll(tables, "abc"), 1)[0], "a")

    return trial


Case = tuple[str, str, Callable[[Sequence[Pool]], Trial]]  # An estimator, a pool, and its trial.
_RAW, _IMAGINARY = partial(by, names=["raw"]), partial(by, names=["imaginary"])
_SKEWED = "cfr, timid", "random, timid", "maniac, timid", "AllIn, Premium"

CASES: list[Case] = [
    *(("Raw, lone hands", name, lone_hands) for name in ("cfr, cfr", "AllIn, Premium")),
    *(("Raw, duplicate", name, _RAW) for name in ("cfr, cfr", "cfr, call", *_SKEWED, "LBR, cfr")),
    *(
        ("All-ins at their mean", name, partial(by, names=["all-in"]))
        for name in ("cfr, cfr", "AllIn, Premium")
    ),
    *(("Imaginary", name, _IMAGINARY) for name in ("LBR, cfr", "LBR, timid")),
    *(("AIVAT, one known", name, match) for name in ("cfr, cfr", "AllIn, Premium", "LBR, cfr")),
    *(("AIVAT, both known", name, match) for name in ("cfr, cfr, both known", "maniac, timid")),
    ("Narrower of two", "cfr, cfr", partial(match, may_pick=True)),
    ("Narrower of two", "LBR mirror, cfr", partial(by, names=["imaginary", "raw"])),
    ("Narrowest of three", "LBR, cfr", partial(by, names=["aivat", "imaginary", "raw"])),
    ("Best of a suite", "LBR suite, cfr", suite),
    *(("Winner of a match", name, winner) for name in ("AllIn, Premium", "raise, tight-passive")),
    ("Tournament", "AllIn, Premium", tournament),
    ("Stopping early", "random, timid", partial(match, looks=5)),
    ("Stopping early, AIVAT", "AllIn, Premium", partial(match, looks=5)),
]
# In these, the hands before the first large pot give no sign that it can come.
UNSEEN_POTS: list[Case] = [
    ("Raw, duplicate", "raise, tight-passive", _RAW),
    ("Winner of a match", "raise, Premium", winner),
]
CLEAR_LEADS = "LBR, call", "cfr, timid", "maniac, timid", "cfr, call"


def simulate(trial: Trial, pool: Pool, hands: int, runs: int) -> list[Estimate]:
    rng = np.random.default_rng(hands)
    return [trial(lambda: rng.integers(len(pool.stakes), size=hands // 2)) for _ in range(runs)]


def misses(errors: Sequence[Estimate], with_skew: bool = True) -> tuple[float, float]:
    """The shares of intervals that lie wholly above the true value, and wholly below."""
    means = np.array([error.mean for error in errors])
    widths = np.array([error.ci95 if with_skew else error.student() for error in errors])
    return float((means > widths + 1e-9).mean()), float((means < -widths - 1e-9).mean())


def most_allowed(runs: int) -> float:
    """A share that a true rate of 2.5% passes in one simulation of a thousand."""
    return float(stats.binom.ppf(0.999, runs, RISK)) / runs


def _row(case: Case, pools: Sequence[Pool], runs: int) -> tuple[list[str], float]:
    """Its cells, and the most misses on one side."""
    errors = [simulate(case[2](pools), pools[0], hands, runs) for hands in HANDS]
    shares = list(map(misses, errors))
    cells = [*case[:2], *(f"{100 * high:.1f} / {100 * low:.1f}" for high, low in shares)]
    if any(error.skew_term for error in errors[-1]):
        plain = max(max(misses(own, with_skew=False)) for own in errors)
        wider = np.median([(error.ci95 or 0) / error.student() for error in errors[-1]])
        cells += [f"{100 * plain:.1f}", f"{wider:.2f}×"]
    return cells, max(map(max, shares))


def _power(pools: Sequence[Pool], runs: int) -> list[str]:
    truth = float(pools[0].values["raw"].mean())
    cells = [f"{10 * truth:,.0f}"]
    for hands in HANDS[:3]:
        leads = [_error(own, -truth) for own in simulate(_RAW(pools), pools[0], hands, runs)]
        named = simulate(winner(pools, mean=None), pools[0], hands, runs)
        cells.append(f"{misses(named)[0]:.0%} ({misses(leads, with_skew=False)[0]:.0%})")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4000, help="for each cell")
    parser.add_argument("--pools", type=Path, help="a folder in which to keep the pools")
    options, rows = parser.parse_args(), []
    with contextlib.ExitStack() as stack:
        folder = options.pools or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        pools = cache(partial(pools_of, folder=folder))
        for name in dict.fromkeys([*(case[1] for case in CASES + UNSEEN_POTS), *CLEAR_LEADS]):
            pools(name)
    with progress_bar("Simulating", len(CASES + UNSEEN_POTS)) as advance:
        for case in CASES + UNSEEN_POTS:
            rows.append(_row(case, pools(case[1]), options.runs))
            advance(1)
    counts = [f"{hands:,}" for hands in HANDS]
    headers = ["Estimator", "Bots", *counts, "Student's worst", "Width"]
    power = [[name, *_power(pools(name), options.runs)] for name in CLEAR_LEADS]
    show(
        "Percent of runs too high / too low, by hands",
        table(headers, [cells for cells, _ in rows], labels=2),
        "",
        "Runs that name the true winner by raw chips, and in brackets by Student's interval",
        table(["Bots", "True mbb/hand", *counts[:3]], power),
    )
    sys.exit(max(worst for _, worst in rows[: len(CASES)]) > most_allowed(options.runs))


if __name__ == "__main__":
    main()
