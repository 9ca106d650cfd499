"""What a solve does where its first round ends. Each kind of leaves makes its own solver."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abstractions._buckets import Buckets, LosslessBuckets
from abstractions._tree import Tree
from abstractions.abstract_game import AbstractGame, Root
from abstractions.cards import LOSSLESS, CardAbstraction, CardSpec, Start
from bots.cfr.cfr_plus_and_dcfr import UPDATE_RULES, CfrSolver
from bots.resolving.solution import Solution
from bots.traversal._traversal import Traversal
from bots.traversal.parallel import UpdateRule


class SubgameSolver(ABC):
    """It reads the root's ranges afresh in each update, so a gadget can change them."""

    @abstractmethod
    def update(self, traverser: int, iteration: int) -> NDArray[np.float64]:
        """Half an iteration. It gives the traverser's counterfactual values at the root."""

    @abstractmethod
    def solution(self) -> Solution: ...


class Leaves(ABC):
    has_later_betting = True  # Whether the tree needs the bets of the later rounds.

    @abstractmethod
    def solver(self, root: Root, tree: Tree, algorithm: str) -> SubgameSolver: ...


class ToTheEnd(Leaves):
    """Every later board, with every hand on its own."""

    def solver(self, root: Root, tree: Tree, algorithm: str) -> SubgameSolver:
        start = root.start
        later = range(start.round + 1, start.game.num_rounds)
        cards = SubgameCards(start, [LosslessBuckets(start.boards(round_)) for round_ in later])
        return _WholeSolver(AbstractGame(root, tree, cards), algorithm, False, 1)


class _WholeSolver(CfrSolver, SubgameSolver):
    def solution(self) -> Solution:
        return Solution(self.game, self.regrets, self.strategy_sums)


class SubgameCards(CardAbstraction):
    """Lossless in the first round, and with these buckets after it. It cannot be stored."""

    def __init__(self, start: Start, later: Sequence[Buckets | None]) -> None:
        self.start, self.arrays = start, {}
        self.spec = CardSpec((LOSSLESS,) * start.game.num_rounds)
        self.rounds = [*[None] * start.round, LosslessBuckets(start.boards(start.round)), *later]


class DepthLimitedSolver(SubgameSolver):
    """The production traversal for the first round, with `leaf_values` for all that follows."""

    def __init__(self, game: AbstractGame, algorithm: str) -> None:
        self.game, self._rule = game, UPDATE_RULES[algorithm]
        self.regrets = [np.zeros(shape, np.float32) for shape in game.shapes]
        self.strategy_sums = [np.zeros(shape, np.float32) for shape in game.shapes]
        self.traversal = Traversal(game.tree, game.cards, game.root.ranges)
        self.traversal.set_strategy(self.regrets)
        self.traversal.set_updates(self.regrets, self.strategy_sums, [False] * len(self.regrets))

    @abstractmethod
    def leaf_values(
        self, traverser: int, reach: NDArray[np.float32], rule: UpdateRule
    ) -> NDArray[np.floating]:
        """The traverser's counterfactual values against the opponent's reach, as [leaf, hand]."""

    def update(self, traverser: int, iteration: int) -> NDArray[np.float64]:
        rule = self._rule(iteration)
        self.traversal.begin("update", traverser, rule)
        values = self.leaf_values(traverser, self.traversal.reach_at_leaves(), rule)
        return self.traversal.back_up(values)
