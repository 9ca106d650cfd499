"""Whether a player plays the strategy that it reveals.

If it does, each sum of `_audit` less its expectation is a martingale with steps of at most 1, and
exp(s * gap - (e^s - 1 - s) * variance) has a mean of at most 1 for any stake s. So has their mean
over all sums and a ladder of stakes, and by Ville's inequality that mean ever reaches 1 / RISK with
probability at most RISK, however often it is looked at.
"""

import logging
import math
from typing import Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from acpc import Action, Policy, State
from evaluator.tables import showdowns
from matches.scoring import _audit

RISK = 0.001  # Of accusing an honest player.

_STAKES = 2.0 ** -np.arange(-1, 11)
_THIRDS = "weakest", "middle", "strongest"
_VERBS = "folded", "checked or called", "raised"

_log = logging.getLogger(__name__)


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """An `Audit` as it is stored."""

    decisions: int
    impossible: int
    example: str
    sums: list[float]

    def __post_init__(self) -> None:
        if len(self.sums) != math.prod(_audit.SHAPE):
            raise ValueError("it has the wrong number of sums")


class Audit:
    def __init__(self) -> None:
        self.decisions = self._impossible = 0
        self._example = ""
        self._sums: NDArray[np.float64] = np.zeros(_audit.SHAPE)

    def observe(self, view: State, policy: Policy, action: Action) -> None:
        self.decisions += 1
        if not _audit.observe(self._sums, showdowns(view.game.deck), view, policy, action):
            self._impossible += 1
            self._example = self._example or f"{action} at {view}"

    def record(self) -> Record:
        return Record(self.decisions, self._impossible, self._example, self._sums.ravel().tolist())

    def add(self, record: Record) -> Self:
        self.decisions += record.decisions
        self._impossible += record.impossible
        self._example = self._example or record.example
        self._sums += np.reshape(record.sums, _audit.SHAPE)
        return self

    def finding(self) -> str | None:
        """What shows that the player does not play its strategy, if anything does."""
        if self._impossible:
            return (
                f"{self._impossible:,} of its {self.decisions:,} actions have probability zero, "
                f"such as {self._example}"
            )
        seen, expected, variance = (part[..., None] for part in np.moveaxis(self._sums, 2, 0))
        gains = np.stack([seen - expected, expected - seen]) * _STAKES
        evidence = gains - (np.expm1(_STAKES) - _STAKES) * variance
        if np.logaddexp.reduce(evidence.ravel()) < math.log(evidence.size / RISK):
            return None
        _, place, measure, _ = map(int, np.unravel_index(evidence.argmax(), evidence.shape))
        return _where(place) + _what(measure, *self._sums[place, measure, :2])


def warn_of_dishonesty(name: str, finding: str) -> None:
    _log.warning(
        "%s does not play the strategy that was given for it: %s. Any other estimator would be "
        "biased, so only raw chips are reported.",
        name,
        finding,
    )


def _where(place: int) -> str:
    if place >= _audit.FIRST_BY_STRENGTH:
        round_, third = divmod(place - _audit.FIRST_BY_STRENGTH, 3)
        return f"in round {round_ + 1}, with the {_THIRDS[third]} third of hands, "
    round_, faces_bet = divmod(place - 1, 2)
    return f"in round {round_ + 1}, {'facing a' if faces_bet else 'with no'} bet, " * bool(place)


def _what(measure: int, seen: float, expected: float) -> str:
    if measure < len(_VERBS):
        return f"it {_VERBS[measure]} {seen:,.0f} times where {expected:,.0f} were expected"
    if measure == len(_VERBS):
        return f"its raises were {'larger' if seen > expected else 'smaller'} than it says"
    return (
        f"it took its likelier actions {'more' if seen > expected else 'less'} often than it says"
    )
