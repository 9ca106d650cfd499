"""Leaves that a value network values.

A hand's value at a leaf is its exact check-down value, plus its buckets' mean excess over the next
boards. An all-in has only the first part.
"""

from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import Tree
from abstractions.abstract_game import AbstractGame, Root
from abstractions.cards import CardAbstraction, single_bucket_cards
from abstractions.strategy_tables import Tables
from acpc import Game
from bots.resolving.leaves import DepthLimitedSolver, Leaves, SubgameCards, SubgameSolver
from bots.resolving.solution import Range, Solution
from bots.traversal.parallel import UpdateRule
from bots.value_networks.board_buckets import masses, pot_share
from bots.value_networks.check_down import CheckDown
from bots.value_networks.files import NetworkFile
from bots.value_networks.network import Network
from bots.value_networks.next_round import Floats, NextRound, next_boards

_KEPT_BOARDS = 4


def network_leaves(path: Path, game: Game, round_: int) -> Leaves:
    """The leaves of the solves that begin in `round_`, which is counted from 0."""
    file = NetworkFile.read(path)
    return NetworkLeaves(file.cards, round_ + 1, file.network_for(game, round_ + 1))


class NetworkLeaves(Leaves):
    """`round_` is the one whose start the network values."""

    has_later_betting = False

    def __init__(self, cards: CardAbstraction, round_: int, network: Network) -> None:
        buckets = cards.rounds[round_]
        assert buckets
        self.game, self.buckets, self._network = cards.start.game, buckets, network
        self._due = self.game.board_cards[round_]
        self.from_board = lru_cache(_KEPT_BOARDS)(self._from_board)
        # Each round of the traversal needs buckets, though it never comes to the later ones.
        self._unused = single_bucket_cards(cards.start).rounds[round_:]

    def solver(self, root: Root, tree: Tree, algorithm: str) -> SubgameSolver:
        game = AbstractGame(root, tree, SubgameCards(root.start, self._unused))
        return _NetworkSolver(game, algorithm, _LeafValues(self, tree, root.start.board))

    def on_boards(self, boards: list[bytes]) -> NextRound:
        return NextRound(self.game, self.buckets, self._network, boards, self._due)

    def _from_board(self, board: bytes) -> tuple[CheckDown, NextRound]:
        return CheckDown(self.game, board), self.on_boards(next_boards(self.game, board, self._due))


class _LeafValues:
    """What a solver and its solution both know of a tree's leaves."""

    def __init__(self, leaves: NetworkLeaves, tree: Tree, board: bytes) -> None:
        self.leaves, (self.check_down, self.next) = leaves, leaves.from_board(board)
        nodes, stakes, can_act = tree.leaves().T
        self.nodes: list[int] = nodes.tolist()
        self.stakes, self._can_act = stakes.astype(np.float32), can_act > 0
        self.pots = (2 * stakes * pot_share(tree.game, 1)).astype(np.float32)

    def open_leaves(self, reach: Floats) -> NDArray[np.intp]:
        """Those that are reached, and are no all-in."""
        return np.flatnonzero(self._can_act & reach.any(axis=1))

    def total(self, reach: Floats, leaves: NDArray[np.intp], cf_excess: Floats) -> Floats:
        """[leaf, hand], given each bucket's excess times its mass at the open leaves."""
        values, is_reached = np.zeros_like(reach), reach.any(axis=1)
        values[is_reached] = self.check_down.values(reach[is_reached])
        values[leaves] += 2 * self.next.before_the_deal(cf_excess)
        return np.asarray(values * self.stakes[:, None])


class _NetworkSolver(DepthLimitedSolver):
    def __init__(self, game: AbstractGame, algorithm: str, values: _LeafValues) -> None:
        super().__init__(game, algorithm)
        self._values = values
        shape = 2, len(values.nodes), *values.next.shape
        self._excess_sums, self._mass_sums = np.zeros((2, *shape), np.float32)

    def update(self, traverser: int, iteration: int) -> NDArray[np.float64]:
        self.traversal.begin("evaluate", 1 - traverser)
        self._own_reach = self.traversal.reach_at_leaves()
        return super().update(traverser, iteration)

    def leaf_values(self, traverser: int, reach: Floats, rule: UpdateRule) -> Floats:
        leaves = self._values.open_leaves(reach)
        ranges = np.empty((2, len(leaves), reach.shape[1]), np.float32)
        ranges[traverser], ranges[1 - traverser] = self._own_reach[leaves], reach[leaves]
        excess, met = self._values.next.evaluate(self._values.pots[leaves], ranges)
        cf_excess, weight = excess[traverser] * met[traverser], np.float32(rule[2])
        self._excess_sums[traverser, leaves] += weight * cf_excess
        self._mass_sums[traverser, leaves] += weight * met[traverser]
        return self._values.total(reach, leaves, cf_excess)

    def solution(self) -> Solution:
        met = np.maximum(self._mass_sums, np.finfo(np.float32).tiny)
        excess = np.asarray(self._excess_sums / met, np.float32)
        return _NetworkSolution(self.game, self.regrets, self.strategy_sums, self._values, excess)


class _NetworkSolution(Solution):
    """It values a leaf by the network's outputs there, averaged as the strategy is.

    Those are the values that the average strategy is an equilibrium with. What the network says of
    the average ranges need not be, because a hand's value can jump just there.
    """

    def __init__(
        self, game: AbstractGame, regrets: Tables, sums: Tables, values: _LeafValues, excess: Floats
    ) -> None:
        kept = excess.nbytes + values.next.nbytes + values.check_down.nbytes
        super().__init__(game, regrets, sums, kept)
        self._values, self._excess = values, excess

    def response_values(
        self, node: int, board: bytes, position: int, reach: Range
    ) -> NDArray[np.float64]:
        values = self._values
        if node in values.nodes:
            return self._after_the_deal(values.nodes.index(node), board, position, reach)
        traversal = self._responding(node, board, position, reach)
        reached = traversal.reach_at_leaves()
        leaves = values.open_leaves(reached)
        _, met = values.next.evaluate(values.pots[leaves], np.array([reached[leaves]] * 2))
        cf_excess = self._excess[position, leaves] * met[position]
        return traversal.back_up(values.total(reached, leaves, cf_excess))

    def _after_the_deal(
        self, leaf: int, board: bytes, position: int, reach: Range
    ) -> NDArray[np.float64]:
        values, game, before = self._values, self.game.game, self.game.root.start.board
        dealt = before + bytes(sorted(board[len(before) :]))
        if dealt in values.next.boards:
            excess = self._excess[position, leaf, :, values.next.boards.index(dealt)]
        else:  # The sample lacked this board, so there is no average.
            ranges = np.array([self._reach_at(leaf, own) for own in (0, 1)])
            outputs, _ = values.leaves.on_boards([board]).evaluate(values.pots[[leaf]], ranges)
            excess = outputs[position, 0, :, 0]
        live = game.deck.live(board)
        by_hand = excess[np.where(live, values.leaves.buckets.rows(board), 0)]
        check_down = CheckDown(game, board).values(reach[None])[0]
        return np.asarray(
            live * values.stakes[leaf] * (check_down + 2 * by_hand * masses(game, reach))
        )

    def _reach_at(self, leaf: int, position: int) -> Floats:
        root = self.game.root
        traversal = self._responding(0, root.start.board, 1 - position, root.ranges[position])
        return traversal.reach_at_leaves()[[leaf]]
