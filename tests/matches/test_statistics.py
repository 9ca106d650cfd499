import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from scipy import stats

from acpc import Game, load_game
from acpc.game import most_spent
from bots import LocalBestResponse, load_bot
from matches import read_hands, run_lbr
from matches.folders.manifest import read_manifest
from matches.folders.run_folder import IMAGINARY, read_hand_values, runs_in
from matches.logs.log_set import LogSet
from matches.scoring.running_totals import deal_totals
from matches.scoring.stakes import stake_after
from matches.statistics.intervals import Estimate, Tally, hands_to_tell, student_factor
from tests.matches.plain_intervals import half_width, largest_stake
from tests.support.effort import examples
from tests.support.games import exact_value, games
from tests.support.logs import write_log


def test_equal_sizes_give_students_interval_in_any_batches():
    totals = np.random.default_rng(0).normal(1e9, 5, 37)
    tally = Tally()
    for part in np.split(totals, [1, 1, 20]):
        tally.add(part, 2)
    low, high = stats.ttest_1samp(totals / 2, 0).confidence_interval()
    assert tally.estimate().mean == pytest.approx(totals.mean() / 2, rel=1e-14)
    assert tally.estimate().ci95 == pytest.approx((high - low) / 2)


def test_mixed_sizes_give_the_interval_of_a_ratio():
    rng, tally = np.random.default_rng(1), Tally()
    totals, sizes = rng.normal(3, 5, 50), np.repeat([1, 6], 25)
    tally.add(totals[:25], 1)
    tally.add(totals[25:], 6)
    mean = totals.sum() / sizes.sum()
    error = stats.sem(totals - mean * sizes) / sizes.mean()
    assert tally.estimate().ci95 == pytest.approx(stats.t.ppf(0.975, 49) * error)


@pytest.mark.parametrize("risk", [0.025, 0.0025])
def test_the_allowance_for_skew_is_that_of_a_plain_calculation(risk):
    totals, tally = -np.random.default_rng(2).lognormal(3, 1.5, 60), Tally()
    for part in np.split(totals, [1, 30]):
        tally.add(part, 2)
    estimate = tally.estimate_with_skew(500, risk)
    assert estimate.ci95 == pytest.approx(half_width(totals / 2, 500, 2, risk))
    assert estimate.student() == pytest.approx(tally.estimate(risk).ci95)


def test_with_no_loss_seen_it_is_wilsons_interval_for_the_chance_of_one():
    tally = Tally()
    tally.add(np.zeros(10_000))
    high = stats.binomtest(0, 10_000).proportion_ci(method="wilson").high
    assert tally.estimate_with_skew(200).ci95 == pytest.approx(200 * high, rel=1e-3)


@examples(30)
@given(games())
@example(  # Short stacks raise all-in for less than the bet.
    Game(
        blinds=(0,) * 6, board_cards=(0,), stacks=(2, 1, 1, 3, 1, 1), raise_sizes=(2,),
        suits=1, ranks=6, hole_cards=1,
    )
)  # fmt: skip
def test_the_largest_stake_counts_bets_that_nobody_called(game):
    write_log("m.log", game, 5)
    (batch,) = LogSet("m.log", {"game": game}).batches()
    due = min(largest_stake(read_hands("m.log", game=game)), max(most_spent(game)))
    assert stake_after(batch, game, 0) == due


def test_many_hands_keep_students_interval():
    tally = Tally()
    tally.add(np.random.default_rng(3).normal(0, 20, 100_000))
    assert tally.estimate_with_skew(200) == tally.estimate()


@pytest.mark.parametrize("samples", [2, 10, 39, 40, 1000, 10**6])
def test_students_factor(samples):
    assert student_factor(samples) == pytest.approx(stats.t.ppf(0.975, samples - 1), rel=1e-8)


def test_four_times_the_hands_halve_an_interval():
    assert hands_to_tell(Estimate(-10, 20), 1000) == 3000
    assert hands_to_tell(Estimate(10, 20), 4111) == 13_000
    assert hands_to_tell(Estimate(0, 20), 1000) is None


def coverage(seeds, exact, bot, **options):
    """In how many runs the raw, imaginary and leading intervals hold the exact value."""
    covered = np.zeros(3, int)
    for seed in range(seeds):
        result = run_lbr(bot, seed=seed, in_process=True, out="run", **options)
        rates = result.raw, result.imaginary, result
        covered += [abs(rate.mbb - exact) <= rate.ci95 for rate in rates]
        shutil.rmtree("run")
    return covered


def is_at_least_95_percent(count, seeds):
    return count >= stats.binom.ppf(0.0025, seeds, 0.95)


def is_about_95_percent(count, seeds):
    low, high = stats.binom.interval(0.995, seeds, 0.95)
    return low <= count <= high < seeds


@pytest.fixture(scope="module")
def exact():
    """What LBR wins from a card-aware bot in Leduc, in mbb, over every deal and line."""
    game, bot = load_game("leduc"), load_bot("loose-aggressive")
    return 1000 * exact_value(game, LocalBestResponse(game, bot), bot)


@pytest.mark.slow
def test_intervals_over_parts_of_one_long_run_cover_the_exact_value(exact):
    run_lbr(
        "loose-aggressive",
        game="leduc",
        hands=120_000,
        block_size=60_000,
        seed=0,
        in_process=True,
        out="r",
    )
    (run,) = runs_in(Path("r"), read_manifest(Path("r")))
    (group,) = run.finished_groups()
    imaginary = sum(
        read_hand_values(run.block_path(block) / IMAGINARY, block.hands) for block in group
    )
    for totals in deal_totals(run, group)[:, 0], imaginary:
        covered = 0
        for part in np.split(1000 * totals, 300):
            tally = Tally()
            tally.add(part, 2)
            covered += abs(tally.estimate().mean - exact) <= tally.estimate().ci95
        assert is_about_95_percent(covered, 300)


@pytest.mark.slow
def test_intervals_of_many_seeds_cover_the_exact_value(exact):
    seeds, game = 1000, "leduc"
    counts = coverage(seeds, exact, "loose-aggressive", game=game, hands=400)
    print(f"Of {seeds} intervals, {counts} cover {exact:.1f}.")
    assert all(is_at_least_95_percent(count, seeds) for count in counts)


@pytest.mark.slow
def test_intervals_cover_the_exact_value_in_holdem():
    counts = coverage(1000, 250, "fold", bets="fc", rounds="1-4", hands=200)
    print(f"Of 1000 intervals, {counts} cover 250.")
    assert all(is_at_least_95_percent(count, 1000) for count in counts)
