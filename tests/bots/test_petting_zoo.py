"""The PettingZoo environment, under that library's own tests and beside `Environment`."""

import itertools
import pickle
import runpy
import time
from functools import partial

import numpy as np
import pytest

from acpc import CALL, AcpcError, Player
from bots import Encoding, Environment, petting_zoo_env
from tests.support.commands import ROOT, mock, processes_here
from tests.support.tables import random_actions
from tests.test_docs import save_files

pytestmark = pytest.mark.extras


# The library waives these warnings for its own card games, by their names.
@pytest.mark.filterwarnings(
    "error::UserWarning",
    "ignore:Observation is not a NumPy array",
    "ignore:Observation space for each agent probably",
    "ignore:Action mask numpy array is all zeros",
)
@pytest.mark.parametrize("opponent", [None, "random"])
@pytest.mark.parametrize("game", ["kuhn", "leduc", "hunl"])
def test_the_librarys_own_tests(game, opponent):
    from pettingzoo import test

    make = partial(petting_zoo_env, game, opponent)
    for _ in range(10):  # Each plays only a few hands.
        test.api_test(make())
    test.seed_test(make)
    test.render_test(make)


def test_the_librarys_benchmark_runs(monkeypatch, capsys):
    from pettingzoo.test import performance_benchmark

    with monkeypatch.context() as patch:
        patch.setattr(time, "time", partial(next, itertools.count(0, 0.01)))
        performance_benchmark(petting_zoo_env())
    assert "turns per second" in capsys.readouterr().out


@pytest.mark.parametrize("opponent", [None, "random", "adaptive"])
def test_it_plays_the_hands_of_an_environment_with_one_table(opponent):
    encoding, rng = Encoding(cards="tensor"), np.random.default_rng(0)
    table = petting_zoo_env("hunl", opponent, encoding=encoding)
    environment = Environment("hunl", opponent, tables=1, encoding=encoding, seed=5)
    table.reset(seed=4)
    table.step(1)
    step = environment.observe()
    for hand in range(12):
        table.reset(seed=None if hand else 5)
        while not any(table.terminations.values()):
            (seen, reward, _, _, info), agent = table.last(), table.agent_selection
            assert (seen["observation"].tobytes(), reward) == (step.observations.tobytes(), 0)
            assert seen["action_mask"].tolist() == step.legal[0].tolist()
            assert info["position"] == step.positions[0]
            (action,) = random_actions(step.legal, rng)
            table.step(action)
            step = environment.step([action])
        assert (step.done[0], step.rewards[0]) == (True, table.rewards[agent])
        assert opponent or sum(table.rewards.values()) == 0
    table.reset()
    assert (table.unwrapped.hands, table.unwrapped.chips) == (environment.hands, environment.chips)


def test_an_agent_that_waits_sees_its_own_cards_and_no_legal_action():
    table = petting_zoo_env("kuhn", encoding=Encoding(features=False))
    table.reset(seed=1)
    waiting = table.observe("player_1")
    table.step(1)
    assert not waiting["action_mask"].any()
    assert (waiting["observation"][-6:] == table.observe("player_1")["observation"][-6:]).all()
    assert (waiting["observation"][-6:] != table.observe("player_0")["observation"][-6:]).any()


def test_a_reset_in_mid_hand_ends_the_hand_for_the_opponent():
    ended = []

    class Counts(Player):
        def act(self, state):
            return CALL

        def hand_over(self, state):
            ended.append((state.hand_number, state.position))

    table = petting_zoo_env("leduc", Counts)
    for seed in 0, None, None, None:
        table.reset(seed=seed)
    assert ended == [(0, 0), (1, 1), (2, 0)]


def test_a_program_plays_and_is_ended():
    from pettingzoo.test import api_test

    table = petting_zoo_env("hunl", mock("calls"))
    api_test(table)
    assert len(processes_here()) == 1
    table.close()
    assert processes_here() == []


def test_rendering_hides_the_opponents_cards(capsys):
    table = petting_zoo_env("hunl", "call", render_mode="ansi")
    table.reset(seed=0)
    assert "opponent: hidden, has put in 100\n" in table.render()
    table.step(0)
    assert "has put in 50, loses 50\n" in table.render()
    shown = pickle.loads(pickle.dumps(petting_zoo_env("kuhn", render_mode="human")))
    shown.reset(seed=0)
    shown.step(2)
    assert "Betting: r.\n" in capsys.readouterr().out


def test_mistakes_are_explained():
    with pytest.raises(AcpcError, match="render_mode is 'ansi', 'human' or None, not 'rgb_array'"):
        petting_zoo_env(render_mode="rgb_array")
    table = petting_zoo_env("kuhn")
    table.reset(seed=0)
    for action, message in (0, "not legal"), (2**70, "from 0 to 2"), (None, "An action must be"):
        with pytest.raises(AcpcError, match=message):
            table.step(action)
    assert table.agent_selection == "player_0"


def test_the_manuals_example_runs(capsys):
    page = ROOT / "docs/environment.md"
    save_files(page)
    runpy.run_path("one_hand.py")
    assert f"```text\n{capsys.readouterr().out}```" in page.read_text()
