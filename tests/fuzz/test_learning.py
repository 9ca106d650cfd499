"""No argument to the learner's public classes, and no line from a client, may crash a kernel."""

import random

import numpy as np
import pytest

from bots import Encoding, Environment, FunctionStrategy
from tests.fuzz.mutation import SCALE, case, mutate
from tests.fuzz.test_arguments import LEDUC, ODD, REFUSALS, SHORT, STATES, call_oddly, methods
from tests.support.tables import dealt_tables

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
BETS = "56", "fc", "1=fc", "999999999x", "0.00000000000000000001", "1.0000000000000000001x"


def test_encodings():
    rng = random.Random(0)
    for _ in range(200 * SCALE):
        name, value = rng.choice(Encoding.__struct_fields__), rng.choice([*ODD, *BETS * 5])
        with case((name, value), REFUSALS):
            environment = Environment(SHORT, tables=2, encoding=Encoding(**{name: value}), seed=1)
            for _ in range(4):
                environment.step((environment.observe().legal.cumsum(axis=1)).argmax(axis=1))


def test_the_environment():
    for name in "tables", "seed", "encoding":
        for value in ODD:
            with case((name, value), REFUSALS):
                Environment(LEDUC, **{"tables": 1, name: value}).observe()
    for opponent in None, "random":
        environment = Environment(SHORT, opponent, tables=2, seed=1)
        for method in [*reversed(methods(environment))] * 2:  # The second time, it is closed.
            call_oddly(method, 100)


def test_a_function_strategy_shown_any_state():
    rng = random.Random(0)
    for game in LEDUC, SHORT:
        for function in lambda _, legal: np.ones(legal.shape), lambda *_: rng.choice(ODD):
            strategy = FunctionStrategy(function, game, Encoding(cards="tensor", history="tensor"))
            for state in [*STATES, *ODD] * SCALE:
                for method in strategy.act, strategy.policy:
                    with case((method, state), REFUSALS):
                        method(state)


def test_the_lines_of_a_client():
    rng, tables, answered = random.Random(0), dealt_tables(SHORT, 1), 0
    for number in range(1000 * SCALE):
        if tables.actors[0] < 0:
            tables.deal(np.arange(1), np.array([number]))
        asked = str(tables.view(0, tables.actors[0], number)).encode()
        with case(line := mutate(asked + rng.choice([b":c", b":r9"]), rng), ()):
            answered += tables.play_answer(0, asked, line)
    assert 0 < answered < 1000 * SCALE
