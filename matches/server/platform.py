"""The parts of a running server, put together. The protocols and the pages work through this."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from matches.server.connection_counts import ConnectionCounts
from matches.server.scoring import Scoring
from matches.server.settings import Settings
from matches.server.sign_in import SignIn
from matches.server.storage.database import Database
from matches.server.storage.hand_writer import HandWriter
from matches.server.tables.house import House, HouseBot
from matches.server.tables.lobby import Lobby
from matches.server.tables.rooms import Rooms
from matches.server.tables.sessions import Sessions
from matches.server.workers import Workers

Result = TypeVar("Result")

_REPORT_WORKERS = 3


class Platform:
    """Make it inside the event loop. `ports` are those that were opened, by their protocol."""

    def __init__(
        self, settings: Settings, database: Database, bots: Sequence[HouseBot],
        ports: dict[str, int],
    ) -> None:  # fmt: skip
        self.settings, self.database, self.ports = settings, database, ports
        self.limits = limits = settings.limits
        self.house = House(bots, settings.data_folder / "house", limits)
        self.sign_in = SignIn(database, settings.needs_accounts, limits)
        self._reports = Workers(_REPORT_WORKERS, "reports")
        self._strategies: dict[HouseBot, Workers] = {}
        self._writer = HandWriter(database)
        self.scoring = Scoring(database, self.house, self._reports)
        self.lobby = Lobby(self.house, self._writer, limits, self.scoring.hand_stored)
        self.rooms = Rooms(self.lobby, limits)
        self.sessions = Sessions(database, self.sign_in, self.house, self.lobby, self.rooms, limits)
        self.connections = ConnectionCounts(limits)
        self.open_seats = 0  # Ports that wait for one ACPC client each.

    async def report(
        self, function: Callable[..., Result], *arguments: Any, seconds: float | None = None
    ) -> Result:
        """Call a module's function in another process. A `Database` may be among its arguments."""
        return await self._reports.run(seconds or self.limits.report_seconds, function, *arguments)

    async def ask_strategy(
        self, bot: HouseBot, function: Callable[..., Result], *arguments: Any
    ) -> Result:
        """Likewise, in a process that is this bot's own, where `strategy_of(bot)` gives it."""
        if bot not in self._strategies:
            self._strategies[bot] = Workers(1, f"the strategy of {bot.name}")
        return await self._strategies[bot].run(self.limits.report_seconds, function, *arguments)

    async def stop_play(self) -> None:
        self.rooms.close()
        await self.lobby.close()

    async def aclose(self) -> None:
        await self.stop_play()
        await self.scoring.close()
        self.house.close()
        for workers in self._reports, *self._strategies.values():
            workers.close()
        self._writer.close()
