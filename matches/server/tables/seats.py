"""What a table needs of whoever sits at it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from acpc import Action
from matches.server.storage.hand_writer import SessionGain
from matches.server.tables.hands import Hand, Result


class ForfeitError(Exception):
    """The seat gives no action, so its hand is folded. The message says why, to everybody."""


class LeftError(Exception):
    """The seat plays no more, so its table ends. The message says why, to everybody."""


@dataclass(frozen=True)
class Ending:
    text: str
    is_complete: bool = False  # Whether all the hands that were asked for have been played.


class Watcher:
    """Is told of a table's hands. These methods must not wait."""

    def see(self, hand: Hand, position: int | None) -> None:
        """Before each action. An observer has no position."""

    def hand_over(self, hand: Hand, position: int | None, result: Result) -> None:
        """Only now, when the hand is stored, may its last state be passed on."""

    def close(self, ending: Ending) -> None:
        """The table has ended, or will never start."""


class Seat(Watcher, ABC):
    """`name` is the one to store, and `shown` the one that the other seats see."""

    account: str | None = None  # The one that it has signed in to.
    raise_cap: int | None = None  # The most raises in a round that its protocol has.
    has_left: str | None = None  # Why, once it has.

    def __init__(self, name: str, shown: str) -> None:
        self.name, self.shown = name, shown

    async def begin_hand(self) -> None:
        """Wait until a hand may be dealt, or raise `LeftError`."""

    @abstractmethod
    async def act(self, hand: Hand, position: int) -> Action:
        """A legal action, or `ForfeitError`."""

    async def end_hand(self) -> None:
        """Wait until the result has been taken in, or raise `LeftError`."""

    def gain(self, won: float, baseline: float) -> SessionGain | None:
        """What to store with a hand, if the seat has totals of its own."""
        return None
