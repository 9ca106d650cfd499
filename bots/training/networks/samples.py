"""Solving a situation, and what a network learns from that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abstractions._buckets import Buckets
from abstractions._tree import RaisesFromSizes, Tree
from abstractions.abstract_game import Root
from acpc import State
from bots.recipes.abstraction import Menu
from bots.resolving.leaves import Leaves
from bots.training.networks.situations import Ranges
from bots.value_networks.board_buckets import BoardBuckets, masses, pot_share
from bots.value_networks.check_down import CheckDown

_LEAST_MASS = 1e-4  # A hand that meets less of the other range has no value worth the name.


class Samples(NamedTuple):
    """The arrays are [sample, position, bucket], except for the first and the last."""

    pots: NDArray[np.float32]  # [sample], as a share of the largest pot.
    ranges: NDArray[np.float32]
    masses: NDArray[np.float32]  # How much of the other range a bucket's hands can meet.
    equities: NDArray[np.float32]  # Their chance to beat that range, less the chance to lose.
    targets: NDArray[np.float32]  # Their expected value beyond check-down, as a share of the pot.
    weights: NDArray[np.float32]  # In the error. A sample's sum to one.
    spreads: NDArray[
        np.float32
    ]  # [sample]: the mean square of the hands' values about the targets.

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def sample_tree(state: State, menus: Sequence[Menu], has_later_betting: bool) -> Tree:
    if not has_later_betting:
        menus = [menu if n == state.round else ((), (), 0) for n, menu in enumerate(menus)]
    return Tree(state, RaisesFromSizes(menus))


def solved_values(
    state: State, ranges: Ranges, menus: Sequence[Menu], leaves: Leaves, iterations: int
) -> NDArray[np.float64]:
    """[position, hand]: the counterfactual values at the root, averaged over DCFR's iterations.

    Late iterations count for more than they do in its average strategy, because the values of the
    early ones are off by many pots where the stacks are deep.
    """
    root = Root(state, ranges, ignores_suit_names=False)
    solver = leaves.solver(root, sample_tree(state, menus, leaves.has_later_betting), "dcfr")
    sums, total = np.zeros(ranges.shape), 0.0
    for iteration in range(1, iterations + 1):
        weight = float(iteration) ** 3
        total += weight
        for traverser in 0, 1:
            sums[traverser] += weight * solver.update(traverser, iteration)
    return sums / total


def as_sample(
    state: State, ranges: Ranges, cf_values: NDArray[np.float64], buckets: Buckets
) -> Samples:
    """In the error, a hand counts half by its share of its range, and half as any other hand.

    A solve needs the values of hands that never come here too, to decide whether they should.
    """
    game, board = state.game, bytes(state.board)
    check_down = CheckDown(game, board)
    seen = BoardBuckets.of(game, buckets, board, check_down)
    opponents = np.ascontiguousarray(ranges[::-1])
    met = np.array([masses(game, own) for own in opponents])
    excess = cf_values / state.pot - check_down.values(opponents) / 2
    excess /= np.maximum(met, _LEAST_MASS)
    by_hand = (ranges + seen.live / seen.live.sum()) * np.where(met > _LEAST_MASS, met, 0)
    by_hand /= by_hand.sum()
    weights = seen.totals(by_hand)
    targets = _ratio(seen.totals(by_hand * excess), weights)
    spread = (by_hand * (excess - targets[:, seen.bucket_of]) ** 2).sum()
    own = seen.totals(ranges)
    bucket_masses = own[::-1] @ seen.meetings.T
    equities = _ratio(own[::-1] @ seen.net_wins.T, bucket_masses)
    parts = pot_share(game, state.pot), own, bucket_masses, equities, targets, weights, spread
    return Samples(*(np.asarray(part, np.float32)[None] for part in parts))


def _ratio(sums: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(sums / np.where(weights > 0, weights, 1))
