import itertools
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pokerkit
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, AcpcError, Action, State, _state, load_game
from acpc.dealing import deals
from evaluator import format_cards
from tests.support.effort import examples
from tests.support.games import games, random_hand
from tests.support.plain_cards import value

HUNL = load_game("hunl")


def after(betting, game=HUNL):
    state = State(game)
    for action in betting.split():
        state = state.apply(Action(action[0], int(action[1:] or 0)))
    return state


def plain_turns(game, actions):
    """Before each action and at the end: (round, actor, spent, folded, can fold, raise range).

    Written from the rules in docs/games.md, with a queue of the players who must still act.
    """
    players, spent, folded = game.num_players, list(game.blinds), set()
    high, actions = max(spent), iter(actions)

    def able(start):
        order = [(start + i) % players for i in range(players)]
        return [p for p in order if p not in folded and spent[p] < game.stacks[p]]

    for round_ in range(game.num_rounds):
        queue, least, raises, count = able(game.first_players[round_]), high + game.big_blind, 0, 0
        while queue and len(folded) < players - 1 and (round_ == 0 or count or len(queue) > 1):
            actor, stack = queue[0], game.stacks[queue.pop(0)]
            sizes = None
            if raises < game.max_raises[round_] and count + players <= 64 and len(able(0)) > 1:
                if game.is_limit:
                    sizes = (min(high + game.raise_sizes[round_], stack),) * 2
                elif stack > high:
                    sizes = min(least, stack), stack
            yield round_, actor, tuple(spent), set(folded), spent[actor] != high, sizes
            action, count = next(actions), count + 1
            if action.kind == "f":
                folded.add(actor)
                continue
            if action.kind == "r":
                least, high, raises = max(least, 2 * action.size - high), action.size, raises + 1
                queue = [p for p in able(actor) if p != actor]
            spent[actor] = min(high, stack)
        if len(folded) == players - 1:
            break
    yield round_, None, tuple(spent), folded, False, None


def plain_payoffs(state):
    """Chip by chip: each layer of the pot goes to the best hands among those who paid into it."""
    holding = [p for p, folded in enumerate(state.folded) if not folded]
    values = {p: value(state.holes[p] + state.board) for p in holding}
    result = [Fraction(-spent) for spent in state.spent]
    for chip in range(max(state.spent)):
        payers = [p for p, spent in enumerate(state.spent) if spent > chip]
        rivals = holding if len(holding) == 1 else [p for p in payers if p in holding]
        winners = [p for p in rivals if values[p] == max(map(values.get, rivals))]
        for p in winners:
            result[p] += Fraction(len(payers), len(winners))
    return result


@examples(1000)
@given(games(), st.integers(0, 10**6))
def test_random_play_follows_the_plain_rules(game, seed):
    states = random_hand(game, seed)
    turns = plain_turns(game, [action for _, action in states[-1].history()])
    for state, expected in zip(states, turns, strict=True):
        folded = {p for p, gone in enumerate(state.folded) if gone}
        found = state.round, state.actor, state.spent, folded, state.can_fold, state.raise_range
        assert found == expected
    assert states[-1].payoffs() == pytest.approx(plain_payoffs(states[-1]))


@pytest.mark.filterwarnings("ignore:.*not recommended to be dealt")
def test_side_pots_agree_with_pokerkit():
    game = replace(load_game("holdem.nolimit.6p"), stacks=(900, 2500, 400, 5000, 1300, 5000))
    manual = {"HOLE_DEALING", "BOARD_DEALING", "CARD_BURNING"}
    automations = tuple(a for a in pokerkit.Automation if a.name not in manual)
    compared = 0
    for seed in range(150):
        final = random_hand(game, seed)[-1]
        peer = pokerkit.NoLimitTexasHoldem.create_state(
            automations, True, 0, (50, 100), 100, [Fraction(s) for s in game.stacks], 6
        )
        for hole in final.holes:
            peer.deal_hole(format_cards(hole))
        board = [final.board[:3], final.board[3:4], final.board[4:]]
        steps = iter(final.history())
        while peer.status:
            if peer.can_burn_card("??"):
                peer.burn_card("??")
                peer.deal_board(format_cards(board.pop(0)))
                continue
            before, action = next(steps)
            if action.kind == "r" and not peer.can_complete_bet_or_raise_to(
                size := action.size - before.spent[before.actor] + peer.bets[before.actor]
            ):
                break  # Only the competition lets a short all-in reopen the betting.
            if action.kind == "r":
                peer.complete_bet_or_raise_to(size)
            else:
                peer.fold() if action == FOLD else peer.check_or_call()
        else:
            compared += 1
            assert final.payoffs() == pytest.approx(peer.payoffs)
    assert compared > 100


@given(games(), st.integers(0, 10**6))
def test_lines_and_pickles_give_back_the_state(game, seed):
    for state in random_hand(game, seed)[::-3]:
        for seen in state, state.public(), *map(state.view, range(game.num_players)):
            assert State.parse(str(seen), game) == seen == pickle.loads(pickle.dumps(seen))


@given(games(), st.integers(0, 10**6))
def test_a_view_holds_no_card_that_it_should_not(game, seed):
    for state in random_hand(game, seed):
        view = state.view(0)
        is_showdown = state.finished and state.folded.count(False) > 1
        shown = [p == 0 or (is_showdown and not gone) for p, gone in enumerate(state.folded)]
        assert list(map(bool, view.holes)) == shown
        while not view.finished:
            view = view.apply(CALL)
        assert view.board == state.board


@given(games(max_players=4), st.integers(0, 10**6), st.data())
def test_a_damaged_line_is_read_or_refused_with_a_message(game, seed, data):
    line = str(random_hand(game, seed)[-1].view(0)).encode()
    start = data.draw(st.integers(0, len(line)))
    junk = data.draw(st.binary(max_size=3) | st.sampled_from([b"/", b"|", b":", b"r", b"9" * 30]))
    try:
        state = State.parse(
            line[:start] + junk + line[start + data.draw(st.integers(0, 3)) :], game
        )
    except AcpcError as error:
        assert "is no state of custom: " in str(error)
    else:
        assert State.parse(str(state), game) == state


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("hello", "it starts with neither"),
        ("MATCHSTATE:2:0::AsKs|", "position: '2' is not a number from 0 to 1"),
        ("MATCHSTATE:0:x::AsKs|", "hand number"),
        ("MATCHSTATE:0:0:r:AsKs|", "betting: no action at 'r'"),
        (
            "MATCHSTATE:0:0:r150:AsKs|",
            "'r150' is illegal in round 1: position 1 may fold, call or raise to a total from 200",
        ),
        ("MATCHSTATE:0:0:cf:AsKs|", "'f' is illegal in round 1: position 0 may check or raise"),
        ("MATCHSTATE:0:0:fc:AsKs|", "the hand is over"),
        ("MATCHSTATE:0:0:c/:AsKs|", "a '/' too many in round 1"),
        ("MATCHSTATE:0:0:ccc:AsKs|/2c3c4c", "round 1 is over"),
        ("MATCHSTATE:0:0:cc/:AsKs|/2c3c", "shows 3 board cards"),
        ("MATCHSTATE:0:0:cc/:AsKs|/2c3cAs", "As appears twice"),
        ("MATCHSTATE:0:0::|AsKs", "expected 2 hole cards"),
        ("MATCHSTATE:0:0::AsKs||", "each of 2 positions"),
        ("MATCHSTATE:0:0:c", "ends after the betting"),
    ],
)
def test_a_wrong_line_names_its_field(line, cause):
    with pytest.raises(AcpcError, match=cause):
        State.parse(line, HUNL)


def test_raise_sizes_are_totals_for_the_hand():
    assert State(HUNL).raise_range == (200, 20000)
    assert after("r300").raise_range == (500, 20000)
    assert after("r300 c").raise_range == (400, 20000)
    assert after("r15000").raise_range == (20000, 20000)
    assert after("r20000").raise_range is None


def test_a_pot_raise_adds_the_pot_after_the_call():
    assert State(HUNL).pot_raise() == Action("r", 300)
    assert after("r300").pot_raise(0.5) == Action("r", 600)
    assert after("r300").pot_raise(0.01) == after("r300").raise_to(-5) == Action("r", 500)
    assert after("r300").pot_raise(float("inf")) == Action("r", 20000)
    assert after("r20000").pot_raise() == after("r20000").raise_to(30000) == CALL


def test_a_round_ends_within_64_actions():
    state = State(HUNL)
    while state.raise_range:
        state = state.apply(state.raise_to(0))
    assert len(state.history()) == 63


def test_amounts_near_the_limit_do_not_overflow():
    game = replace(HUNL, stacks=())
    state = after(f"r{2**31 - 2}", game)
    assert state.raise_range == (2**31 - 1,) * 2
    final = state.apply(CALL).with_cards(["AsAd", "KsKd"], "2c7h9dJc3s")
    for _ in range(6):
        final = final.apply(CALL)
    assert (final.pot, final.payoffs()) == (2**32 - 4, (2**31 - 2, 2 - 2**31))


def test_an_illegal_action_says_what_is_legal():
    with pytest.raises(AcpcError, match="r250 is illegal after 'r200': position 0 may fold, call"):
        after("r200 r250")


def test_deals_follow_the_competitions_generator_across_batches():
    numbers = iter(np.random.RandomState(7).randint(2**32, size=20_000, dtype=np.uint32).tolist())
    for found in itertools.islice(itertools.chain.from_iterable(deals(HUNL, 7)), 2100):
        deck, expected = [rank * 4 + suit for suit in range(4) for rank in range(13)], []
        for _ in range(9):
            place = next(numbers) % len(deck)
            expected.append(deck[place])
            deck[place] = deck[-1]
            deck.pop()
        assert found.tolist() == expected
    # The first hand of seed 0 in every log of the competition's dealer.
    assert format_cards(next(deals(HUNL, 0))[0]) == "5d5c9hQd8dAs8s4h6d"


def test_a_hand_dealt_at_once_is_the_one_that_with_cards_gives():
    game, cards = load_game("holdem.nolimit.3p.game"), [51, 0, 7, 8, 30, 2, 3, 4, 5, 6, 44]
    plain = State(game, 9).with_cards([cards[:2], cards[2:4], cards[4:6]], cards[6:])
    quick = _state.dealt(game, 9, bytes(cards))
    while not plain.finished:
        plain, quick = plain.apply(CALL), quick.apply(CALL)
    assert (quick, quick.payoffs()) == (plain, plain.payoffs())
    for wrong in cards[:-1], [*cards[:-1], 51], [*cards[:-1], 63]:
        with pytest.raises(ValueError, match="card"):
            _state.dealt(game, 0, bytes(wrong))
