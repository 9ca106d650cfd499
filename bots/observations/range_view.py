"""What local best response (LBR) knows of the opponent, as the part "range" of an observation.

It has four rows, with a number for each slot:

    the chance that the opponent folds to that raise
    the equity against the hands that stay in, from -1 to 1
    the action's value if the hand is then checked down, less that of a call, in pots, squashed
    the logit with which a learner starts, so that its likeliest action is the one that LBR takes
"""

import numpy as np
from numpy.typing import NDArray

from acpc import State, Strategy
from bots.best_response._belief import TIE_SHARE, Belief
from bots.best_response.menu import parse_rounds
from bots.observations._observer import observer_of
from bots.observations.encoding import RANGE_ROWS, Layout

# The first logits. LBR's action has 0, and the others less, by how much worse they seem in pots.
_NEXT_BEST, _PER_POT, _WORST = -1.5, 4.0, -6.0


class RangeView:
    """It follows one hand at a time. `belief.luck` is the luck of that hand so far."""

    def __init__(self, layout: Layout, opponent: Strategy) -> None:
        self.belief = Belief(opponent, counts_luck=True)
        self._layout, self._observer = layout, observer_of(layout)
        self._chosen_rounds = parse_rounds(None, layout.game)  # In the others, LBR calls.

    def write(self, view: State, observation: NDArray[np.float32]) -> None:
        actions, legal = self._observer.actions(view)
        values, folds, equities = self.belief.outlook(view, actions)
        pot, call = max(2 * max(view.spent), 1), int(view.can_fold)
        gains = [(value - values[call]) / pot for value in values]
        if view.round in self._chosen_rounds:
            enough = max(values) - TIE_SHARE * view.pot
            chosen = next(i for i, value in enumerate(values) if value >= enough)
            regrets = [gains[chosen] - gain for gain in gains]
        else:
            chosen, regrets = call, [action.size / (8 * pot) for action in actions]
        logits = [max(_NEXT_BEST - _PER_POT * max(regret, 0), _WORST) for regret in regrets]
        logits[chosen] = 0
        rows = observation[self._layout.parts["range"]].reshape(RANGE_ROWS, -1)
        rows[:, legal] = (
            folds,
            [2 * equity - 1 for equity in equities],
            [gain / (1 + abs(gain)) for gain in gains],
            [logit / -_WORST for logit in logits],
        )

    def value(self, view: State) -> float:
        """A finished hand's payoff, averaged over the opponent's range, less its luck."""
        return self.belief.imaginary_value(view) - self.belief.luck


def first_logits(layout: Layout) -> tuple[slice, float]:
    """Where they lie in an observation, and the factor that turns those numbers into logits."""
    end = layout.parts["range"].stop
    return slice(end - layout.slots, end), -_WORST
