"""`make coverage-table`: how often the interval of a run on boards holds the true value.

Each run draws its boards from a pool of real boards' values, with replacement, so the pool's mean
is its true value. Fails if too few intervals hold it.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from rich.console import Console

from acpc import Strategy, load_game
from acpc.support.console import table
from bots.lbr.range_response import RangeResponse
from bots.lbr.range_settings import RangeSettings
from bots.loading.parsing import parse_source
from bots.loading.players import make_strategy
from bots.range_evaluation.evaluation import RangeEvaluation
from matches.statistics.board_intervals import BoardTally, is_narrow_enough

Values = NDArray[np.float64]

# The game, the player and its opponent.
PAIRS = [
    ("hunl", "LBR", "cfr"),
    ("hunl", "LBR", "call"),
    ("hunl", "LBR", "tight-aggressive"),
    ("hunl", "cfr", "tight-aggressive"),
    ("hulh", "LBR", "cfr"),
    ("hulh", "LBR", "call"),
    ("leduc", "LBR", "candid"),
    ("leduc", "candid", "random"),
]
BOARDS = 30, 100, 300, 1000
STOPS = 60, 300  # A run wants the interval that about this many boards give.
LEAST_COVERAGE = 0.935


def pool_of(name: str, player: str, opponent: str, boards: int) -> Values:
    game = load_game(name)
    other = make_strategy(parse_source(opponent), game)
    if player == "LBR":
        own: Strategy = RangeResponse(game, other, RangeSettings.make(game, "fcpa", None))
    else:
        own = make_strategy(parse_source(player), game)
    scores = RangeEvaluation(game, own, other).sample(1, range(boards), lambda _: None)
    return np.asarray(scores.chips.mean(axis=1))


def fixed_run(pool: Values, rng: np.random.Generator, boards: int) -> BoardTally:
    tally = BoardTally()
    tally.add(rng.choice(pool, boards))
    return tally


def stopping_run(pool: Values, rng: np.random.Generator, boards: int) -> BoardTally:
    """In blocks of ten, as with slow boards, which gives more chances to stop too soon."""
    tally, wanted = fixed_run(pool, rng, 10), 1.96 * pool.std() / boards**0.5
    while not is_narrow_enough([tally], wanted):
        tally.add(rng.choice(pool, 10))
    return tally


def misses(pool: Values, run: Callable[[], BoardTally], runs: int) -> tuple[float, float]:
    """The shares of intervals that lie wholly above the true value, and wholly below it."""
    estimates = [run().estimate() for _ in range(runs)]
    errors = np.array([own.mean for own in estimates]) - pool.mean()
    widths = np.array([own.ci95 for own in estimates])
    return float(np.mean(errors > widths)), float(np.mean(-errors > widths))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pool", type=int, default=2000, help="the boards in each pool")
    parser.add_argument("--runs", type=int, default=4000, help="the runs for each cell")
    arguments, rng = parser.parse_args(), np.random.default_rng(1)
    rows, worst = [], 1.0
    for game, player, opponent in PAIRS:
        pool = pool_of(game, player, opponent, arguments.pool)
        runs = [partial(fixed_run, pool, rng, boards) for boards in BOARDS]
        runs += [partial(stopping_run, pool, rng, boards) for boards in STOPS]
        cells = [misses(pool, run, arguments.runs) for run in runs]
        worst = min(worst, *(1 - above - below for above, below in cells))
        skew = np.mean((pool - pool.mean()) ** 3) / pool.std() ** 3
        shown = (f"{100 * (1 - above - below):.1f} ({100 * above:.1f})" for above, below in cells)
        rows.append([f"{game}: {player}, {opponent}", f"{skew:.1f}", *shown])
    headers = [*(f"{boards:,} boards" for boards in BOARDS), *(f"Stop near {n}" for n in STOPS)]
    Console(width=130).print(table(["Game and players", "Skew", *headers], rows))
    sys.exit(worst < LEAST_COVERAGE)


if __name__ == "__main__":
    main()
