from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from acpc import CALL, FOLD, AcpcError, Action, Policy, State, Strategy, load_game

HUNL = load_game("hunl")
FLOP = "MATCHSTATE:0:{}:cc/:AsKs|/2c3c4c"


class Fixed(Strategy):
    def __init__(self, answer):
        self.answer, self.asked = answer, []

    def policy(self, state):
        self.asked.append(state)
        return self.answer


def test_draws_follow_the_hands_own_row_and_fill_an_interval():
    table = np.tile([1.0, 0, 0], (1326, 1))
    table[HUNL.deck.index("AsKs")] = 0.2, 0.6, 0.2
    bot = Fixed(Policy([CALL, Action("r", 200, 202), Action("r", 200)], table))
    counts = Counter(str(bot.act(State.parse(FLOP.format(n), HUNL))) for n in range(5000))
    expected = {"c": 1000, "r200": 2000, "r201": 1000, "r202": 1000}
    assert counts.keys() == expected.keys()
    assert chisquare([counts[key] for key in expected], list(expected.values())).pvalue > 0.01
    assert bot.answer.likelihood(Action("r", 200))[HUNL.deck.index("AsKs")] == pytest.approx(0.4)
    assert {state.holes for state in bot.asked} == {((), ())}


def test_a_draw_depends_on_the_seed_and_not_on_earlier_hands():
    bot = Fixed(Policy([Action("r", 200, 20000)], [1]))
    states = [State.parse(FLOP.format(n), HUNL) for n in range(20)]
    first = [bot.act(state) for state in states]
    assert [bot.act(state) for state in states[::-1]] == first[::-1]
    bot.seed = 1
    assert [bot.act(state) for state in states] != first


def with_row(hand, row):
    table = np.tile([1.0, 0], (1326, 1))
    table[HUNL.deck.index(hand)] = row
    return Policy([CALL, FOLD], table)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (with_row("7h7d", [0.5, 0]), r"for 7d7h has \[0.5, 0.0\], which is no distribution"),
        (with_row("7h7d", [np.nan, 0]), "no distribution"),
        (with_row("7h7d", [1.5, -0.5]), "no distribution"),
        (with_row("7h7d", [0.5, 0.5]), "for 7d7h plays f, but position 0 may check or raise"),
        (Policy([Action("r", 100, 300)], [1]), "plays r100-300, but"),
        (Policy([CALL], np.ones((52, 1))), "has 52 rows, not 1 or one for each of 1326 hands"),
        (None, "is None, not a Policy"),
    ],
)
def test_a_wrong_policy_is_refused_with_the_state(answer, message):
    with pytest.raises(
        AcpcError, match=f"The policy of Fixed at STATE:0:cc/:\\|/2c3c4c .*{message}"
    ):
        Fixed(answer).act(State.parse(FLOP.format(0), HUNL))


def test_blocked_rows_and_unplayed_actions_may_hold_anything():
    assert Fixed(with_row("2c7d", [np.nan, 9])).act(State.parse(FLOP.format(0), HUNL)) == CALL


def test_a_policy_checks_its_shape():
    with pytest.raises(ValueError, match=r"shape \(hands, 2\) or a single row, not \(3,\)"):
        Policy([CALL, FOLD], [1, 0, 0])
    with pytest.raises(TypeError, match="Action objects"):
        Policy(["c"], [1])
