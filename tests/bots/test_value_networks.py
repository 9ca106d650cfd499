"""Value networks in play. None of this needs PyTorch."""

import itertools
import math
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from abstractions.abstract_game import Root
from abstractions.bet_sizes import ALL_IN
from acpc import CALL, AcpcError, Game, State, load_game
from bots import load_bot
from bots.best_response.public_tree import best_response_to
from bots.files.container import read_container, write_container
from bots.range_evaluation._check_down import check_down_values
from bots.resolving.leaves import ToTheEnd
from bots.resolving.settings import RoundBetting, RoundSearch
from bots.resolving.subgames import solve, subgame_tree
from bots.value_networks import check_down, files, next_round
from bots.value_networks._inference import Inference
from bots.value_networks.check_down import CheckDown
from bots.value_networks.leaves import network_leaves
from tests.bots.plain_networks import GAMES, arbitrary_file, arbitrary_network, excess_on, matchups
from tests.support.commands import ROOT, acpc, acpc_json
from tests.support.training import write_recipe

NO_BETS = RoundBetting((), (), 0)
BETS = RoundBetting((1.0, ALL_IN), (ALL_IN,), 2)
STORED = ROOT / "tests/stored/version-1/networks"
# What the release that wrote it gave.
STORED_EXCESS = [-0.0200408, -0.1145499, 0.285778, 0.0063659, -0.1173831, 0.205438]

in_each_game = pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)


def start_of(game):
    """The first decision, with ranges that have no pattern."""
    state = State(game).with_cards(board=game.deck.cards[3 : 3 + game.board_cards[0]])
    ranges = np.random.default_rng(1).random((2, len(game.deck.hands)), np.float32) ** 2
    return state, ranges * game.deck.live(state.board)


def next_boards(state):
    unseen = [card for card in state.game.deck.cards if card not in state.board]
    return [(*state.board, *d) for d in itertools.combinations(unseen, state.game.board_cards[1])]


@in_each_game
def test_a_leaf_has_the_value_that_the_plain_network_gives(game):
    file, (state, ranges) = arbitrary_file(game), start_of(game)
    leaves, pot = network_leaves(file.path, game, 0), 2 * game.big_blind
    tree = subgame_tree(state, RoundSearch(NO_BETS, NO_BETS, leaves, 1))
    solver = leaves.solver(Root(state, ranges, False), tree, "dcfr")
    unseen = len(game.deck.cards) - len(state.board) - 2 * game.hole_cards
    excess = sum(np.prod(excess_on(file, b, pot, ranges), axis=0) for b in next_boards(state))
    expected = pot * excess / math.comb(unseen, game.board_cards[1])
    meets, wins = matchups(game, state.board)
    expected += pot / 2 * ranges[::-1] @ wins.T
    if game.blinds[0] < game.blinds[1]:  # The small blind folds half the time at first.
        values = 2 * solver.update(0, 1) + game.blinds[0] * meets @ ranges[1]
        assert values == pytest.approx(expected[0], abs=1e-4)
    else:
        assert np.array([solver.update(p, 1).copy() for p in (0, 1)]) == pytest.approx(
            expected, abs=1e-4
        )


@in_each_game
def test_a_network_of_zeros_is_a_game_that_is_checked_down(game):
    """So the production solver knows the strategy, and the values at every node."""
    leaves = network_leaves(arbitrary_file(game, scale=0).path, game, 0)
    state, ranges = start_of(game)
    tree = subgame_tree(state, RoundSearch(BETS, NO_BETS, leaves, 1))
    solvers = [
        kind.solver(Root(state, ranges, False), tree, "dcfr") for kind in (leaves, ToTheEnd())
    ]
    for iteration, traverser in itertools.product(range(1, 6), (0, 1)):
        values = [solver.update(traverser, iteration) for solver in solvers]
        assert values[0] == pytest.approx(values[1], abs=1e-4)
        assert solvers[0].regrets[0] == pytest.approx(solvers[1].regrets[0], abs=1e-4)
        solvers[0].regrets[0][:] = solvers[1].regrets[0]  # Or rounding would break ties two ways.
    own, whole = (solver.solution() for solver in solvers)
    assert own.policy(0).probabilities == pytest.approx(whole.policy(0).probabilities, abs=1e-4)
    called = own.child(0, CALL)
    for node, board in (0, state.board), (called, state.board), (own.child(called, CALL), None):
        board = bytes(next_boards(state)[-1] if board is None else board)
        reach = ranges[0] * game.deck.live(board)
        assert own.response_values(node, board, 1, reach) == pytest.approx(
            whole.response_values(node, board, 1, reach), abs=1e-3
        )


@pytest.mark.parametrize("most_boards", [64, 2])
def test_the_next_gadget_gets_the_values_of_the_network(most_boards, monkeypatch):
    """With no bets the ranges never change, so their average has the same values as they have."""
    monkeypatch.setattr(next_round, "MAX_BOARDS", most_boards)
    game = replace(GAMES["limit"], blinds=(2, 2), ranks=3)
    file, (state, ranges) = arbitrary_file(game), start_of(game)
    search = RoundSearch(NO_BETS, NO_BETS, network_leaves(file.path, game, 0), 3)
    solution = solve(state, subgame_tree(state, search), ranges, search)
    leaf = solution.child(solution.child(0, CALL), CALL)
    for board in next_boards(state):
        (meets, wins), reach = matchups(game, board), ranges[0] * game.deck.live(board)
        expected = 2 * wins @ reach + 4 * excess_on(file, board, 4, ranges)[0][1] * (meets @ reach)
        dealt = bytes([board[0], *board[:0:-1]])  # A deal's cards come in any order.
        assert solution.response_values(leaf, dealt, 1, reach) == pytest.approx(expected, abs=1e-4)


def test_a_sample_of_boards_gives_each_hand_the_mean_over_those_that_it_allows(monkeypatch):
    monkeypatch.setattr(next_round, "MAX_BOARDS", 7)
    game = Game(blinds=(1, 1), stacks=(9, 9), board_cards=(0, 2), suits=2, ranks=5)
    _, after = network_leaves(arbitrary_file(game).path, game, 0).from_board(b"")
    _, met = after.evaluate(np.ones(1, "f4"), np.ones((2, 1, 45), "f4"))
    assert len(after.boards) == 10  # Of 45. The deck is dealt out twice.
    assert after.before_the_deal(met[0]) == pytest.approx(np.full((1, 45), 28))  # C(8, 2) hands


def test_the_matrix_of_a_flop_agrees_with_the_sweeps(monkeypatch):
    game, board = replace(load_game("hunl"), ranks=5), bytes([32, 37, 49])
    ranges = np.random.default_rng(0).random((11, 190), np.float32) * game.deck.live(board)
    by_matrix = CheckDown(game, board)
    monkeypatch.setattr(check_down, "QUICK_RUNOUTS", 1000)
    swept = check_down_values(CheckDown(game, board)._board, ranges)
    assert by_matrix.nbytes
    assert by_matrix.values(ranges) == pytest.approx(swept, abs=1e-3)


def test_an_empty_range_counts_as_a_uniform_one_and_meets_nothing():
    game = GAMES["two cards"]
    _, after = network_leaves(arbitrary_file(game).path, game, 0).from_board(b"")
    ranges = np.ones((2, 2, 28), np.float32)
    ranges[0, 1] = 0
    excess, met = after.evaluate(np.full(2, 0.3, "f4"), ranges)
    assert excess[:, 1] == pytest.approx(excess[:, 0], abs=1e-5)
    assert met[1, 0].any() and not met[1, 1].any()


def test_a_solve_whose_leaves_are_all_all_ins_asks_no_network():
    game = GAMES["one card"]
    state, ranges = start_of(game)
    state = state.apply(state.raise_to(9))
    searches = (
        RoundSearch(BETS, NO_BETS, leaves, 3)
        for leaves in (network_leaves(arbitrary_file(game).path, game, 0), ToTheEnd())
    )
    own, whole = (solve(state, subgame_tree(state, s), ranges, s).policy(0) for s in searches)
    assert own.probabilities == pytest.approx(whole.probabilities, abs=1e-5)


def test_the_kernel_refuses_arrays_that_do_not_fit():
    layers = arbitrary_network(5).layers
    for buckets, own in (4, layers), (5, layers[:-1]), (5, []):
        with pytest.raises(ValueError, match="fit"):
            Inference(buckets, own)
    arrays = (np.zeros(shape, "f4") for shape in (1, (2, 1, 5, 16), (5, 16), (1, 5, 5, 2, 8)))
    with pytest.raises(ValueError, match="do not fit"):
        Inference(5, layers).evaluate(*arrays)


@pytest.mark.parametrize("iterations", [400, pytest.param(None, marks=pytest.mark.slow)])
def test_deepstack_leduc_is_as_good_as_the_original(iterations):
    """DeepStack-Leduc's tutorial gives 1.37 chips for continual re-solving with its network.

    The default run gives the bot's recipe fewer iterations, and holds it to the same figure.
    """
    bot = "deepstack-leduc"
    if iterations:
        recipe = yaml.safe_load((ROOT / f"bots/shipped/{bot}.yaml").read_text())
        leaves = {"network": str(ROOT / "bots/shipped" / recipe["leaves"]["network"])}
        Path(bot := "quick.yaml").write_text(
            yaml.safe_dump(recipe | {"leaves": leaves, "iterations": iterations})
        )
    response = best_response_to(load_bot(bot), load_game("leduc-nl"), "1,all-in")
    chips = response.chips_by_position(response.part(0, 1, lambda _: None))
    assert 0 <= np.mean(chips) <= 1.37


def test_it_answers_alike_without_avx2_and_needs_no_pytorch():
    leaves = {"network": str(ROOT / "bots/shipped/deepstack-leduc.network")}
    recipe = write_recipe("leduc-nl", search_from=1, leaves=leaves, iterations=30)
    script = (
        "import sys, acpc, bots; sys.modules['torch'] = None;"
        "state = acpc.State(acpc.load_game('leduc-nl')).apply(acpc.CALL);"
        "state = state.apply(state.raise_to(250)).apply(acpc.CALL).with_cards(board='Ks');"
        f"print(bots.load_bot('{recipe}').policy(state).probabilities.tobytes())"
    )
    answers = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"ACPC_PORTABLE": portable}
        )
        for portable in "01"
    }
    assert len(answers) == 1


def test_a_network_for_another_game_or_round_is_refused():
    game = GAMES["two cards"]
    path = arbitrary_file(game).path
    with pytest.raises(AcpcError, match=r"a.network is a network for custom, not .* 'stack = 9 9'"):
        network_leaves(path, replace(game, stacks=(8, 8)), 0)
    with pytest.raises(AcpcError, match=r"a.network values the start of round 2, .* for round 3"):
        network_leaves(path, game, 1)


def test_a_damaged_network_is_refused():
    game = GAMES["one card"]
    data = (path := arbitrary_file(game).path).read_bytes()
    for bad in data[:-1], data[:-9] + b"x" + data[-8:], data[:40], b"":
        Path("bad.network").write_bytes(bad)
        with pytest.raises(AcpcError, match=r"bad.network: .*damaged"):
            network_leaves(Path("bad.network"), game, 0)
    content, arrays = read_container(path, files.KIND, files._Content)
    for change, cause in (
        ({"biases.1.0": np.full(13, np.nan, "f4")}, "no finite float"),
        ({"weights.1.1": np.zeros((9, 12), "f4")}, "do not fit"),
        ({"buckets.1.inner": np.zeros((1, 2))}, "has 3 buckets"),
    ):
        write_container(Path("bad.network"), files.KIND, content, arrays | change)
        with pytest.raises(AcpcError, match=f"bad.network: a damaged network file: .*{cause}"):
            network_leaves(Path("bad.network"), game, 0)


def test_the_stored_sample_is_described_and_plays_as_it_did():
    facts = acpc_json("strategy", "info", STORED / "small.network")
    assert [(own["round"], own["layers"]) for own in facts["rounds"]] == [(2, [8])]
    assert (
        "a value network for leduc-nl" in acpc("strategy", "info", STORED / "small.network").stdout
    )
    game = load_game("leduc-nl")
    _, after = network_leaves(STORED / "small.network", game, 0).from_board(b"")
    excess, _ = after.evaluate(np.full(1, 0.25, "f4"), np.ones((2, 1, 6), "f4"))
    assert excess[:, 0, :, 0].ravel() == pytest.approx(STORED_EXCESS, abs=1e-6)
