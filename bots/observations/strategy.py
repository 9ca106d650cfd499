"""The `Strategy` that a function from observations to probabilities is."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from acpc import AcpcError, Policy, State, Strategy
from acpc._policy import checked
from acpc.game_files import GameSource
from bots.observations._observer import observer_of
from bots.observations.encoding import Encoding, users_layout

Probabilities = Callable[[NDArray[np.float32], NDArray[np.bool_]], ArrayLike]


class FunctionStrategy(Strategy):
    """A strategy that plays by a function of observations, such as a network that you trained.

    The function gets one batch for all the hands of a public state, so the strategy is quick to
    measure.

    Args:
        function: It takes the observations, of shape (batch, width), and which actions are legal,
            of shape (batch, actions). It returns probabilities of that second shape, as an array or
            a PyTorch tensor. A row may depend on nothing but its own observation. The probabilities
            of illegal actions are dropped, and the rest are scaled to add up to 1.
        game: A two-player game, or its name or file.
        encoding: The encoding of the environment that the function was trained in.

    Attributes:
        game: The one game that it plays.
    """

    def __init__(
        self, function: Probabilities, game: GameSource = "hunl", encoding: Encoding | None = None
    ) -> None:
        if not callable(function):
            raise AcpcError(f"FunctionStrategy takes a function first, not {function!r:.80}.")
        self._function, self._layout = function, users_layout(game, encoding)
        self.game = self._layout.game
        self.ignores_suit_names = self._layout.ignores_suit_names

    def policy(self, state: State) -> Policy:
        """Ask the function about every hand that the board leaves possible.

        Args:
            state: A public state, which holds the betting and the board but no hole cards.

        Returns:
            A policy with a row for each row of `state.game.deck.hands`.
        """
        observer = observer_of(self._layout)
        (actions, legal), (hands, observations) = observer.actions(state), observer.all_hands(state)
        table = np.full((len(self.game.deck.hands), len(actions)), 1 / len(actions))
        table[hands] = self._of_legal_actions(observations, legal, state)
        return Policy(actions, table)

    def _own_policy(self, view: State) -> Policy:
        observer = observer_of(self._layout)
        actions, legal = observer.actions(view)
        row = self._of_legal_actions(observer.one_hand(view), legal, view)
        return checked(Policy(actions, row), self, view)

    def _of_legal_actions(
        self, observations: NDArray[np.float32], legal: NDArray[np.bool_], state: State
    ) -> NDArray[np.float64]:
        masks = np.tile(legal, (len(observations), 1))
        answer = _as_array(self._function(observations, masks))
        if answer.shape != masks.shape:
            raise AcpcError(
                f"The function returned the shape {answer.shape} at {state}, not {masks.shape}: "
                "a row for each observation, and a column for each action."
            )
        answer = answer[:, legal]
        totals = answer.sum(axis=1, keepdims=True)
        if not (answer.min() >= 0 and 0 < totals.min() <= totals.max() < np.inf):
            raise AcpcError(
                f"The function returned no probabilities at {state}: a number is negative or not "
                "finite, or the legal actions have none. Logits need a softmax first."
            )
        return np.asarray(answer / totals)


def _as_array(answer: Any) -> NDArray[np.float64]:
    if hasattr(answer, "detach"):  # A PyTorch tensor, perhaps with a gradient or on a device.
        answer = answer.detach().cpu().double().numpy()
    try:
        return np.asarray(answer, np.float64)
    except (TypeError, ValueError, RuntimeError):
        raise AcpcError(
            f"The function returned {type(answer).__name__}, not one array of probabilities."
        ) from None
