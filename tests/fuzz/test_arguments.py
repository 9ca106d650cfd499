"""No argument to a public function or method may crash the interpreter or hang it."""

import contextlib
import random

import numpy as np
import pytest

import acpc
import evaluator
from acpc import CALL, AcpcError, Action, Game, Policy, State, load_game
from bots import LocalBestResponse, load_bot
from evaluator import Deck, HandIndexer
from tests.fuzz.mutation import SCALE, case
from tests.support.games import random_hand

REFUSALS = AcpcError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError
LEDUC = load_game("leduc")
SHORT = Game(blinds=(2, 1), stacks=(40, 40), board_cards=(0, 2), suits=2, ranks=5)
DECK = SHORT.deck
STATES = [
    view
    for game in (LEDUC, SHORT, Game(blinds=(1,) * 3, board_cards=(1, 1), hole_cards=3, ranks=4))
    for state in random_hand(game, 2)[::2] + random_hand(game, 2)[-1:]
    for view in (state, state.public(), state.view(state.actor or 0))
]
ODD = [
    None, True, 0, 1, 2, 3, 7, -1, 51, 52, 255, 2**31, -(2**31), 2**64, 0.5, -1e300, np.nan, np.inf,
    "", "r", "f", "c", "As", "AsKs", "AsAs", "AhKhQhJhTh", "2c3c4c5c6c7c8c9cTcJcQc", "\udc80", "\0",
    "STATE:0::|", b"", b"\xff", b"\x33\x32", [], [0], [51, 50], [[51], [50]], [None], [[]], [-1],
    (2, 2), ["AsKs", "AhKh"], ["As"] * 11, {}, object(), CALL, [CALL], [CALL, Action("r", 4, 9)],
    Action("r", 2**31), Action("r", 4), LEDUC, SHORT, DECK, LEDUC.deck, np.zeros((0, 7), np.uint8),
    np.full((3, 7), 255, np.uint8), np.arange(14).reshape(2, 7), np.arange(8).reshape(2, 4)[:, ::2],
    np.array([[51, 50, 47, 46]], np.uint8), np.ones(45), np.full(45, np.nan), np.ones((45, 1)),
    np.ones((6, 2)) / 2, np.ones((2, 2, 2)), np.array([2**62, -1]), *STATES[::5],
]  # fmt: skip


def call_oddly(function, count, **fixed):
    rng = random.Random(0)
    for _ in range(count * SCALE):
        arguments = [rng.choice(ODD) for _ in range(rng.choice([0, 1, 1, 1, 2, 2, 2, 3]))]
        with case((function, arguments), REFUSALS):
            touch(function(*arguments, **fixed))


def touch(result):
    if isinstance(result, State | Action | Policy):
        for name in dir(result):
            with contextlib.suppress(*REFUSALS):
                getattr(result, name)
        repr(result), hash(result)


def methods(instance):
    names = [name for name in dir(type(instance)) if name[0] != "_"]
    return [getattr(instance, n) for n in names if callable(getattr(type(instance), n))]


@pytest.mark.parametrize("name", evaluator.__all__)
def test_the_evaluator(name):
    takes_deck = name in ("equities", "equity", "matchups", "strengths", "HandIndexer")
    call_oddly(getattr(evaluator, name), 600, **{"deck": DECK} if takes_deck else {})


@pytest.mark.parametrize("kind", [Action, Policy, State])
def test_constructors(kind):
    call_oddly(kind, 1500)
    call_oddly(lambda *arguments: kind.__new__(kind, *arguments), 300)


def test_methods():
    policies = Policy([CALL], [1]), Policy([CALL, Action("r", 4, 9)], np.ones((45, 2)) / 2)
    for instance in *STATES[::2], *policies, Deck(2, 5, 2, 2), HandIndexer([2, 2], DECK):
        for method in methods(instance):
            call_oddly(method, 60)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_players_shown_any_state():
    class Odd(acpc.Strategy):
        def policy(self, state):
            return Policy(rng.choice(ODD), rng.choice(ODD))

    rng = random.Random(0)
    players = [Odd(), load_bot("expert"), load_bot("adaptive"), load_bot("psopti2")]
    players += [
        LocalBestResponse(game, opponent, lookahead=lookahead, early="mirror")
        for game in (LEDUC, SHORT)
        for opponent in (Odd(), load_bot("candid"))
        for lookahead in (None, 2)
    ]
    for player in players:
        for state in rng.sample([*STATES, *ODD], 100) * SCALE:
            for method in player.act, player.hand_over:
                with case((method, state), (*REFUSALS, AssertionError)):
                    method(state)
