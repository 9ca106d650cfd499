"""A house bot's seat: inside the server if the bot is quick and our own, or else as a program."""

import logging
from collections.abc import Awaitable, Callable, Hashable

from acpc import AcpcError, Action, Game, Player
from matches.planning.entrants import Bot
from matches.server.refusals import RefusalError
from matches.server.tables.acpc_lines import read_action, send_state
from matches.server.tables.connections import GoneError
from matches.server.tables.hands import Hand, Result
from matches.server.tables.house_programs import Copy, HousePrograms
from matches.server.tables.seats import Ending, ForfeitError, LeftError, Seat

_log = logging.getLogger(__name__)


class HouseSeat(Seat):
    """A fault's cause goes to the operator. The players learn only that there was one."""

    def _cannot_start(self, error: AcpcError) -> LeftError:
        if isinstance(error, RefusalError):
            return LeftError(str(error))
        _log.warning("The house bot %s could not start: %s", self.name, error)
        return LeftError(f"The house bot {self.name} could not start")

    def _failed(self, cause: object) -> ForfeitError:
        _log.warning("The house bot %s has forfeited a hand: %s", self.name, cause)
        return ForfeitError(f"The house bot {self.name} has failed")


class InProcessSeat(HouseSeat):
    """All tables share one player, which keeps nothing from one hand to the next."""

    def __init__(self, name: str, load: Callable[[], Awaitable[Player]]) -> None:
        super().__init__(name, name)
        self._load = load
        self._player: Player | None = None

    async def begin_hand(self) -> None:
        try:
            self._player = self._player or await self._load()
        except AcpcError as error:
            raise self._cannot_start(error) from None

    async def act(self, hand: Hand, position: int) -> Action:
        assert self._player
        self._player.seed = hand.house_seed
        try:
            return self._player.act(hand.state.view(position))
        except AcpcError as error:
            raise self._failed(error) from None


class ProgramSeat(HouseSeat):
    """Seats with the same `owner` share their copies. Without one, a seat has its own."""

    def __init__(
        self, bot: Bot, game: Game, programs: HousePrograms, seconds: float,
        prepare: Callable[[], Awaitable[object]], owner: Hashable = None,
    ) -> None:  # fmt: skip
        super().__init__(bot.name, bot.name)
        self._bot, self._game, self._programs, self._seconds = bot, game, programs, seconds
        self._prepare, self._owner = prepare, owner or self
        self._copy: Copy | None = None

    async def begin_hand(self) -> None:
        try:
            await self._prepare()
            self._copy = await self._programs.take(self._bot, self._game, self._owner)
        except AcpcError as error:
            raise self._cannot_start(error) from None

    def see(self, hand: Hand, position: int | None) -> None:
        if self._copy and position is not None:
            send_state(self._copy.connection, hand.state, position)

    async def act(self, hand: Hand, position: int) -> Action:
        assert self._copy
        try:
            return await read_action(self._copy.connection, hand.state, self._seconds)
        except GoneError as error:
            cause = await self._copy.describe_fault(str(error))
            self._end_copy()
            raise self._failed(cause) from None

    def hand_over(self, hand: Hand, position: int | None, result: Result) -> None:
        self.see(hand, position)
        if self._copy:
            self._programs.put_back(self._copy)
        self._copy = None

    def close(self, ending: Ending) -> None:
        self._end_copy()
        self._programs.dismiss(self)

    def _end_copy(self) -> None:
        if self._copy:
            self._programs.end(self._copy)
        self._copy = None
