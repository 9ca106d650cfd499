"""The tables as they are today. A change here needs a migration, which the tests check.

Amounts are in chips, times in seconds since 1970, and a set of positions has bit p for position p.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Integer,
    MetaData,
    Table,
    Text,
)

REVISION = "1"  # That of the last migration.
SIX_SEATS = 0  # In place of an opponent's id, for hands with several opponents.

metadata = MetaData()

_ID = BigInteger().with_variant(Integer, "sqlite")  # Only so is it SQLite's own row id.


def _column(name: str, kind: Any, nullable: bool = False, **options: Any) -> Column[Any]:
    return Column(name, kind, nullable=nullable, **options)


def _key(name: str, kind: Any = _ID) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _sums(prefix: str = "") -> list[Column[Any]]:
    """A number of hands, and the sums of the first three powers of their winnings."""
    powers = (_column(prefix + name, Double) for name in ("chips", "squares", "cubes"))
    return [_column(f"{prefix}hands", BigInteger), *powers]


credentials = Table(
    "credentials",
    metadata,
    Column("id", _ID, primary_key=True),
    _column("account", Text, index=True),
    _column("kind", Text),  # "password" or "token"
    _column("hash", Text, unique=True),
    _column("issued_at", Double),
    _column("revoked_at", Double, nullable=True),
)

sessions = Table(
    "sessions",
    metadata,
    _key("token_hash", Text),
    _column("player", Text),
    _column("credential", BigInteger, nullable=True),  # What the player signed in with.
    _column("opened_at", Double),
    _column("hands", BigInteger),
    _column("chips", Double),
    _column("baseline_chips", Double),
    _column("house", Text, nullable=True),  # The house bot that it last sat down against,
    _column("earlier_hands", BigInteger),  # and its hands before it changed to that bot.
)

hands = Table(
    "hands",
    metadata,
    _key("id"),
    _column("played_at", Double),
    _column("game", Text),  # As a log's header names it.
    _column("line", Text),
    _column("stake", Integer),  # The most that one player put in.
    _column("raise_cap", Integer, nullable=True),  # The table's, where the game has none.
    _column("house_positions", Integer),
    _column("forfeits", Integer),  # The positions that were folded for leaving or being late.
    _column("house", Text, nullable=True),  # The house bot, if it played one client alone,
    _column("house_version", Text, nullable=True),  # and a digest of what that bot was.
    _column("baseline", Double, nullable=True),  # What it won against itself in the client's seat.
)

# The tables below follow from `hands`.

progress = Table(
    "progress",
    metadata,
    _key("job", Text),
    _column("last_hand", BigInteger),
)

players = Table(
    "players",
    metadata,
    _key("id"),
    _column("name", Text, unique=True),
    _column("is_house", Boolean),
    _column("last_played_at", Double),
    _column("stake", Integer),
    _column("habits", Text),  # The counts behind `acpc log stats`, as JSON.
    *_sums(),
)

seats = Table(
    "seats",
    metadata,
    _key("player"),
    _key("hand"),
    sqlite_with_rowid=False,
)

curve_points = Table(
    "curve_points",
    metadata,
    _key("player"),
    _key("hands", BigInteger),
    *_sums()[1:],
    _column("stake", Integer),
    sqlite_with_rowid=False,
)

standings = Table(
    "standings",
    metadata,
    _key("player"),
    _key("opponent"),
    *_sums(),
    *_sums("aivat_"),  # For the hands that AIVAT has scored: its sums less their plain ones.
    _column("passed_hands", BigInteger),  # Those that it has looked at, and could not score.
)
