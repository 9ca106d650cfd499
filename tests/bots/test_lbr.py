import io
import random
import zlib
from dataclasses import replace

import numpy as np
import pytest

from acpc import CALL, FOLD, AcpcError, Action, Game, Policy, State, Strategy, load_game
from bots import LocalBestResponse, load_bot
from bots.best_response._belief import Belief
from bots.lbr.options import parse_bets, parse_rounds
from bots.rules import card_blind
from tests.bots import plain_lbr
from tests.support.commands import acpc
from tests.support.games import dealt, exact_value

HUNL = load_game("hunl")
SMALL = Game(
    blinds=(2, 1), stacks=(60, 60), board_cards=(0, 1, 1), first_players=(1, 0, 0), suits=3, ranks=4
)


class Erratic(Strategy):
    """Plays every hand differently, with a range of sizes, and NaN where the board blocks it."""

    def policy(self, state):
        actions = [CALL, *[FOLD] * state.can_fold]
        if sizes := state.raise_range:
            actions += [Action("r", *sizes), state.pot_raise()]
        rng = np.random.default_rng(zlib.crc32(str(state).encode()))
        table = rng.dirichlet([3] + [0.5] * (len(actions) - 1), len(state.game.deck.hands))
        table[~state.game.deck.live(state.board)] = np.nan
        return Policy(actions, table)


def options(state, fractions=(0.5, 1, 1000)):
    return [FOLD] * state.can_fold + list(dict.fromkeys([CALL, *map(state.pot_raise, fractions)]))


def check_against_plain(belief, state, strategy):
    expected = np.zeros(len(state.game.deck.hands))
    for hand, weight in plain_lbr.opponent_range(state, strategy, state.board).items():
        expected[state.game.deck.index(hand)] = weight
    np.testing.assert_allclose(belief.range_at(state), expected, rtol=1e-10)
    values = [plain_lbr.utility(state, strategy, action) for action in options(state)]
    assert belief.action_values(state, options(state)) == pytest.approx(values, abs=1e-7)
    return values


@pytest.mark.parametrize("bot", ["erratic", "tight-aggressive", "loose-passive", "fickle", "fold"])
@pytest.mark.parametrize(
    "game", [SMALL, load_game("leduc"), load_game("kuhn")], ids=["small", "leduc", "kuhn"]
)
def test_range_values_and_choices_match_the_plain_version_through_whole_hands(game, bot):
    strategy = Erratic() if bot == "erratic" else load_bot(bot)
    belief, rng, faced_bets = Belief(strategy), random.Random(0), 0
    lbr = LocalBestResponse(game, strategy, "0.5,1,1000", f"1-{game.num_rounds}")
    for number in range(40):
        state, ours = (
            dealt(game, rng.sample(game.deck.cards, game.cards_dealt), number * 31),
            number % 2,
        )
        while not state.finished:
            view = state.view(state.actor)
            if state.actor != ours:
                state = state.apply(strategy.act(view))
                continue
            values = check_against_plain(belief, view, strategy)
            assert values[options(view).index(lbr.act(view))] == pytest.approx(
                max(values), abs=1e-7
            )
            faced_bets += view.raises > 0
            state = state.apply(rng.choice([CALL, CALL, *options(view)]))
        final = state.view(ours)
        assert belief.imaginary_value(final) == pytest.approx(
            plain_lbr.imaginary_value(final, strategy)
        )
        assert not belief.contradicted
    assert faced_bets or bot in ("fold", "loose-passive")


@pytest.mark.parametrize(
    ("bot", "line"),
    [
        # The ace of the board's suit blocks the best flushes.
        ("tight-aggressive", "MATCHSTATE:0:0:r200c/cr500c/cr1250:Ah2c|/Kh7h3h/9d"),
        ("loose-aggressive", "MATCHSTATE:1:0:cc/r250c/cc/r625:|9s9d/Qs9h4c/4d/Js"),
        # Most hands tie with a straight on the board, and quads leave only kickers.
        ("loose-passive", "MATCHSTATE:0:0:cc/cc/cc/:2c3d|/AsKdQh/Jc/Ts"),
        ("erratic", "MATCHSTATE:0:0:cc/cr777c/cc/:Kc3d|/8s8d8h/8c/5s"),
        pytest.param(
            "erratic", "MATCHSTATE:1:0:r300r900c/r20000:|AsKs/Td9s6s", marks=pytest.mark.slow
        ),
        ("timid", "MATCHSTATE:0:0:cc/cc/:KsKd|/Kh7d2c/9s"),
    ],
)
def test_holdem_spots_match_the_plain_version(bot, line):
    strategy = Erratic() if bot == "erratic" else load_bot(bot)
    check_against_plain(Belief(strategy), State.parse(line, HUNL), strategy)


def test_a_tie_is_worth_half_the_pot():
    state = State.parse("MATCHSTATE:0:0:cc/cc/cc/cr300:2c3d|/AsKsQs/Js/Ts", HUNL)
    assert Belief(load_bot("call-raise")).action_values(state, [FOLD, CALL]) == [0, 100]


def test_any_bet_takes_the_pot_from_an_opponent_who_always_folds():
    state = State.parse("MATCHSTATE:0:0:cc/cc/:2c3d|/AsKsQs/Js", HUNL)
    assert Belief(load_bot("fold")).action_values(state, options(state)[1:]) == [200, 200, 200]
    assert LocalBestResponse(HUNL, load_bot("fold")).act(state) == Action("r", 300)


def test_chips_that_a_short_stack_cannot_match_are_not_at_stake():
    game = replace(HUNL, stacks=(20000, 1000))
    state = State.parse("MATCHSTATE:0:0:cc/cc/cc/:AsKs|/QsJsTs/2c/2d", game)
    assert Belief(load_bot("call")).action_values(state, [Action("r", 20000)]) == [1100]


def test_fc_wins_exactly_250_from_fold():
    """It takes the small blind in one position, and in the other checks down every hand."""
    lbr, belief = LocalBestResponse(HUNL, load_bot("fold"), "fc", "1-4"), Belief(load_bot("fold"))
    views = [State(HUNL).with_cards([(), hand]).view(1) for hand in HUNL.deck.hands]
    assert {lbr.act(view) for view in views} == {CALL}
    small_blind = np.mean([belief.action_values(view, [CALL])[0] - 50 for view in views])
    assert (50 + small_blind) / 2 * 10 == pytest.approx(250, abs=1e-9)


@pytest.mark.parametrize(("game", "best"), [("kuhn", 0.458333), ("leduc", 2.373611)])
def test_it_wins_from_random_but_no_more_than_the_known_best_response(game, best):
    game, opponent = load_game(game), load_bot("random")
    assert best / 2 < exact_value(game, LocalBestResponse(game, opponent), opponent) <= best + 1e-6


def test_it_only_calls_outside_its_rounds():
    state = State.parse("MATCHSTATE:0:0:r20000:7c2d|", HUNL)
    assert LocalBestResponse(HUNL, load_bot("call-raise"), rounds="3-4").act(state) == CALL
    assert LocalBestResponse(HUNL, load_bot("call-raise"), rounds="1").act(state) == FOLD


def test_it_plays_on_and_marks_the_hand_when_the_opponent_does_the_impossible():
    values = io.StringIO()
    lbr = LocalBestResponse(HUNL, load_bot("timid"), rounds="1-4", _values=values)
    assert lbr.act(State.parse("MATCHSTATE:0:5:r20000:AsAd|", HUNL)) == CALL
    lbr.hand_over(State.parse("MATCHSTATE:0:5:r20000c///:AsAd|7c2d/3c4h9s/Jd/Qd", HUNL))
    lbr.hand_over(State.parse("MATCHSTATE:0:6:f:AsAd|", HUNL))
    assert values.getvalue().splitlines()[1:] == ["5 nan", "6 50.000000"]


def test_bets_and_rounds():
    fifty_six = parse_bets("56")
    assert (len(fifty_six), fifty_six[0], fifty_six[-1]) == (56, 0.05, float("inf"))
    assert fifty_six[-2] == pytest.approx(0.05 * 1.15**54)
    assert parse_bets("All-in, 1/2 1,.5") == (0.5, 1, float("inf"))
    assert parse_rounds("1, 3-4", HUNL) == {0, 2, 3}
    assert (parse_rounds(None, HUNL), parse_rounds(None, load_game("kuhn"))) == ({2, 3}, {0})
    for bad in "", "0", "-1", "big", "1/0", "nan":
        with pytest.raises(AcpcError, match="--bets"):
            parse_bets(bad)
    for bad in "", "0", "5", "4-3", "turn":
        with pytest.raises(AcpcError, match=r"--rounds: .* from 1 to 4"):
            parse_rounds(bad, HUNL)


def test_a_size_may_be_a_percentage_or_a_multiple_of_the_last_bet():
    lbr = LocalBestResponse(HUNL, load_bot("call"), "75%,2.5x")
    hand = "MATCHSTATE:0:0:r300c/cc/cc/{}:AsKs|/QsJsTs/2c/3d"
    assert lbr.act(State.parse(hand.format(""), HUNL)) == Action("r", 300 + 450)
    lbr = LocalBestResponse(HUNL, load_bot("call"), "2.5x")
    assert lbr.act(State.parse(hand.format(""), HUNL)) == CALL
    assert lbr.act(State.parse(hand.format("cr700"), HUNL)) == Action("r", 300 + 1000)


def test_a_run_warns_once_of_sizes_that_look_like_percentages():
    options = "--bets=30,70", "--hands=8", "--block-size=2", "--in-process"
    assert acpc("lbr", "fold", *options).stderr.count("write 30%, 70%.") == 1


def test_it_takes_a_class_a_games_name_and_numpy_numbers():
    state = State.parse("MATCHSTATE:0:0:cc/cc/cc/:AsKs|/QsJsTs/2c/3d", HUNL)
    for opponent in card_blind.Call, "call":
        lbr = LocalBestResponse("hunl", opponent, np.array([0.5, 2]), np.arange(3, 5))
        assert lbr.act(state) == Action("r", 500)
    assert (
        LocalBestResponse(HUNL, card_blind.Call, [np.inf], lookahead=np.int64(4)).act(state).size
        == 20000
    )
    with pytest.raises(AcpcError, match="only acts"):
        LocalBestResponse(HUNL, "adaptive")
    with pytest.raises(AcpcError, match="The first round is 1 here"):
        LocalBestResponse(HUNL, card_blind.Call, rounds=range(4))
