"""Two strategies on whole ranges, against sums over every deal."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, AcpcError, Action, Game, Policy, State, Strategy, load_game
from bots import load_bot
from bots.range_evaluation import evaluation
from bots.range_evaluation._check_down import check_down_values
from bots.range_evaluation._dealt_board import Boards
from bots.range_evaluation.evaluation import RangeEvaluation
from tests.bots.plain_lbr import probability
from tests.bots.test_best_response import small_games
from tests.bots.test_lbr import Erratic
from tests.support.effort import examples
from tests.support.games import all_deals, dealt

HUNL, LEDUC = load_game("hunl"), load_game("leduc")
# Flushes count here, and its 360 boards can be enumerated in a moment.
FLUSHES = Game(
    blinds=(2, 1), stacks=(9, 12), board_cards=(0, 2, 1), max_raises=(1, 1, 1), suits=2, ranks=5
)


def no_progress(_):
    pass


def strategy_named(name):
    return Erratic() if name == "erratic" else load_bot(name)


def exact(game, player, opponent):
    """In each position, from two pieces where there can be two."""
    own = RangeEvaluation(game, player, opponent)
    survey, counted = own.survey(10**6), []
    step = min(survey.parts, 2)
    chips = sum(own.enumerate(first, step, counted.append).chips[0] for first in range(step))
    assert sum(counted) == survey.exact_boards
    return chips.tolist()


def sampled(game, player, opponent, boards, seed=1):
    """The mean, and its standard error."""
    scores = RangeEvaluation(game, player, opponent).sample(seed, range(boards), no_progress)
    chips = scores.chips.mean(axis=1)
    return chips.mean(), chips.std(ddof=1) / boards**0.5


def plain_value(game, strategies, position):
    """Over every deal and every size, one pair of hands at a time."""
    policies = [cache(strategy.policy) for strategy in strategies]

    @cache
    def choices(public, hole):
        policy, (low, high) = policies[public.actor](public), public.raise_range or (1, 0)
        actions = [CALL, *[FOLD] * public.can_fold, *(Action("r", n) for n in range(low, high + 1))]
        return [(a, p) for a in actions if (p := probability(policy, game.deck, hole, a))]

    def value(state):
        if state.finished:
            return state.payoffs()[position]
        own = choices(state.public(), state.holes[state.actor])
        return sum(chance * value(state.apply(action)) for action, chance in own)

    deals = all_deals(game.deck.cards, [game.hole_cards] * 2 + list(game.board_cards))
    return np.mean([value(dealt(game, list(sum(groups, ())))) for groups in deals])


NAMES = st.sampled_from(["erratic", "tight-aggressive", "call-raise", "timid"])


@examples(10)
@given(small_games(), NAMES, NAMES)
def test_all_boards_give_the_sum_over_every_deal(game, first, second):
    player, opponent = strategy_named(first), strategy_named(second)
    expected = plain_value(game, [player, opponent], 0), plain_value(game, [opponent, player], 1)
    assert exact(game, player, opponent) == pytest.approx(expected, abs=2e-6)


def test_suit_symmetry_changes_nothing():
    quick, slow, other = load_bot("candid"), load_bot("candid"), load_bot("loose-passive")
    slow.ignores_suit_names = False
    counts = [
        RangeEvaluation(FLUSHES, own, other).survey(999).exact_boards for own in (quick, slow)
    ]
    assert counts[0] < counts[1] == 360
    assert exact(FLUSHES, quick, other) == pytest.approx(exact(FLUSHES, slow, other), abs=1e-6)


@pytest.mark.parametrize(("limit", "value"), [("_THRESHOLD", 0.5), ("_MOST_BYTES", 150_000)])
def test_sampled_boards_lines_and_sizes_leave_no_bias(limit, value, monkeypatch):
    """A high threshold or little memory drops most lines, and the rest must make up for them."""
    game = replace(FLUSHES, board_cards=(0, 1, 1), max_raises=(2, 2, 1), stacks=(11, 14), ranks=4)
    player, opponent = load_bot("call-raise"), load_bot("timid")
    truth = np.mean(exact(game, player, opponent))
    monkeypatch.setattr(evaluation, limit, value)
    mean, error = sampled(game, player, opponent, 1500)
    assert error < abs(truth) / 20
    assert mean == pytest.approx(truth, abs=3 * error)


def test_a_boards_result_does_not_depend_on_the_others_in_its_block():
    own = RangeEvaluation(HUNL, load_bot("fickle"), load_bot("call-raise"))
    whole = own.sample(5, range(4), no_progress).chips
    assert (own.sample(5, range(2, 4), no_progress).chips == whole[2:]).all()
    assert len(set(whole[:, 0])) == 4


def test_very_many_ranges_get_the_check_down_values_that_few_do():
    board = Boards(HUNL, False).deal(State(HUNL).with_cards(board="Ts9s6h"))[-1]
    ranges = np.random.default_rng(1).random((100, 1326), np.float32) ** 8
    by_sweeps = check_down_values(board, ranges[:3])
    assert check_down_values(board, ranges)[:3] == pytest.approx(by_sweeps, abs=1e-3)
    assert by_sweeps.max() > 100


def test_a_strategy_breaks_even_against_itself_on_every_board():
    """Both positions draw the same lines and sizes."""
    own = RangeEvaluation(HUNL, load_bot("random"), load_bot("random"))
    chips = own.sample(1, range(3), no_progress).chips
    assert np.abs(chips).min() > 1
    assert chips.sum(axis=1) == pytest.approx(0, abs=2e-6 * 20_000)  # Rounding, at an all-in.


class Counting(Strategy):
    def __init__(self, strategy):
        self.strategy, self.asked = strategy, Counter()
        self.ignores_suit_names = strategy.ignores_suit_names

    def policy(self, state):
        self.asked[state.betting, state.board] += 1
        return self.strategy.policy(state)


@pytest.mark.parametrize(("game", "boards"), [(HUNL, 4), (LEDUC, 30)])
def test_each_state_is_asked_once(game, boards):
    first, second = Counting(load_bot("expert")), Counting(load_bot("call-raise"))
    sampled(game, first, second, boards)
    assert set(first.asked.values()) == set(second.asked.values()) == {1}


class FoldsInOddHands(Strategy):
    def policy(self, state):
        return Policy([FOLD if state.can_fold and state.hand_number % 2 else CALL], [1])


def test_a_strategy_that_reads_the_hand_number_is_measured_over_many_hands():
    game, player = load_game("kuhn"), load_bot("raise")
    assert RangeEvaluation(game, player, FoldsInOddHands()).survey(100).exact_boards is None
    mean, error = sampled(game, player, FoldsInOddHands(), 400)
    assert mean == pytest.approx(0.5, abs=3 * error)  # The ante in odd hands, and nothing in even.
    assert 0 < error < 0.03


def test_boards_are_enumerated_only_if_there_are_no_more_than_were_asked_for():
    own = RangeEvaluation(LEDUC, load_bot("random"), Erratic())
    assert [own.survey(most).exact_boards for most in (5, 6)] == [None, 6]


def test_too_many_sizes_are_sampled_even_where_boards_are_few(monkeypatch):
    monkeypatch.setattr(evaluation, "_MOST_BYTES", 10 << 20)
    own = RangeEvaluation(load_game("leduc-nl"), load_bot("random"), load_bot("call-raise"))
    assert own.survey(100).exact_boards is None


class Overfull(Strategy):
    def policy(self, state):
        return Policy([CALL], [1.5 if state.round else 1])


def test_a_wrong_answer_is_named():
    with pytest.raises(AcpcError, match=r"policy of Overfull at .* no distribution"):
        sampled(LEDUC, load_bot("call"), Overfull(), 2)
