from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from abstractions.betting import decisions
from abstractions.strategy_tables import chunks, in_bytes
from acpc import AcpcError, Game, load_game
from bots import load_bot, train
from bots.best_response.exploitability import StrategyEvaluator
from bots.best_response.public_tree import PublicTreeBestResponse
from bots.files.strategy_file import StrategyFile
from bots.training.cfr_training import make_solver
from tests.bots.plain_cfr_br import plain_changes
from tests.support.commands import peak_megabytes
from tests.support.training import abstract_game, arbitrary_file, playing, trained, write_recipe

COARSE = {"cards": {"method": "ehs2", "buckets": 2}, "recall": "perfect"}
FOUR_BETS = Game(
    blinds=(2, 1), raise_sizes=(2, 3), max_raises=(3, 4), first_players=(1, 0), board_cards=(0, 1),
    suits=2, ranks=3,
)  # fmt: skip
THREE_ROUNDS = Game(
    blinds=(2, 1), raise_sizes=(2, 3, 5), max_raises=(1,) * 3, board_cards=(0, 1, 1), suits=2,
    ranks=3, hole_cards=1,
)  # fmt: skip
NO_LIMIT = Game(blinds=(2, 1), stacks=(19, 19), board_cards=(1, 1), suits=1, ranks=5, hole_cards=1)
MANY_RIVERS = Game(
    blinds=(2, 1), raise_sizes=(2,) * 3, max_raises=(1,) * 3, board_cards=(0, 1, 1), suits=4,
    ranks=9, hole_cards=1,
)  # fmt: skip


def exact(file, game):
    responses = PublicTreeBestResponse(file, game)
    return responses.chips_by_position(responses.part(0, 1, lambda _: None))


@pytest.mark.parametrize(
    ("real", "cards"),
    [
        *((game, cards) for game in (load_game("kuhn"), NO_LIMIT) for cards in ({}, COARSE)),
        (FOUR_BETS, COARSE),
        (THREE_ROUNDS, {}),
        pytest.param(FOUR_BETS, {}, marks=pytest.mark.slow),
        pytest.param(THREE_ROUNDS, COARSE, marks=pytest.mark.slow),
    ],
)
def test_an_iteration_agrees_with_plain_cfr_br(real, cards):
    recipe, game = abstract_game(real, algorithm="cfr-br", trunk=0, **cards)
    solver, rng = make_solver(game, recipe, 2), np.random.default_rng(0)
    for regrets in solver.regrets:
        regrets[:] = rng.uniform(1, 9, regrets.shape)
    found = list(decisions(game.tree, game.root.state))
    rows = cache(lambda board, round_: game.cards.rows(bytes(board), round_))

    def by_state(tables):
        return {
            (state.betting, row): cells.astype(float)
            for state, slot, actions in found
            for row, cells in enumerate(tables[state.round][slot : slot + len(actions)].T)
        }

    before = by_state(solver.regrets)
    regrets, sums = plain_changes(
        real,
        {state.betting: actions for state, _, actions in found},
        {key: cells / cells.sum() for key, cells in before.items()},
        lambda s: rows(s.board, s.round)[real.deck.index(s.holes[s.actor])],
    )
    solver.iterate(3, 1)
    after, own_sums = by_state(solver.regrets), by_state(solver.strategy_sums)
    for key, plain in sums.items():
        assert (after[key] - before[key]) / 3 == pytest.approx(regrets[key], rel=1e-4, abs=1e-4)
        assert own_sums[key] / own_sums[key].sum() == pytest.approx(plain / plain.sum(), abs=1e-5)
    assert any(np.any(changes) for changes in regrets.values())


@pytest.mark.parametrize("kind", ["float", "half", "byte"])
def test_the_last_rounds_kernel_responds_as_the_public_tree_does(kind):
    file = arbitrary_file(FOUR_BETS)
    game, tables = file.abstraction, list(file.probabilities)
    for round_, floats in enumerate(file.probabilities):
        if kind == "half":
            tables[round_] = (floats.view(np.uint32) >> 16).astype(np.uint16)
            floats.view(np.uint32)[:] &= 0xFFFF0000
        elif kind == "byte":
            tables[round_] = np.zeros(floats.shape, np.uint8)
            for index in chunks(game.tree, round_, floats.shape[1]):
                tables[round_][index] = floats[index] = in_bytes(floats[index])
    ours = [
        StrategyEvaluator(game, 1).chips("best-response", position, tables) for position in (0, 1)
    ]
    assert ours == pytest.approx(exact(playing(file), FOUR_BETS), abs=1e-5)


@pytest.mark.parametrize("trunk", [0, 1, 2])
def test_with_lossless_cards_it_solves_leduc(trunk):
    result = trained("leduc", algorithm="cfr-br", trunk=trunk, target="0.04 chips")
    first, second = exact(load_bot(str(result.file)), load_game("leduc"))
    assert -second <= -0.085606424 <= first <= 0.081 - second


@pytest.mark.slow
def test_every_trunk_reaches_the_same_level_far_below_cfr():
    """The whole game as the trunk is CFR with one side unabstracted."""
    plain = trained(THREE_ROUNDS, iterations=500, **COARSE).chips
    levels = [
        trained(THREE_ROUNDS, algorithm="cfr-br", trunk=trunk, iterations=count, **COARSE).chips
        for trunk, count in enumerate([1500, 5000, 30_000, 60_000])
    ]
    assert levels == pytest.approx([levels[0]] * 4, rel=0.1)
    assert max(levels) < 0.75 * plain


def test_learning_from_a_part_of_the_last_boards_is_unbiased():
    """With no raise before the last round, both opponents play the same best response."""
    totals = []
    betting = [{"max_raises": 0}, {"max_raises": 0}, {}]
    for trunk, count in (0, 1), (1, 600):
        keys = {"algorithm": "cfr-br", "trunk": trunk, "betting": betting, **COARSE}
        recipe, game = abstract_game(replace(MANY_RIVERS, blinds=(2, 2)), **keys)
        solver, total = make_solver(game, recipe, 1), 0
        start = np.random.default_rng(0).uniform(1e6, 9e6, solver.regrets[2].shape)
        for iteration in range(1000, 1000 + count):
            solver.regrets[2][:] = 1e3 * start
            before = solver.regrets[2].astype(float)
            solver.iterate(iteration, 1)
            total += (solver.regrets[2] - before) / iteration / count
        totals.append(total)
    assert np.linalg.norm(totals[1] - totals[0]) < 0.1 * np.linalg.norm(totals[0])


def test_the_current_strategy_is_measured_and_can_be_written():
    keys = {"algorithm": "cfr-br", "trunk": 0, "target": "0.1 chips"}
    average, current = trained("leduc", **keys), trained("leduc", write="current", **keys)
    assert average.chips == pytest.approx(average.history[-1].exploitability, abs=1e-5)
    assert current.chips == pytest.approx(current.history[-1].current_exploitability, abs=1e-5)
    assert current.chips <= 0.1
    assert current.history[-1].current_exploitability != current.history[-1].exploitability


@pytest.mark.parametrize("trunk_cards", ["lossless", {"method": "ehs", "buckets": 3}])
def test_a_resumed_run_ends_as_an_unbroken_one(trunk_cards):
    keys = {"algorithm": "cfr-br", "trunk": 2, "trunk_cards": trunk_cards, **COARSE}
    recipe = write_recipe(THREE_ROUNDS, **keys)
    for out, steps in ("whole", [300]), ("parts", [100, 300]):
        for iterations in steps:
            train(recipe, out, iterations=iterations, jobs=1)
    whole, parts = (StrategyFile.read(Path(out)).probabilities for out in ("whole", "parts"))
    assert all(map(np.array_equal, whole, parts))
    with pytest.raises(AcpcError, match="whose 'trunk' differs"):
        train(write_recipe(THREE_ROUNDS, **keys | {"trunk": 1}), "parts", iterations=400)


@pytest.mark.parametrize(
    ("game", "keys", "message"),
    [
        ("leduc", {"trunk": 3}, "line 5: the trunk of leduc has 0 to 2 rounds"),
        ("leduc", {"trunk_cards": ["lossless"] * 2}, "lists 2 rounds, but the trunk has 1"),
        ("leduc", {"precision": "half"}, "half precision is for cfr"),
        ("hulh", {"trunk": 0, **COARSE}, "would take about .* Use a longer trunk"),
        ("hulh", {"trunk": 3, **COARSE}, "needs 3.* GB of memory, .* Use a shorter 'trunk'"),
    ],
)
def test_bad_recipes(game, keys, message):
    with pytest.raises(AcpcError, match=message):
        trained(game, algorithm="cfr-br", iterations=1, **keys)


@pytest.mark.slow
def test_limit_holdem_with_a_two_round_trunk_fits_in_two_gigabytes():
    recipe = write_recipe("hulh", algorithm="cfr-br", cards={"method": "ehs2", "buckets": 16})
    for iterations in 2, 4:  # Going on touches the whole trunk.
        assert peak_megabytes("train", recipe, "--out=out", "--iterations", iterations)[0] < 2000
