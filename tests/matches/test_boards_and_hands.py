"""Scores on boards, against real matches over TCP between bots that look at their cards."""

import math

import numpy as np
import pytest

from acpc import Game
from acpc.game import in_mbb
from bots import load_bot
from matches import run_lbr, run_match
from tests.bots.test_range_evaluation import exact
from tests.bots.test_range_response import learned

SMALL = Game(
    blinds=(2, 1), stacks=(12, 12), board_cards=(0, 1), max_raises=(2, 2), suits=2, ranks=4,
    hole_cards=1,
)  # fmt: skip
SLOW = pytest.mark.slow


def assert_agree(played, scored, precision):
    """Within three standard errors, which must be under this share of the value."""
    margin = 3 / 1.96 * math.hypot(played.ci95, scored.ci95) + 0.01
    print(
        f"hands {played.mbb:.0f} ± {played.ci95:.0f}, boards {scored.mbb:.0f} ± {scored.ci95:.0f}"
    )
    assert played.mbb == pytest.approx(scored.mbb, abs=margin)
    assert margin < precision * abs(scored.mbb)


@pytest.mark.parametrize(
    ("game", "hands", "boards", "lookahead"),
    [
        (SMALL, 1500, 8, None),
        (SMALL, 1500, 8, 1),
        pytest.param("hunl", 12_000, 200, None, marks=SLOW),
        pytest.param("hunl", 12_000, 200, 4, marks=SLOW),
    ],
)
def test_lbr(game, hands, boards, lookahead):
    terms = {"game": game, "lookahead": lookahead, "seed": 1, "jobs": 1}
    played = run_lbr("loose-aggressive", hands=hands, **terms)
    assert_agree(played, run_lbr("loose-aggressive", boards=boards, **terms), 0.3)


@pytest.mark.parametrize(
    ("game", "hands", "boards"), [(SMALL, 200, 8), pytest.param("hunl", 12_000, 200, marks=SLOW)]
)
def test_a_match(game, hands, boards):
    """In the small game, AIVAT takes out all the luck."""
    bots, terms = ["candid", "loose-aggressive"], {"game": game, "seed": 1, "jobs": 1}
    played = run_match(bots, hands=hands, aivat=True, **terms).players[0].aivat
    assert_agree(played, run_match(bots, boards=boards, **terms).players[0], 0.3)


def test_a_learned_response_wins_at_the_table_what_its_boards_say():
    bot = load_bot("loose-aggressive")
    response = learned(SMALL, bot, 60)
    scored = in_mbb(np.mean(exact(SMALL, response, bot)), SMALL)
    played = run_match(
        [response, "loose-aggressive"], game=SMALL, hands=400, aivat=True, seed=1, jobs=1
    ).players[0]
    assert played.mbb == pytest.approx(scored, abs=3 / 1.96 * played.ci95)
    assert played.aivat.mbb == pytest.approx(scored, abs=0.01)
    assert played.dishonesty is None
