import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import load_game
from acpc.game import most_spent
from acpc.game_files import format_game
from matches import resume, run_match
from matches.statistics.intervals import Tally
from matches.statistics.sequential import anytime_estimate
from tests.support.commands import acpc, hands_in, refusal
from tests.support.games import games, random_hand

STACK = 20_000

# Two equal bots: the values of a duplicate set, per hand, and their chances. Each mean is zero.
EQUAL = {
    "small pots": ([-100, 100], [0.5, 0.5]),
    "always all-in": ([-STACK, STACK], [0.5, 0.5]),
    "rare all-ins": ([-STACK, -100, 100, STACK], [0.001, 0.499, 0.499, 0.001]),
    "steals often, rarely loses a stack": ([50, -STACK], [400 / 401, 1 / 401]),
    "and more rarely": ([2, -STACK], [10_000 / 10_001, 1 / 10_001]),
}


def separated(kind, runs, estimate, shift=0):
    """In how many runs some look, of 24 from 10 deals to 100,000, finds a difference."""
    (values, chances), rng, count = EQUAL[kind], np.random.default_rng(0), 0
    sizes = np.diff(np.geomspace(10, 100_000, 24).astype(int), prepend=0)
    for _ in range(runs):
        tally = Tally()
        for size in sizes:
            tally.add(np.repeat(np.array(values, float), rng.multinomial(size, chances)) + shift)
            if estimate(tally).is_significant:
                count += 1
                break
    return count


def anytime(tally):
    return anytime_estimate(tally, STACK)


@pytest.mark.parametrize("runs", [20, pytest.param(2000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", EQUAL)
def test_equal_bots_are_separated_at_most_5_percent_of_the_time(kind, runs):
    ours, naive = separated(kind, runs, anytime), separated(kind, runs, Tally.estimate)
    print(f"{kind}: {ours / runs:.2%}; looking at a fixed-length interval: {naive / runs:.1%}")
    assert ours <= 0.05 * runs
    assert naive > 0.2 * runs


def test_a_real_gap_is_found():
    assert separated("rare all-ins", 30, anytime, shift=25) == 30


def test_the_interval_ends_where_an_honest_bettor_has_won_enough():
    """The interval uses a lower bound on wealth, which makes it valid and a little too wide."""
    samples = np.random.default_rng(1).normal(40, 900, 20_000)
    tally = Tally()
    tally.add(samples)
    estimate, stakes = anytime(tally), 0.5 / 2 ** np.arange(12)

    def wealth(side, share):
        edge = estimate.mean - side * share * estimate.ci95
        bets = np.outer(side * stakes, (samples - edge) / (STACK + abs(edge)))
        return np.exp(np.log1p(bets).sum(axis=1)).mean()

    for side in 1, -1:
        assert wealth(side, 0.8) < 1 / 0.025 <= wealth(side, 1)


@given(games(), st.integers(0, 10**6))
def test_no_hand_costs_more_than_the_bound(game, seed):
    payoffs, bounds = random_hand(game, seed)[-1].payoffs(), most_spent(game)
    assert all(-bound <= value for value, bound in zip(payoffs, bounds, strict=True))
    assert max(payoffs) <= sum(bounds) - min(bounds)


def test_a_match_stops_at_the_same_deal_however_it_is_run():
    terms = {
        "game": "leduc",
        "until_significant": True,
        "block_size": 50,
        "seed": 2,
        "in_process": True,
    }
    first = run_match(["candid", "random"], jobs=1, out="a", **terms)
    run_match(["candid", "random"], jobs=5, out="b", **terms)
    assert (first.winner, first.until_significant) == ("candid", True)
    assert 100 < first.hands < 10_000
    assert len(hands_in("a")) == first.hands
    assert hands_in("a") == hands_in("b")
    Path("b/stopped.json").unlink()
    shutil.rmtree("b/block-001")
    assert resume("b", in_process=True).hands == first.hands
    assert hands_in("a") == hands_in("b")


def test_equal_bots_play_to_the_limit():
    output = acpc(
        "match", "random", "random", "--until-significant", "--hands=400", "--seed=1"
    ).stdout
    assert "400 hands" in output
    assert "95% interval, any time" in output
    assert "Too close to call" in output


def test_a_game_without_a_bound_is_refused():
    Path("g").write_text(format_game(load_game("hunl")).replace("stack", "# stack"))
    assert "needs a limit on what a hand can cost" in refusal(
        "match", "call", "call", "--game=g", "--until-significant"
    )
