import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abstractions.betting import decisions
from acpc import Game, load_game
from bots import load_bot
from bots.best_response.exploitability import StrategyEvaluator
from bots.best_response.public_tree import PublicTreeBestResponse, best_response_to
from bots.best_response.tabular import TabularBestResponse
from bots.files.strategy_file import StrategyFile
from bots.training.cfr_training import make_solver
from tests.bots.open_spiel_peer import open_spiel_exploitability
from tests.bots.plain_cfr import plain_iteration
from tests.bots.test_best_response import plain_best_response, small_games
from tests.support.commands import acpc
from tests.support.effort import examples
from tests.support.training import abstract_game, arbitrary_file, playing, trained, write_recipe

VALUES = {"kuhn": -1 / 18, "leduc": -0.085606424}
TARGETS = {"cfr": 1e-3, "cfr+": 1e-5, "dcfr": 1e-5, "scaled-dcfr": 1e-5, "public-sampling": 0.01}
SUITED = Game(
    blinds=(2, 1),
    raise_sizes=(2,) * 3,
    max_raises=(1,) * 3,
    board_cards=(0, 2, 1),
    suits=3,
    ranks=5,
)
BUCKETS = {"method": "ehs2", "buckets": 2}


def subgame(betting, board, **more):
    return {
        "subgame": {"betting": betting, "board": board, "stack": 900, **more},
        "betting": {"bets": [0.5, 1, "all-in"]},
    }


@pytest.mark.parametrize(
    ("game", "algorithm", "target"),
    [
        *((game, *solver) for game in VALUES for solver in TARGETS.items()),
        ("kuhn", "external-sampling", 0.01),
        pytest.param("leduc", "external-sampling", 0.01, marks=pytest.mark.slow),
    ],
)
def test_every_solver_reaches_the_known_value(game, algorithm, target):
    result = trained(game, algorithm=algorithm, target=f"{target} chips", iterations=10**7)
    assert result.stopped_by == "target"
    responses = PublicTreeBestResponse(load_bot(str(result.file)), load_game(game))
    first, second = responses.chips_by_position(responses.part(0, 1, lambda _: None))
    assert (first + second) / 2 == pytest.approx(result.chips, abs=2e-7)
    assert result.chips <= target + 2e-7
    assert -second <= VALUES[game] <= first  # The two best responses pin the value down.
    assert -second <= result.value <= first


@pytest.mark.parametrize(
    ("algorithm", "cards", "recall"),
    [
        ("cfr", "lossless", "imperfect"),
        ("cfr+", "lossless", "imperfect"),
        ("dcfr", "lossless", "imperfect"),
        ("scaled-dcfr", ["lossless", BUCKETS], "imperfect"),
        ("cfr+", BUCKETS, "perfect"),
        ("dcfr", ["lossless", BUCKETS], "imperfect"),
    ],
)
def test_an_iteration_agrees_with_plain_cfr(algorithm, cards, recall):
    """From random regrets: at zero, regret matching jumps, and rounding would decide."""
    recipe, game = abstract_game("leduc", algorithm=algorithm, cards=cards, recall=recall)
    solver, rng, deck = make_solver(game, recipe, 1), np.random.default_rng(0), game.game.deck
    for regrets in solver.regrets:
        regrets[:] = rng.uniform(
            -100, 900, regrets.shape
        )  # No line drops out: it would be skipped.

    def by_state(tables):
        """Ours are means over boards, for one hand of a lossless class. The plain ones are sums."""
        scales = [(8, 2)[r] if b.is_lossless else 4 for r, b in enumerate(game.cards.rounds)]
        return {
            (state.betting, row): cells * float(scales[state.round])
            for state, slot, actions in decisions(game.tree, game.root.state)
            for row, cells in enumerate(tables[state.round][slot : slot + len(actions)].T)
        }

    @cache
    def rows(board, round_):
        return game.cards.rows(bytes(board), round_)

    expected = by_state(solver.regrets)
    sums = plain_iteration(
        game.game,
        algorithm,
        3,
        expected,
        lambda s: rows(s.board, s.round)[deck.index(s.holes[s.actor])],
    )
    solver.iterate(3, 1)
    regrets, own_sums = by_state(solver.regrets), by_state(solver.strategy_sums)
    for key, plain in sums.items():
        assert regrets[key] == pytest.approx(expected[key], rel=1e-6, abs=1e-4)
        if plain.any():
            assert own_sums[key] / own_sums[key].sum() == pytest.approx(
                plain / plain.sum(), abs=1e-5
            )
    assert len(sums) > 60


@pytest.mark.parametrize(
    ("hole", "board", "suits", "ranks", "seed"),
    [
        pytest.param(1, (0, 1, 1), 2, 3, 0, marks=pytest.mark.slow),
        (1, (0, 1, 1), 1, 5, 1),
        (2, (0, 1), 2, 3, 2),
        pytest.param(2, (0, 1), 3, 2, 3, marks=pytest.mark.slow),
    ],
)
def test_exploitability_agrees_with_openspiel(hole, board, suits, ranks, seed):
    rng, rounds = np.random.default_rng(seed), len(board)
    game = Game(
        blinds=(2, 1), raise_sizes=tuple(rng.integers(2, 7, rounds).tolist()),
        max_raises=(1,) * rounds, first_players=tuple(rng.integers(0, 2, rounds).tolist()),
        board_cards=board, suits=suits, ranks=ranks, hole_cards=hole,
    )  # fmt: skip
    result = trained(game, iterations=12)
    expected = open_spiel_exploitability(load_bot(str(result.file)), game)
    assert expected > 1e-3
    assert result.chips == pytest.approx(expected, abs=1e-6)


@examples(20)
@given(
    small_games(), st.sampled_from(["lossless", BUCKETS]), st.sampled_from(["imperfect", "perfect"])
)
def test_a_traversal_responds_as_the_plain_best_response_does(game, cards, recall):
    every_size = {} if game.is_limit else {"bets": [n / 12 for n in range(1, 25)]}
    file = arbitrary_file(game, betting=every_size, cards=cards, recall=recall)
    assert not file.abstraction.tree.omits_raises
    evaluator = StrategyEvaluator(file.abstraction, 1)
    for position in 0, 1:
        expected = plain_best_response(playing(file), game, position)
        assert evaluator.chips("best-response", position, file.probabilities) == pytest.approx(
            expected, abs=2e-6
        )


@pytest.mark.parametrize("bot", ["lossless", "buckets", "raise", "random"])
def test_the_quick_best_response_agrees_with_the_one_that_asks(bot):
    cards = {"lossless": "lossless", "buckets": {"method": "potential-aware", "buckets": 5}}
    strategy = playing(arbitrary_file(SUITED, cards=cards[bot])) if bot in cards else load_bot(bot)
    quick, asking = best_response_to(strategy, SUITED), PublicTreeBestResponse(strategy, SUITED)
    assert isinstance(quick, TabularBestResponse)
    assert quick.boards == asking.boards
    assert quick.estimate_seconds() > 0
    first, second = (
        tree.chips_by_position(sum(tree.part(start, 3, lambda _: None) for start in range(3)))
        for tree in (quick, asking)
    )
    assert first == pytest.approx(second, rel=1e-6)


@pytest.mark.parametrize("cards", ["lossless", BUCKETS])
def test_threads_share_out_the_same_iterations(cards):
    recipe, game = abstract_game(SUITED, cards=cards, algorithm="cfr+")
    solvers = [make_solver(game, recipe, jobs) for jobs in (1, 3)]
    assert len(solvers[1]._parallel.traversals) == 3
    for solver in solvers:
        solver.iterate(1, 2)
    one, three = (StrategyEvaluator(game, 2).exploitability(solver.average()) for solver in solvers)
    assert one == pytest.approx(three, rel=1e-3)


@pytest.mark.parametrize(
    ("algorithm", "iterations"), [("public-sampling", 6000), ("external-sampling", 300_000)]
)
def test_sampling_on_two_threads_finds_the_solution_of_the_same_abstraction(algorithm, iterations):
    keys = {"cards": {"method": "ehs", "buckets": 3}, "recall": "perfect"}
    exact = trained(SUITED, iterations=60, **keys)
    sampled = trained(SUITED, 2, algorithm=algorithm, iterations=iterations, **keys)
    assert sampled.value == pytest.approx(exact.value, abs=0.01)
    assert sampled.chips == pytest.approx(exact.chips, rel=0.2)


def test_mean_regret_bounds_the_exploitability():
    for algorithm in "public-sampling", "external-sampling":
        recipe, game = abstract_game("leduc", algorithm=algorithm)
        solver = make_solver(game, recipe, 1)
        solver.iterate(1, 20_000)
        chips = StrategyEvaluator(game, 1).exploitability(solver.average())
        assert chips < solver.mean_regret(20_000) < 10 * chips


@pytest.mark.parametrize("algorithm", ["dcfr", "scaled-dcfr"])
@pytest.mark.parametrize("precision", ["single", "half"])
def test_the_river_subgame_has_the_value_that_postflop_solver_finds(precision, algorithm):
    keys = subgame("cc/cc/cc/", "Td9d6hQc2s") | {"algorithm": algorithm}
    result = trained("hunl", target="0.05%", precision=precision, iterations=5000, **keys)
    assert result.percent_of_pot <= 0.05
    assert 100 + result.value == pytest.approx(93.83, abs=2 * result.chips)


@pytest.mark.parametrize("algorithm", ["dcfr", "public-sampling", "external-sampling"])
def test_a_polarised_range_bluffs_as_theory_says(algorithm):
    """Against a bluff-catcher, a pot-sized bet is one third bluffs, and is called half the time."""
    ranges = ["AsAh:0.5, 4s3s", "KsKh"]
    keys = subgame("cc/cc/cc/", "Ad9d7hQc2s", ranges=ranges, stack=200) | {"betting": {"bets": 1}}
    result = trained("hunl", algorithm=algorithm, target="0.05%", iterations=10**7, **keys)
    bot, root = load_bot(str(result.file)), StrategyFile.read(result.file).abstraction.root.state
    index, bet = root.game.deck.index, root.pot_raise()
    bets, calls = (
        bot.policy(root).probabilities[:, 1],
        bot.policy(root.apply(bet)).probabilities[:, 1],
    )
    chances = bets[index("AsAh")], bets[index("4s3s")], calls[index("KsKh")]
    assert chances == pytest.approx((1, 0.25, 0.5), abs=0.02)
    assert result.value == pytest.approx(0, abs=2 * result.chips)


def test_a_subgames_symmetries_follow_its_ranges():
    game = replace(SUITED, stacks=(20, 20))
    results = []
    for ranges in ["all", "all"], ["all, AhKh:0.999999", "all"]:
        keys = {"subgame": {"betting": "cc/", "board": "AdTd", "ranges": ranges}}
        results.append(trained(game, target="1e-4 chips", **keys))
    assert results[0].states < 0.6 * results[1].states
    assert results[0].value == pytest.approx(results[1].value, abs=4e-4)


@pytest.mark.parametrize("algorithm", ["dcfr", "cfr-br"])
def test_the_portable_kernels_give_the_same_file(algorithm):
    cards = {"method": "potential-aware", "buckets": 4}
    recipe = write_recipe(SUITED, cards=cards, algorithm=algorithm, iterations=3)
    for name, portable in ("a", "0"), ("b", "1"):
        acpc(
            "train", recipe, "--out", name, "--jobs=1", env=os.environ | {"ACPC_PORTABLE": portable}
        )
    first, second = (StrategyFile.read(Path(name)).probabilities for name in "ab")
    assert [array.tobytes() for array in first] == [array.tobytes() for array in second]


@pytest.mark.slow
def test_the_turn_subgame_has_the_value_that_postflop_solver_finds():
    result = trained("hunl", 2, target="0.1%", **subgame("cc/cc/", "Td9d6hQc"))
    assert 100 + result.value == pytest.approx(91.68, abs=2 * result.chips)


@pytest.mark.slow
def test_holdem24_is_solved_below_one_mbb():
    result = trained("holdem24", 2, target="0.95 mbb")
    responses = PublicTreeBestResponse(load_bot(str(result.file)), load_game("holdem24"))
    chips = sum(responses.chips_by_position(responses.part(0, 1, lambda _: None))) / 2
    print(f"{result.iterations} iterations, {result.seconds:.0f} s, {100 * chips:.3f} mbb")
    assert 100 * chips == pytest.approx(result.mbb, abs=0.005)
    assert 100 * chips < 1
