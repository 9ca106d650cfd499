"""Sessions as they are stored: whose a token is, and what has been won with it."""

import time
from dataclasses import asdict, dataclass

import sqlalchemy as sa

from matches.server.storage.schema import sessions


@dataclass
class SessionRow:
    token_hash: str
    player: str
    credential: int | None
    hands: int = 0
    chips: float = 0
    baseline_chips: float = 0  # The sum of the winnings less their baselines.
    house: str | None = None
    earlier_hands: int = 0


def add_session(connection: sa.Connection, row: SessionRow) -> None:
    connection.execute(sessions.insert(), asdict(row) | {"opened_at": time.time()})


def find_session(connection: sa.Connection, token_hash: str) -> SessionRow | None:
    columns = [sessions.c[name] for name in SessionRow.__dataclass_fields__]
    row = connection.execute(sa.select(*columns).where(sessions.c.token_hash == token_hash)).first()
    return SessionRow(*row) if row else None


def seat_session(
    connection: sa.Connection, token_hash: str, house: str | None
) -> SessionRow | None:
    """The session, once it sits down against this house bot, or with None in a room."""
    if (row := find_session(connection, token_hash)) and row.house != house:
        row.house, row.earlier_hands = house, row.hands
        change = sessions.update().where(sessions.c.token_hash == token_hash)
        connection.execute(change.values(house=house, earlier_hands=row.hands))
    return row


def remove_session(connection: sa.Connection, token_hash: str) -> None:
    connection.execute(sessions.delete().where(sessions.c.token_hash == token_hash))
