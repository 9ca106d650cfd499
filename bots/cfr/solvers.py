"""The solvers. Each keeps regrets, and the sums whose shares are the average strategy."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions.abstract_game import AbstractGame
from bots.cfr._duel import Duel
from bots.cfr._external import Sampler
from bots.cfr._walk import Walk
from bots.cfr.passes import Passes, Rule, Sheets, side_by_side
from bots.files.states import in_bytes, pieces
from bots.training.recipes import Recipe

# For an iteration: what it keeps of positive and of negative regrets, and its weight in the sums.
RULES: dict[str, Callable[[int], Rule]] = {
    "cfr": lambda t: (1, 1, 1),
    "cfr+": lambda t: (1, 0, t),
    "dcfr": lambda t: (1 - 1 / ((t - 1) ** 1.5 + 1), 0.5, t**2),
}


class Solver(ABC):
    regrets: Sheets
    sums: Sheets
    _needs_regrets = False  # Whether a state without any is untrained, whatever its sums.

    def __init__(self, game: AbstractGame) -> None:
        self.game = game

    def _zeros(self, kind: type[np.generic] = np.float32) -> Sheets:
        return [np.zeros(shape, kind) for shape in self.game.shapes]

    @abstractmethod
    def iterate(self, first: int, count: int) -> None:
        """Iterations are counted from 1."""

    def tables(self) -> dict[str, NDArray[Any]]:
        """All that it has learned, by name."""
        named = ("regrets", self.regrets), ("sums", self.sums)
        return {f"{name}.{n}": array for name, own in named for n, array in enumerate(own)}

    def average(self) -> Sheets:
        """The average strategy, in a form that a pass can play from."""
        return self.sums

    def probabilities(self, as_bytes: bool, current: bool = False) -> Sheets:
        """The average strategy. Where that never goes, the current one; where neither, zeros."""
        result = []
        for round_, (regrets, sums) in enumerate(zip(self.regrets, self.sums, strict=True)):
            sums = np.zeros_like(sums) if current else sums
            result.append(np.zeros(sums.shape, np.uint8 if as_bytes else np.float32))
            for index in pieces(self.game.tree, round_, sums.shape[1]):
                shares = _shares(_floats(sums[index]), _floats(regrets[index]))
                if self._needs_regrets and shares.shape[1] > 1:
                    shares *= regrets[index].any(axis=1, keepdims=True)
                result[-1][index] = in_bytes(shares) if as_bytes else shares
        return result


class FullWidth(Solver):
    """Every iteration passes over every board, once for each player."""

    def __init__(self, game: AbstractGame, recipe: Recipe, jobs: int) -> None:
        super().__init__(game)
        kind = np.uint16 if recipe.has_halves else np.float32
        self.regrets, self.sums = self._zeros(kind), self._zeros(kind)
        self._rule, self._passes = RULES[recipe.algorithm], Passes(game, jobs)
        # Boards share the rows of a round with buckets, so its changes wait for the pass to end.
        waits = [bool(buckets and not buckets.is_lossless) for buckets in game.cards.rounds]
        self._waiting = [round_ for round_, does in enumerate(waits) if does]
        self._actors = [np.repeat(*game.tree.decisions(r).T[:0:-1]) for r in range(len(waits))]
        self._changes = []
        for walk in self._passes.walks:
            changes = {round_: np.zeros_like(self.sums[round_]) for round_ in self._waiting}
            regrets, sums = (
                [changes.get(round_, array) for round_, array in enumerate(own)]
                for own in (self.regrets, self.sums)
            )
            walk.play_from(self.regrets)
            walk.learn_into(regrets, sums, waits)
            self._changes.append(changes)

    def iterate(self, first: int, count: int) -> None:
        for iteration in range(first, first + count):
            rule = self._rule(iteration)
            for player in 0, 1:
                self._passes.run("learn", player, rule, 2 * iteration + player)
                for round_ in self._waiting:
                    self._apply(round_, player, rule)

    def _apply(self, round_: int, player: int, rule: Rule) -> None:
        regrets, sums, total = self.regrets[round_], self.sums[round_], self._changes[0][round_]
        for changes in self._changes[1:]:
            total += changes[round_]
        own = (self._actors[round_] == player)[:, None]
        for keep, sign in (rule[0], np.greater), (rule[1], np.less):
            if keep != 1:
                np.multiply(regrets, keep, out=regrets, where=own & sign(regrets, 0))
        np.add(regrets, total, out=regrets, where=own)
        np.add(sums, total, out=sums, where=~own)
        for changes in self._changes:
            changes[round_].fill(0)


class Sampled(Solver):
    """Threads take their own iterations, and change the same tables without locks."""

    _samplers: list[Walk] | list[Sampler] | list[Duel]
    _needs_regrets = True  # The other player's walks add to the sums of states that never learn.

    def __init__(self, game: AbstractGame, seed: int, deals: float) -> None:
        """`deals` are the pairs of hands that a value is summed over."""
        super().__init__(game)
        self._seed, self._deals = seed, deals

    def iterate(self, first: int, count: int) -> None:
        threads = min(count, len(self._samplers))
        edges = [first + count * thread // threads for thread in range(threads + 1)]
        side_by_side(
            lambda n: self._samplers[n].sample(self._seed, edges[n], edges[n + 1] - edges[n]),
            threads,
        )

    def mean_regret(self, iterations: int) -> float:
        """In chips. With perfect recall, it estimates a bound on the abstract exploitability."""
        total = sum(
            float(regrets[index].max(axis=1, initial=0).sum(dtype=np.float64))
            for round_, regrets in enumerate(self.regrets)
            for index in pieces(self.game.tree, round_, regrets.shape[1])
        )
        return total / (iterations * (iterations + 1) * self._deals)


class PublicSampling(Sampled):
    """An iteration deals one board, and passes over all hands on it."""

    def __init__(self, game: AbstractGame, recipe: Recipe, jobs: int) -> None:
        super().__init__(game, recipe.seed, game.root.deals)
        self.regrets, self.sums = self._zeros(), self._zeros()
        self._samplers = [Walk(game.tree, game.cards, game.root.ranges) for _ in range(jobs)]
        for walk in self._samplers:
            walk.play_from(self.regrets)
            walk.learn_into(self.regrets, self.sums, [True] * len(self.sums))


class ExternalSampling(Sampled):
    """An iteration deals all the cards, and draws the opponent's actions."""

    def __init__(self, game: AbstractGame, recipe: Recipe, jobs: int) -> None:
        super().__init__(game, recipe.seed, 1)
        self._tables = [np.zeros((rows, slots, 2), np.float32) for slots, rows in game.shapes]
        self.regrets, self.sums = ([table[..., i].T for table in self._tables] for i in range(2))
        self._samplers = [Sampler(game.tree, game.cards, game.root.ranges, self._tables)] * jobs

    def tables(self) -> dict[str, NDArray[Any]]:
        return {f"cells.{round_}": table for round_, table in enumerate(self._tables)}

    def average(self) -> Sheets:
        return [np.ascontiguousarray(sums) for sums in self.sums]


def _floats(cells: NDArray[Any]) -> NDArray[np.float32]:
    return (cells.astype(np.uint32) << 16).view(np.float32) if cells.itemsize == 2 else cells


def _shares(sums: NDArray[np.float32], regrets: NDArray[np.float32]) -> NDArray[np.float32]:
    if sums.shape[1] == 1:
        return np.ones_like(sums)
    if not (is_reached := sums.any(axis=1, keepdims=True)).all():
        best = regrets.max(axis=1, keepdims=True)
        current = np.where(best > 0, np.maximum(regrets, 0), regrets == best)
        sums = np.where(is_reached, sums, current * regrets.any(axis=1, keepdims=True))
    totals = sums.sum(axis=1, keepdims=True)
    return np.asarray(sums / np.where(totals > 0, totals, 1))
