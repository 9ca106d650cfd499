"""Fitting value networks, and the whole pipeline. These need PyTorch: `make test-extras`."""

import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

from acpc import AcpcError, State
from bots import load_bot, train_network
from bots.value_networks.files import NetworkFile
from bots.value_networks.leaves import network_leaves
from matches import Cluster
from tests.bots.plain_networks import GAMES, arbitrary_file, bucket_view, plain_excess
from tests.bots.test_value_networks import STORED
from tests.matches.test_cluster import ONE_THREAD, dask, scheduler
from tests.support.commands import acpc, background, eventually
from tests.support.training import write_recipe

pytestmark = pytest.mark.extras

TINY = {
    "algorithm": "value-network", "samples": 20, "fresh_samples": 5, "iterations": 5, "epochs": 4,
    "layers": [8], "batch": 8,
}  # fmt: skip


def trained(out, game="leduc-nl", options=(), **keys):
    return train_network(write_recipe(game, **TINY | keys), out, **{"jobs": 1, **dict(options)})


def weights(path):
    return {n: network.digest for n, network in NetworkFile.read(Path(path)).networks.items()}


def test_pytorch_the_kernel_and_numpy_agree():
    import torch

    from bots.training.networks.model import excess

    game = GAMES["two cards"]
    file, ranges = arbitrary_file(game), np.random.default_rng(0).random((2, 28), np.float32) ** 4
    _, after = network_leaves(file.path, game, 0).from_board(b"")
    by_kernel, _ = after.evaluate(np.full(1, 0.3, "f4"), ranges[:, None])
    parameters = [torch.tensor(array) for layer in file.networks[1].layers for array in layer]
    for number, board in enumerate(after.boards):
        inputs = [0.3, *bucket_view(file, board, ranges)[1:]]
        tensors = (torch.tensor(np.array([own], np.float32)) for own in inputs)
        by_pytorch = excess(parameters, *tensors)[0].numpy()
        assert by_pytorch == pytest.approx(by_kernel[:, 0, :, number], abs=1e-5)
        assert by_pytorch == pytest.approx(plain_excess(file.networks[1], *inputs), abs=1e-5)


def test_a_network_learns_and_the_command_reports_it():
    keys = {"samples": 600, "fresh_samples": 100, "iterations": 40, "epochs": 40, "batch": 32}
    keys |= {"layers": [48, 48], "learning_rate": 0.01, "cards": {"method": "ehs2", "buckets": 5}}
    printed = acpc("train", write_recipe("leduc", **TINY | keys), "--out=a", "--jobs=1").stdout
    (own,) = NetworkFile.read(Path("a")).training
    assert own.bucket_error < own.error < own.check_down_error / 2
    assert own.losses[-1].fresh < own.losses[0].fresh / 2
    assert "Loss of round 2 by epoch" in printed
    assert f"{own.error:.1%}" in printed and f"{own.check_down_error:.1%}" in printed


@pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)
def test_every_round_of_any_game_gets_a_network_that_plays(game):
    result = trained("a.network", game, cards={"method": "ehs", "buckets": 4})
    assert [own.round for own in result.rounds] == list(range(2, game.num_rounds + 1))
    search = write_recipe(game, search_from=1, leaves={"network": "a.network"}, iterations=5)
    bot = load_bot(search)
    state = State(game).with_cards(board=game.deck.cards[: game.deck.board_cards])
    while not state.finished:
        policy = bot.policy(state)
        assert policy.probabilities[game.deck.live(state.board)].sum(axis=1) == pytest.approx(1)
        state = state.apply(next(action for action in policy.actions if action.kind == "c"))


@pytest.mark.parametrize("leaves", ["end", {"buckets": 4}])
def test_a_recipe_may_leave_out_the_last_round(leaves):
    keys = {"rounds": 2, "leaves": leaves, "cards": {"method": "ehs", "buckets": 4}}
    (own,) = trained("a", GAMES["two cards"], blueprint="call-raise", **keys).rounds
    assert own.round == 2 and own.check_down_error > 0


def test_an_interrupted_fit_goes_on_to_the_same_network(monkeypatch, caplog):
    from bots.training.networks.fitting import Fitter

    caplog.set_level("INFO")
    whole, measure = trained("whole"), Fitter.measure

    def interrupting(fitter):
        if fitter.progress.epochs == 1:
            os.kill(os.getpid(), signal.SIGINT)
        return measure(fitter)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Fitter, "measure", interrupting)
        trained("parts")
    assert not Path("parts").exists()
    assert trained("parts").rounds[0].losses == whole.rounds[0].losses
    assert "Going on from epoch 2" in caplog.text
    assert weights("parts") == weights("whole")
    assert trained("parts", epochs=5).rounds[0].losses[-1].epoch == 5
    assert "fitted afresh" in caplog.text


def test_a_killed_run_keeps_its_finished_blocks():
    recipe = write_recipe("leduc-nl", **TINY | {"samples": 750, "iterations": 20, "epochs": 1})
    with background("train", recipe, "--out=a", "--jobs=1") as run:
        block = eventually(lambda: next(Path().glob("a.training/round-2-0-*/block.samples"), None))
        run.kill()
        run.wait()
    made = block.stat().st_ino
    assert not Path("a").exists()
    for out in "a", "b":
        train_network(recipe, out, jobs=1)
    assert block.stat().st_ino == made
    assert weights("a") == weights("b")


def test_a_cluster_makes_the_same_samples(tmp_path):
    keys = {"game": GAMES["no deal"], "blueprint": "call-raise"}
    trained("here", **keys)
    with scheduler(tmp_path) as address, dask(tmp_path / "worker", "worker", address, *ONE_THREAD):
        trained("there", options={"cluster": Cluster(address)}, **keys)
    assert weights("there") == weights("here")


def test_a_loss_that_is_no_number_stops_it_and_keeps_the_samples(caplog):
    caplog.set_level("INFO")
    with pytest.raises(AcpcError, match=r"The loss became (nan|inf) in epoch \d+, so no network"):
        trained("a", learning_rate=100, epochs=1000)
    assert not Path("a").exists()
    trained("a")
    assert "25 of 25 are there already" in caplog.text


def test_a_missing_device_and_a_file_in_the_way_are_refused():
    for device in "cuda:99", "abacus", "meta":
        with pytest.raises(AcpcError, match=f"--device: PyTorch cannot use '{device}'"):
            trained("a", options={"device": device})
    Path("a").write_text("mine")
    with pytest.raises(AcpcError, match="a already exists"):
        trained("a")
    assert Path("a").read_text() == "mine" and not Path("a.training").exists()


def test_the_stored_folder_goes_on(caplog):
    caplog.set_level("INFO")
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    train_network("small.network.yaml", "small.network")
    assert "are there already" in caplog.text and "Going on from epoch" in caplog.text
    assert weights("small.network") == weights(STORED / "small.network")
