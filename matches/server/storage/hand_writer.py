"""Storing finished hands. Those that end while a commit is under way share the next one."""

import asyncio
import contextlib
import functools
import operator
import queue
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.sql.compiler import SQLCompiler

from matches.server.storage.database import Database
from matches.server.storage.schema import hands, sessions


class HandRow(NamedTuple):
    """The columns of `schema.hands`, but for the id."""

    played_at: float
    game: str
    line: str
    stake: int
    raise_cap: int | None
    house_positions: int
    forfeits: int
    house: str | None
    house_version: str | None
    baseline: float | None


class SessionGain(NamedTuple):
    """What one hand adds to a session."""

    session: str
    won: float
    won_less_baseline: float


_Entry = tuple[HandRow, Sequence[SessionGain], "asyncio.Future[int]"]

_ADD_HAND = hands.insert()
_ADD_GAIN = (
    sessions.update()
    .where(sessions.c.token_hash == sa.bindparam("session"))
    .values(
        hands=sessions.c.hands + sa.literal_column("1"),
        chips=sessions.c.chips + sa.bindparam("won"),
        baseline_chips=sessions.c.baseline_chips + sa.bindparam("won_less_baseline"),
    )
)


def last_hand(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.max(hands.c.id))) or 0


def add_hands(
    connection: sa.Connection, first_id: int, rows: Sequence[HandRow], gains: Sequence[SessionGain]
) -> None:
    """The caller commits. SQLAlchemy only writes the statements: its running of them would take
    longer than SQLite's."""
    if not connection.in_transaction():
        connection.begin()
    numbered = [row._asdict() | {"id": number} for number, row in enumerate(rows, first_id)]
    with contextlib.closing(connection.connection.cursor()) as cursor:
        for statement, records in (_ADD_HAND, numbered), (_ADD_GAIN, [g._asdict() for g in gains]):
            text, order = _compiled(statement, connection.dialect)
            cursor.executemany(text, list(map(order, records)) if order else records)


@functools.cache
def _compiled(statement: sa.Insert | sa.Update, dialect: sa.Dialect) -> tuple[str, Any]:
    """The SQL, and a function that puts a record's values in order if the driver needs that."""
    compiled = statement.compile(dialect=dialect)
    assert isinstance(compiled, SQLCompiler)
    return compiled.string, compiled.positiontup and operator.itemgetter(*compiled.positiontup)


class HandWriter:
    """The one writer of hands, so their ids are committed in rising order."""

    def __init__(self, database: Database) -> None:
        self._database, self._loop = database, asyncio.get_running_loop()
        self._waiting: queue.SimpleQueue[_Entry | None] = queue.SimpleQueue()
        self._connection: sa.Connection | None = None
        self._last_id = 0
        self._thread = threading.Thread(target=self._write_all, name="hand writer", daemon=True)
        self._thread.start()

    def store(self, row: HandRow, gains: Sequence[SessionGain]) -> "asyncio.Future[int]":
        """The hand's id, once the hand and its gains are committed together."""
        stored = self._loop.create_future()
        self._waiting.put((row, gains, stored))
        return stored

    def close(self) -> None:
        self._waiting.put(None)
        self._thread.join()

    def _write_all(self) -> None:
        is_open = True
        while is_open:
            taken = [self._waiting.get()]
            while not self._waiting.empty():
                taken.append(self._waiting.get())
            is_open = None not in taken
            if entries := list(filter(None, taken)):
                outcome = self._commit(entries)
                self._loop.call_soon_threadsafe(self._report, entries, outcome)
        self._disconnect()

    def _commit(self, entries: list[_Entry]) -> int | Exception:
        """The first hand's id, or what went wrong."""
        try:
            self._add(entries).commit()
        except Exception as error:
            self._disconnect()
            return error
        self._last_id += len(entries)
        return self._last_id - len(entries) + 1

    def _add(self, entries: list[_Entry]) -> sa.Connection:
        """A kept connection may have been cut since the last hand, so a new one gets a try too."""
        rows, gains = [row for row, _, _ in entries], [g for _, own, _ in entries for g in own]
        if self._connection:
            with contextlib.suppress(Exception):
                add_hands(self._connection, self._last_id + 1, rows, gains)
                return self._connection
            self._disconnect()
        self._connection = self._database.engine.connect()
        self._last_id = last_hand(self._connection)
        add_hands(self._connection, self._last_id + 1, rows, gains)
        return self._connection

    def _report(self, entries: list[_Entry], outcome: int | Exception) -> None:
        if isinstance(outcome, Exception):
            outcome = self._database.failure(outcome)
        for place, (_, _, stored) in enumerate(entries):
            if stored.cancelled():
                continue
            if isinstance(outcome, Exception):
                stored.set_exception(outcome)
            else:
                stored.set_result(outcome + place)

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            with contextlib.suppress(sa.exc.SQLAlchemyError):
                connection.invalidate()  # The pool has not seen its failure.
                connection.close()
