"""How a match stands after the duplicate sets so far."""

import itertools

import numpy as np
from numpy.typing import NDArray

from matches.plan import Plan
from matches.sequential import anytime_estimate, most_spent
from matches.statistics import Estimate, Tally
from matches.verdicts import verdict


class Standing:
    """Estimates are in chips per hand. A match that may stop early gets anytime intervals."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.tallies = [Tally() for _ in plan.bots]
        self._gaps = {pair: Tally() for pair in itertools.combinations(range(len(plan.bots)), 2)}

    def add(self, totals: NDArray[np.float64]) -> None:
        """`totals` is [deal, bot]: chips over all seatings."""
        size = len(self._plan.seatings)
        for tally, column in zip(self.tallies, totals.T, strict=True):
            tally.add(column, size)
        for (first, second), gap in self._gaps.items():
            gap.add(totals[:, first] - totals[:, second], size)

    def estimate(self, bot: int) -> Estimate:
        if not self._plan.until_significant:
            return self.tallies[bot].estimate()
        at_stake = most_spent(self._plan.game)
        return anytime_estimate(self.tallies[bot], sum(at_stake) - min(at_stake))

    def verdict(self) -> tuple[str | None, str]:
        """The winner, if its lead is significant, and a sentence."""
        names = self._plan.names
        leader = max(range(len(names)), key=lambda bot: self.tallies[bot].total)
        leads = {
            names[sum(pair) - leader]: self._gap(gap).scaled(1 if pair[0] == leader else -1)
            for pair, gap in self._gaps.items()
            if leader in pair
        }
        is_clear, sentence = verdict(names[leader], leads, self.tallies[0].hands)
        return names[leader] if is_clear else None, sentence

    def _gap(self, gap: Tally) -> Estimate:
        if not self._plan.until_significant:
            return gap.estimate()
        # One bot's best hand against another's worst; and any pair might come to lead.
        at_stake = most_spent(self._plan.game)
        bound = sum(at_stake) - min(at_stake) + max(at_stake)
        return anytime_estimate(gap, bound, 0.05 / len(self._gaps))
