"""What an opponent does with hands of each strength, as far as it has been seen."""

import numpy as np
from numpy.typing import NDArray

from acpc import State
from bots.rules.strength import pot_odds, standings

BANDS = 6  # Of strength, of equal size.
KINDS = "fcr"

_PRIOR_HANDS = 1.0  # What a guess weighs against the evidence, in each band.
_MEMORY = 0.995  # What a situation keeps of its counts when it comes up again.
_LARGE_BET = 0.3  # Pot odds.
_MOST_RAISES = 3

Numbers = NDArray[np.float64]


def bands(state: State) -> NDArray[np.intp]:
    """Each hand's."""
    return (standings(state.board, state.game.deck) * BANDS).astype(np.intp)


def by_band(state: State, weights: Numbers) -> Numbers:
    return np.asarray(np.bincount(bands(state), weights, BANDS), np.float64)


class Habits:
    """A situation is the raises so far in the round, and whether the price is high.

    Each round has counts of its own, which start from those of all rounds together.
    """

    def __init__(self) -> None:
        self._counts: dict[tuple[int, ...], Numbers] = {}

    def odds(self, state: State) -> Numbers:
        """[kind of action, band] for the opponent, who is to act."""
        strength = (np.arange(BANDS) + 0.5) / BANDS
        odds = np.array(
            [(1 - strength) ** 2, np.full(BANDS, 0.5), strength**2 / (1 + state.raises)]
        )
        legal = np.array([[state.can_fold], [True], [state.raise_range is not None]])
        for key in _keys(state):
            odds = legal * (_PRIOR_HANDS * _shares(legal * odds) + self._counts.get(key, 0))
        return _shares(odds)

    def note(self, state: State, kind: str, shares: Numbers) -> None:
        """It took this action, with a hand of each band by these chances."""
        for key in _keys(state):
            counts = self._counts.setdefault(key, np.zeros((len(KINDS), BANDS)))
            counts *= _MEMORY
            counts[KINDS.index(kind)] += shares


def _keys(state: State) -> tuple[tuple[int, ...], ...]:
    odds = pot_odds(state)
    situation = min(state.raises, _MOST_RAISES), odds > 0, odds > _LARGE_BET
    return situation, (*situation, state.round)


def _shares(counts: Numbers) -> Numbers:
    return np.asarray(counts / counts.sum(axis=0))
