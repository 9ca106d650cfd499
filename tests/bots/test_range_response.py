"""LBR for all hands at once, against the client that plays one hand and the exact best response."""

import random
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, AcpcError, Game, Policy, Strategy, load_game
from acpc.game import in_mbb
from bots import LocalBestResponse, load_bot
from bots.best_response._belief import Belief
from bots.best_response.public_tree import PublicTreeBestResponse
from bots.lbr.learning import STAGES, LearnedValues, fit, training_sums
from bots.lbr.range_response import RangeResponse, affordable
from bots.lbr.range_settings import RangeSettings
from bots.range_evaluation.evaluation import RangeEvaluation
from tests.bots.test_best_response import small_games
from tests.bots.test_lbr import Erratic
from tests.bots.test_range_evaluation import (
    FLUSHES,
    NAMES,
    Counting,
    exact,
    no_progress,
    plain_value,
    sampled,
    strategy_named,
)
from tests.support.effort import examples
from tests.support.games import dealt

HUNL, HULH, LEDUC = load_game("hunl"), load_game("hulh"), load_game("leduc")


def response(game, bot, bets="fcpa", rounds=None, lookahead=None, early="call", values=None):
    return RangeResponse(
        game, bot, RangeSettings.make(game, bets, rounds, lookahead, early), values
    )


def learned(game, bot, boards, bets="fcpa", lookahead=None):
    own, values, stages = RangeSettings.make(game, bets, None, lookahead, "learn"), None, []
    for stage in range(STAGES):
        numbers = range(stage * boards // STAGES, (stage + 1) * boards // STAGES)
        stages.append([training_sums(game, bot, own, values, 99, numbers, no_progress)])
        values = LearnedValues.from_arrays(fit(stages).arrays())
    return RangeResponse(game, bot, own, values)


def best_within(game, bot, bets=None):
    tree = PublicTreeBestResponse(bot, game, bets)
    return tree.chips_by_position(tree.part(0, 1, no_progress))


class HandByHand(Strategy):
    """The client as a strategy, so that its value can be enumerated."""

    def __init__(self, client):
        self.client = client

    def policy(self, state):
        deck = state.game.deck
        holes = [[hand if p == state.actor else () for p in (0, 1)] for hand in deck.hands.tolist()]
        chosen = [
            self.client.act(state.with_cards(own).view(state.actor)) if is_live else CALL
            for own, is_live in zip(holes, deck.live(state.board), strict=True)
        ]
        actions = list(dict.fromkeys(chosen))
        return Policy(actions, [[a == b for b in actions] for a in chosen])


@examples(25)
@given(small_games(), NAMES, st.sampled_from(["fc", "fcpa", "0.5,2x"]))
def test_a_lookahead_from_round_one_is_the_best_response_within_the_menu(game, name, bets):
    bot = strategy_named(name)
    own = exact(game, response(game, bot, bets, lookahead=1), bot)
    assert own == pytest.approx(best_within(game, bot, bets), abs=2e-6)


@examples(8)
@given(small_games(), NAMES, st.sampled_from([None, "1"]))
def test_it_wins_what_the_client_wins_over_every_deal(game, name, rounds):
    bot = strategy_named(name)
    client = HandByHand(LocalBestResponse(game, bot, rounds=rounds))
    expected = plain_value(game, [client, bot], 0), plain_value(game, [bot, client], 1)
    assert exact(game, response(game, bot, rounds=rounds), bot) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(("name", "chips"), [("kuhn", 0.458333), ("leduc", 2.373611)])
def test_known_exploitabilities_of_random(name, chips):
    game, bot = load_game(name), load_bot("random")
    own = exact(game, response(game, bot, lookahead=1), bot)
    assert np.mean(own) == pytest.approx(chips, abs=1e-6)


def test_a_search_over_boards_that_differ_in_suits_alone_is_still_exact():
    bot = load_bot("candid")
    own = exact(FLUSHES, response(FLUSHES, bot, lookahead=1), bot)
    assert own == pytest.approx(best_within(FLUSHES, bot, "fcpa"), abs=2e-6)


def test_in_holdem_each_hand_takes_an_action_that_the_client_values_most():
    bot, rng, seen = load_bot("cfr"), random.Random(3), set()
    own = response(HUNL, bot, "0.4,1,all-in", "1-4")
    for betting in "", "cr", "cc/c", "cc/cc/r", "cc/cc/cc/c":
        state = dealt(HUNL, rng.sample(range(52), 9))
        for letter in betting.replace("/", ""):
            state = state.apply(CALL if letter == "c" else state.pot_raise())
        policy, deck = own.policy(state.public()), HUNL.deck
        for row in rng.sample(np.flatnonzero(deck.live(state.board)).tolist(), 12):
            holes = [deck.hands[row].tolist() if p == state.actor else () for p in (0, 1)]
            view = state.public().with_cards(holes).view(state.actor)
            actions = own._menu.actions(view)
            values = dict(zip(actions, Belief(bot).action_values(view, actions), strict=True))
            taken = policy.actions[policy.probabilities[row].argmax()]
            assert values[taken] == pytest.approx(max(values.values()), abs=0.1)
            seen.add(taken.kind)
    assert seen == {"f", "c", "r"}


@pytest.mark.parametrize(("bets", "rounds", "mbb"), [("fcpa", "3-4", 750), ("fc", "1-4", 250)])
def test_known_winnings_from_fold(bets, rounds, mbb):
    bot = load_bot("fold")
    mean, _ = sampled(HUNL, response(HUNL, bot, bets, rounds), bot, 3)
    assert in_mbb(mean, HUNL) == pytest.approx(mbb, abs=1e-3)


def test_a_choice_made_for_one_size_of_a_run_is_scored_on_a_fresh_size():
    """A search that scored its own choices would win more than the best response."""
    game = Game(
        blinds=(2, 1), stacks=(16, 16), board_cards=(0, 1), max_raises=(2, 1), suits=2, ranks=3,
        hole_cards=1,
    )  # fmt: skip
    bot = Erratic()
    own = response(game, bot, lookahead=1)
    mean, error = sampled(game, own, bot, 600)
    as_played = np.mean(exact(game, AsStrategy(own), bot))
    assert mean == pytest.approx(as_played, abs=3 * error)
    assert error < as_played / 30
    assert as_played < np.mean(best_within(game, bot, "fcpa")) + 1e-6


class AsStrategy(Strategy):
    """It hides a response, which must then find each range for itself."""

    def __init__(self, own):
        self.own = own

    def policy(self, state):
        return self.own.policy(state)


def test_a_mirror_with_no_lookahead_breaks_even_and_with_one_cannot_lose():
    bot = load_bot("expert")
    mirror = response(LEDUC, bot, rounds="none", early="mirror")
    assert np.mean(exact(LEDUC, mirror, bot)) == pytest.approx(0, abs=1e-6)
    assert np.mean(exact(LEDUC, response(LEDUC, bot, "fc", None, 2, "mirror"), bot)) > 0.01


@pytest.mark.parametrize(
    "options",
    [{}, {"lookahead": 4, "early": "mirror"}, {"early": "learn"}, {"lookahead": 3, "bets": "fc"}],
    ids=str,
)
def test_the_bot_is_asked_about_each_state_once(options):
    bot = Counting(load_bot("loose-passive"))
    sampled(HUNL, response(HUNL, bot, **options), bot, 2)
    assert set(bot.asked.values()) == {1}


def test_the_spots_add_up_and_name_where_the_bot_folds():
    bot = load_bot("fold")
    scores = RangeEvaluation(HUNL, response(HUNL, bot), bot).sample(1, range(2), no_progress)
    spots = {key: (spot.chips / 2, spot.reach / 2) for key, spot in scores.spots.items()}
    assert spots[""] == pytest.approx((25, 0.5))  # It folds the small blind,
    assert spots["cc/cc/cr300"] == pytest.approx((50, 0.5), abs=0.01)  # and the big one to a bet.
    assert sum(chips for chips, _ in spots.values()) == pytest.approx(scores.chips.mean())
    assert len(scores.spots["cc/cc/cr300"].board) == 8


def test_learning_comes_near_the_best_response_where_check_down_values_do_not():
    game = replace(FLUSHES, stacks=(40, 40), board_cards=(0, 1, 1), max_raises=(2, 2, 2), ranks=4)
    bot = load_bot("maniac")
    best = np.mean(best_within(game, bot, "fcpa"))
    before = np.mean(exact(game, response(game, bot, early="learn"), bot))
    own = learned(game, bot, 180)
    after = np.mean(exact(game, own, bot))
    assert before < 0.95 * best < after < best + 1e-6
    # It is one strategy, which sees no card early.
    assert np.mean(exact(game, AsStrategy(own), bot)) == pytest.approx(after, rel=1e-3)


@pytest.mark.parametrize("board_cards", [(1, 1), (1, 0, 1), (0, 0), (0, 1, 0)], ids=str)
def test_it_learns_whichever_rounds_deal_cards(board_cards):
    game = Game(
        blinds=(2, 1), stacks=(7, 5), board_cards=board_cards, max_raises=(1,) * len(board_cards),
        suits=2, ranks=3, hole_cards=1,
    )  # fmt: skip
    bot = Erratic()
    best = np.mean(best_within(game, bot, "fcpa"))
    assert 0.9 * best < np.mean(exact(game, learned(game, bot, 24), bot)) < best + 1e-6


def test_the_runouts_of_boards_that_are_kept_count_toward_the_limit():
    """With one hole card all boards are kept, and the runouts of a flop take 9 MB."""
    game, bot = replace(HUNL, hole_cards=1), load_bot("call")
    tracemalloc.start()
    sampled(game, response(game, bot, rounds="2"), bot, 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 50 << 20 < peak < 130 << 20


def test_a_lookahead_that_is_too_large_starts_later():
    bot = load_bot("tight-aggressive")
    own = affordable(RangeSettings.make(HUNL, "fcpa", None, 1), HUNL, bot)
    assert (own.lookahead, own.learned) in [(3, "1-2"), (4, "1-3")]
    small = RangeSettings.make(LEDUC, "fcpa", None, 1)
    assert affordable(small, LEDUC, bot) == small


@pytest.mark.parametrize(
    ("options", "message"),
    [((None, 5, "call"), "from 1 to 4"), (("3", 4, "learn"), "omit"), ((None, 4, "x"), "or learn")],
)
def test_wrong_settings(options, message):
    with pytest.raises(AcpcError, match=message):
        RangeSettings.make(HUNL, "fcpa", *options)


# In big blinds, with the half-width of the 95% interval. They were computed by a program that
# shares nothing with this project.
KNOWN = {
    ("fc", "1-4"): {"call": 0, "call-raise": 17.0, "random": 15.3},
    ("fc", "3-4"): {"call": 0, "call-raise": 7.1, "random": 1.5},
    ("fcpa", "1-4"): {"call": 33.4, "call-raise": 22.4, "random": 39.2},
    ("fcpa", "3-4"): {"call": 48.4, "call-raise": 21.7, "random": 81.0},
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bets", "rounds", "name", "blinds", "ci95"),
    [(*key, name, value, 0.55) for key, row in KNOWN.items() for name, value in row.items()]
    + [("fcpa", "3-4", "cfr", 1.709, 0.062)],
)
def test_known_values_in_holdem(bets, rounds, name, blinds, ci95):
    bot = load_bot(name)
    mean, error = sampled(HUNL, response(HUNL, bot, bets, rounds), bot, 500 if ci95 < 0.1 else 120)
    print(f"{name} {bets} {rounds}: {mean / 100:.3f} ± {1.96 * error / 100:.3f}")
    assert mean / 100 == pytest.approx(blinds, abs=3 * np.hypot(error / 100, ci95 / 1.96))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "best"), [("call", 1163.48), ("raise", 3697.69)])
def test_in_limit_holdem_it_reaches_most_of_the_best_response(name, best):
    """The exact values are those of Johanson and others."""
    bot = load_bot(name)
    mean, error = (in_mbb(own, HULH) for own in sampled(HULH, learned(HULH, bot, 600), bot, 1500))
    print(f"{name}: {mean:.1f} ± {1.96 * error:.1f}")
    assert 0.95 * best < mean < best + 1.96 * error


@pytest.mark.slow
@pytest.mark.parametrize("name", ["expert", "raise"])
def test_so_it_does_in_holdem24(name):
    """All 22,100 flops are scored, so the comparison has no luck in it."""
    game, bot = load_game("holdem24"), load_bot(name)
    best = np.mean(best_within(game, bot))
    assert np.mean(exact(game, response(game, bot, lookahead=1), bot)) == pytest.approx(best, 1e-5)
    won = np.mean(exact(game, learned(game, bot, 600), bot))
    print(f"{name}: {won:.4f} of {best:.4f} chips")
    assert 0.95 * best < won < best * (1 + 1e-5)
