import random
from dataclasses import replace

import pytest

from acpc import CALL, FOLD, AcpcError, Action, Game, Policy, State, Strategy, load_game
from bots import LocalBestResponse, load_bot
from bots.lbr.options import parse_bets_by_round
from matches import run_exploit, run_lbr
from tests.bots.test_best_response import best_response
from tests.bots.test_lbr import Erratic
from tests.support.games import dealt, exact_value
from tests.support.training import trained

HUNL, LEDUC = load_game("hunl"), load_game("leduc")
ALL_IN = float("inf")


@pytest.mark.parametrize("name", ["random", "loose-aggressive", "erratic"])
def test_from_round_one_it_is_the_exact_best_response(name):
    bot = Erratic() if name == "erratic" else load_bot(name)
    lbr = LocalBestResponse(LEDUC, bot, lookahead=1)
    assert exact_value(LEDUC, lbr, bot) == pytest.approx(sum(best_response(bot, LEDUC)) / 2)


def test_so_it_is_in_no_limit_with_every_size_and_two_hole_cards():
    game = Game(
        blinds=(2, 1), stacks=(5, 6), board_cards=(0, 1), max_raises=(1, 1), suits=2, ranks=3
    )
    bot = load_bot("loose-aggressive")
    lbr = LocalBestResponse(game, bot, "0.5,0.75,1,all-in", lookahead=1)
    assert exact_value(game, lbr, bot) == pytest.approx(sum(best_response(bot, game)) / 2)


def test_a_match_on_leduc_meets_acpc_exploit_within_its_interval():
    file = str(trained("leduc", iterations=10).file)
    result = run_lbr(
        file, game="leduc", lookahead=1, hands=2000, seed=1, in_process=True, aivat=True
    )
    assert result.ci95 < result.mbb / 10
    assert result.mbb == pytest.approx(run_exploit(file, game="leduc").mbb, abs=result.ci95)


class Expected(Strategy):
    """LBR with a mirror as a strategy, so that its value can be enumerated."""

    def __init__(self, lbr, bot):
        self.lbr, self.bot = lbr, bot

    def policy(self, state):
        if state.round == 0:
            return self.bot.policy(state)
        deck = state.game.deck
        holes = [[hand if p == state.actor else () for p in (0, 1)] for hand in deck.hands.tolist()]
        live = deck.live(state.board)
        chosen = [
            self.lbr.act(state.with_cards(own).view(state.actor)) if is_live else CALL
            for own, is_live in zip(holes, live, strict=True)
        ]
        actions = list(dict.fromkeys(chosen))
        return Policy(actions, [[a == b for b in actions] for a in chosen])


def test_a_mirror_cannot_lose_to_a_good_bot_where_plain_lbr_does():
    game = replace(LEDUC, max_raises=(1, 1))
    bot = load_bot(str(trained(game, iterations=200).file))
    assert exact_value(game, LocalBestResponse(game, bot), bot) < 0
    mirror = LocalBestResponse(game, bot, "fc", lookahead=2, early="mirror")
    assert exact_value(game, Expected(mirror, bot), bot) >= 0


def test_a_mirror_plays_the_opponents_strategy_with_draws_of_its_own():
    bot, rng = load_bot("tight-aggressive"), random.Random(0)
    lbr, actions = LocalBestResponse(HUNL, bot, lookahead=4, early="mirror"), set()
    for number in range(100):
        view = dealt(HUNL, rng.sample(range(52), 9), number).view(1)
        assert lbr.act(view) == bot.act(view)
        actions.add(lbr.act(view).kind)
    assert actions == {"f", "c", "r"}


def test_lookahead_checks_to_raise_where_plain_lbr_bets():
    state = State.parse("MATCHSTATE:0:0:cc/cc/cc/:AsKs|/QsJsTs/2c/3d", HUNL)

    class BetsThenPays(Strategy):
        def policy(self, state):
            if state.round == 3 and not state.raises:
                return Policy([state.pot_raise()], [1])
            return Policy([FOLD if state.round == 3 and state.raises == 1 else CALL], [1])

    assert LocalBestResponse(HUNL, BetsThenPays()).act(state) in (CALL, Action("r", 300))
    lbr = LocalBestResponse(HUNL, BetsThenPays(), lookahead=4)
    assert lbr.act(state) == CALL
    assert lbr.act(state.apply(CALL).apply(Action("r", 300))) == Action("r", 20_000)


def test_it_looks_ahead_against_any_raise_size():
    result = run_lbr("random", lookahead=4, hands=40, seed=1, in_process=True, rounds="none")
    assert (result.rounds, result.lookahead, result.conduct.corrected) == ("none", 4, 0)
    assert result.imaginary


def test_bets_can_differ_by_round():
    by_round = parse_bets_by_round("fc; 3=0.5 ;4=2,all-in", HUNL)
    assert by_round == [(), (), (0.5,), (2, ALL_IN)]
    lbr = LocalBestResponse(HUNL, load_bot("call"), "3=0.5;4=2")
    turn = State.parse("MATCHSTATE:0:0:cc/cc/:AsKs|/QsJsTs/2c", HUNL)
    river = State.parse("MATCHSTATE:0:0:cc/cc/cc/:AsKs|/QsJsTs/2c/3d", HUNL)
    assert (lbr.act(turn), lbr.act(river)) == (Action("r", 200), Action("r", 500))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lookahead": 5}, "--lookahead is a round from 1 to 4"),
        ({"lookahead": 1}, "42,375,200 runouts"),
        ({"early": "fold"}, "--early is call or mirror"),
        ({"bets": "5=fc"}, "--bets: '5' is not a round"),
        ({"samples": 0}, "--samples is from 1"),
    ],
)
def test_a_bad_setting_is_refused(options, message):
    with pytest.raises(AcpcError, match=message):
        run_lbr("call", **options)
