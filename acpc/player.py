"""The two interfaces of a bot: a `Player` acts, and a `Strategy` also reveals how."""

from abc import ABC, abstractmethod

from acpc._policy import Policy, sample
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
        return sample(self, state, self.seed % 2**64)
