"""Advantages, rollouts, the pool of past selves and the workers. None of them needs PyTorch."""

import contextlib
import multiprocessing
import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from acpc import CALL, AcpcError, Player
from bots import load_bot
from bots.loading.parsing import parse_source
from bots.policy_networks.strategy import NetworkStrategy
from bots.recipes.ppo import Method
from bots.training.ppo import workers
from bots.training.ppo._advantages import advantages_and_returns, steps_to_next
from bots.training.ppo.past_selves import VERSION_EVERY, PastSelves, Ratings
from bots.training.ppo.rollouts import Collector, Rollout
from bots.training.ppo.workers import CollectorPlan, on_cluster, on_this_machine
from matches import Cluster
from tests.bots import plain_ppo
from tests.bots.plain_ppo import (
    KUHN,
    LEDUC,
    SHORT_HOLDEM,
    arbitrary_network,
    blocks_of,
    chains,
    contents,
)
from tests.matches.test_cluster import ONE_THREAD, dask, scheduler
from tests.support.commands import eventually, mock, processes_here
from tests.support.games import exact_value


def played(game, opponent, blocks):
    with contextlib.closing(Collector(opponent and parse_source(opponent), game, 1, False)) as own:
        return [own.play(block) for block in blocks]


def no_tick():
    pass


@pytest.mark.parametrize(("discount", "gae_lambda"), [(1, 1), (0.999, 0.95), (0.7, 0.4), (0.9, 0)])
def test_advantages_agree_with_the_plain_sums(discount, gae_lambda):
    rng = np.random.default_rng(0)
    keys, (rewards, values) = rng.integers(60, size=200), rng.normal(size=(2, 200)).astype("f4")
    steps = steps_to_next(keys, 60)
    advantages, returns = advantages_and_returns(rewards, values, steps, discount, gae_lambda)
    for key in range(60):
        own = keys == key
        paid, guessed = rewards[own].tolist(), values[own].tolist()
        expected = plain_ppo.advantages(paid, guessed, discount, gae_lambda) if paid else []
        assert advantages[own] == pytest.approx(expected, abs=1e-5)
        assert returns[own] == pytest.approx(plain_ppo.returns(paid, discount), abs=1e-5)


def test_the_kernel_refuses_places_outside_its_arrays():
    two = np.zeros(2, np.float32)
    with pytest.raises(ValueError, match="out of range"):
        steps_to_next(np.array([0, 2]), 2)
    for steps in [0, 1], [0, -1], [0]:
        with pytest.raises(ValueError, match="step"):
            advantages_and_returns(two, two, np.array(steps, np.int32), 1, 1)


@pytest.mark.parametrize("game", [LEDUC, SHORT_HOLDEM], ids=lambda game: game.name)
def test_the_rewards_of_a_hand_add_up_to_its_result(game):
    """No luck comes before the first decision, and against `call` every hand has one."""
    (rollout,) = played(game, "call", blocks_of(arbitrary_network(game), 1, 200))
    sums = [rollout.rewards[chain].sum() for chain in chains(rollout.steps)]
    assert sorted(sums) == pytest.approx(sorted(rollout.results), abs=1e-3)
    assert np.count_nonzero(rollout.rewards[rollout.steps > 0])


def test_in_self_play_both_seats_learn_and_their_rewards_cancel():
    (rollout,) = played(LEDUC, None, blocks_of(arbitrary_network(LEDUC), 1, 200, None, False))
    sums = [rollout.rewards[chain].sum() for chain in chains(rollout.steps)]
    assert sorted(sums) == sorted([*rollout.results, *-rollout.results])
    assert not rollout.rewards[rollout.steps > 0].any()
    folds = rollout.slots == 0
    assert folds.any()
    assert (rollout.rewards[folds] == -rollout.spent[folds, 0]).all()


def test_removing_luck_keeps_the_mean_and_narrows_the_spread():
    """Against `call`, most hands see the board."""
    network, hands = arbitrary_network(LEDUC), 10_000
    plain, without = (
        played(LEDUC, "call", blocks_of(network, 1, hands, None, removes))[0].results
        for removes in (False, True)
    )
    luck = plain - without
    assert abs(luck.mean()) < 3 * luck.std() / hands**0.5
    assert without.std() < 0.9 * plain.std()


def test_results_are_those_of_the_network_as_a_strategy():
    network, hands = arbitrary_network(KUHN), 10_000
    results = played(KUHN, "raise", blocks_of(network, 1, hands))[0].results
    own, other = NetworkStrategy(network, 0), load_bot("raise")
    exact = (exact_value(KUHN, own, other) - exact_value(KUHN, other, own)) / 2
    assert results.mean() == pytest.approx(exact, abs=3 * results.std() / hands**0.5)


def test_the_old_chances_are_the_networks_and_its_draws_follow_them():
    network = arbitrary_network(SHORT_HOLDEM)
    past_self = arbitrary_network(SHORT_HOLDEM, seed=1)
    (rollout,) = played(SHORT_HOLDEM, None, blocks_of(network, 1, 1000, past_self))
    seen = np.ascontiguousarray(rollout.observations[:, : network.layout.width])
    chances, rows = network.probabilities(seen, rollout.legal), np.arange(len(seen))
    assert rollout.legal[rows, rollout.slots].all()
    assert rollout.chances[:, 0] == pytest.approx(chances[rows, rollout.slots], rel=1e-6)
    assert rollout.chances[:, 1] == pytest.approx(chances[:, 0], rel=1e-6)
    surplus = np.bincount(rollout.slots) - chances.sum(axis=0)
    assert (abs(surplus) < 4 * (chances * (1 - chances)).sum(axis=0) ** 0.5).all()


def test_joined_rollouts_keep_each_hand_together():
    parts = played(LEDUC, None, blocks_of(arbitrary_network(LEDUC), 3, 20))
    whole = Rollout.joined(parts)

    def hands(rollout):
        return [rollout.observations[chain].tobytes() for chain in chains(rollout.steps)]

    assert hands(whole) == [hand for part in parts for hand in hands(part)]
    assert whole.results.tolist() == [result for part in parts for result in part.results]
    assert contents(parts[:1]) != contents(parts[1:2])


def pool_after(kind, chips):
    """Version n is the text "n". After it is offered, the learner wins chips[n] from place 0."""
    pool = PastSelves(Method(self_play=kind, pool=2), [], Ratings())
    for number, won in enumerate(chips):
        pool.offer(number * VERSION_EVERY, str(number))
        pool.offer(number * VERSION_EVERY + 1, "too soon")
        if pool.networks:
            pool.record(0, won)
    return pool


@pytest.mark.parametrize(
    ("kind", "chips", "kept", "drawn"),
    [
        ("naive", [1, 1, 1], [], {None}),
        ("delta-uniform", [-1, -1, -1, -1], ["2", "3"], {0, 1, None}),
        ("best-win", [1, -1, -1], ["1"], {0}),
        ("best-win", [1, -1, 1, 1], ["3"], {0}),
        ("k-best", [-1, -1, -1, -1], ["0", "1"], {0, 1, None}),  # Each version is weaker.
        ("k-best", [1, 1, 1, 1], ["2", "3"], {0, 1, None}),
    ],
)
def test_the_schemes_of_self_play(kind, chips, kept, drawn):
    pool = pool_after(kind, chips)
    assert pool.networks == kept
    assert set(pool.draw(0, 3)) == {pool.draw(iteration, 1)[0] for iteration in range(30)} == drawn


def test_elo_ratings():
    """400 points stand for odds of ten to one, and a game moves a rating by at most 16."""
    pool = PastSelves(Method(self_play="k-best"), ["a", "b"], Ratings(0, [400, 0]))
    untouched = pool.copy()
    pool.record(1, 0)
    assert pool.ratings == untouched.ratings
    pool.record(0, 5)
    assert pool.ratings.learner == pytest.approx(16 * 10 / 11)
    assert pool.ratings.versions == pytest.approx([400 - 16 * 10 / 11, 0])
    assert untouched.ratings == Ratings(0, [400, 0])


@pytest.fixture
def always_shared(monkeypatch):
    monkeypatch.setattr(workers, "LEAST_SECONDS", 0)


def plan_for(opponent, game=LEDUC):
    return CollectorPlan(opponent and parse_source(opponent), game, 1, False)


def witness(in_worker=no_tick):
    """A bot that cannot be pickled, and leaves a file for each process that it plays in."""
    trainer = os.getpid()

    class Witness(Player):
        def act(self, state):
            Path(f"{os.getpid()}.pid").touch()
            if os.getpid() != trainer:
                in_worker()
            return CALL

    return Witness()


def witnessed():
    return {int(path.stem) for path in Path().glob("*.pid")}


@pytest.mark.parametrize("opponent", [None, "random"])
def test_rollouts_are_the_same_for_any_jobs(opponent, always_shared):
    past_self = None if opponent else arbitrary_network(LEDUC, seed=1)
    blocks = blocks_of(arbitrary_network(LEDUC), 5, 30, past_self)
    for jobs in 1, 2, 3:
        with on_this_machine(plan_for(opponent), jobs) as play:
            assert contents(play(blocks, no_tick)) == contents(played(LEDUC, opponent, blocks))


@pytest.mark.parametrize(("least_seconds", "processes"), [(1e-9, 3), (1000, 1)])
def test_workers_last_and_get_only_blocks_that_are_slow(least_seconds, processes, monkeypatch):
    monkeypatch.setattr(workers, "LEAST_SECONDS", least_seconds)
    with on_this_machine(plan_for(witness()), 3) as play:
        for _ in range(3):
            assert len(play(blocks_of(arbitrary_network(LEDUC), 3, 4), no_tick)) == 3
    assert len(witnessed()) == processes
    assert [pid for pid in witnessed() if Path(f"/proc/{pid}").exists()] == [os.getpid()]


def refuse():
    raise AcpcError("it gives up")


@pytest.mark.parametrize(
    ("fault", "kind", "message"),
    [
        (refuse, AcpcError, "it gives up"),
        (lambda: 1 / 0, RuntimeError, "ZeroDivisionError"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), AcpcError, "was killed by SIGKILL"),
    ],
)
def test_a_fault_in_a_worker_is_reported(fault, kind, message, always_shared):
    with pytest.raises(kind, match=message), on_this_machine(plan_for(witness(fault)), 2) as play:
        play(blocks_of(arbitrary_network(LEDUC), 2, 4), no_tick)


def copies_of_the_mock():
    return sum("mock_bot.py" in command for command in processes_here())


@pytest.fixture
def two_copies(monkeypatch):
    monkeypatch.setattr("bots.environment.seating.open_opponent.__defaults__", (2,))


def test_workers_and_their_programs_end_with_a_killed_trainer(always_shared, two_copies):
    def train():
        with on_this_machine(plan_for(mock("lingers"), SHORT_HOLDEM), 2) as play:
            for _ in range(2):
                play(blocks_of(arbitrary_network(SHORT_HOLDEM), 2, 4), no_tick)
            Path("played").touch()
            time.sleep(600)

    trainer = multiprocessing.get_context("fork").Process(target=train)
    trainer.start()
    try:
        eventually(Path("played").exists)
        assert copies_of_the_mock() == 4
    finally:
        trainer.kill()
        trainer.join()
    eventually(lambda: not processes_here())


def test_an_object_cannot_go_to_a_cluster():
    with pytest.raises(AcpcError, match="Witness is an object of this process"):
        on_cluster(plan_for(witness()), Cluster("tcp://127.0.0.1:1"))


def lasting_processes():
    return sum("lasting_processes" in command for command in processes_here())


@pytest.mark.slow
def test_a_cluster_survives_the_death_of_a_worker_and_of_the_trainer():
    Path("waits.py").write_text(
        "import os, pathlib, time, acpc\n"
        "class Waits(acpc.Player):\n"
        "    def act(self, state):\n"
        f"        if not (mark := pathlib.Path({str(Path('waiting').absolute())!r})).exists():\n"
        "            mark.touch()\n"
        "            time.sleep(600)\n"
        "        return acpc.CALL\n"
    )
    root, blocks = Path.cwd(), blocks_of(arbitrary_network(LEDUC), 2, 30)

    def train(address):
        with on_cluster(plan_for("waits.py:Waits"), Cluster(address)) as play:
            found = contents(play(blocks, no_tick))
            assert found == contents(played(LEDUC, "waits.py:Waits", blocks))
            Path("agrees").touch()
            time.sleep(600)

    with scheduler(root) as address, dask(root / "a", "worker", address, *ONE_THREAD) as doomed:
        trainer = multiprocessing.get_context("fork").Process(target=train, args=[address])
        trainer.start()
        try:
            eventually(Path("waiting").exists)
            doomed.kill()
            with dask(root / "b", "worker", address, *ONE_THREAD):
                eventually(lambda: Path("agrees").exists() or not trainer.is_alive())
                assert Path("agrees").exists()
                eventually(lambda: lasting_processes() == 1)
                trainer.kill()
                eventually(lambda: not lasting_processes())
        finally:
            trainer.kill()
            trainer.join()


@pytest.mark.slow
def test_a_cluster_reports_another_installation_and_a_faulty_opponent(monkeypatch):
    root, blocks = Path.cwd(), blocks_of(arbitrary_network(SHORT_HOLDEM), 1, 200)

    def refused(message, plan):
        with pytest.raises(AcpcError, match=message), on_cluster(plan, Cluster(address)) as play:
            play(blocks, no_tick)

    plan = plan_for(None, SHORT_HOLDEM)
    with scheduler(root) as address, dask(root / "a", "worker", address, *ONE_THREAD):
        refused("exited with status 3", replace(plan, bot=parse_source(mock("exits"))))
        eventually(lambda: not copies_of_the_mock())
        monkeypatch.setattr(
            "matches.running.installation.file_digests", lambda: {"bots/catalog.py": b"other"}
        )
        refused(r"differs in bots/catalog.py. Install the same", plan)
        monkeypatch.setattr("matches.running.installation.release", lambda: "0.0.1")
        refused(r"and the runner 0.0.1. Install the same", plan)
