"""Reading PHH's hands. pokerkit, which defines the format, writes them and gives the answers."""

import random
from decimal import Decimal

import pytest
from pokerkit import Automation, FixedLimitTexasHoldem, HandHistory, Mode, NoLimitTexasHoldem

from acpc import AcpcError
from matches import read_hands, summarize
from matches.analysis.player_stats import count_stats
from matches.logs.log_set import LogSet
from tests.support.phh import HAND, READ, essence, faults, saved

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def pokerkit_hand(rng, game, stacks):
    """Random play with mucks, and its payoffs."""
    state = game(stacks, len(stacks))
    deck = rng.sample([rank + suit for rank in "23456789TJQKA" for suit in "cdhs"], 52)
    while state.status:
        if state.can_burn_card("??"):
            state.burn_card("??")
        elif state.can_deal_hole():
            state.deal_hole(deck.pop())
        elif state.can_deal_board():
            state.deal_board(deck.pop())
        elif state.can_complete_bet_or_raise_to() and rng.random() < 0.3:
            low = state.min_completion_betting_or_raising_to_amount
            high = state.max_completion_betting_or_raising_to_amount
            state.complete_bet_or_raise_to(min(low * rng.choice([1, 1, 2, 3, 99]), high))
        elif state.checking_or_calling_amount and rng.random() < 0.35:
            state.fold()
        else:
            state.check_or_call()
    names = [f"n{n}" for n in range(len(stacks))]
    return HandHistory.from_game_state(game, state, players=names), state.payoffs


def pokerkit_game(blinds, is_limit=False):
    dealing = Automation.CARD_BURNING, Automation.HOLE_DEALING, Automation.BOARD_DEALING
    start = tuple(a for a in Automation if a not in dealing), True, 0, blinds, blinds[1]
    if is_limit:
        return FixedLimitTexasHoldem(*start, 2 * blinds[1], mode=Mode.TOURNAMENT)
    return NoLimitTexasHoldem(*start, mode=Mode.TOURNAMENT)


def test_a_hand_is_read_with_the_big_blind_first_and_totals_for_the_hand():
    assert essence(saved(HAND)) == [READ]
    (game,) = summarize("h.phh").games
    assert (game.name, game.source) == ("hunl", "file")


@pytest.mark.parametrize("count", [60, pytest.param(3000, marks=pytest.mark.slow)])
def test_pokerkits_hands_have_its_payoffs_in_any_mix_of_games(count, caplog):
    rng, cent, hands = random.Random(1), Decimal("0.01"), []
    for _ in range(count):
        players = rng.choice([2, 2, 3, 6, 9])
        blinds = (5 * cent, 10 * cent, *[0] * (players - 2))
        if players > 3 and rng.random() < 0.3:
            blinds = (*blinds[:3], -10 * cent, *blinds[4:])
        stacks = [rng.choice([rng.randint(10, 90), rng.randint(200, 900)]) * cent for _ in blinds]
        stacks[0] += cent
        hands.append(pokerkit_hand(rng, pokerkit_game(blinds, rng.random() < 0.3), stacks))
    saved(HandHistory.dumps_all(history for history, _ in hands), "m.phhs")
    read = list(read_hands("m.phhs"))
    assert [hand.hand for hand in read] == list(range(count))
    for hand, (history, payoffs) in zip(read, hands, strict=True):
        assert hand.chips == pytest.approx([float(100 * won) for won in payoffs], abs=1e-5)
        assert hand.game.stacks == tuple(100 * stack for stack in history.starting_stacks)
        assert hand.state().payoffs() == pytest.approx(hand.chips, abs=1e-5)
    assert "all PHH is counted in chips of 0.01" in caplog.text
    totals = {player.name: player.chips for player in summarize("m.phhs", all_in=False).players}
    assert totals["n0"] == pytest.approx(sum(hand.chips[0] for hand in read))
    assert faults("m.phhs") == []
    assert count_stats(LogSet("m.phhs", {})).hands == count


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("'NT'", "'PO'", "its variant is 'PO', and only NT and FT"),
        ("'NT'", "3", "variant has '3', where a string belongs"),
        ("[0, 0]", "[0, 25]", "it has antes"),
        ("[0, 0]", "[0, 0, 0]", "it has 2 starting stacks, but 3 antes"),
        ("[0, 0]", "0", "antes is '0', and should be an array"),
        ("min_bet = 100\n", "", "it lacks min_bet"),
        ("[20000,", "[nan,", "starting_stacks has 'nan', where a number belongs"),
        ("[20000,", "[-5,", "an amount in starting_stacks is not above 0"),
        ("[20000,", "[60,", "the stack of p1 is less than its blind"),
        ("[20000,", "[3000000000,", "an amount in starting_stacks is over 2,147,483,647 chips"),
        ("cbr 300", "cbr 300.001", "is no whole number of chips: pass --chip"),
        ("cbr 600", "cbr 60", "rules, which allow 100 to 19700 for the round"),
        ("'p2 cbr 300'", "'p1 cbr 300'", "is out of turn: p2 is to act; heads-up, PHH has p1"),
        ("'p2 cbr 600'", "'p2 sd'", "'p2 sd' is none of hold'em"),
        ("'p2 cbr 600'", "'p3 cc'", "names a player beyond the 2"),
        ("'d db 2s', ", "", "comes in round 3, with 3 board cards dealt"),
        ("db 2s", "db Qd", "repeats a card"),
        ("db 2s", "db ??", "has a board card that is unknown"),
        ("'p2 sm'", "'d db 4s'", "deals a second board"),
        ("sm AcAs", "sm AcAh", "shows other cards than were dealt"),
        ("'p2 cc', 'p1 sm AcAs', 'p2 sm'", "", "its actions stop where p2 is to act"),
        ("'p2 sm'", "'p1 cc'", "comes after the betting is over"),
    ],
)
def test_what_is_no_acpc_hand_is_left_out_with_its_place_and_cause(old, new, cause, caplog):
    saved(f"[1]\n{HAND}[2]\n{HAND.replace(old, new)}[3]\n{HAND}", "m.phhs")
    result = summarize("m.phhs", chip=1)
    assert (result.hands, result.skipped_lines, result.players[0].chips) == (2, 1, 1800)
    assert "m.phhs, line 10: a hand is left out: " in caplog.text
    assert cause in caplog.text


@pytest.mark.parametrize(
    ("ending", "more", "chips"),
    [
        ("'p1 sm AcAs', 'p2 sm ????'", "", (900, -900)),
        ("'p1 sm', 'p2 sm ????'", "", (-900, 900)),
        ("'p1 sm ????', 'p2 sm ????'", "", None),
        ("'p1 sm AcAs'", "", None),
        ("'p1 sm AcAs', 'p2 sm ????'", "winnings = [0, 1750]", (-900, 900)),
        ("'p1 sm ????', 'p2 sm ????'", "winnings = [0, 0]", None),
        ("", "finishing_stacks = [20000, 20000]", (0, 0)),
        ("", "winnings = [1750, 0]\nfinishing_stacks = [20850, 19100]", (850, -900)),
    ],
)
def test_a_showdown_with_unknown_cards(ending, more, chips):
    saved(HAND.replace("Kd9c", "????").replace("'p1 sm AcAs', 'p2 sm'", ending) + more)
    if chips is None:
        with pytest.raises(AcpcError, match="its showdown has unknown cards, and it states no"):
            summarize("h.phh")
    else:
        assert (next(read_hands("h.phh")).chips, faults("h.phh")) == (chips, [])


def test_stated_results_are_checked_but_an_odd_chip_is_no_fault(caplog):
    assert (
        "the log has 800|-800, and the rules give 900|-900"
        in faults(saved(HAND + "_results = [800, -800]"))[0]
    )
    assert "h.phh, line 1 contradicts hunl (the file)" in caplog.text
    split = (
        "variant = 'NT'\nantes = [0, 0, 0]\nblinds_or_straddles = [1, 2, 0]\nmin_bet = 2\n"
        "starting_stacks = [2, 2, 2]\nactions = ['d dh p1 2c3c', 'd dh p2 2d3d', 'd dh p3 2h3h', "
        "'p3 cc', 'p1 f', 'd db AsKsQs', 'd db Js', 'd db Ts']\nfinishing_stacks = "
    )
    assert faults(saved(split + "[1, 3, 2]")) == []
    assert faults(saved(split + "[0, 3, 3]")) != []
    assert "a player has no name" in caplog.text


def test_unknown_stacks_need_the_option_only_where_somebody_is_all_in(caplog):
    unknown = HAND.replace("20000", "inf") + "finishing_stacks = [inf, inf]\n"
    assert essence(saved(unknown)) == [READ]
    assert "unknown stacks" in summarize("h.phh").games[0].name
    saved(unknown.replace("'p1 cc', 'p2 cc', ", ""))
    with pytest.raises(AcpcError, match="an all-in of an unknown stack, pass --stack"):
        summarize("h.phh")
    assert next(read_hands("h.phh", stack=900)).betting == "r300c/cr900c//"


def test_a_straddle_sets_the_first_turn_and_the_unit(caplog):
    history, payoffs = pokerkit_hand(random.Random(5), pokerkit_game((1, 2, 4, 0)), [99] * 4)
    hand = next(read_hands(saved(history.dumps())))
    assert (hand.chips, hand.game.first_players[0]) == (tuple(payoffs), 3)
    assert "thousandths of the straddle" in caplog.text


def test_one_unit_holds_for_all_files(caplog):
    whole, cents = saved(HAND, "a.phhs"), saved(HAND.replace("[50,", "[49.5,"), "b.phhs")
    assert summarize([cents, whole]).players[0].chips == 180_000
    assert summarize([whole, cents]).skipped_lines == 1
    assert "pass --chip 0.01" in caplog.text
    assert summarize([whole, cents], chip=0.5).players[0].chips == 3600


def test_a_free_fold_is_read_unless_it_could_leave_a_side_pot_to_nobody(caplog):
    def table(stacks, last):
        return (
            "[[hands]]\nvariant = 'NT'\nantes = [0, 0, 0]\nblinds_or_straddles = [1, 2, 0]\n"
            f"min_bet = 2\nstarting_stacks = {stacks}\nactions = ['p3 f', {last}]\n"
        )

    usual, free = table([9, 8, 7], "'p1 f'"), "'p1 cc', 'p2 f'"
    assert not next(read_hands(saved(usual))).game.free_folds
    hands = list(read_hands(saved(usual + table([9, 9, 9], free) + table([9, 9, 8], free))))
    assert [hand.state().payoffs() for hand in hands] == [(-1, 1, 0), (2, -2, 0)]
    assert [hand.game.free_folds for hand in hands] == [False, True]
    assert "'p2 f' is a fold with nothing to call, at a table of three or more" in caplog.text
