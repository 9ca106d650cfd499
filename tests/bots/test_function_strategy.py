"""A function of observations as a `Strategy`, matched and measured."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from acpc import AcpcError, State, load_game
from bots import Encoding, Environment, FunctionStrategy, load_bot
from matches import run_exploit, run_lbr, run_match
from tests.support.commands import PATIENCE, acpc_json
from tests.support.games import exact_value, random_hand
from tests.support.tables import play

LEDUC, KUHN = load_game("leduc"), load_game("kuhn")


def by_equity(observations, legal):
    """It also gives weight to illegal actions, and its rows do not add up to 1."""
    equity = observations[:, -36, None]
    return np.exp(equity * np.arange(legal.shape[1]))


def test_the_function_sees_what_the_environment_showed():
    seen, encoding = [], Encoding(bets="1,2.5x", cards="tensor", history="tensor")

    def recording(observations, legal):
        seen.append((observations.tobytes(), legal.tobytes()))
        return legal

    environment = Environment("leduc-nl", tables=20, encoding=encoding, seed=1)
    step, strategy = play(environment, 3)[-1], FunctionStrategy(recording, "leduc-nl", encoding)
    for row in range(20):
        strategy.act(environment.state(row))
    rows = zip(step.observations, step.legal, strict=True)
    assert seen == [(observation.tobytes(), legal.tobytes()) for observation, legal in rows]


def test_one_hand_has_its_row_of_the_policy():
    strategy = FunctionStrategy(by_equity, LEDUC)
    for state in (state for seed in range(9) for state in random_hand(LEDUC, seed)[:-1]):
        view, policy = state.view(state.actor), strategy.policy(state.public())
        own = strategy._own_policy(view)
        assert own.actions == policy.actions
        assert own.probabilities[0] == pytest.approx(
            policy.probabilities[LEDUC.deck.index(view.hole)]
        )


def test_it_is_matched_and_measured_in_its_own_game():
    strategy = FunctionStrategy(by_equity, KUHN)
    expected = 1000 * exact_value(KUHN, strategy, load_bot("call"))
    own = run_match([strategy, "call"], hands=600, seed=1, jobs=1).players
    assert abs(max(player.mbb for player in own) - expected) < 2 * own[0].ci95
    bound = run_lbr(strategy, hands=600, seed=1, jobs=1)
    assert 0 < bound.bound < run_exploit(strategy, jobs=1).mbb


def test_a_subclass_in_a_file_is_a_bot():
    Path("mine.py").write_text(
        "import bots\n"
        "class Mine(bots.FunctionStrategy):\n"
        "    def __init__(self):\n"
        "        super().__init__(lambda observations, legal: legal, 'kuhn')\n"
    )
    # OpenSpiel's exploitability of the uniform policy in Kuhn poker is 11/24.
    result = acpc_json("exploit", "mine.py:Mine", "--game=kuhn", "--jobs=1")
    assert result["mbb"] == pytest.approx(1000 * 11 / 24)


def test_uniform_play_in_leduc_has_the_published_exploitability():
    """OpenSpiel's NashConv of the uniform policy is 4.747222, which is twice this."""
    uniform = FunctionStrategy(lambda observations, legal: legal, "leduc")
    assert run_exploit(uniform, jobs=1).mbb == pytest.approx(2373.611, abs=1e-3)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda _, legal: legal[0], r"the shape \(3,\) at .*, not \(3, 3\)"),
        (lambda _, legal: legal - 2.0, "Logits need a softmax"),
        (lambda _, legal: legal * np.nan, "no probabilities"),
        (lambda _, legal: ~legal, "the legal actions have none"),
        (lambda observations, legal: (legal, observations), "returned tuple, not one array"),
        ("call", "takes a function first"),
    ],
)
def test_a_wrong_function_is_explained(function, message):
    with pytest.raises(AcpcError, match=message):
        FunctionStrategy(function, "kuhn").policy(State(KUHN))


TRAINED_IN_THREADS = """
import torch, bots, matches
from torch.nn import Linear, ReLU, Sequential

torch.manual_seed(0)
torch.set_num_threads(2)
network = Sequential(Linear(85, 20000), ReLU(), Linear(20000, 3))
network(torch.ones(200, 85)).sum().backward()
for kind in torch.float32, torch.bfloat16:
    bot = bots.FunctionStrategy(
        lambda seen, _: network(torch.from_numpy(seen)).softmax(1).to(kind), "leduc"
    )
    print(matches.run_match([bot, "call"], hands=4, seed=1, jobs=1).hands)
"""


@pytest.mark.extras
def test_a_pytorch_network_plays_after_its_threads_have_run():
    """A run forks, and a fork that uses its parent's OpenMP threads waits for them forever."""
    done = subprocess.run(
        [sys.executable, "-c", TRAINED_IN_THREADS], capture_output=True, text=True,
        timeout=PATIENCE, env=os.environ | {"OMP_NUM_THREADS": "2"},
    )  # fmt: skip
    assert done.stdout.split() == ["4", "4"], done.stderr
