"""One solve: unsafe, from two ranges, or by the gadget, from a range and the opponent's values.

The gadget is from Burch, Johanson and Bowling, "Solving Imperfect Information Games Using
Decomposition". Each hand of the opponent chooses between entering the subgame and taking the value
that it had before. A solution thus gives no hand more than it had, so far as that is possible,
whatever the opponent's range really is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import RaiseChooser, RaisesFromSizes, Tree, WithFirstRaise
from abstractions.abstract_game import Root
from acpc import Action, State
from bots.cfr.cfr_plus_and_dcfr import UPDATE_RULES
from bots.resolving.leaves import ToTheEnd
from bots.resolving.settings import RoundBetting, RoundSearch
from bots.resolving.solution import Solution

_NO_BETS = RoundBetting((), (), 0)


@dataclass(frozen=True)
class Gadget:
    position: int  # The opponent's.
    cf_values: NDArray[np.float64]  # Against the player's range as it is given to the solve.
    estimate_share: float = 0  # Of the opponent's range that keeps to the given one.


def subgame_tree(state: State, search: RoundSearch, first_action: Action | None = None) -> Tree:
    """From a public state. It has `first_action` there, even if that is not on the menu."""
    later = search.later_betting if search.leaves.has_later_betting else _NO_BETS
    own = search.betting._replace(cap=search.betting.cap + state.raises)
    rounds = [own if n == state.round else later for n in range(state.game.num_rounds)]
    chooser: RaiseChooser = RaisesFromSizes(rounds)
    if first_action is not None and first_action.kind == "r":
        chooser = WithFirstRaise(chooser, first_action.size)
    return Tree(state, chooser)


def solve(
    state: State,
    tree: Tree,
    ranges: NDArray[np.float32],
    search: RoundSearch,
    algorithm: str = "scaled-dcfr",
    gadget: Gadget | None = None,
) -> Solution:
    """`ranges` is [position, hand], with no weight on a hand that the board blocks."""
    root = Root(state, ranges.copy(), ignores_suit_names=False)
    leaves = search.leaves if state.round + 1 < state.game.num_rounds else ToTheEnd()
    solver = leaves.solver(root, tree, algorithm)
    entering = gadget and _Entering(gadget, root)
    for iteration in range(1, search.iterations + 1):
        for traverser in 0, 1:
            cf_values = solver.update(traverser, iteration)
            if entering and traverser == entering.position:
                entering.update(cf_values, *UPDATE_RULES[algorithm](iteration)[:2])
    root.ranges[:] = ranges
    return solver.solution()


class _Entering:
    """The opponent's choice at the gadget, by regret matching. It writes its range at the root."""

    def __init__(self, gadget: Gadget, root: Root) -> None:
        self.position, self._leaving = gadget.position, gadget.cf_values
        self._range = root.ranges[gadget.position]
        live = root.state.game.deck.live(root.state.board)
        self._fixed = gadget.estimate_share * self._range.astype(float)
        self._free = (1 - gadget.estimate_share) * self._range.sum() / live.sum() * live
        self._regrets = np.zeros((2, len(live)))  # Of entering, and of leaving.
        self._chances = np.full(len(live), 0.5)
        self._range[:] = self._fixed + self._free * self._chances

    def update(self, cf_values: NDArray[np.float64], positive: float, negative: float) -> None:
        regrets, gain = self._regrets, cf_values - self._leaving
        regrets *= np.where(regrets > 0, positive, negative)
        regrets[0] += (1 - self._chances) * gain
        regrets[1] -= self._chances * gain
        entering, leaving = np.maximum(regrets, 0)
        self._chances = (entering + 1e-30) / (entering + leaving + 2e-30)
        self._range[:] = self._fixed + self._free * self._chances
