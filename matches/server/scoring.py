"""Keeping the totals and AIVAT up to date, in other processes, as hands are stored."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from acpc import AcpcError
from matches.server.house_strategies import score_some
from matches.server.storage.corrections import houses_with_waiting_hands
from matches.server.storage.database import Database
from matches.server.storage.totals import update_totals
from matches.server.tables.house import House, HouseBot
from matches.server.workers import Workers

_PAUSE_SECONDS = 0.5  # Hands gather meanwhile, to be counted together.
_RETRY_SECONDS = 60
_MOST_SECONDS = 3600

_log = logging.getLogger(__name__)


class Scoring:
    """Each house bot's AIVAT has a worker of its own, so a slow strategy holds up no other."""

    def __init__(self, database: Database, house: House, reports: Workers) -> None:
        self._database, self._house = database, house
        self._totals = _Job("Adding up the hands", lambda: self._add_up(reports))
        self._aivat: dict[HouseBot, _Job] = {}
        self._workers: list[Workers] = []

    async def resume(self) -> None:
        """Go on with what was left when the server last stopped."""
        waiting = await self._database.run(houses_with_waiting_hands)
        for bot in self._house:
            if bot.name in waiting:
                self.hand_stored(bot)

    def hand_stored(self, bot: HouseBot | None) -> None:
        """`bot` is the house bot that played a client alone, if one did."""
        self._totals.ask()
        if bot and bot.reveals:
            if bot not in self._aivat:
                self._workers.append(workers := Workers(1, f"AIVAT for {bot.name}"))
                self._aivat[bot] = _Job(
                    f"AIVAT for {bot.name}",
                    lambda: workers.run(_MOST_SECONDS, score_some, self._database, bot),
                )
            self._aivat[bot].ask()

    async def close(self) -> None:
        for job in self._totals, *self._aivat.values():
            await job.cancel()
        for workers in self._workers:
            workers.close()

    async def _add_up(self, reports: Workers) -> bool:
        await reports.run(_MOST_SECONDS, update_totals, self._database)
        return False


class _Job:
    """Runs `step` soon after it is asked to, and again for as long as that says it has more."""

    def __init__(self, name: str, step: Callable[[], Awaitable[bool]]) -> None:
        self._name, self._step, self._is_asked = name, step, asyncio.Event()
        self.ask = self._is_asked.set
        self._task = asyncio.create_task(self._run())

    async def cancel(self) -> None:
        self._task.cancel()
        await asyncio.wait([self._task])

    async def _run(self) -> None:
        while await self._is_asked.wait():
            await asyncio.sleep(_PAUSE_SECONDS)
            self._is_asked.clear()
            try:
                while await self._step():
                    pass
            except AcpcError as error:
                _log.warning("%s has failed, and is tried again in a minute: %s", self._name, error)
                await asyncio.sleep(_RETRY_SECONDS)
                self.ask()
