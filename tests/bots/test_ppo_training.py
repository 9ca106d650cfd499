"""Whole trainings by PPO, and all the ways in which they stop. They need `make test-extras`."""

import json
import multiprocessing
import os
import shutil
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, AcpcError, Player, Policy, Strategy
from bots import train_policy
from bots.files.container import read_container, write_container
from bots.policy_networks.files import PolicyFile
from bots.training.ppo import checkpoints, workers
from bots.training.ppo.rollouts import Collector
from matches import Cluster, run_exploit
from matches.commands.train import train
from tests.bots.plain_ppo import SHORT_HOLDEM
from tests.bots.test_ppo_rollouts import lasting_processes
from tests.support.commands import eventually, invoke, mock, processes_here
from tests.support.training import write_recipe
from tests.test_stored import STORED

pytestmark = pytest.mark.extras

TINY = {"algorithm": "ppo", "layers": [8], "hands": 32, "blocks": 2, "batch": 64, "iterations": 2}
POOLED = {"self_play": "k-best", "pool": 2, "iterations": 32}  # The pool fills, and one leaves.
TENSORS = {"cards": "tensor", "history": "tensor"}


def trained(out, game="kuhn", options=(), **keys):
    return train_policy(write_recipe(game, **TINY | keys), out, **{"jobs": 1, **dict(options)})


def state(out):
    """All that is learned: the file's weights, and the checkpoint's arrays and ratings."""
    content, arrays = read_container(Path(f"{out}.checkpoint"), checkpoints.KIND, dict)
    both = arrays, PolicyFile.read(Path(out)).network.weights
    return content["ratings"], [{name: a.tobytes() for name, a in own.items()} for own in both]


def iterations_in(out):
    return PolicyFile.read(Path(out)).history.iterations


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken") / "a"
    train_policy({"game": "kuhn", **TINY, **POOLED}, out, jobs=1)
    return state(out)


def in_iteration(patch, number, change):
    """Do something to each rollout of one iteration, counted from 1."""
    play = Collector.play

    def play_and_change(self, block):
        rollout = play(self, block)
        if block.numbers.start // TINY["hands"] == number - 1:
            change(rollout)
        return rollout

    patch.setattr(Collector, "play", play_and_change)


def test_kuhn_gets_far_less_exploitable_and_the_command_reports_it(capsys):
    recipe = write_recipe("kuhn", algorithm="ppo", layers=[32], hands=1024, batch=512)
    words = [str(recipe), "--out=a.policy", "--iterations=150", "--jobs=1"]
    invoke(train, words)
    printed = capsys.readouterr().out
    for part in "Exploitability in mbb, by hands", "small, with layers 32", "153,600", "Collecting":
        assert part in printed
    invoke(train, [*words, "--json"])
    result = json.loads(capsys.readouterr().out)
    assert (result["iterations"], len(result["curve"])) == (150, 20)
    assert result["recipe"].endswith("--iterations 150, in place of its own limits.\n")
    exact = run_exploit("a.policy", game="kuhn", jobs=1).mbb
    assert result["curve"][-1]["mbb"] == pytest.approx(exact, abs=0.01)
    assert exact < 458 / 5  # That of random play.


BASE = {
    "network": "small", "critic": "both-hands", "clip": "dual", "self_play": "naive", "magnet": 0.2,
    "entropy": [0.1, 0.01], "barrier": 0.2, "average": 100, "remove_luck": True, "epochs": 1,
    "discount": 1, "gae_lambda": 0.7, "learning_rate": 0.05, "final_rate": 0.3, "batch": 16,
    "measure_against": "call",
}  # fmt: skip
SWITCHES = [
    {"network": "two-towers", "channels": 2, "observation": TENSORS},
    {"network": "one-tower", "channels": [2, 2], "observation": TENSORS},
    *({"observation": {key: form}} for key in TENSORS for form in ("tensor", "none")),
    *({"observation": {key: False}} for key in ("features", "canonical_suits")),
    *({"critic": critic} for critic in ("own-hand", "shared")),
    {"clip": "trinal"},
    *({"self_play": kind} for kind in ("best-win", "delta-uniform", "k-best")),
    *({key: 0} for key in ("magnet", "entropy", "barrier", "gae_lambda", "final_rate")),
    {"average": 1}, {"remove_luck": False}, {"epochs": 2}, {"discount": 0.5}, {"blocks": 3},
    {"opponent": "random"}, {"betting": {"bets": [0.5]}}, {"seed": 1},
]  # fmt: skip


@pytest.mark.parametrize("keys", SWITCHES, ids=str)
def test_each_switch_trains_and_changes_what_is_learned(keys):
    trained("usual", "leduc-nl", **BASE)
    result = trained("other", "leduc-nl", **BASE | keys)
    assert (result.iterations, result.hands, len(result.curve)) == (2, 64, 2)
    assert state("other")[1][1] != state("usual")[1][1]


def test_the_learner_applies_the_third_clip(monkeypatch):
    for name in "usual", "large ratios":
        for clip in "ppo", "dual":
            trained(f"{name} {clip}", **BASE | {"clip": clip, "iterations": 1, "batch": 1000})
        in_iteration(monkeypatch, 1, lambda rollout: rollout.chances[:, 0].__imul__(0.1))
    assert state("usual ppo") == state("usual dual")
    assert state("large ratios ppo") != state("large ratios dual")


def test_the_papers_recipe_in_the_manual_trains():
    from tests.test_docs import ROOT, save_files

    save_files(ROOT / "docs/learning.md")
    text = Path("openholdem.yaml").read_text().replace("game: hunl", "game: leduc-nl")
    Path("small.yaml").write_text(f"{text}hands: 16\nmeasure_against: call\n")
    result = train_policy("small.yaml", "a", iterations=2, jobs=1)
    assert (result.network, result.encoding.features) == ("two-towers", False)


def test_the_time_counts_from_the_first_start():
    first = trained("a", options={"time": "0.05s"}, measure_against="call")
    assert first.seconds >= 0.05
    assert trained("a", options={"time": "0.05s"}, measure_against="call").hands == first.hands
    assert trained("a", options={"restart": True}).iterations == 2


def test_the_curve_stays_short_however_often_a_run_goes_on(monkeypatch):
    monkeypatch.setattr("bots.training.ppo.loop.MOST_POINTS", 5)
    for count in range(1, 10):
        curve = trained("a", iterations=count).curve
    assert [point.iterations for point in curve] == [1, 3, 5, 7, 9]


def test_jobs_change_nothing(unbroken, monkeypatch):
    monkeypatch.setattr(workers, "LEAST_SECONDS", 0)
    trained("a", options={"jobs": 2}, **POOLED)
    assert state("a") == unbroken
    assert not processes_here()


def test_a_cluster_changes_nothing(unbroken):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as cluster:
        trained("a", options={"cluster": Cluster(cluster.scheduler_address)}, **POOLED)
        eventually(lambda: not lasting_processes())
    assert state("a") == unbroken


def test_an_object_that_uses_pytorch_plays_in_a_worker(monkeypatch):
    import torch

    class Large(Player):
        def act(self, state):
            Path(f"{os.getpid()}.pid").touch()
            torch.ones(1 << 17).sum()
            return CALL

    before = torch.get_num_threads()
    torch.set_num_threads(2)  # A fork that waited for these threads would wait for ever.
    monkeypatch.setattr(workers, "LEAST_SECONDS", 0)
    try:
        Large().act(None)
        result = train_policy({"game": "kuhn", **TINY, "opponent": Large()}, "a", jobs=2)
        assert (torch.get_num_threads(), sys.float_info.min / 2 > 0) == (2, True)
    finally:
        torch.set_num_threads(before)
    assert (result.measure, len(list(Path().glob("*.pid")))) == ("Won in training", 2)


@pytest.mark.parametrize(("products", "threads"), [(10**6, 1), (10**10, 2)])
def test_only_large_steps_get_threads(products, threads):
    import torch

    from bots.training.pytorch import using_threads

    with using_threads(2, products):
        assert torch.get_num_threads() == threads


def test_an_interrupt_saves_and_the_run_goes_on_as_if_unbroken(unbroken, monkeypatch):
    for number, block in (11, 0), (25, 1):  # In the middle of its hands, and after the last.
        calls = iter(range(2))

        def interrupt(_, calls=calls, block=block):
            if next(calls) == block:
                signal.raise_signal(signal.SIGINT)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            in_iteration(patch, number, interrupt)
            trained("a", **POOLED)
        assert iterations_in("a") == number - 1 + block
    trained("a", **POOLED)
    assert state("a") == unbroken


def test_kills_at_any_moment_lose_nothing(unbroken):
    """Most of the time goes into saving, so that is where most kills land."""
    kills, recipe = 0, write_recipe("kuhn", **TINY | POOLED)

    def saved():
        return Path("a.checkpoint").exists() and Path("a.checkpoint").read_bytes()

    for delay in np.random.default_rng(0).uniform(0, 0.01, 12):
        options, before = {"jobs": 1, "checkpoint_every": "0.0001s"}, saved()
        trainer = multiprocessing.get_context("fork").Process(
            target=train_policy, args=(recipe, "a"), kwargs=options
        )
        trainer.start()
        eventually(lambda old=before, own=trainer: saved() != old or not own.is_alive())
        time.sleep(delay)
        trainer.kill()
        trainer.join()
        assert trainer.exitcode in (0, -signal.SIGKILL)
        kills += bool(trainer.exitcode)
    train_policy(recipe, "a", jobs=1)
    assert kills
    assert state("a") == unbroken
    assert sorted(path.name for path in Path().iterdir()) == ["a", "a.checkpoint", recipe.name]


def spoil(rollout):
    rollout.rewards[0] = np.nan


def test_a_nan_loss_keeps_the_last_good_state(unbroken, monkeypatch):
    """No checkpoint was due. In iteration 21, a version also joins the pool."""
    with monkeypatch.context() as patch:
        in_iteration(patch, 21, spoil)
        with pytest.raises(AcpcError, match=r"iteration 21\. Try.*\n.* up to iteration 20\."):
            trained("a", **POOLED)
        files = [Path(name).read_bytes() for name in ("a", "a.checkpoint")]
        with pytest.raises(AcpcError, match="a number in iteration 21"):
            trained("a", **POOLED, learning_rate=0.0001)
        assert [Path(name).read_bytes() for name in ("a", "a.checkpoint")] == files
    trained("a", **POOLED)
    assert state("a") == unbroken


def test_a_nan_loss_at_the_start_replaces_nothing(monkeypatch):
    trained("a")
    before = state("a")
    in_iteration(monkeypatch, 1, spoil)
    with pytest.raises(AcpcError, match="nothing was written"):
        trained("a", options={"restart": True})
    assert state("a") == before


def test_an_opponent_that_raises_loses_nothing():
    class Fragile(Strategy):
        last_hand = np.inf

        def policy(self, state):
            if state.hand_number > Fragile.last_hand:
                raise ZeroDivisionError
            return Policy([CALL], np.ones((len(state.game.deck.hands), 1)))

    recipe = {"game": "kuhn", **TINY, "iterations": 6, "opponent": Fragile}
    train_policy(recipe, "whole", jobs=1)
    Fragile.last_hand = 3.6 * TINY["hands"]
    with pytest.raises(ZeroDivisionError, match="up to iteration 3"):
        train_policy(recipe, "a", jobs=1)
    Fragile.last_hand = np.inf
    train_policy(recipe, "a", jobs=1)
    assert state("a") == state("whole")


def test_a_program_that_dies_loses_nothing(monkeypatch):
    Path("bot.sh").write_text(f'echo $$ > pid; exec {mock("calls")} "$@"')
    monkeypatch.setattr("bots.environment.seating.open_opponent.__defaults__", (1,))
    in_iteration(monkeypatch, 3, lambda _: os.kill(int(Path("pid").read_text()), signal.SIGKILL))
    with pytest.raises(AcpcError, match=r"(?s)killed by SIGKILL.* up to iteration 2\."):
        trained("a", SHORT_HOLDEM, opponent="sh bot.sh", iterations=9)
    assert iterations_in("a") == 2
    assert not processes_here()


@pytest.mark.parametrize(
    "keys",
    [
        {"game": "leduc"}, {"layers": [9]}, {"critic": "shared"}, {"opponent": "call"},
        {"betting": {"bets": [0.25]}}, {"network": "one-tower"}, {"hands": 33},
        {"measure_against": "raise"}, {"seed": 5},
    ],
    ids=str,
)  # fmt: skip
def test_a_run_that_goes_on_names_the_key_that_differs(keys):
    first = {"game": "leduc-nl", "measure_against": "call", "observation": TENSORS, **BASE}
    trained("a", **first | {"iterations": 1})
    with pytest.raises(AcpcError, match=f"whose '{next(iter(keys))}' differs. Pass --restart"):
        trained("a", **first | keys)


def test_a_damaged_checkpoint_is_refused():
    trained("a")
    path = Path("a.checkpoint")
    content, arrays = read_container(path, checkpoints.KIND, dict)
    name = "average.dense.0.biases"
    for changed in {}, {name: arrays[name][1:]}, {name: arrays[name] * np.nan}:
        others = {key: array for key, array in arrays.items() if key != name}
        write_container(path, checkpoints.KIND, content, others | changed)
        with pytest.raises(AcpcError, match=r"a\.checkpoint: a damaged ppo checkpoint"):
            trained("a")
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(AcpcError, match=r"damaged.*Pass --restart"):
        trained("a")


def test_an_unknown_device_is_refused():
    with pytest.raises(AcpcError, match="--device: PyTorch cannot use 'abacus'"):
        trained("a", options={"device": "abacus"})


def test_the_stored_training_goes_on_from_its_checkpoint():
    shutil.copytree(STORED / "policies", ".", dirs_exist_ok=True)
    stored = read_container(Path("small.policy.checkpoint"), checkpoints.KIND, dict)[1]
    stored = {name: array.copy() for name, array in stored.items()}
    same = train_policy("small.ppo.yaml", "small.policy", jobs=1)
    assert (same.hands, len(same.curve)) == (12 * 128, 12)
    saved = read_container(Path("small.policy.checkpoint"), checkpoints.KIND, dict)[1]
    assert saved.keys() == stored.keys()
    assert all(np.array_equal(saved[name], stored[name]) for name in stored)
    further = train_policy("small.ppo.yaml", "small.policy", iterations=13, jobs=1)
    assert (further.hands, further.curve[:12]) == (13 * 128, same.curve)
