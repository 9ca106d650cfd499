from collections.abc import Callable, Sequence
from typing import TypeVar

from acpc.game import Game
from evaluator.cards import Cards

_Answer = TypeVar("_Answer")

class Action:
    """A fold, a check or call, or a raise to a total for the whole hand.

    A bot returns `FOLD`, `CALL`, `state.raise_to(total)` or `state.pot_raise(fraction)`, and seldom
    needs to make an action itself.

    Args:
        kind: "f" for a fold, "c" for a check or a call, and "r" for a bet or a raise.
        size: For a raise, the chips that the player will have put in during the whole hand.
        max_size: For a raise in a `Policy`, the largest total of a run of raises. The action then
            stands for all totals from `size` to `max_size`, each equally likely.
    """
    def __init__(self, kind: str = "c", size: int = 0, max_size: int | None = None) -> None: ...
    @property
    def kind(self) -> str:
        """ "f" for a fold, "c" for a check or a call, and "r" for a bet or a raise."""
    @property
    def size(self) -> int:
        """A raise's total for the whole hand, in chips. It is 0 for a fold and for a call."""
    @property
    def max_size(self) -> int:
        """The largest total of a run of raises. For a single action it equals `size`."""

FOLD: Action
"""The fold. It is legal only if there is something to call."""
CALL: Action
"""The call, which is a check if there is nothing to call. It is always legal."""

class State:
    """One moment of a hand, as one position or the public sees it. A state never changes.

    `State(game)` is the start of a hand, with no cards known. A card is a number: four times its
    rank (0 for a two, 12 for an ace) plus its suit (clubs, diamonds, hearts, spades).

    Args:
        game: A `Game`, or a name or a path that `load_game` takes.
        hand_number: The number of the hand in its match, from 0.
    """
    def __init__(self, game: Game, hand_number: int = 0) -> None: ...
    @staticmethod
    def parse(line: str | bytes, game: Game) -> State:
        """Read a state from a line of the protocol or of a log.

        Args:
            line: A MATCHSTATE or STATE line. Fields after the cards, such as values, are ignored.
            game: The game that the line comes from.

        Returns:
            The state, as the line's viewer sees it.

        Raises:
            AcpcError: The line is no state of this game. The message names the field at fault.
        """
    @property
    def game(self) -> Game:
        """The game that is being played."""
    @property
    def hand_number(self) -> int:
        """The number of the hand in its match, from 0."""
    @property
    def position(self) -> int | None:
        """The position whose view this is. It is None for a public state and for a log's."""
    @property
    def hole(self) -> tuple[int, ...]:
        """The viewer's own cards. A public state has none, and raises `AcpcError`."""
    @property
    def holes(self) -> tuple[tuple[int, ...], ...]:
        """Each position's hole cards, with an empty tuple where they are hidden."""
    @property
    def board(self) -> tuple[int, ...]:
        """The board cards that are face up, in the order in which they were dealt."""
    @property
    def betting(self) -> str:
        """The actions so far, as the protocol writes them, such as "cr300c/c"."""
    @property
    def round(self) -> int:
        """The betting round, from 0. In hold'em, 0 is preflop and 3 is the river."""
    @property
    def actor(self) -> int | None:
        """The position that is to act, or None when the hand is over."""
    @property
    def finished(self) -> bool:
        """Whether the hand is over."""
    @property
    def spent(self) -> tuple[int, ...]:
        """The chips that each position has put in during the whole hand, blinds included."""
    @property
    def folded(self) -> tuple[bool, ...]:
        """Whether each position has folded."""
    @property
    def pot(self) -> int:
        """All the chips that have been put in so far, those of this round included."""
    @property
    def to_call(self) -> int:
        """The chips that a call would cost the actor. It is 0 if the actor can check."""
    @property
    def raises(self) -> int:
        """The number of bets and raises in this round. Blinds do not count."""
    @property
    def can_fold(self) -> bool:
        """Whether the actor may fold, which it may only if there is something to call."""
    @property
    def raise_range(self) -> tuple[int, int] | None:
        """The least and greatest legal totals of a raise, or None if the actor cannot raise."""
    def raise_to(self, total: float) -> Action:
        """Make the legal raise that is nearest to a total.

        Args:
            total: The chips that the actor will have put in during the whole hand. Infinity is
                all-in. NaN, and whatever else is no number, is an error.

        Returns:
            The raise, or `CALL` if the actor cannot raise.
        """
    def pot_raise(self, fraction: float = 1.0) -> Action:
        """Make the legal raise that is nearest to a fraction of the pot.

        Args:
            fraction: What the raise adds to a call, as a fraction of the pot after that call.
                Infinity is all-in. NaN, and whatever else is no number, is an error.

        Returns:
            The raise, or `CALL` if the actor cannot raise.
        """
    def is_legal(self, action: Action) -> bool:
        """Tell whether the actor may take an action.

        Args:
            action: The action. A run of raises is legal if all its totals are.

        Returns:
            Whether the action is legal here. A fold with nothing to call never is, though `apply`
            takes one in a game with free folds.
        """
    def apply(self, action: Action) -> State:
        """Take an action.

        Args:
            action: A single legal action of the actor.

        Returns:
            The state after the action. Board cards that nobody knows yet stay missing.

        Raises:
            AcpcError: The action is illegal. The message says what is legal.
        """
    def with_cards(self, holes: Sequence[Cards] | None = None, board: Cards | None = None) -> State:
        """Make a copy of this state with other cards.

        Args:
            holes: Each position's hole cards, as text such as "AsKd" or as numbers, and empty where
                they are hidden. None keeps this state's.
            board: The board cards, which may include those of later rounds. None keeps this
                state's.

        Returns:
            A state with the same betting and these cards.
        """
    def view(self, position: int) -> State:
        """Hide what one position may not see.

        Args:
            position: A position whose hole cards this state holds.

        Returns:
            This state as the dealer would send it to that position.
        """
    def public(self) -> State:
        """Hide everybody's hole cards.

        Returns:
            The public state, which holds the betting and the board.
        """
    def history(self, start: int = 0) -> list[tuple[State, Action]]:
        """List the actions of the hand so far.

        Args:
            start: How many of the first actions to leave out.

        Returns:
            For each action in order, the public state before it and the action.
        """
    def payoffs(self) -> tuple[float, ...]:
        """Settle a finished hand.

        Returns:
            The chips that each position wins. A loss is negative.

        Raises:
            ValueError: The hand is not over, or a card of its showdown is unknown.
        """

def hand_number_reads(strict: bool = False) -> int: ...
def count_indirect_read() -> None: ...
def uncounted(ask: Callable[[State], _Answer], state: State) -> _Answer: ...
def dealt(game: Game, hand_number: int, cards: bytes) -> State: ...
def after_betting(game: Game, betting: str) -> State: ...
def reply(state: State, chosen: object) -> bytes: ...
def options(state: State) -> str: ...
