"""The traversal's path for large tables, against the plain one that adds up its updates."""

import numpy as np
import pytest

from bots.traversal._traversal import Traversal
from tests.support.training import abstract_game

SPOT = {"betting": "cc/cc/", "board": "Td9d6hQc", "stack": 300}
BETS = [{"bets": []}] * 3 + [{"bets": [0.5, "all-in"]}]


def update(game, regrets, traverser, accumulates):
    """The values at the root, and the river's strategy sums."""
    sums = [np.zeros_like(table) for table in regrets]
    traversal = Traversal(game.tree, game.cards, game.root.ranges)
    traversal.set_strategy(regrets)
    written = [np.zeros_like(table) for table in regrets] if accumulates else regrets
    traversal.set_updates(written, sums, [accumulates] * len(sums))
    traversal.begin("update", traverser, (1, 1, 3))
    return traversal.traverse().copy(), sums[-1]


@pytest.mark.parametrize("has_halves", [False, True])
@pytest.mark.parametrize("traverser", [0, 1])
def test_skipping_hands_without_reach_changes_nothing(has_halves, traverser):
    _, game = abstract_game("hunl", subgame=SPOT, betting=BETS)
    rng = np.random.default_rng(0)
    # Small whole numbers, which halves hold exactly, in runs that do not end where groups do.
    regrets = [
        np.repeat(rng.integers(-6, 9, (slots, rows // 50 + 1)), 50, axis=1)[:, :rows].astype("f")
        for slots, rows in game.shapes
    ]
    expected_values, expected_sums = update(game, regrets, traverser, True)
    if has_halves:
        regrets = [(table.view(np.uint32) >> 16).astype(np.uint16) for table in regrets]
    values, sums = update(game, regrets, traverser, False)
    if has_halves:
        sums = (sums.astype(np.uint32) << 16).view(np.float32)
    assert values.tolist() == expected_values.tolist()
    assert 0.2 < np.mean(sums[sums.any(axis=1)] == 0) < 0.8
    # Sums that are added up are also weighted by the chance of the river, given two hands.
    np.testing.assert_allclose(sums, 44 * expected_sums, rtol=2**-7 if has_halves else 1e-6)
