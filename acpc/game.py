"""A poker game as a value: everything that an ACPC game file can state."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from acpc._rules import Rulebook
from acpc.support.errors import AcpcError
from acpc.support.numerals import as_whole
from evaluator import Deck

UNLIMITED = 2**31 - 1  # The largest amount, and the stack of a game that states none.
NO_CAP = 255
MAX_ROUNDS = 4

_MOST_RAISES = 63  # A round has at most 64 actions.


class GameError(AcpcError):
    """A definition that makes no game. `key` is the game-file key at fault."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key

    def __str__(self) -> str:
        return " ".join(self.args)


@dataclass(frozen=True, kw_only=True)
class Game:
    """The rules of one game. Positions and rounds count from 0, and amounts are in chips.

    Two games are equal if their rules are. `name`, `low_deck` and `free_folds` do not count.

    Attributes:
        blinds: What each position puts in before the cards are dealt. It has an entry for every
            player, so it sets their number.
        board_cards: How many board cards are dealt at the start of each round. It has an entry for
            every round, so it sets their number.
        stacks: What each position has at the start of every hand. By default there is no limit.
        raise_sizes: The size of a bet or a raise in each round of a limit game. A game without them
            is a no-limit game.
        first_players: The position that acts first in each round. The default is position 0.
        max_raises: The most bets and raises in each round. By default there is no cap.
        suits: The number of suits in the deck, from 1 to 4.
        ranks: The number of ranks in the deck, from 1 to 13. A short deck has the highest.
        hole_cards: The number of private cards that each player is dealt, from 1 to 3.
        name: What reports call the game.
        low_deck: Whether protocol lines and logs write a short deck as its lowest ranks and suits,
            as older kits and OpenSpiel do. Card numbers in memory stay those of `deck`, so the same
            bots play the game with and without it.
        free_folds: Whether a player may fold with nothing to call, as one who leaves the table
            does. No bot gains by it, so neither `State.can_fold` nor `State.is_legal` offers it,
            and the same bots play the game with and without it.
    """

    blinds: tuple[int, ...]
    board_cards: tuple[int, ...]
    stacks: tuple[int, ...] = ()
    raise_sizes: tuple[int, ...] = ()
    first_players: tuple[int, ...] = ()
    max_raises: tuple[int, ...] = ()
    suits: int = 4
    ranks: int = 13
    hole_cards: int = 2
    name: str = field(default="custom", compare=False)
    low_deck: bool = field(default=False, compare=False)
    free_folds: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        players, rounds = self.num_players, self.num_rounds
        for name, default in (
            ("blinds", ()),
            ("board_cards", ()),
            ("raise_sizes", ()),
            ("stacks", (UNLIMITED,) * players),
            ("first_players", (0,) * rounds),
            ("max_raises", (NO_CAP,) * rounds),
        ):
            numbers = tuple(as_whole(value, f"Each of {name}") for value in getattr(self, name))
            object.__setattr__(self, name, numbers or default)
        for name in "suits", "ranks", "hole_cards":
            object.__setattr__(self, name, as_whole(getattr(self, name), name))
        object.__setattr__(self, "low_deck", bool(self.low_deck) and self.suits * self.ranks < 52)
        object.__setattr__(self, "free_folds", bool(self.free_folds))
        for key, values, count, low, high in (
            ("numPlayers", [players], 1, 2, 10),
            ("numRounds", [rounds], 1, 1, MAX_ROUNDS),
            ("blind", self.blinds, players, 0, UNLIMITED),
            ("stack", self.stacks, players, 1, UNLIMITED),
            ("raiseSize", self.raise_sizes, rounds if self.is_limit else 0, 0, UNLIMITED),
            ("firstPlayer", [first + 1 for first in self.first_players], rounds, 1, players),
            ("maxRaises", self.max_raises, rounds, 0, NO_CAP),
            ("numSuits", [self.suits], 1, 1, 4),
            ("numRanks", [self.ranks], 1, 1, 13),
            ("numHoleCards", [self.hole_cards], 1, 1, 3),
            ("numBoardCards", self.board_cards, rounds, 0, 7),
        ):
            if len(values) != count:
                raise GameError(key, f"needs {count} numbers, not {len(values)}")
            for value in values:
                if not low <= value <= high:
                    raise GameError(key, f"must be from {low} to {high}, not {value}")
        self._check_playable()

    def _check_playable(self) -> None:
        behind = [stack - blind for stack, blind in zip(self.stacks, self.blinds, strict=True)]
        if min(behind) < 0:
            raise GameError("blind", f"of player {behind.index(min(behind)) + 1} exceeds the stack")
        if max(behind) == 0:
            raise GameError("stack", "leaves nobody any chips after the blinds")
        if self.free_folds and self.num_players > 2 and len(set(self.stacks)) > 1:
            # Everybody in a side pot could fold.
            raise GameError("stack", "must be the same for all players in a game with free folds")
        if sum(self.board_cards) > 7:
            raise GameError("numBoardCards", f"adds up to {sum(self.board_cards)}; the most is 7")
        if self.cards_dealt > self.suits * self.ranks:
            raise GameError(
                "numRanks",
                f"and numSuits make {self.suits * self.ranks} cards, "
                f"but a hand deals {self.cards_dealt}",
            )

    @property
    def num_players(self) -> int:
        """The number of players."""
        return len(self.blinds)

    @property
    def num_rounds(self) -> int:
        """The number of betting rounds."""
        return len(self.board_cards)

    @property
    def is_limit(self) -> bool:
        """Whether bets and raises have fixed sizes."""
        return bool(self.raise_sizes)

    @property
    def big_blind(self) -> int:
        """The largest blind, or one chip in a game without blinds. An mbb is a thousandth of it."""
        return max(*self.blinds, 1)

    @property
    def cards_dealt(self) -> int:
        """The number of cards that one hand uses, hole cards and board together."""
        return self.num_players * self.hole_cards + sum(self.board_cards)

    @cached_property
    def deck(self) -> Deck:
        """The game's cards, and its list of all private hands."""
        return Deck(self.suits, self.ranks, self.hole_cards, sum(self.board_cards))

    @cached_property
    def _rulebook(self) -> Rulebook:
        return Rulebook(self)

    def __reduce__(self) -> tuple[Callable[..., "Game"], tuple[dict[str, Any]]]:
        return _rebuild, ({item.name: getattr(self, item.name) for item in fields(self)},)


def in_mbb(chips: float, game: Game) -> float:
    return 1000 * chips / game.big_blind


def card_shift(game: Game) -> int:
    """A card's number in memory, less that of the card which lines and logs write for it."""
    return game.deck.cards[0] if game.low_deck else 0


def as_written(cards: Iterable[int], game: Game) -> tuple[int, ...]:
    """A state's cards as its lines and logs name them, for showing to a person."""
    return tuple(int(card) - card_shift(game) for card in cards)


def check_heads_up(game: Game, purpose: str) -> None:
    """Refuse a game for which `purpose` cannot keep a vector over hands for each of two players."""
    if game.num_players != 2 or game.hole_cards > 2:
        raise AcpcError(
            f"{purpose} needs two players with one or two hole cards; {game.name} has "
            f"{game.num_players} players with {game.hole_cards}."
        )


def _rebuild(values: dict[str, Any]) -> Game:
    return Game(**values)


def most_spent(game: Game) -> list[int]:
    """The most that each position can lose in one hand."""
    ceiling = sorted(game.stacks)[-2]  # Nobody can match more.
    if game.is_limit:
        raises = zip(game.raise_sizes, game.max_raises, strict=True)
        bets = sum(size * min(cap, _MOST_RAISES) for size, cap in raises)
        ceiling = min(ceiling, max(game.blinds) + bets)
    return [
        max(min(stack, ceiling), blind)
        for stack, blind in zip(game.stacks, game.blinds, strict=True)
    ]
