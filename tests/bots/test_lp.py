"""Sequence-form linear programs, on whole small games."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest
from hypothesis import given

from acpc import AcpcError, load_game
from bots import load_bot, train
from bots.lp import constraint_generation
from bots.lp.best_response import confirmed_gap
from bots.lp.whole_game import model_of_real_cards
from bots.training import lp_training
from tests.bots.test_best_response import small_games
from tests.bots.test_cfr_br import FOUR_BETS, THREE_ROUNDS, exact
from tests.support.commands import acpc, acpc_json
from tests.support.effort import examples
from tests.support.training import abstract_game, arbitrary_file, playing, trained, write_recipe

LEDUC = -0.085606424


@pytest.mark.parametrize(("game", "value"), [("kuhn", -1 / 18), ("leduc", LEDUC)])
def test_the_known_values(game, value):
    result = acpc_json("train", write_recipe(game, algorithm="lp"), "--out=lp.strategy")
    (model,) = result["models"]
    assert model["value"] == pytest.approx(value, abs=1e-9)
    assert exact(load_bot("lp.strategy"), load_game(game)) == pytest.approx(
        [value, -value], abs=1e-7
    )
    assert f"{value:+.7f}" in acpc("strategy", "info", "lp.strategy").stdout


@examples(12)
@given(small_games())
def test_any_small_game_is_solved(game):
    every_size = {} if game.is_limit else {"bets": [n / 12 for n in range(1, 25)]}
    result = trained(game, algorithm="lp", betting=every_size, target="1e-7 chips")
    first, second = exact(load_bot(str(result.file)), game)
    assert first == pytest.approx(result.models[0].value, abs=1e-6) or not result.has_every_bet
    assert first + second < 1e-6 or not result.has_every_bet
    assert result.chips < 1e-5


@pytest.mark.parametrize(
    ("game", "keys"),
    [
        (THREE_ROUNDS, {"cards": {"method": "ehs", "buckets": 2}, "recall": "perfect"}),
        (
            FOUR_BETS,
            {"subgame": {"betting": "rc/", "board": "Ah", "ranges": ["all", "KK, AQ:0.5"]}},
        ),
    ],
)
def test_buckets_and_subgames_have_the_value_that_cfr_finds(game, keys):
    solved, iterated = trained(game, algorithm="lp", **keys), trained(game, iterations=3000, **keys)
    assert solved.models[0].value == pytest.approx(iterated.value, abs=1e-3)
    assert solved.models[0].value == pytest.approx(solved.value, abs=1e-5)


def test_the_models_own_best_response_agrees_with_the_real_games():
    file = arbitrary_file(THREE_ROUNDS)
    gap = confirmed_gap(model_of_real_cards(file.abstraction, 3), list(file.probabilities))
    assert gap == pytest.approx(sum(exact(playing(file), THREE_ROUNDS)), abs=1e-6)
    assert gap > 1


@pytest.mark.parametrize("iterations", [100, 1000])
def test_constraint_generation_closes_the_gap_from_a_poor_start(monkeypatch, iterations):
    monkeypatch.setattr(constraint_generation, "WHOLE_ENTRIES", 0)
    monkeypatch.setattr(constraint_generation, "_WARM_START_ITERATIONS", iterations)
    model = model_of_real_cards(abstract_game("leduc")[1], 2)
    solution = constraint_generation.solve_model(model, 1e-6)
    assert solution.value == pytest.approx(LEDUC, abs=5e-7)
    assert confirmed_gap(model, solution.tables) <= 1e-6
    assert solution.programs > 1


def out_of_memory(*_):
    raise MemoryError


@pytest.mark.parametrize(
    ("owner", "name", "fault", "message"),
    [
        (
            highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kInfeasible,
            "HiGHS gave up on its program: Infeasible",
        ),
        (
            highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kTimeLimit,
            "its time ran out. Give it a longer 'time'",
        ),
        (highspy.Highs, "run", out_of_memory, "the memory ran out"),
        (highspy.Highs, "run", lambda _: os.kill(os.getpid(), signal.SIGKILL), "its process was"),
        (lp_training, "confirmed_gap", lambda *_: 1.0, "its gap is .* but 1 by a best response"),
    ],
)  # fmt: skip
def test_a_failure_is_told_and_writes_no_strategy(monkeypatch, owner, name, fault, message):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AcpcError, match=f"is not solved. The model 'whole game': {message}"):
        train(write_recipe("kuhn", algorithm="lp"), "out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("game", "keys", "message"),
    [
        ("leduc", {"cards": {"method": "ehs", "buckets": 2}}, "line 4: .* needs perfect recall"),
        ("leduc", {"iterations": 5}, "line 4: 'iterations' is for cfr, .* and not for lp"),
        ("leduc", {"target": "1e-30 chips"}, "its gap stays at .* a higher 'target'"),
        ("leduc", {"time": "0.000001s"}, "its time ran out"),
        ("holdem24", {}, "payoffs in a model, and a linear program takes at most"),
        ("hulh", {}, "boards in a round"),
    ],
)
def test_what_cannot_be_solved_is_refused(game, keys, message):
    with pytest.raises(AcpcError, match=message):
        trained(game, algorithm="lp", **keys)


def test_bytes_are_measured_as_stored():
    result = trained("leduc", algorithm="lp", probabilities="byte")
    assert result.chips == pytest.approx(
        np.mean(exact(load_bot(str(result.file)), load_game("leduc"))), abs=1e-6
    )
    assert result.chips > 1e-4 > result.models[0].gap


def test_the_caller_may_have_run_highs_with_more_threads():
    script = (
        "import bots, highspy; highs = highspy.Highs(); highs.setOptionValue('threads', 2);"
        "highs.setOptionValue('output_flag', False); highs.addVar(0, 1); highs.run();"
        "print(bots.train({'game': 'kuhn', 'algorithm': 'lp'}, 's').value)"
    )
    value = subprocess.check_output([sys.executable, "-c", script])
    assert float(value) == pytest.approx(-1 / 18, abs=1e-5)
