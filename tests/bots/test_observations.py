"""Menus, observations and `Encoding`, against the plain versions."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, AcpcError, Game, State, load_game
from bots import Encoding, Environment, FunctionStrategy, load_bot
from bots.best_response.menu import Menu
from bots.observations._observer import observer_of
from bots.observations.encoding import layout_of
from evaluator.cards import parse_cards
from tests.bots import plain_observations as plain
from tests.support.effort import examples
from tests.support.games import dealt, random_hand

HUNL = load_game("hunl")
PAPER = Encoding(cards="tensor", history="tensor", features=False, canonical_suits=False)
SEEDS = st.integers(0, 2**32)
AWKWARD = {
    "short all-in": Game(blinds=(2, 1), stacks=(9, 40), board_cards=(0, 1), suits=2, ranks=4),
    "all-in blind": Game(blinds=(5, 1), stacks=(5, 40), board_cards=(0, 1), suits=2, ranks=4),
    "seven cards": Game(blinds=(1, 1), stacks=(90, 90), board_cards=(1, 2, 2, 2), suits=2, ranks=7),
    "no deal": Game(blinds=(0, 0), stacks=(70, 70), board_cards=(3, 0, 2), suits=3, ranks=5),
    "one card": Game(
        blinds=(1, 2), stacks=(99, 99), board_cards=(0, 3, 1, 1), hole_cards=1, suits=2, ranks=8
    ),
}


def check_against_plain(state, layout):
    observer, view = observer_of(layout), state.view(state.actor)
    (actions, legal), (row,) = observer.actions(view), observer.one_hand(view)
    slots = dict(zip(np.flatnonzero(legal).tolist(), actions, strict=True))
    assert slots == plain.menu(view, layout)
    parts = plain.observation(view, layout)
    assert [(name, part.shape) for name, part in parts.items()] == list(layout.shapes.items())
    for name, part in parts.items():
        assert np.abs(row[layout.parts[name]] - part.ravel()).max() < 2e-5, (name, str(view))
    assert np.abs(row).max() <= 1


def check_against_all_hands(state, layout):
    observer, view = observer_of(layout), state.view(state.actor)
    hands, rows = observer.all_hands(view.public())
    assert hands.tolist() == np.flatnonzero(state.game.deck.live(view.board)).tolist()
    own = rows[hands.tolist().index(state.game.deck.index(view.hole))]
    assert own.tobytes() == observer.one_hand(view).tobytes()


@examples(50)
@given(plain.small_games(), plain.encodings(), SEEDS)
def test_generated_games(game, encoding, seed):
    layout, menu = layout_of(game, encoding), Menu(encoding.bets, game, load_bot("call"))
    for state in random_hand(game, seed)[:-1]:
        check_against_plain(state, layout)
        check_against_all_hands(state, layout)
        if state.pot:  # To `Menu`, an all-in is many pots, which is the least bet if there is none.
            actions = observer_of(layout).actions(state)[0]
            assert sorted(map(str, actions)) == sorted(map(str, menu.actions(state)))


@pytest.mark.parametrize("game", [*AWKWARD.values(), HUNL], ids=[*AWKWARD, "hunl"])
def test_awkward_games_and_holdem(game):
    for seed in range(12):
        form = ["tensor", "vector"][seed % 2]
        layout = layout_of(game, Encoding(bets=plain.BETS[seed % 3], cards=form, history=form))
        for state in random_hand(game, seed)[:-1]:
            check_against_plain(state, layout)
            if game != HUNL or seed < 2:
                check_against_all_hands(state, layout)


@pytest.mark.parametrize("form", ["tensor", "vector"])
def test_a_round_with_more_actions_than_places(form):
    state = random_hand(HUNL, 0)[0]
    for _ in range(9):
        state = state.apply(state.raise_to(0))
        check_against_plain(state, layout_of(HUNL, Encoding(history=form)))


def test_the_example_of_the_paper():
    """Its Figure 5: the small blind, which is position 1, bets the pot with AsAc."""
    layout = layout_of(HUNL, PAPER)
    start = State(HUNL).with_cards(["7d2h", "AsAc"], "KsQsJs3c4c")
    state = start.apply(start.pot_raise())
    state = state.apply(state.pot_raise())
    (row,) = observer_of(layout).one_hand(state.view(1))
    cards, history = (row[layout.parts[n]].reshape(layout.shapes[n]) for n in ("cards", "history"))
    assert (cards.shape, history.shape) == ((6, 4, 13), (24, 4, 6))
    assert np.argwhere(cards).tolist() == [[0, 0, 12], [0, 3, 12], [5, 0, 12], [5, 3, 12]]
    pot = [0, 0, 0, 1, 0, 0]
    assert history[0].tolist() == [[0] * 6, pot, pot, [1] * 6]
    assert history[1].tolist() == [pot, [0] * 6, pot, [1] * 6]
    assert not history[2:].any()


@pytest.mark.parametrize(
    "board",
    [
        "Ks8d4c2h",
        "KsKd4c4h",
        "9s9d9c9h",
        "Ks8s4c2c",
        "Ts9s8s8d",
        "As5s3s2s",
        "KhQhJhTh",
        "7c7d7h2c",
    ],
)
def test_the_turn_for_one_hand_is_that_of_all_hands(board):
    """One hand is scored by pairs of ranks, and all hands by a sweep, which share no code."""
    layout, state = layout_of(HUNL, Encoding(cards="none")), State(HUNL).with_cards(board=board)
    for _ in range(4):
        state = state.apply(CALL)
    hands, rows = observer_of(layout).all_hands(state)
    for hole, row in zip(HUNL.deck.hands[hands].tolist(), rows, strict=True):
        view = state.with_cards([hole, ()]).view(0)
        assert observer_of(layout).one_hand(view).tobytes() == row.tobytes(), str(view)
    for hole in HUNL.deck.hands[hands[::150]].tolist():
        check_against_plain(state.with_cards([hole, ()]), layout)


def replayed(state, cards):
    other = dealt(state.game, cards)
    for _, action in state.history():
        other = other.apply(action)
    return other


@examples(30)
@given(plain.small_games() | st.just(HUNL), plain.encodings(), SEEDS)
def test_the_names_of_suits_and_the_order_within_a_deal_change_nothing(game, encoding, seed):
    layout, rng = layout_of(game, encoding), random.Random(seed)
    suits = list(range(4 - game.suits, 4))
    if layout.ignores_suit_names:
        rng.shuffle(suits)
    for state in random_hand(game, seed)[:-1]:
        board, groups = list(state.board), list(state.holes)
        groups += [[board.pop(0) for _ in range(n)] for n in game.board_cards[: state.round + 1]]
        cards = [c - c % 4 + suits[c % 4 - 4] for group in groups for c in reversed(group)]
        one, other = (
            observer_of(layout).one_hand(own.view(own.actor))
            for own in (state, replayed(state, cards))
        )
        assert one.tobytes() == other.tobytes()


def test_suits_that_keep_their_names_are_told_apart():
    layout = layout_of(HUNL, PAPER)
    spades, hearts = (
        observer_of(layout).one_hand(State(HUNL).with_cards(["", hole]).view(1))
        for hole in ("AsKs", "AhKh")
    )
    assert not layout.ignores_suit_names
    assert (spades != hearts).sum() == 8


@pytest.mark.parametrize("game", [AWKWARD["seven cards"], HUNL], ids=["seven cards", "hunl"])
def test_hidden_cards_change_nothing(game):
    observer, rng = observer_of(layout_of(game, Encoding(cards="tensor"))), random.Random(0)
    for state in (state for seed in range(8) for state in random_hand(game, seed)[:-1]):
        view = state.view(state.actor)
        unseen = [card for card in game.deck.cards if card not in view.hole + view.board]
        rng.shuffle(unseen)
        holes = [hole or unseen[:2] for hole in view.holes]
        later = unseen[2 : 2 + game.deck.board_cards - len(view.board)]
        other = state.with_cards(holes, [*view.board, *later])
        assert observer.one_hand(other).tobytes() == observer.one_hand(view).tobytes()


def test_states_that_cannot_be_observed_are_refused():
    observer, states = observer_of(layout_of(HUNL, Encoding())), random_hand(HUNL, 0)
    for state, cause in [
        (states[-1], "over"),
        (states[0].public(), "not the view"),
        (State(HUNL).with_cards(["AsKs", ""]).apply(CALL).apply(CALL), "lacks board cards"),
    ]:
        with pytest.raises(ValueError, match=cause):
            observer.one_hand(state)
    with pytest.raises(AcpcError, match="plays hunl, and no other"):
        observer.all_hands(State(replace(HUNL, stacks=(900, 900))))
    assert len(observer.all_hands(State(HUNL).with_cards(board=parse_cards("2c3c4c")))[0]) == 1326


def test_bets_may_be_a_list():
    assert Encoding(bets=[0.5, np.float32(1), "all-in"]) == Encoding(bets="0.5,1.0,all-in")
    assert Environment("leduc-nl", tables=1, encoding=Encoding(bets=1)).actions == 3


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cards": "tensors"}, "cards is 'tensor', 'vector' or 'none', not 'tensors'"),
        ({"history": None}, "history is 'tensor', 'vector' or 'none', not None"),
        ({"features": "no"}, "features is True or False, not 'no'"),
        ({"bets": None}, "bets takes such as"),
        ({"bets": []}, "takes 1 to 1000 sizes, not 0"),
        ({"bets": "big"}, "'big' is not a bet"),
        ({"bets": "on-tree"}, "needs bets of its own"),
        ({"bets": np.arange(1, 62) / 10}, "up to 60 bets a round, not 61"),
        ({"cards": "none", "features": False}, "cannot see its hand"),
    ],
)
def test_a_wrong_encoding_is_explained(values, message):
    with pytest.raises(AcpcError, match=message):
        FunctionStrategy(np.add, "leduc-nl", Encoding(**values))


def test_a_learner_plays_its_game_with_free_folds_too_and_no_other():
    observer = observer_of(layout_of(HUNL, PAPER))

    def seen(game):
        return observer.one_hand(State.parse("MATCHSTATE:0:0:r300:AsKd|", game))

    assert np.array_equal(seen(replace(HUNL, free_folds=True)), seen(HUNL))
    with pytest.raises(AcpcError, match="no other game"):
        seen(replace(HUNL, stacks=(900, 900)))
