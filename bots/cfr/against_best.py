"""CFR-BR, of Johanson and others: an abstract player learns against one who sees the real cards."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions.abstract_game import AbstractGame
from abstractions.cards import CardAbstraction
from abstractions.fitting import build_cards
from bots.cfr._duel import Duel
from bots.cfr._walk import Walk
from bots.cfr.passes import Sheets, side_by_side
from bots.cfr.solvers import Sampled, Solver
from bots.training.recipes import Recipe


class AgainstHybrid(Sampled):
    """An iteration deals the trunk's boards, and the first after it, once for each position."""

    def __init__(self, game: AbstractGame, recipe: Recipe, jobs: int) -> None:
        super().__init__(game, recipe.seed, game.root.deals)
        self.regrets, self.sums = self._zeros(), self._zeros()
        cards = build_cards(game.root.start, recipe.trunk, jobs)
        shapes = zip(game.tree.slots, cards.rounds, strict=False)
        self._trunk = [np.zeros((n, own.size if own else 0), np.float32) for n, own in shapes]
        self._samplers = [_duel(self, self.regrets, cards, self._trunk) for _ in range(jobs)]

    def tables(self) -> dict[str, NDArray[Any]]:
        return {**super().tables(), **{f"trunk.{n}": own for n, own in enumerate(self._trunk)}}


class AgainstBestResponse(Solver):
    """Every iteration passes over every board. Each position can have a thread."""

    def __init__(self, game: AbstractGame, recipe: Recipe, jobs: int) -> None:
        super().__init__(game)
        self.regrets, self.sums, self._changes = self._zeros(), self._zeros(), self._zeros()
        self._duels = [_duel(self, self._changes, game.cards, []) for _ in range(min(jobs, 2))]

    def iterate(self, first: int, count: int) -> None:
        for iteration in range(first, first + count):
            self._play(iteration)
            for regrets, changes in zip(self.regrets, self._changes, strict=True):
                regrets += changes
                changes.fill(0)

    def _play(self, iteration: int) -> None:
        def play(thread: int) -> None:
            for position in range(thread, 2, len(self._duels)):
                self._duels[thread].play(position, 0, iteration)

        side_by_side(play, len(self._duels))


def _duel(solver: Solver, changes: Sheets, cards: CardAbstraction, trunk: Sheets) -> Duel:
    tree, ranges = solver.game.tree, solver.game.root.ranges
    learner, opponent = Walk(tree, solver.game.cards, ranges), Walk(tree, cards, ranges, len(trunk))
    learner.play_from(solver.regrets)
    learner.learn_into(changes, solver.sums, [True] * len(changes))
    opponent.play_from(trunk)
    opponent.learn_into(trunk, trunk, [True] * len(trunk))  # It keeps no average.
    return Duel(learner, opponent, len(trunk))
