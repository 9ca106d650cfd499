import random
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, FOLD, Action, Policy, State, load_game
from matches import run_lbr, run_match, summarize
from matches.scoring.honesty import Audit
from tests.support.commands import acpc

HUNL = load_game("hunl")
ACTIONS = FOLD, CALL, Action("r", 200, 400)
LIAR = """
from acpc import CALL, FOLD, Policy, Strategy

class Honest(Strategy):
    def policy(self, state):
        return Policy([FOLD if state.can_fold else CALL, CALL, state.raise_to(0)], [0.3, 0.4, 0.3])

class Liar(Honest):
    def act(self, state):
        return CALL if state.hand_number % 8 == 0 else super().act(state)
"""


def audited(play, seed, count):
    rng, audit = random.Random(seed), Audit()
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
    halves = Audit().add(audited(play, 1, 20_000).record()).add(audited(play, 2, 20_000).record())
    assert finding in halves.finding()


def test_lbr_then_says_so_and_reports_raw_chips_only():
    Path("b.py").write_text(LIAR)
    options = "--game=leduc", "--hands=2000", "--seed=1", "--aivat"
    done = acpc("lbr", "b.py:Liar", *options)
    assert "warning: Liar does not play the strategy" in done.stderr
    assert "Liar DOES NOT PLAY ITS STRATEGY: it checked or called" in done.stdout
    assert "imaginary" not in done.stdout
    assert "AIVAT" not in done.stdout
    result = run_lbr("b.py:Honest", game="leduc", hands=2000, seed=1, aivat=True)
    assert (result.dishonesty, result.estimator) == (None, "aivat")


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
