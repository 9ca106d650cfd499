"""Adding new hands to each player's sums, habits and curve, and to each pair's standing."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from matches.analysis.player_stats import count_habits
from matches.server.storage import schema
from matches.server.storage.database import Database
from matches.server.storage.hand_writer import last_hand
from matches.server.storage.progress import TOTALS, move_mark, read_mark
from matches.server.storage.schema import SIX_SEATS, hands, players, standings
from matches.server.storage.stored_hands import Row, StoredHands

SUMS = "hands", "chips", "squares", "cubes"

Record = dict[str, Any]
Pair = tuple[int, int]  # The ids of a player and its opponent.

_HANDS_AT_ONCE = 2000  # SQLite stores no other hand while their sums are written.
_CURVE_BITS = 8


def curve_step(count: int) -> int:
    """A curve of so many hands keeps a point at each multiple of this: 128 to 256 points."""
    return 1 << max(count.bit_length() - _CURVE_BITS, 0)


def update_totals(database: Database) -> int:
    """Count every hand that is stored by now, and give the last one's id. Any process may."""
    with database.engine.connect() as connection:
        goal = last_hand(connection)
    while (mark := read_mark(database, TOTALS)) < goal:
        with database.engine.connect() as connection:
            query = sa.select(hands).where(hands.c.id > mark).order_by(hands.c.id)
            rows = list(connection.execute(query.limit(_HANDS_AT_ONCE)))
            additions = _Additions(connection, rows)
        with database.engine.begin() as connection:
            if move_mark(connection, TOTALS, mark, rows[-1].id):
                additions.write(connection)
    return mark


def add_to_standings(
    connection: sa.Connection, columns: Iterable[str], amounts: dict[Pair, list[float]]
) -> None:
    """The pairs are taken in rising order, so that two transactions cannot deadlock."""
    names = list(columns)
    change = standings.update().where(
        standings.c.player == sa.bindparam("own"), standings.c.opponent == sa.bindparam("other")
    )
    change = change.values({n: standings.c[n] + sa.bindparam(f"more_{n}") for n in names})
    keys = "own", "other", *(f"more_{name}" for name in names)
    records = [dict(zip(keys, (*pair, *amounts[pair]), strict=True)) for pair in sorted(amounts)]
    if records:
        connection.execute(change, records)


class _Additions:
    """What some hands add. It holds only as long as the mark has not moved."""

    def __init__(self, connection: sa.Connection, rows: list[Row]) -> None:
        log_set = StoredHands([rows])
        habits, _ = count_habits(log_set)
        known = connection.execute(sa.select(players).where(players.c.name.in_(log_set.names)))
        self._players: dict[str, Record] = {row.name: row._asdict() for row in known}
        self._last_known = last = connection.scalar(sa.select(sa.func.max(players.c.id))) or 0
        for name, counts in zip(log_set.names, habits, strict=True):
            if name in self._players:
                counts += json.loads(self._players[name]["habits"])
            else:
                last += 1
                self._players[name] = {"id": last, "name": name} | dict.fromkeys(
                    (*SUMS, "stake"), 0
                )
            self._players[name]["habits"] = json.dumps(counts.tolist(), separators=(",", ":"))
        self._seats: list[Record] = []
        self._points: list[Record] = []
        self._standings: dict[Pair, list[float]] = defaultdict(lambda: [0] * len(SUMS))
        for row in rows:
            self._add(row)
        pair = standings.c.player, standings.c.opponent
        ids = [SIX_SEATS, *(own["id"] for own in self._players.values())]
        found = sa.select(*pair).where(*(column.in_(ids) for column in pair))
        self._new_pairs = self._standings.keys() - set(map(tuple, connection.execute(found)))

    def _add(self, row: Row) -> None:
        _, values, names = row.line.rsplit(":", 2)
        seated = [self._players[name] for name in names.split("|")]
        for position, chips in enumerate(map(float, values.split("|"))):
            own = seated[position]
            opponent = seated[1 - position]["id"] if len(seated) == 2 else SIX_SEATS
            standing = self._standings[own["id"], opponent]
            for power, name in enumerate(SUMS):
                amount = chips**power if power else 1
                own[name] += amount
                standing[power] += amount
            own["is_house"] = bool(row.house_positions >> position & 1)
            own["last_played_at"], own["stake"] = row.played_at, max(own["stake"], row.stake)
            self._seats.append({"player": own["id"], "hand": row.id})
            if not own["hands"] % curve_step(own["hands"]):
                self._points.append({"player": own["id"]} | {n: own[n] for n in (*SUMS, "stake")})

    def write(self, connection: sa.Connection) -> None:
        new = [own for own in self._players.values() if own["id"] > self._last_known]
        old = [
            own | {"key": own["id"]}
            for own in self._players.values()
            if own["id"] <= self._last_known
        ]
        empty = {column.name: 0 for column in standings.c}
        pairs = [empty | {"player": own, "opponent": other} for own, other in self._new_pairs]
        for statement, records in (
            (players.insert(), new),
            (players.update().where(players.c.id == sa.bindparam("key")), old),
            (schema.seats.insert(), self._seats),
            (schema.curve_points.insert(), self._points),
            (standings.insert(), pairs),
        ):
            if records:
                connection.execute(statement, records)
        add_to_standings(connection, SUMS, self._standings)
