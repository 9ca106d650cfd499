"""What the readers yield: batches of hands, each tied to the match that it belongs to."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game, State
from matches.logs import _scan
from matches.logs._replay import BatchReplay

MAX_EXAMPLES = 20


@dataclass(eq=False)
class Section:
    """One match in a file: its header, if it has one, its hands, and its score, once read."""

    source: str
    header: bytes = b""
    game_file: str | None = None
    seed: int | None = None
    planned_hands: int | None = None
    last_number: int | None = None
    score: tuple[int, bytes] | None = None  # (line, text)
    game: Game | None = None  # Settled at its first hands.


@dataclass(frozen=True)
class Batch:
    """Consecutive hands with equally many players. `table` has the columns of `_scan`."""

    section: Section
    data: bytes
    table: NDArray[np.int64]
    values: NDArray[np.float64]  # [hand, position]
    imaginary: NDArray[np.float64]  # The first position's, where the log has it; else NaN.
    name_orders: NDArray[np.int32]  # [name order, position]: indexes into `LogReader.names`
    stacks: NDArray[np.int64] | None = None  # [hand, position], if each hand has its own.
    is_sound: NDArray[np.bool_] | None = None  # In PHH: whether its own rules give the values.
    sources: NDArray[np.object_] | None = None  # Each hand's file, if they are from several.
    places: NDArray[np.int64] | None = None  # Each hand's index among all hands, in file order.
    times: NDArray[np.int64] | None = None  # When each hand was played, in Unix seconds.

    def __len__(self) -> int:
        return len(self.table)

    def part(self, rows: slice | NDArray[np.intp]) -> "Batch":
        names = "table", "values", "imaginary", "stacks", "is_sound", "sources", "places", "times"
        whole = {name: array for name in names if (array := getattr(self, name)) is not None}
        return replace(self, **{name: np.ascontiguousarray(whole[name][rows]) for name in whole})  # type: ignore[arg-type]

    def game(self, row: int) -> Game | None:
        """One hand's game: that of its section, with the hand's own stacks if it has any."""
        if (game := self.section.game) is None or self.stacks is None:
            return game
        return _with_stacks(game, game.name, game.free_folds, tuple(self.stacks[row].tolist()))

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def players(self) -> NDArray[np.int32]:
        """Each player's index into `LogReader.names`, of shape [hand, position]."""
        return np.take(self.name_orders[:, : self.width], self.table[:, _scan.NAME_ORDER], axis=0)

    def showdowns(self) -> NDArray[np.int64]:
        """For each hand, the positions at its showdown, as bits."""
        game, shown = self.section.game, np.int16((1 << self.width) - 1)
        # With more than two players, it takes the rules to tell who folded.
        bits = BatchReplay(self, game).replay_all().showdowns if game and self.width > 2 else shown
        return np.where(self.table[:, _scan.FOLDS] < self.width - 1, bits, 0).astype(np.int64)

    def states(self, game: Game) -> Iterator[State]:
        for row, number in enumerate(self.table[:, _scan.NUMBER].tolist()):
            try:
                yield last_state(number, *self.fields(row), self.game(row) or game)
            except AcpcError as error:
                raise AcpcError(f"{self.place(row)}: {error}") from None

    def place(self, row: int) -> str:
        return f"{self.source(row)}, line {self.table[row, _scan.LINE]}"

    def source(self, row: int) -> str:
        return self.section.source if self.sources is None else str(self.sources[row])

    def logs(self) -> list[str]:
        """Each hand's file."""
        return [self.section.source] * len(self) if self.sources is None else self.sources.tolist()

    def fields(self, row: int) -> tuple[str, str]:
        """The betting and the cards, as written."""
        text = self.data[self.table[row, _scan.START] : self.table[row, _scan.VALUES_AT]]
        _, _, betting, cards, _ = decode(text).split(":")
        return betting, cards


@dataclass
class Problems:
    """Things that are wrong with some lines: how many, and the first few."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    @property
    def room(self) -> int:
        return MAX_EXAMPLES - len(self.examples)

    def add(self, message: str) -> None:
        self.count += 1
        if self.room:
            self.examples.append(message)

    def add_hands(self, batch: Batch, replay: BatchReplay, is_faulty: NDArray[np.bool_]) -> None:
        """Add the faulty hands. Only those that become examples are explained, which is slow."""
        rows = np.flatnonzero(is_faulty)
        shown = rows[: self.room].tolist()
        self.examples += [f"{batch.place(row)}: {replay.explain(row)}" for row in shown]
        self.count += len(rows)


def last_state(number: int, betting: str, cards: str, game: Game) -> State:
    """Parse a logged hand. Its number is cut to a state's 32 bits, as poker sites have longer."""
    return State.parse(f"STATE:{number % 2**32}:{betting}:{cards}", game)


@lru_cache(64)
def _with_stacks(game: Game, name: str, free_folds: bool, stacks: tuple[int, ...]) -> Game:
    """Equal games may differ in their name and their free folds, so the cache needs those too."""
    free_folds &= len(stacks) == 2 or len(set(stacks)) == 1  # As `Game` demands.
    return replace(game, stacks=stacks, name=name, free_folds=free_folds)


def decode(text: bytes) -> str:
    """UTF-8, with any other byte kept as a visible escape, so that no two names merge."""
    return text.decode(errors="backslashreplace")
