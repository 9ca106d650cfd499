"""Potential-aware clusters, after Ganzfried and Sandholm.

With one deal to come, a hand is its distribution of final strength. With more, it is its
distribution over clusters of the next round, and the distances between those clusters' centres
are the ground distances of the earth mover's distance.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions._buckets import Table
from abstractions._distances import Histograms, count_successors, nearest_profiles
from abstractions._features import Features
from abstractions.cards import Start
from abstractions.grouping import k_means
from abstractions.samples import Board, Round, Sample

LOOKAHEAD_CLUSTERS = 200  # In each later round, whatever buckets that round itself gets.

_MOST_PROFILES = 1_000_000  # In a sample.
_MOST_HISTOGRAMS = 150_000

Array = NDArray[Any]
Parents = Callable[[Board], Array]


def deals_to_come(round_: Round) -> int:
    return sum(map(bool, round_.game.board_cards[round_.number + 1 :]))


def strength_cuts(
    sample: Sample, parents: int, count: int, power: int, rng: np.random.Generator
) -> Array:
    """[parent, cut] for a complete board, where k-means on one number comes down to cuts."""
    cuts = np.full((parents, count - 1), np.inf)
    for parent, (strengths, weights) in enumerate(sample.by_parent(parents)):
        if len(strengths):
            values, places = np.unique(strengths, return_inverse=True)
            masses = np.bincount(places, weights)
            centres = np.sort(k_means(values[:, None] ** power, masses, count, _on_line, rng)[:, 0])
            cuts[parent, : len(centres) - 1] = ((centres[1:] + centres[:-1]) / 2) ** (1 / power)
    return cuts


@dataclass(frozen=True)
class Space:
    """What hands are in one round, and how far apart. `ground` is None with one deal to come."""

    round: Round
    describe: Callable[[Board], Array]
    ground: Array | None = None
    profiles: Array | None = None

    @classmethod
    def of(cls, round_: Round, features: Features, rng: np.random.Generator) -> "Space":
        if deals_to_come(round_) == 1:
            return cls(round_, lambda board: features.all_profiles(board.cards, board.symmetries))
        game = round_.game
        number = next(n for n in range(round_.number + 1, game.num_rounds) if game.board_cards[n])
        after = cls.of(replace(round_, number=number, in_order=False), features, rng)
        orphans = np.zeros(len(game.deck.hands), np.int64)
        centres = after.fit(lambda _: orphans, 1, LOOKAHEAD_CLUSTERS, rng)
        table = after.table(centres, lambda _: orphans)
        labels = Table(Start.of(game).boards(number, False), 1, LOOKAHEAD_CLUSTERS, table)
        ground = np.array([after.nearest(centre[None])(centres[0])[1] for centre in centres[0]])
        return cls(
            round_,
            lambda board: count_successors(labels, board.cards),
            (ground + ground.T) / 2,
            after.mean_profiles(centres[0]),
        )

    def nearest(self, centres: Array) -> Callable[[Array], tuple[Array, Array]]:
        if self.ground is None or self.profiles is None:
            rounded = np.rint(centres).astype(np.uint8)
            return lambda points: nearest_profiles(np.asarray(points, np.uint8), rounded)
        histograms = Histograms(centres, self.ground, self.profiles)
        return lambda points: histograms.nearest(np.asarray(points, np.float32))

    def mean_profiles(self, centres: Array) -> Array:
        return centres if self.profiles is None else centres @ self.profiles

    def fit(self, parents_of: Parents, parents: int, count: int, rng: np.random.Generator) -> Array:
        """[parent, bucket, ...]: the centres, weakest first. Spare ones repeat the one before."""
        most = _MOST_PROFILES if self.ground is None else _MOST_HISTOGRAMS
        sample = self.round.sample(self.describe, parents_of, most * min(parents, 4), rng)
        result = np.repeat(sample.points[:1, None], count, axis=1).repeat(parents, axis=0)
        for parent, (points, weights) in enumerate(sample.by_parent(parents)):
            if len(points):
                centres = k_means(points, weights, count, self._nearest_in_parts, rng)
                centres = np.rint(centres) if self.ground is None else centres
                order = np.argsort(-self.mean_profiles(centres).sum(axis=1), kind="stable")
                result[parent] = centres[order[np.minimum(np.arange(count), len(order) - 1)]]
        return result

    def table(self, centres: Array, parents_of: Parents) -> Array:
        searches = [self.nearest(own) for own in centres]

        def buckets(board: Board) -> Array:
            points, parents = self.describe(board), parents_of(board)
            live = self.round.game.deck.live(board.cards)
            labels = np.zeros(len(points), np.int64)
            for parent in np.unique(parents[live]):
                own = live & (parents == parent)
                labels[own] = searches[parent](points[own])[0]
            return labels

        return self.round.table(buckets, centres.shape[1])

    def _nearest_in_parts(self, points: Array, centres: Array) -> tuple[Array, Array]:
        search = self.nearest(centres)
        if len(points) < 10_000:
            return search(points)
        with ThreadPoolExecutor(self.round.jobs) as threads:
            labels, distances = zip(*threads.map(search, np.array_split(points, 16)), strict=True)
        return np.concatenate(labels), np.concatenate(distances)


def _on_line(points: Array, centres: Array) -> tuple[Array, Array]:
    gaps = np.abs(points - centres.T)
    return gaps.argmin(axis=1), gaps.min(axis=1)
