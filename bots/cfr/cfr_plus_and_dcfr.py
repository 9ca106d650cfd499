"""Vanilla CFR, CFR+, discounted CFR (DCFR) and scaled DCFR, with alternating updates.

Iteration t traverses every board once for each player. With R for the regrets, r for the
iteration's own counterfactual regrets, and S for the strategy sums, all as [slot, row]:

    R = R * (the discount for R's sign) + r
    S = S + weight * (reach probability * current strategy)

The first three differ only in the discounts and the weight. CFR+ drops negative regrets, and weighs
by t. DCFR has alpha = 1.5, beta = 0 and gamma = 2. A discount is applied when R is next updated,
which gives the same strategies as applying it at once.

Scaled DCFR also multiplies each action's r by a constant, which is smaller the more chips the
action puts at stake. Plain regret matching moves to an all-in of many pots as readily as to a call,
and the huge regrets that follow take many iterations to wear off. Any positive constants keep the
guarantee of regret matching: with c for an action's constant, the strategy is orthogonal to r in
the potential sum(max(R, 0)^2 / c). The constants and the discounts were tuned on hold'em subgames.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from abstractions.abstract_game import AbstractGame
from bots.cfr.solver import Solver
from bots.traversal.parallel import ParallelTraversal, UpdateRule

UPDATE_RULES: dict[str, Callable[[int], UpdateRule]] = {
    "cfr": lambda t: UpdateRule(1, 1, 1),
    "cfr+": lambda t: UpdateRule(1, 0, t),
    "dcfr": lambda t: UpdateRule(1 - 1 / ((t - 1) ** 1.5 + 1), 0.5, t**2),
    "scaled-dcfr": lambda t: UpdateRule(1 - 10 / ((t - 1) ** 2 + 10), 0.25, t**3, True),
}


class CfrSolver(Solver):
    """`algorithm` is a key of `UPDATE_RULES`. With `has_halves`, a cell has 16 bits."""

    def __init__(self, game: AbstractGame, algorithm: str, has_halves: bool, jobs: int) -> None:
        super().__init__(game)
        kind = np.uint16 if has_halves else np.float32
        self.regrets, self.strategy_sums = self._zeros(kind), self._zeros(kind)
        self._rule, self._parallel = UPDATE_RULES[algorithm], ParallelTraversal(game, jobs)
        # Boards share the rows of a round with buckets, so each thread accumulates its updates
        # there until the traversal ends. One array holds both kinds: regrets in the traverser's
        # slots, and strategy sums in the opponent's.
        accumulates = [bool(buckets and not buckets.is_lossless) for buckets in game.cards.rounds]
        self._bucketed = [round_ for round_, does in enumerate(accumulates) if does]
        decisions = map(game.tree.decisions, range(len(accumulates)))
        self._actors = [np.repeat(own[:, 2], own[:, 1]) for own in decisions]  # Of each slot.
        self._updates = []
        for traversal in self._parallel.traversals:
            updates = {round_: np.zeros_like(self.regrets[round_]) for round_ in self._bucketed}
            regrets, strategy_sums = (
                [updates.get(round_, table) for round_, table in enumerate(own)]
                for own in (self.regrets, self.strategy_sums)
            )
            traversal.set_strategy(self.regrets)
            traversal.set_updates(regrets, strategy_sums, accumulates)
            self._updates.append(updates)

    def iterate(self, first: int, count: int) -> None:
        for iteration in range(first, first + count):
            rule = self._rule(iteration)
            for traverser in 0, 1:
                self._update(traverser, iteration, rule)

    def update(self, traverser: int, iteration: int) -> NDArray[np.float64]:
        """Half an iteration. It gives the traverser's counterfactual values at the root."""
        return self._update(traverser, iteration, self._rule(iteration))

    def _update(self, traverser: int, iteration: int, rule: UpdateRule) -> NDArray[np.float64]:
        cf_values = self._parallel.traverse("update", traverser, rule, 2 * iteration + traverser)
        for round_ in self._bucketed:
            self._apply_updates(round_, traverser, rule)
        return cf_values

    def _apply_updates(self, round_: int, traverser: int, rule: UpdateRule) -> None:
        regrets, strategy_sums = self.regrets[round_], self.strategy_sums[round_]
        total = self._updates[0][round_]
        for updates in self._updates[1:]:
            total += updates[round_]
        own = (self._actors[round_] == traverser)[:, None]
        for discount, sign in (rule[0], np.greater), (rule[1], np.less):
            if discount != 1:
                np.multiply(regrets, discount, out=regrets, where=own & sign(regrets, 0))
        np.add(regrets, total, out=regrets, where=own)
        np.add(strategy_sums, total, out=strategy_sums, where=~own)
        for updates in self._updates:
            updates[round_].fill(0)
