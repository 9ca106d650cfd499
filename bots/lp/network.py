"""PsOpti's transition network: how the *pair* of buckets changes from one round to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from abstractions.cards import CardAbstraction
from abstractions.samples import Board, Round
from bots.lp.models import Deal, Numbers
from bots.lp.pairs import edges, meetings

BOARDS = 20_000  # Sampled. Every pair of hands is counted on each.


@dataclass(frozen=True)
class Network:
    """Each array's axes are position 0's buckets, and then position 1's."""

    moves: Sequence[Numbers]  # [before, after, before, after]: pairs of hands, into round 2 on.
    edges: Sequence[Numbers]  # [bucket, bucket]: their wins less losses, in round 2 on.

    @classmethod
    def empty(cls, cards: CardAbstraction, follows_preflop: bool) -> "Network":
        """Unless it follows the buckets before the flop, it takes all hands there as one."""
        first, *later = (bucketing.count for bucketing in cards.spec.rounds)
        steps = pairwise([first if follows_preflop else 1, *later])
        return cls([np.zeros(step * 2) for step in steps], [np.zeros((n, n)) for n in later])

    def tables(self) -> dict[str, Numbers]:
        named = ("moves", self.moves), ("edges", self.edges)
        return {f"{name}.{n}": table for name, own in named for n, table in enumerate(own, 1)}

    def count(self, cards: CardAbstraction, seed: int, jobs: int) -> None:
        game, deck = cards.start.game, cards.start.game.deck
        counts = [len(self.moves[0]), *map(len, self.edges)]

        def on(board: Board) -> list[Numbers]:
            rows, buckets = None, []
            for own, count in zip(cards.rounds, counts, strict=True):
                assert own
                rows = own.rows(board.cards[: own.board_size], rows)
                buckets.append(rows % count)
            live, moves = deck.live(board.cards).astype(np.float64), []
            for (before, after), table in zip(pairwise(buckets), self.moves, strict=True):
                both = before * table.shape[1] + after
                moves.append(meetings(deck, both, math.isqrt(table.size), live, live))
            pairs = zip(buckets[1:], counts[1:], strict=True)
            return [*moves, *(edges(deck, board.cards, *pair, live, live) for pair in pairs)]

        shuffled = np.tile(np.array(deck.cards, np.uint8), (BOARDS, 1))
        shuffled = np.random.default_rng(seed).permuted(shuffled, axis=1)
        boards = [Board(deal[: deck.board_cards].tobytes(), 1, 1) for deal in shuffled]
        for tables in Round(game, game.num_rounds - 1, True, jobs).map(on, boards, "Pairs"):
            for total, table in zip(self.tables().values(), tables, strict=True):
                total += table.reshape(total.shape)

    def preflop(self) -> Numbers:
        pairs = self.moves[0].sum(axis=(1, 3))
        return np.asarray(pairs / pairs.sum())

    def steps(self, round_: int) -> Numbers:
        """The chance of each pair of buckets in a round, given the pair before."""
        moves = self.moves[round_ - 1]
        return _ratio(moves, moves.sum(axis=(1, 3), keepdims=True))

    def deals(self, first: int, chances: Numbers, rounds: int) -> list[Deal]:
        """A model's deals from a round with these chances. A row is a sequence of buckets."""
        result, parents = [], np.zeros(len(chances), np.int64)
        for round_ in range(first, first + rounds):
            if round_ > first:
                steps, rows = self.steps(round_), len(chances)
                after, lasts = steps.shape[1], np.arange(rows) % len(steps)
                chances = chances[:, None, :, None] * steps[lasts][:, :, lasts]
                chances = chances.reshape(rows * after, -1)
                parents = np.arange(rows * after) // after
            means = self._mean_edges(round_)
            lasts = np.arange(len(chances)) % len(means)
            result.append(Deal(parents, chances, chances * means[lasts][:, lasts]))
        return result

    def _mean_edges(self, round_: int) -> Numbers:
        if not round_:
            later = self.steps(1) * self._mean_edges(1)[None, :, None, :]
            return np.asarray(later.sum(axis=(1, 3)))
        return _ratio(self.edges[round_ - 1], self.moves[round_ - 1].sum(axis=(0, 2)))


def _ratio(parts: Numbers, wholes: Numbers) -> Numbers:
    return np.asarray(parts / np.where(wholes > 0, wholes, 1))
