"""What a solve leaves behind: both players' strategies, and the means to value later states."""

import numpy as np
from numpy.typing import NDArray

from abstractions.abstract_game import AbstractGame
from abstractions.strategy_tables import Tables
from acpc import Action, Policy
from bots.cfr.solver import average_strategy
from bots.last_round._best_response import use_last_round_kernel
from bots.traversal._traversal import Traversal

Range = NDArray[np.float32]  # [hand]


class Solution:
    """Its nodes are those of its tree. It answers for the first round alone."""

    def __init__(
        self, game: AbstractGame, regrets: Tables, strategy_sums: Tables, leaf_bytes: int = 0
    ) -> None:
        """`leaf_bytes` is the memory that it keeps alive for its leaves."""
        self.game, self.round = game, game.root.state.round
        self._rows = game.cards.rows(game.root.start.board, self.round)
        first = np.zeros_like(strategy_sums[self.round])
        for slot, count, _ in game.tree.decisions(self.round).tolist():
            own = np.s_[None, slot : slot + count]
            first[own] = average_strategy(strategy_sums[self.round][own], regrets[self.round][own])
        self.strategy = [*strategy_sums[: self.round], first, *strategy_sums[self.round + 1 :]]
        tables = sum(table.nbytes for table in self.strategy)
        self.nbytes = tables + leaf_bytes + 24 * game.tree.size + 50_000

    def child(self, node: int, action: Action) -> int | None:
        return dict(self.game.tree.branches(node)[1]).get(action)

    def policy(self, node: int) -> Policy:
        slot, branches = self.game.tree.branches(node)
        actions = [action for action, _ in branches]
        table = self.strategy[self.round][slot : slot + len(actions)].T[self._rows].astype(float)
        # No action has any regret with a hand that meets none of the other player's.
        table[~table.any(axis=1), [action.kind for action in actions].index("c")] = 1
        return Policy(actions, table)

    def response_values(
        self, node: int, board: bytes, position: int, reach: Range
    ) -> NDArray[np.float64]:
        """The counterfactual values of a best response in `position`, against this reach at a node.

        At a leaf, `board` holds the next cards too.
        """
        traversal = self._responding(node, board, position, reach)
        use_last_round_kernel(traversal)
        return traversal.traverse()

    def _responding(self, node: int, board: bytes, position: int, reach: Range) -> Traversal:
        traversal = Traversal(self.game.tree, self.game.cards, np.array([reach, reach]))
        traversal.set_strategy(self.strategy)
        traversal.move_root(node, board)
        traversal.begin("best-response", position)
        return traversal
