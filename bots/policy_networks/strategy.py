"""The bots that a policy network is: by itself, or with LBR's view of a known opponent."""

import math
from functools import partial
from typing import IO

from acpc import Action, OneHandStrategy, Policy, State, Strategy
from acpc._policy import checked
from bots.best_response._belief import VALUES_HEADER
from bots.observations._observer import observer_of
from bots.observations.range_view import RangeView
from bots.observations.strategy import FunctionStrategy
from bots.policy_networks.network import PolicyNetwork


class NetworkStrategy(FunctionStrategy):
    def __init__(self, network: PolicyNetwork, least_probability: float) -> None:
        layout = network.layout
        self._probabilities = partial(network.probabilities, least=least_probability)
        super().__init__(self._probabilities, layout.game, layout.encoding)
        self._observer = observer_of(layout)

    def _own_policy(self, view: State) -> Policy:
        """Our own softmax needs none of the checks that a user's function does."""
        actions, legal = self._observer.actions(view)
        row = self._probabilities(self._observer.one_hand(view), legal[None])[0]
        return checked(Policy(actions, row[legal]), self, view)


class RangeResponseStrategy(OneHandStrategy):
    """A response that follows its opponent's range, and so needs that opponent's strategy.

    Each hand adds a line to `values`, as LBR's does: the hand's number, and `RangeView.value`.
    """

    def __init__(
        self,
        network: PolicyNetwork,
        least_probability: float,
        opponent: Strategy,
        values: IO[str] | None = None,
    ) -> None:
        self._network, self._least, self._values = network, least_probability, values
        self._observer, self._range = (
            observer_of(network.layout),
            RangeView(network.layout, opponent),
        )
        self.game = network.layout.game
        if values:
            values.write(VALUES_HEADER)

    def choices(self, state: State) -> dict[Action, float]:
        (actions, legal), observation = (
            self._observer.actions(state),
            self._observer.one_hand(state),
        )
        self._range.write(state, observation[0])
        row = self._network.probabilities(observation, legal[None], self._least)[0]
        return dict(zip(actions, row[legal].tolist(), strict=True))

    def hand_over(self, state: State) -> None:
        if self._values:
            value = self._range.value(state)
            value = math.nan if self._range.belief.contradicted else value
            self._values.write(f"{state.hand_number} {value:.6f}\n")
