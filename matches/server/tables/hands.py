"""A hand in play, dealt from the system's randomness."""

import os
import time
from dataclasses import dataclass, replace

from acpc import CALL, Action, Game, State
from acpc._state import dealt
from acpc.game_files import BUILT_IN_GAMES

# By the number of seats. A player who leaves has folded, even with nothing to call.
GAMES = {
    2: replace(BUILT_IN_GAMES["hunl"], free_folds=True),
    6: BUILT_IN_GAMES["openholdem-6p"],
}

_DEAL_BYTES = 32  # A deal for six takes 93 bits, so the bias of the remainders is below 2^-160.


def shuffle(game: Game) -> list[int]:
    """The cards of one hand: each position's two, and then the board."""
    deck, randomness, cards = list(game.deck.cards), int.from_bytes(os.urandom(_DEAL_BYTES)), []
    for _ in range(game.cards_dealt):
        randomness, place = divmod(randomness, len(deck))
        cards.append(deck.pop(place))
    return cards


def deal(game: Game, number: int, cards: list[int]) -> State:
    return dealt(game, number % 2**32, bytes(cards))


class Hand:
    """`state` holds every card, so a seat must pass on only its own view of it."""

    def __init__(self, start: State, names: list[str], raise_cap: int | None) -> None:
        self.state, self.raise_cap = start, raise_cap
        self.names = names  # By position, as the players are shown to each other.
        self.times: list[float] = []  # Of each action.
        self.forfeits: dict[int, str] = {}  # Why each of these positions was folded.
        self.house_seed = int.from_bytes(os.urandom(8))  # So that no client can learn its draws.

    @property
    def is_capped(self) -> bool:
        return self.raise_cap is not None and self.state.raises >= self.raise_cap

    def play(self, action: Action) -> None:
        """A raise beyond the table's cap is a call, as it is in a game that has the cap."""
        self.state = self.state.apply(CALL if action.kind == "r" and self.is_capped else action)
        self.times.append(time.time())


@dataclass(frozen=True)
class Result:
    """A hand that has been stored."""

    id: int
    payoffs: tuple[float, ...]
    baseline: float  # What the house won against itself in its client's seat, or else 0.
