"""The learner's opponents in self-play: itself, and a pool of its past versions.

    naive            only itself
    best-win         the one past version that it has not yet beaten
    delta-uniform    itself and its latest versions
    k-best           itself and the versions with the highest Elo ratings

A block of hands against a past version is one game for the ratings, won by whoever won chips.
"""

import msgspec
import numpy as np

from bots.policy_networks.network import PolicyNetwork
from bots.recipes.ppo import Method

VERSION_EVERY = 10  # Iterations.

_ELO_STEP, _ELO_SCALE = 16, 400


class Ratings(msgspec.Struct, forbid_unknown_fields=True):
    learner: float = 0
    versions: list[float] = msgspec.field(default_factory=list)
    chips: float = 0  # That the learner has won from the pool since its last version.


class PastSelves:
    def __init__(self, method: Method, networks: list[PolicyNetwork], ratings: Ratings) -> None:
        self._method, self.networks, self.ratings = method, networks, ratings

    def copy(self) -> "PastSelves":
        ratings = msgspec.structs.replace(self.ratings, versions=list(self.ratings.versions))
        return PastSelves(self._method, list(self.networks), ratings)

    def draw(self, iteration: int, blocks: int) -> list[int | None]:
        """For each block, a place in the pool, or None for the learner itself."""
        choices: list[int | None] = list(range(len(self.networks)))
        if self._method.self_play != "best-win" or not choices:
            choices.append(None)
        order = np.random.default_rng([self._method.seed, 4, iteration]).permutation(len(choices))
        return [choices[order[block % len(choices)]] for block in range(blocks)]

    def record(self, place: int, chips: float) -> None:
        ratings = self.ratings
        expected = 1 / (1 + 10 ** ((ratings.versions[place] - ratings.learner) / _ELO_SCALE))
        change = _ELO_STEP * (float(np.sign(chips) + 1) / 2 - expected)
        ratings.learner += change
        ratings.versions[place] -= change
        ratings.chips += chips

    def offer(self, iteration: int, network: PolicyNetwork) -> None:
        """Now and then the learner joins the pool, and the worst or oldest version leaves."""
        kind, ratings = self._method.self_play, self.ratings
        if kind == "naive" or iteration % VERSION_EVERY:
            return
        has_lost, ratings.chips = ratings.chips < 0, 0
        if kind == "best-win" and has_lost:
            return
        self.networks.append(network)
        ratings.versions.append(ratings.learner)
        if len(self.networks) > (1 if kind == "best-win" else self._method.pool):
            leaving = int(np.argmin(ratings.versions)) if kind == "k-best" else 0
            del self.networks[leaving], ratings.versions[leaving]
