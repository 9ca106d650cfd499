"""The best response to a strategy that is a table over the game's own betting tree.

It runs on the solvers' traversal, in single precision, and never asks the strategy anything.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions._tree import ByFractions, Tree
from abstractions.abstract_game import AbstractGame, Root
from abstractions.betting import decisions
from abstractions.cards import blind_cards
from acpc import Game, Strategy
from acpc._policy import query
from acpc.game import NO_CAP
from bots.cfr._walk import Walk
from bots.cfr.passes import Sheets
from bots.files.strategy_file import FileStrategy
from bots.rules import blind

_FEW_HANDS = 100  # With these, asking is quick, and double precision is worth having.
_MOST_RAISES = 20  # In a hand, for a card-blind strategy to be written out.


class TabulatedTree:
    """A `PublicTree`, but for its speed."""

    def __init__(self, game: AbstractGame, table: Sheets) -> None:
        self._root, self._walk = game.root, Walk(game.tree, game.cards, game.root.ranges)
        self._walk.play_from(table)
        start = game.root.start
        groups = start.groups(game.game.num_rounds - 1)
        first_dealt = 0 if groups[0] else 1
        self.boards, self._last_boards = start.count([groups[first_dealt]]), start.count(groups)
        self._streets = game.tree.streets[first_dealt]

    def part(self, first: int, step: int, advance: Callable[[int], None]) -> NDArray[Any]:
        totals = np.zeros((2, self._streets, self._root.ranges.shape[1]))
        for board in range(first, self.boards, step):
            for player in 0, 1:
                self._walk.begin("respond", player)
                totals[player] += self._walk.part(board, self.boards)
            advance(1)
        return totals

    def chips_by_position(self, parts: NDArray[Any]) -> list[float]:
        chips = []
        for player in 0, 1:
            self._walk.begin("respond", player)
            chips.append(float(self._walk.finish(parts[player]).sum()) / self._root.deals)
        return chips

    def estimate_seconds(self) -> float:
        """On one core, from what one more board of the last deal but one adds."""
        (seconds, boards), (more_seconds, more_boards) = self._probe(1), self._probe(2)
        if more_boards > boards and more_seconds > seconds:
            seconds, boards = more_seconds - seconds, more_boards - boards
        return 2 * self._last_boards * seconds / boards if boards else 0

    def _probe(self, most: int) -> tuple[float, int]:
        began, boards = time.process_time(), 0
        for player in 0, 1:
            self._walk.begin("respond", player)
            boards += self._walk.probe(self.boards // 2, most)
        return time.process_time() - began, boards


def tabulated_tree(strategy: Strategy, game: Game) -> TabulatedTree | None:
    """If this is the better way for the strategy and the game."""
    if len(game.deck.hands) <= _FEW_HANDS or game.num_rounds == 1:
        return None
    if isinstance(strategy, FileStrategy):
        file = strategy.file_for(game)
        if not file.abstraction.tree.omits_raises:
            return TabulatedTree(file.abstraction, file.probabilities)
    if (
        type(strategy).__module__ == blind.__name__
        and game.is_limit
        and sum(game.max_raises) <= _MOST_RAISES
    ):
        return _written_out(strategy, game)
    return None


def _written_out(strategy: Strategy, game: Game) -> TabulatedTree:
    root, rounds = Root.of(game), range(game.num_rounds)
    tree = Tree(root.state, ByFractions([([1], [1], NO_CAP) for _ in rounds]))
    table = [np.zeros((slots, 1), np.float32) for slots in tree.slots]
    for state, slot, actions in decisions(tree, root.state):
        policy = query(strategy, state)
        table[state.round][slot : slot + len(actions)] = list(map(policy.likelihood, actions))
    return TabulatedTree(AbstractGame(root, tree, blind_cards(root.start)), table)
