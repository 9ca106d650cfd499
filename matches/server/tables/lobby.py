"""Starting tables, within the limits on their number."""

import asyncio
import logging
from collections import Counter
from collections.abc import Callable, Sequence

from matches.server.limits import Limits
from matches.server.refusals import UnavailableError
from matches.server.storage.hand_writer import HandWriter
from matches.server.tables.house import House, HouseBot
from matches.server.tables.polled_seat import PolledSeat
from matches.server.tables.seats import Seat
from matches.server.tables.table import Format, NamedBot, Table

_log = logging.getLogger(__name__)


class Lobby:
    def __init__(
        self, house: House, writer: HandWriter, limits: Limits,
        on_stored: Callable[[HouseBot | None], None],
    ) -> None:  # fmt: skip
        self._house, self._writer, self._limits, self._on_stored = house, writer, limits, on_stored
        self._tasks: set[asyncio.Task[None]] = set()
        self._tables: dict[Table, set[str]] = {}  # Each with the accounts that it counts against.
        self._by_account = Counter[str]()
        self._is_closed = False

    def start(
        self, players: Sequence[Seat | NamedBot], form: Format,
        on_end: Callable[[], None] = lambda: None, host: str | None = None,
    ) -> Table:  # fmt: skip
        """`host` is the account that asked for a table at which it does not sit."""
        self.check_open()
        table = Table(players, form, self._house, self._writer, self._on_stored)
        accounts = set(filter(None, [host, *(seat.account for seat in table.clients)]))
        for account in accounts:
            if self._by_account[account] >= (most := self._limits.tables_per_account):
                self._make_room(account, f"An account may have {most:,} tables at once.")
        if len(self._tables) >= (most := self._limits.tables):
            self._make_room(None, f"The server is full, with {most:,} tables. Try again later.")
        self._tables[table] = accounts
        self._by_account.update(accounts)

        async def run() -> None:
            try:
                await table.run()
            except Exception as error:
                _log.error("A table has failed: %r", error)
            finally:  # With no wait in between, so that nobody joins a table that has ended.
                self._forget(table)
                on_end()

        self._tasks.add(task := asyncio.create_task(run()))
        task.add_done_callback(self._tasks.discard)
        return table

    def check_open(self) -> None:
        if self._is_closed:
            raise UnavailableError("The server is stopping.")

    async def close(self) -> None:
        """Hands in play are void, since no player is at fault."""
        self._is_closed = True
        await asyncio.sleep(0)  # A task that is cancelled before it begins would close no seat.
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _make_room(self, account: str | None, refusal: str) -> None:
        """A session between two hands gives up its table, and gets another when it comes back."""
        idle = [
            (seat.idle_since, seat, table)
            for table, accounts in self._tables.items()
            if len(table.clients) == 1 and (account is None or account in accounts)
            if isinstance(seat := table.clients[0], PolledSeat) and seat.is_idle
        ]
        if not idle:
            raise UnavailableError(refusal)
        _, seat, table = min(idle, key=lambda entry: entry[0] or 0)
        seat.leave("has been idle")
        self._forget(table)

    def _forget(self, table: Table) -> None:
        if accounts := self._tables.pop(table, None):
            self._by_account -= Counter(accounts)
