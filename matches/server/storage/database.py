"""Opening the database, bringing its schema up to date, and keeping a second server out of it."""

import asyncio
import contextlib
import functools
import logging
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from acpc import AcpcError
from evaluator.locks import try_lock
from matches.server.refusals import UnavailableError
from matches.server.storage import migrations, schema

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

SQLITE_FILE = "server.sqlite3"

_BUSY_SECONDS = 30
_HANDOVER_SECONDS = 3  # PostgreSQL takes a moment to notice that a server was killed.
_SERVER_LOCK, _UPGRADE_LOCK = 0x61637063, 0x61637064  # PostgreSQL's advisory locks.
_DRIVERS = {
    "sqlite": "sqlite",
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
}

_log = logging.getLogger(__name__)


class Database:
    """It pickles as its URL, so it can be handed to a worker."""

    def __init__(self, url: sa.URL) -> None:
        self.url, self.is_sqlite = url, url.drivername == "sqlite"
        options = {"timeout" if self.is_sqlite else "connect_timeout": _BUSY_SECONDS}
        self.engine = sa.create_engine(url, connect_args=options, pool_pre_ping=not self.is_sqlite)
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _set_up_sqlite)

    def __reduce__(self) -> tuple[Callable[[sa.URL], "Database"], tuple[sa.URL]]:
        return _in_worker, (self.url,)

    def __str__(self) -> str:
        if self.is_sqlite:
            return str(self.url.database)
        return str(self.url.set(drivername="postgresql", query={}))  # This hides a password.

    async def run(
        self,
        function: Callable[Concatenate[sa.Connection, Arguments], Result],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Result:
        """A few quick statements as one transaction, in a thread."""

        def transact() -> Result:
            with self.engine.begin() as connection:
                return function(connection, *arguments, **options)

        try:
            return await asyncio.to_thread(transact)
        except SQLAlchemyError as error:
            raise self.failure(error) from None

    def failure(self, error: Exception) -> UnavailableError:
        """Tell the operator the cause, and give what a client may be told."""
        _log.warning("%s: %s", self, _cause(error))
        return UnavailableError("The server's database has failed. Try again later.")

    @contextlib.contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except SQLAlchemyError as error:
            raise AcpcError(f"Cannot use the database {self}: {_cause(error)}") from None

    @contextlib.contextmanager
    def served_by_us_alone(self) -> Iterator[None]:
        """Hands are numbered by the server, so two servers must not share a database."""
        with contextlib.ExitStack() as held:
            if self.is_sqlite:
                file = held.enter_context(Path(f"{self.url.database}.lock").open("ab"))
                take: Callable[[], object] = functools.partial(try_lock, file)
            else:
                connection = held.enter_context(self.engine.connect())
                connection.execution_options(isolation_level="AUTOCOMMIT").detach()
                lock = sa.select(sa.func.pg_try_advisory_lock(_SERVER_LOCK))
                take = functools.partial(connection.scalar, lock)
            deadline = time.monotonic() + _HANDOVER_SECONDS
            while not take():
                if time.monotonic() > deadline:
                    raise AcpcError(f"Another server is using the database {self}.")
                time.sleep(0.05)
            yield


def open_database(url: str | None, data_folder: Path) -> Database:
    """The database at this URL, or else the folder's own, with today's schema."""
    if url is None:
        data_folder.mkdir(0o700, parents=True, exist_ok=True)
    database = Database(_read_url(url or f"sqlite:///{SQLITE_FILE}", None if url else data_folder))
    with database.naming_errors(), database.engine.begin() as connection:
        if _revision(connection) != schema.REVISION:
            _upgrade(connection, database)
    return database


def _read_url(text: str, folder: Path | None) -> sa.URL:
    try:
        url = sa.make_url(text.strip())
        url = url.set(drivername=_DRIVERS[url.drivername.lower().partition("+")[0]])
    except (ArgumentError, KeyError, ValueError):
        raise AcpcError(
            "--database takes postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE."
        ) from None
    if url.drivername != "sqlite":
        return url
    if url.database in (None, "", ":memory:"):
        raise AcpcError("--database needs a file for SQLite, as in sqlite:///hands.sqlite3.")
    if url.query:
        raise AcpcError("--database takes no options after the name of a file for SQLite.")
    return url.set(database=str(Path(folder or ".", str(url.database)).resolve()))


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    found: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return found


def _upgrade(connection: sa.Connection, database: Database) -> None:
    """It is one transaction, so that a kill leaves the old schema whole."""
    if database.is_sqlite:
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_UPGRADE_LOCK)))
    found = _revision(connection)
    if found and not (found.isdecimal() and int(found) <= int(schema.REVISION)):
        raise AcpcError(
            f"The database {database} has the revision {found!r}, and this acpc knows those up to "
            f"{schema.REVISION}. It is from a newer acpc, or from another program."
        )
    migrations.upgrade(connection)


def _set_up_sqlite(connection: Any, _: object) -> None:
    # A commit is in the system's hands when it returns, so it outlives the process.
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = NORMAL")


def _cause(error: Exception) -> str:
    """Without the statement, whose values may be secret."""
    return " ".join(str(error.orig if isinstance(error, DBAPIError) else error).split())


@functools.cache
def _in_worker(url: sa.URL) -> Database:
    return Database(url)
