"""The two interfaces of a bot: a `Player` acts, and a `Strategy` also reveals how."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from acpc._policy import Policy, checked, query, sample_from
from acpc._state import Action, State


class Player(ABC):
    """A bot. Matches make one with no arguments for each block, with `seed` already set."""

    seed: int = 0

    @abstractmethod
    def act(self, state: State) -> Action:
        """The action to take. `state` is this player's view, and it is this player's turn."""

    def hand_over(self, state: State) -> None:  # noqa: B027
        """Called with the last state of every hand, for bots that keep score or learn."""


class Strategy(Player):
    """A bot that tells what it would do with every hand, so that LBR can measure it."""

    # A promise that renaming the suits never changes a policy. It makes an exact best response
    # some twenty times faster, and wrong if the promise is false.
    ignores_suit_names: bool = False

    @abstractmethod
    def policy(self, state: State) -> Policy:
        """The actor's action probabilities for all private hands. `state` has no hole cards.

        The answer must depend on `state` alone: it is also asked about lines never played.
        """

    def act(self, state: State) -> Action:
        """Draw from the policy. The draw depends only on `seed`, the hand number and the move."""
        if state.position is None or state.position != state.actor:
            raise ValueError(f"{state} is not the view of the position to act")
        return sample_from(self._own_policy(state), state, self.seed % 2**64)

    def _own_policy(self, view: State) -> Policy:
        """A checked policy that holds the viewer's row, for those that can find it alone."""
        return query(self, view.public())


class OneHandStrategy(Strategy):
    """A strategy that answers for one hand at a time. It is asked about each hand in turn."""

    @abstractmethod
    def choices(self, state: State) -> Mapping[Action, float]:
        """Each action's probability. `state` is the actor's view, and all that it may depend on."""

    def policy(self, state: State) -> Policy:
        assert state.actor is not None
        deck, holes = state.game.deck, list(state.holes)
        by_hand = {}
        for hand in np.flatnonzero(deck.live(state.board)).tolist():
            holes[state.actor] = tuple(deck.hands[hand].tolist())
            by_hand[hand] = self.choices(state.with_cards(holes).view(state.actor))
        return policy_of_hands(state, by_hand)

    def _own_policy(self, view: State) -> Policy:
        choices = self.choices(view)
        return checked(Policy(choices, list(choices.values())), self, view)


def policy_of_hands(state: State, by_hand: Mapping[int, Mapping[Action, float]]) -> Policy:
    columns: dict[Action, int] = {}
    cells = [
        (hand, columns.setdefault(action, len(columns)), chance)
        for hand, choices in by_hand.items()
        for action, chance in choices.items()
    ]
    table = np.zeros((len(state.game.deck.hands), len(columns)))
    for hand, column, chance in cells:
        table[hand, column] = chance
    return Policy(columns, table)
