"""Solving a model by constraint generation. docs/psopti.md says why it takes this form.

Each position has a restricted game of its own, which begins as what a short run of CFR+ plays.
The other's best responses are added to it until they find nothing more. Then its own choices
are widened, if the gap between the two games' values is still open.
"""

import logging
import math
import time
from dataclasses import dataclass

import numpy as np

from acpc import AcpcError
from bots.lp._plans import Sets
from bots.lp.models import Model, Numbers, Sheets
from bots.lp.program import OutOfTimeError, solve_program
from bots.lp.restriction import Restriction
from bots.lp.sequences import SequenceForm

WHOLE_ENTRIES = 200_000  # A payoff matrix with no more is solved whole.

_GUIDE_ITERATIONS = 6000  # At the most. It stops once its gap is within `_GUIDE_GAPS` targets.
_GUIDE_GAPS = 8
_USED = 0.01  # Odds from which the guide's actions are allowed,
_KEPT = 1e-4  # and from which they stay in a fixed set.
_OWN_REACH = 3e-4  # The chance of the other's way to a set, from which that is free,
_OTHER_REACH = 1e-4  # and the same for the other's sets.
_NEAR = 0.03, 0.01  # Big blinds that an action may lose and be allowed: at first, and later.
_SHARE_OF_GAIN = 1e-4  # Of a best response's. A set that accounts for less is left alone.
_SHARE_OF_GAP = 1e-3  # Likewise, for the choices that a game's owner gets.
_SETTLED = 0.2  # Of the target: a gain below which a restricted game needs no more responses.
_LEAST_GAP = 2e-8  # Big blinds. An interior point is no more precise.
_REPORT_SECONDS = 10

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Solution:
    """In chips. `gap` is the sum of what the two best responses win, and so twice the
    exploitability. The model's value for position 0 is within half of it from `value`."""

    sheets: Sheets
    value: float
    gap: float
    programs: int


def solve_model(model: Model, target: float, seconds: float = math.inf, name: str = "") -> Solution:
    """`target` is for the gap."""
    search = _Search(model, target, seconds, name)
    try:
        return search.run()
    except OutOfTimeError:
        so_far = f", with a gap of {search.gap:.2g} chips" if search.gap < math.inf else ""
        raise AcpcError(f"its time ran out{so_far}. Give it a longer 'time'") from None


class _Search:
    def __init__(self, model: Model, target: float, seconds: float, name: str) -> None:
        self._deadline, self._target = time.monotonic() + seconds, target
        self._form, self._big_blind = SequenceForm(model), model.start.game.big_blind
        self._is_whole, self._programs = self._form.entries <= WHOLE_ENTRIES, 0
        self._name, self._reported = name, time.monotonic()
        self._best: list[Numbers] = [np.empty(0), np.empty(0)]
        self._leaks = [math.inf, math.inf]  # What a best response wins from each of those.

    @property
    def gap(self) -> float:
        return sum(self._leaks)

    def run(self) -> Solution:
        if not self._is_whole and self._target < (least := _LEAST_GAP * self._big_blind):
            raise AcpcError(f"it is too large for a 'target' below {least / 2:.2g} chips")
        self._guide, self._habits = self._run_guide()
        games = [[self._restrict(p, p == owner) for p in (0, 1)] for owner in (0, 1)]
        replies: list[list[Numbers]] = [[], []]
        gains = [math.inf, math.inf]
        while self.gap > self._target:
            owner = int(gains[1] > gains[0])
            if gains[owner] > _SETTLED * self._target:
                gains[owner], replies[owner] = self._improve(games[owner], owner)
                continue
            for least in _SHARE_OF_GAP * self.gap, _SHARE_OF_GAP**2 * self.gap, 0:
                grew = [self._add_choices(games[p][p], p, replies[p], least) for p in (0, 1)]
                if any(grew):
                    break
            else:
                raise AcpcError(
                    f"its gap stays at {self.gap:.2g} chips, as HiGHS is no more precise. "
                    "Give it a higher 'target'"
                )
            gains = [math.inf if own else 0 for own in grew]
        value = (self._leaks[1] - self._leaks[0]) / 2
        return Solution(self._form.sheets(self._best), value, max(self.gap, 0), self._programs)

    def _run_guide(self) -> tuple[list[Numbers], list[Numbers]]:
        """CFR+'s average, and the mean of its odds, which also covers lines that it avoids."""
        sets = self._form.sets
        regrets, plans, habits = ([np.zeros(own.sequences) for own in sets] for _ in range(3))
        odds = [own.odds(zeros) for own, zeros in zip(sets, regrets, strict=True)]
        for iteration in range(1, _GUIDE_ITERATIONS + 1):
            if time.monotonic() > self._deadline:
                raise OutOfTimeError
            for position, other in (0, 1), (1, 0):
                plan = sets[other].plan(odds[other])
                plans[other] += iteration**2 * plan
                habits[other] += iteration**2 * odds[other]
                values = self._form.values(position, plan)
                sets[position].learn(regrets[position], odds[position], values)
                odds[position] = sets[position].odds(regrets[position])
            if iteration % 100 == 0:
                average = [sets[p].odds(plans[p]) for p in (0, 1)]
                gap = sum(self._respond(p, average)[0] for p in (0, 1))
                self._report("CFR+", gap)
                if self._is_whole or gap <= _GUIDE_GAPS * self._target:
                    break
        return average, [sets[p].odds(habits[p]) for p in (0, 1)]

    def _report(self, step: str, gap: float) -> None:
        if time.monotonic() > self._reported + _REPORT_SECONDS:
            self._reported = time.monotonic()
            _log.info("The model '%s' has a gap of %.2g chips, by %s.", self._name, gap, step)

    def _respond(self, position: int, odds: list[Numbers]) -> tuple[float, Numbers]:
        """What a best response wins, and what each action loses to it."""
        losses = self._form.values(position, self._form.sets[1 - position].plan(odds[1 - position]))
        return self._form.sets[position].respond(losses), losses

    def _reach(self, position: int, odds: list[Numbers]) -> Numbers:
        return self._form.reach(position, self._form.sets[1 - position].plan(odds[1 - position]))

    def _restrict(self, position: int, is_owner: bool) -> Restriction:
        sets, guide = self._form.sets[position], self._guide[position]
        reach, losses = self._reach(position, self._guide), self._respond(position, self._guide)[1]
        is_free = reach > (_OWN_REACH if is_owner else _OTHER_REACH) * self._form.masses[position]
        is_near = losses < _NEAR[0] * self._big_blind * reach
        is_allowed = (self._habits[position] > _USED) | is_near
        fixed = sets.odds(guide * (guide > _KEPT))
        return Restriction(sets, is_free | self._is_whole, is_allowed | self._is_whole, fixed)

    def _improve(self, game: list[Restriction], owner: int) -> tuple[float, list[Numbers]]:
        """Solve a game, and add the best response. Returns what that gained, and the solution."""
        seconds = self._deadline - time.monotonic()
        value, odds = solve_program(self._form, game, seconds, self._is_whole)
        self._programs += 1
        for position, sets in enumerate(self._form.sets):
            found = sets.odds(odds[position] + 1e-20 * self._guide[position])
            comes = _arrivals(sets, found) > 1e-15
            odds[position] = np.where(comes, found * (found > 1e-15), self._habits[position])
        leaks = [self._respond(1 - position, odds)[0] for position in (0, 1)]
        for position in 0, 1:
            if leaks[position] < self._leaks[position]:
                self._leaks[position], self._best[position] = leaks[position], odds[position]
        gain = leaks[owner] + (-value if owner else value)
        self._report(f"program {self._programs}", self.gap)
        return gain * self._widen(game[1 - owner], 1 - owner, odds, gain), odds

    def _add_choices(
        self, part: Restriction, position: int, odds: list[Numbers], least: float
    ) -> bool:
        """Those that gain over `least` as a single change. With 0, a whole best response."""
        if not least:
            return self._widen(part, position, odds, self.gap)
        sets, gains = part.sets, np.zeros(part.sets.sequences)
        others = self._form.sets[1 - position].plan(odds[1 - position])
        sets.learn(gains, odds[position], self._form.values(position, others))
        return part.allow(gains * _arrivals(sets, odds[position]) > least)

    def _widen(self, part: Restriction, position: int, odds: list[Numbers], gain: float) -> bool:
        losses = self._respond(position, odds)[1]
        is_near = losses < _NEAR[1] * self._big_blind * self._reach(position, odds)
        least = _SHARE_OF_GAIN * max(gain, _SETTLED * self._target)
        return part.widen(odds[position], losses, is_near, least) or (
            gain > _SETTLED * self._target and part.widen(odds[position], losses, is_near, 0)
        )


def _arrivals(sets: Sets, odds: Numbers) -> Numbers:
    """For each sequence, the chance that the player's own actions lead to its set."""
    return np.take(sets.plan(odds), np.append(0, sets.parents[sets.owners]))
