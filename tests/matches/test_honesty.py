import math
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, Action, Policy, State, load_game
from benchmarks import honesty as simulation
from matches import run_lbr, run_match, summarize
from matches.statistics.e_values import log_evidence
from matches.statistics.honesty import HonestyCheck
from tests.support.commands import acpc

HUNL = load_game("hunl")
ACTIONS = FOLD, CALL, Action("r", 200, 400)
VIEW = State(HUNL).with_cards([(), "AsKd"]).view(1)
LIAR = """
from acpc import CALL, FOLD, Policy, Strategy

class Honest(Strategy):
    def policy(self, state):
        return Policy([FOLD if state.can_fold else CALL, CALL, state.raise_to(0)], [0.3, 0.4, 0.3])

class Liar(Honest):
    def act(self, state):
        return CALL if state.hand_number % 8 == 0 else super().act(state)

class Sized(Strategy):
    odds = 0.4, 0.45, 0.15

    def policy(self, state):
        return Policy([CALL, state.pot_raise(0.25), state.pot_raise(2)], self.odds)

class Swapped(Sized):
    odds = 0.4, 0.15, 0.45
"""


def audited(play, seed, count):
    rng, audit = random.Random(seed), HonestyCheck()
    odds = np.random.default_rng(0).dirichlet([2, 2, 2], 1326)
    policy, views = (
        Policy(ACTIONS, odds),
        [State(HUNL).with_cards([(), h]).view(1) for h in HUNL.deck.hands[::13]],
    )
    for _ in range(count):
        hand = rng.randrange(len(views))
        audit.observe(views[hand], policy, play(rng, odds[13 * hand].tolist(), hand))
    return audit


def honest(rng, odds, _, high=400):
    (action,) = rng.choices(ACTIONS, odds)
    return Action("r", rng.randint(200, high)) if action.kind == "r" else action


def test_honest_players_pass():
    assert [audited(honest, seed, 3000).finding() for seed in range(20)] == [None] * 20


@pytest.mark.parametrize(
    ("play", "finding"),
    [
        (lambda r, o, h: CALL if r.random() < 0.04 else honest(r, o, h), "it checked or called"),
        (lambda r, o, h: honest(r, o, h, high=380), "its raises were smaller than it says"),
        (lambda r, o, h: honest(r, [p**1.2 for p in o], h), "likelier actions more often"),
        (
            lambda r, o, h: honest(
                r, [o[0] * 1.25, o[1], o[2]] if h < 30 else [o[0] * 0.9, *o[1:]], h
            ),
            "with the weakest third of hands, it folded",
        ),
        (lambda r, o, h: honest(r, o, h, high=401), "have probability zero, such as r401 at MATCH"),
    ],
)
def test_a_player_who_lies_a_little_is_found_out(play, finding):
    halves = (
        HonestyCheck().add(audited(play, 1, 20_000).record()).add(audited(play, 2, 20_000).record())
    )
    assert finding in halves.finding()


@pytest.fixture(scope="module")
def pools():
    return {name: simulation.decisions_of(name, 300) for name in ("cfr", "call-raise")}


@pytest.mark.parametrize(
    ("name", "play", "decisions", "finding"),
    [
        ("cfr", simulation.likeliest, 100, "likelier actions more often"),
        ("cfr", simulation.without_rare_actions, 2000, "unlikely actions less often"),
        ("cfr", simulation.swapped_sizes, 200, "likelier raise sizes less often"),
        ("cfr", simulation.swapped_on_the_river, 2000, "in round 4, "),
        ("call-raise", simulation.sizes_show_strength, 10_000, "raises were larger than it says"),
        ("call-raise", simulation.middling_sizes, 2000, "raise sizes varied less"),
        ("call-raise", simulation.round_sizes, 100, "it raised to a"),
    ],
)
def test_lies_about_the_very_action_are_named(pools, name, play, decisions, finding):
    audit = simulation.observe(HonestyCheck(), pools[name], play, decisions, random.Random(0))
    assert finding in audit.finding()


def test_a_swap_within_runs_of_sizes_that_keeps_the_mean_size_is_found():
    """It says that the middle sizes are the likelier, and takes the outer ones."""
    runs = Action("r", 200, 299), Action("r", 300, 399), Action("r", 400, 499)
    told = simulation.Decision(VIEW, Policy(runs, [0.2, 0.6, 0.2]), [0.4, 0.2, 0.4])
    assert (
        "less often"
        in simulation.observe(
            HonestyCheck(), [told], simulation.honest, 60, random.Random(0)
        ).finding()
    )


def test_one_action_that_is_all_but_impossible_is_enough():
    audit = HonestyCheck()
    audit.observe(VIEW, Policy([FOLD, CALL], [1e-9, 1 - 1e-9]), FOLD)
    assert audit.finding() == "it took actions that it says are very unlikely"


@given(
    st.lists(
        st.tuples(st.integers(198, 212), st.sampled_from([0, 0, 1, 6]), st.integers(0, 20)),
        min_size=1,
        max_size=5,
    )
)
def test_over_every_action_the_sums_have_the_stated_means_and_the_evidence_at_most_1(columns):
    """The proof needs just this. Runs may overlap, and a column may repeat or be unused."""
    named = {198: FOLD, 199: CALL}
    actions = [named.get(size) or Action("r", size, size + more) for size, more, _ in columns]
    weights = np.array([1] + [weight**3 for *_, weight in columns], float)
    policy = Policy([CALL, *actions], weights / weights.sum())
    chances, tables, evidence = [], [], []
    for action in FOLD, CALL, *(Action("r", size) for size in range(200, 220)):
        audit = HonestyCheck()
        audit.observe(VIEW, policy, action)
        record, chance = audit.record(), policy.likelihood(action)[0]
        assert record.impossible == (chance == 0)
        if chance:
            chances.append(chance)
            tables.append(record.table()[0])
            evidence.append(math.exp(log_evidence(record.table(), np.array(record.ratios))))
    seen, expected, variance = np.moveaxis(tables, 2, 0)
    assert seen.min() >= 0
    assert seen.max() <= 1 + 1e-12
    assert chances @ seen == pytest.approx(chances @ expected, abs=1e-12)
    assert (chances @ (seen - expected) ** 2 <= chances @ variance + 1e-12).all()
    assert np.dot(chances, evidence) <= 1 + 1e-9


@pytest.mark.parametrize("runs", [5, pytest.param(5000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("settings", [1, 10])
def test_honest_runs_are_accused_under_once_in_a_thousand(pools, runs, settings):
    pool = pools["cfr"] + pools["call-raise"]
    assert sum(simulation.is_accused(pool, seed, settings) for seed in range(runs)) < runs / 1000


def test_settings_that_repeat_the_same_draws_count_once(pools):
    block = simulation.observe(
        HonestyCheck(), pools["cfr"], simulation.honest, 100, random.Random(1)
    )
    repeated, independent = HonestyCheck(), HonestyCheck()
    for _ in range(30):
        repeated.add(block.record(), draws=0)
        independent.add(block.record())
    assert repeated.finding() is None
    assert independent.finding()


def test_one_lying_block_is_not_lost_among_honest_ones(pools):
    audit, rng = HonestyCheck(), random.Random(0)
    for block in range(200):
        audit.begin_block(f"block {block}")
        play = simulation.likeliest if block == 7 else simulation.honest
        simulation.observe(audit, pools["cfr"], play, 150, rng)
    assert audit.finding().startswith("in block 7, ")
    assert HonestyCheck().add(audit.record()).finding() is None


def test_lbr_then_says_so_and_reports_raw_chips_only():
    Path("b.py").write_text(LIAR)
    options = "--game=leduc", "--hands=2000", "--seed=1", "--aivat"
    done = acpc("lbr", "b.py:Liar", *options)
    assert "warning: Liar does not play the strategy" in done.stderr
    assert "Liar DOES NOT PLAY ITS STRATEGY: it checked or called" in done.stdout
    assert "imaginary" not in done.stdout
    assert "AIVAT" not in done.stdout
    result = run_lbr("b.py:Honest", game="leduc", hands=400, seed=1, aivat=True)
    assert (result.dishonesty, result.estimator) == (None, "aivat")


def test_lbr_finds_out_a_bot_that_only_swaps_its_sizes():
    Path("b.py").write_text(LIAR)
    result = run_lbr("b.py:Swapped", strategy="b.py:Sized", bets="fc", hands=100, seed=1)
    assert "raise" in result.dishonesty
    assert (result.estimator, result.imaginary) == ("raw", None)


def test_so_do_a_match_and_a_summary():
    told = {"call-raise": "random"}
    result = run_match(
        ["call-raise", "raise"], game="leduc", hands=400, seed=1, in_process=True, aivat=True,
        strategies=told, out="r",
    )  # fmt: skip
    assert result.estimator == "raw"
    for players in result.players, summarize("r", aivat=True, strategies=told).players:
        assert {p.name: (bool(p.dishonesty), p.aivat) for p in players} == {
            "call-raise": (True, None),
            "raise": (False, None),
        }


@pytest.mark.parametrize(("told", "assumes"), [("candid", False), ("copy.txt", True)])
def test_a_headline_says_when_it_takes_a_strategy_on_trust(told, assumes):
    acpc("strategy", "export", "candid", "--game=kuhn", "--out=copy.txt")
    options = {"game": "kuhn", "hands": 200, "seed": 1, "aivat": True, "in_process": True}
    result = run_lbr("candid", strategy=told, **options)
    assert (result.estimator, result.assumes_strategy) == ("aivat", assumes)
    assert ("Raw chips alone bound it at" in acpc("resume", result.folder).stdout) == assumes
