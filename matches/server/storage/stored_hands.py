"""Stored hands as a set of logs, so that all the code behind `acpc log` can read them.

A hand's `line`, wherever that code gives one, is its id in the database.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
import sqlalchemy as sa

from acpc import Game, State
from acpc.game_files import BUILT_IN_GAMES
from matches.logs.batches import Batch, Section
from matches.logs.log_set import LogSet
from matches.server.storage.database import Database
from matches.server.storage.hand_writer import last_hand
from matches.server.storage.progress import totals_mark
from matches.server.storage.schema import hands, players, seats

Row = sa.Row[Any]

_ROWS_AT_ONCE = 10_000


class StoredHands(LogSet):
    """`rows` are runs of rows of `schema.hands`, as `rows_of` gives them. There may be none."""

    def __init__(self, rows: Iterable[list[Row]]) -> None:
        super().__init__([], {})
        self._rows = rows

    def batches(self) -> Iterator[Batch]:
        sections: dict[str, Section] = {}
        for rows in self._rows:
            for name, alike in itertools.groupby(rows, lambda row: _rules_of(row.game)):
                own = list(alike)
                section = sections.setdefault(name, Section("server", game=game_named(name)))
                data = "".join(f"{row.line}\n" for row in own).encode()
                times = np.array([row.played_at for row in own]).astype(np.int64)
                for batch in self.reader.read_hands(data, np.array([r.id for r in own]), section):
                    places = np.arange(self.hands, self.hands + len(batch))
                    self.hands += len(batch)
                    yield replace(batch, places=places, times=times[: len(batch)])
                    times = times[len(batch) :]


@dataclass(frozen=True)
class StoredHand:
    """One hand. `players` are by position, and `forfeits` lists those who left or were late."""

    id: int
    played_at: float
    state: State
    players: tuple[str, ...]
    forfeits: tuple[int, ...]
    baseline: float | None

    @classmethod
    def of(cls, row: Row) -> "StoredHand":
        names = _names(row.line)
        forfeits = tuple(p for p in range(len(names)) if row.forfeits >> p & 1)
        state = State.parse(row.line, game_named(row.game))
        return cls(row.id, row.played_at, state, names, forfeits, row.baseline)


@functools.cache
def game_named(word: str) -> Game:
    """A stored hand's game. It allows free folds, whether or not this hand has one."""
    return replace(BUILT_IN_GAMES[_rules_of(word)], free_folds=True)


def find_hand(connection: sa.Connection, number: int) -> StoredHand | None:
    row = connection.execute(sa.select(hands).where(hands.c.id == number)).first()
    return StoredHand.of(row) if row else None


def neighbours(connection: sa.Connection, number: int, player: str) -> list[int | None]:
    """The ids of the player's hands before and after this one."""
    own = sa.select(players.c.id).where(players.c.name == player).scalar_subquery()
    # The totals have yet to give the newest hands their seats, so their lines are read.
    newest = sa.select(hands.c.id, hands.c.line).where(
        hands.c.id > totals_mark(connection), hands.c.line.contains(player, autoescape=True)
    )
    found = [row.id for row in connection.execute(newest) if player in _names(row.line)]
    query = sa.select(seats.c.hand).where(seats.c.player == own).limit(1)
    found += connection.scalars(query.where(seats.c.hand < number).order_by(seats.c.hand.desc()))
    found += connection.scalars(query.where(seats.c.hand > number).order_by(seats.c.hand))
    return [
        max((other for other in found if other < number), default=None),
        min((other for other in found if other > number), default=None),
    ]


def rows_of(
    database: Database, player: str | None, newest_first: bool = False, most: int | None = None,
    last: int | None = None,
) -> Iterator[list[Row]]:  # fmt: skip
    """A player's hands, or everybody's, up to the id `last`. No transaction stays open meanwhile.

    A player's are those that `totals.update_totals` has seen.
    """
    number = hands.c.id if player is None else seats.c.hand
    query = sa.select(hands).order_by(number.desc() if newest_first else number)
    with database.engine.connect() as connection:
        low, high = 0, last_hand(connection) if last is None else last
        if player is not None:
            own = connection.scalar(sa.select(players.c.id).where(players.c.name == player))
            query = query.join(seats, seats.c.hand == hands.c.id).where(seats.c.player == own)
    left = high if most is None else most
    while left:
        with database.engine.connect() as connection:
            part = query.where(number > low, number <= high).limit(min(left, _ROWS_AT_ONCE))
            if not (rows := list(connection.execute(part))):
                return
        yield rows
        left -= len(rows)
        low, high = (low, rows[-1].id - 1) if newest_first else (rows[-1].id, high)


def write_log(database: Database, player: str | None, file: IO[bytes]) -> None:
    """An ACPC log, with a header and then the hands of each game in turn."""
    counts: dict[str, int] = {}
    words: dict[str, str] = {}
    last = 0
    for row in itertools.chain.from_iterable(rows_of(database, player)):
        name, last = _rules_of(row.game), row.id
        counts[name] = counts.get(name, 0) + 1
        words[name] = max(words.get(name, ""), row.game)  # One hand may need free folds.
    for name, count in counts.items():
        file.write(f"# name/game/hands/seed server {words[name]} {count} -\n".encode())
        for rows in rows_of(database, player, last=last):
            file.write("".join(f"{r.line}\n" for r in rows if _rules_of(r.game) == name).encode())


def _names(line: str) -> tuple[str, ...]:
    return tuple(line.rpartition(":")[2].split("|"))


def _rules_of(word: str) -> str:
    return word.removesuffix(":free-folds")
