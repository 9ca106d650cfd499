"""Recipes for value networks, and their samples. None of this needs PyTorch."""

import sys
from pathlib import Path

import numpy as np
import pytest

from abstractions.bet_sizes import ALL_IN
from acpc import CALL, AcpcError, Game, Policy, State, Strategy, load_game
from bots import train, train_network
from bots.recipes.networks import read_network_recipe
from bots.resolving.leaves import ToTheEnd
from bots.training.networks import blocks
from bots.training.networks.samples import as_sample, solved_values
from bots.training.networks.situations import Situations
from bots.training.networks.workspace import open_workspace
from tests.bots.plain_networks import GAMES, arbitrary_file, bucket_view, matchups
from tests.support.commands import ROOT, refusal
from tests.support.training import write_recipe

MENUS = [((1.0, ALL_IN), (ALL_IN,), 2)] * 3
NETWORK = {"algorithm": "value-network"}


def test_a_sample_has_the_values_of_a_polarised_range():
    """A pot bet with the nuts, or as a bluff, against a bluff-catcher.

    With 1 part of nuts to 3 of air, the bettor bluffs with half a part and is called half the time.
    So the nuts win a half pot more than at a showdown, the air nothing more, and the catcher loses
    an eighth of a pot more.
    """
    game = Game(blinds=(1, 1), stacks=(3, 3), board_cards=(0, 0), suits=1, ranks=3, hole_cards=1)
    state = State(game).apply(CALL).apply(CALL)
    ranges = np.array([[0.75, 0, 0.25], [0, 1, 0]], np.float32)
    cards = open_workspace(Path("w"), read_network_recipe({"game": game, **NETWORK}), False, 1)
    cf_values = solved_values(state, ranges, MENUS, ToTheEnd(), 300)
    sample = as_sample(state, ranges, cf_values, cards.rounds[1])
    rows = cards.rounds[1].rows(b"")
    assert sample.targets[0, 0, rows[[0, 2]]] == pytest.approx([0, 0.5], abs=0.01)
    assert sample.targets[0, 1, rows[1]] == pytest.approx(-0.125, abs=0.01)
    assert sample.weights[0, 0, rows[1]] == 0  # That hand cannot meet the other range.


@pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)
def test_a_sample_shows_the_network_what_play_will(game):
    file, situations = arbitrary_file(game), Situations(game, 1, MENUS, None)
    for seed in range(3):
        state, ranges = situations.draw(np.random.default_rng(seed))
        assert (state.round, state.betting[-1], state.finished) == (1, "/", False)
        assert ranges @ game.deck.live(state.board) == pytest.approx([1, 1])
        meets, wins = matchups(game, state.board)
        excess = np.random.default_rng(seed).normal(size=ranges.shape)
        cf_values = state.pot * (ranges[::-1] @ wins.T / 2 + excess * (ranges[::-1] @ meets))
        sample = as_sample(state, ranges, cf_values, file.cards.rounds[1])
        members, *seen = bucket_view(file, state.board, ranges)
        assert np.array(sample[1:4])[:, 0] == pytest.approx(np.array(seen), abs=1e-4)
        weights = (ranges + members.sum(axis=1) / members.sum()) * (ranges[::-1] @ meets)
        parts = (sample.weights * sample.targets**2).sum() + sample.spreads[0]
        assert parts == pytest.approx(np.average(excess**2, weights=weights), rel=1e-2)


def test_ranges_come_from_the_blueprint():
    class BetsAces(Strategy):
        def policy(self, state):
            bets = (np.arange(6) >= 4) * (state.betting == "")
            return Policy([CALL, state.pot_raise()], np.stack([1 - bets, bets], axis=1))

    situations = Situations(load_game("leduc-nl"), 1, MENUS, BetsAces())
    drawn = [situations.draw(np.random.default_rng(seed)) for seed in range(60)]
    aces = [ranges[0, 4:].sum() for state, ranges in drawn if state.betting == "r300c/"]
    assert len(aces) > 10 and np.median(aces) > 0.9
    assert min(aces) < 0.9  # Some are widened, or wholly random.


def test_blocks_are_made_once_and_alike_whatever_their_size(monkeypatch, caplog):
    recipe = read_network_recipe({"game": "leduc-nl", "iterations": 3, **NETWORK})
    cards = open_workspace(folder := Path("work"), recipe, False, 1)
    plan = blocks.RoundPlan(recipe.sampling, 1, cards.arrays, None, None)
    whole = plan.make(range(5), False, lambda _: None)
    assert not np.array_equal(whole.ranges, plan.make(range(5), True, lambda _: None).ranges)
    monkeypatch.setattr(blocks, "BLOCK_SAMPLES", 2)
    first, second, third = own = plan.blocks(folder, 5, False)
    blocks.finish_blocks([first, second], 2, blocks.run_here)
    kept = (first.folder / first.last_file).stat()
    (second.folder / second.last_file).write_bytes(b"cut")
    blocks.finish_blocks(own, 2, blocks.run_here)
    assert (first.folder / first.last_file).stat().st_ino == kept.st_ino
    assert "It is made again" in caplog.text and third.size == 1
    assert all(map(np.array_equal, blocks.read_blocks(own)[0], whole))

    other = read_network_recipe({"game": "leduc-nl", "iterations": 4, **NETWORK})
    with pytest.raises(AcpcError, match="work is from a recipe whose 'iterations' differs"):
        open_workspace(folder, other, False, 1)
    assert first.is_finished()
    open_workspace(folder, other, True, 1)
    assert not first.is_finished()


def test_a_folder_of_something_else_is_left_alone():
    Path("work").mkdir()
    Path("work/round-1").write_text("mine")
    with pytest.raises(AcpcError, match="work is in the way"):
        open_workspace(Path("work"), read_network_recipe({"game": "leduc", **NETWORK}), True, 1)
    assert Path("work/round-1").exists()


@pytest.mark.parametrize(
    ("game", "keys", "message"),
    [
        ("kuhn", {}, "line 2: a network values a later round, and kuhn has only one"),
        ("leduc", {"rounds": 1}, "line 4: 'rounds' lists .* from 2 to 2"),
        ("hulh", {"rounds": [2, 4]}, "must follow one another"),
        ("hulh", {"rounds": 4}, "round 4 has .* buckets, and a network takes at most 256"),
        ("leduc", {"leaves": {"buckets": 4}}, "'rounds' must end with the one before"),
        ("leduc", {"samples": 0}, "line 4: 'samples' is from 1"),
        ("leduc", {"samples": 10**9}, "needs .* of memory"),
        ("leduc", {"layers": [8, 0]}, "'layers' lists the widths"),
        ("leduc", {"learning_rate": "nan"}, "'learning_rate' is a number above 0"),
        ("leduc", {"time": "1m"}, "'time' is for .*, and not for value-network"),
        ("leduc", {"blueprint": "cfr"}, "line 4: cfr plays hunl and hulh"),
        ("leduc", {"algorithm": "dcfr"}, "Pass it to bots.train$"),
        ("hunl", {"rounds": 2, "cards": {"method": "ehs", "buckets": 8}}, "solved to the end"),
    ],
)
def test_a_faulty_recipe_is_refused(game, keys, message, monkeypatch):
    monkeypatch.setattr("bots.training.memory.free_memory", lambda: 10**9)
    with pytest.raises(AcpcError, match=message):
        train_network(write_recipe(game, **NETWORK | keys), "a.network")
    assert not list(Path().glob("*.network*"))


def test_each_kind_of_training_refuses_what_is_for_the_other():
    network, strategy = write_recipe("leduc", **NETWORK), write_recipe("leduc", iterations=1)
    assert "--time is not for value-network" in refusal("train", network, "--out=a", "--time=1m")
    assert "--device is only for" in refusal("train", strategy, "--out=a", "--device=cpu")
    with pytest.raises(AcpcError, match=r"Pass it to bots\.train_network"):
        train(network, "a")
    with pytest.raises(AcpcError, match="'epochs' is for value-network, ppo, and not for dcfr"):
        train({"game": "leduc", "epochs": 1}, "a")


def test_without_pytorch_it_says_what_to_install_before_any_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(AcpcError, match="needs PyTorch: pip install torch"):
        train_network({"game": "leduc", **NETWORK}, "a.network")
    assert not list(Path().iterdir())


def test_the_shipped_recipes_are_sound():
    recipes = sorted((ROOT / "bots/shipped").glob("*.network.yaml"))
    games = [read_network_recipe(path).sampling.game.name for path in recipes]
    assert games == ["leduc-nl", "hunl"]
