"""The house: every built-in bot that plays `hunl`, and the bots that the operator has listed."""

import asyncio
import hashlib
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec

from acpc import AcpcError, Game, Player
from acpc.support.errors import did_you_mean, quote
from bots.catalog import BUILT_IN, REVISION
from bots.loading.players import make_player, policy_of, recipe_of
from bots.shipped import FILES, POLICY_GAMES, SEARCH_GAMES
from bots.sources import (
    BuiltInSource,
    ClassSource,
    CommandSource,
    FileSource,
    OpenSource,
    PolicySource,
    QuerySource,
    TcpSource,
    innermost,
    to_builtins,
)
from matches.folders import fingerprints
from matches.planning.entrants import Bot
from matches.planning.known_strategies import reveals
from matches.planning.options import DEFAULT_START_TIMEOUT
from matches.planning.user_code import in_worker
from matches.running.blocks import build_tables
from matches.server.limits import Limits
from matches.server.names import stored_name
from matches.server.refusals import NotFoundError, RefusalError
from matches.server.tables.hands import GAMES
from matches.server.tables.house_programs import HousePrograms
from matches.server.tables.house_seats import HouseSeat, InProcessSeat, ProgramSeat
from matches.server.workers import Workers

DEFAULT_BOT = "cfr"

_BUILD_SECONDS = 1800


@dataclass(frozen=True, eq=False)
class HouseBot:
    """What is known of a house bot without starting it. It pickles."""

    bot: Bot
    summary: str
    reveals: bool  # Whether its strategy is known.
    seats: tuple[int, ...]  # The sizes of table at which it can play.
    version: str  # A digest of its source and its files.

    @property
    def name(self) -> str:
        return self.bot.name

    @property
    def is_quick(self) -> bool:
        """Whether it is our own code, which neither searches nor learns."""
        is_ours = isinstance(self.bot.source, BuiltInSource | FileSource | PolicySource)
        return is_ours and self.reveals and not recipe_of(self.bot.source)


def house_bots(listed: Sequence[Bot]) -> list[HouseBot]:
    """The operator's bots, each tried out, and then the built-in ones. The first is the default.

    It forks, so call it before any thread is started.
    """
    found = {bot.name: _listed(bot) for bot in listed}
    for name in sorted(BUILT_IN, key=lambda name: name != DEFAULT_BOT):
        games = FILES.get(name) or [SEARCH_GAMES.get(name) or POLICY_GAMES.get(name, "hunl")]
        if "hunl" in games and name not in found:
            found[name] = _described(Bot(name, BuiltInSource(name, text=name), "."), None)
    return list(found.values())


def _listed(bot: Bot) -> HouseBot:
    source, game = bot.source, GAMES[2]
    if isinstance(source, OpenSource):
        raise AcpcError("An open seat cannot be a house bot. Let its program join a room instead.")
    if stored_name(bot.name) != bot.name:
        raise AcpcError(f"A house bot cannot be named {quote(bot.name)}. Write NAME={source}.")
    if not isinstance(source, CommandSource | ClassSource):
        in_worker(bot, source, lambda _: bool(make_player(source, 0, game)), DEFAULT_START_TIMEOUT)
    return _described(bot, reveals(bot, game, DEFAULT_START_TIMEOUT))


def _described(bot: Bot, is_known: bool | None) -> HouseBot:
    source = bot.source
    built_in = BUILT_IN[source.name] if isinstance(source, BuiltInSource) else None
    is_users = isinstance(source, CommandSource | ClassSource | QuerySource | TcpSource)
    plays_six = is_users or bool(built_in and built_in.make and built_in.reveals)
    files = [own.sha256 for own in fingerprints.take([bot])[bot.name].values()]
    identity = msgspec.json.encode([REVISION, to_builtins(source) | {"text": ""}, sorted(files)])
    return HouseBot(
        bot,
        built_in.summary if built_in else "Listed by the operator.",
        bool(built_in and built_in.reveals) if is_known is None else is_known,
        (2, 6) if plays_six else (2,),
        hashlib.sha256(identity).hexdigest()[:8],
    )


class House:
    """Seats the house bots. A client can choose among them only by these names."""

    def __init__(self, bots: Sequence[HouseBot], folder: Path, limits: Limits) -> None:
        self._bots, self.default = {bot.name: bot for bot in bots}, bots[0]
        self._limits, self._programs = limits, HousePrograms(folder, limits)
        self._builder = Workers(1, "building a bot's tables")
        self._prepared: set[tuple[str, int]] = set()
        self._players: dict[tuple[str, int], Player] = {}
        # Of the tables that ask for a bot at once, only the first builds or loads it.
        self._locks = defaultdict[tuple[str, int], asyncio.Lock](asyncio.Lock)

    def __contains__(self, name: object) -> bool:
        return name in self._bots

    def __iter__(self) -> Iterator[HouseBot]:
        return iter(self._bots.values())

    def find(self, name: str, seats: int = 2) -> HouseBot:
        if not (bot := self._bots.get(name)):
            hint = did_you_mean(name, self._bots) or f" There are {', '.join(self._bots)}."
            raise NotFoundError(f"No house bot is named {quote(name)}.{hint}")
        if seats not in bot.seats:
            raise RefusalError(f"The house bot {name} plays only heads-up.")
        return bot

    def seat(self, bot: HouseBot, game: Game, owner: Hashable = None) -> HouseSeat:
        """Seats with the same `owner` share the processes of a bot that runs as a program."""
        if bot.is_quick:
            return InProcessSeat(bot.name, lambda: self._player(bot, game))
        return ProgramSeat(
            bot.bot, game, self._programs, self._limits.house_seconds,
            lambda: self._prepare(bot, game), owner,
        )  # fmt: skip

    def close(self) -> None:
        self._programs.close()
        self._builder.close()

    async def _prepare(self, bot: HouseBot, game: Game) -> None:
        """The first use of some bots builds tables, which takes seconds."""
        async with self._locks[key := (bot.name, game.num_players)]:
            if key in self._prepared:
                return
            own = innermost(bot.bot.source)
            is_built_in = isinstance(own, BuiltInSource)
            if policy_of(own) or (is_built_in and BUILT_IN[own.name].uses_equities):
                await self._builder.run(_BUILD_SECONDS, build_tables, game, [bot.bot])
            self._prepared.add(key)

    async def _player(self, bot: HouseBot, game: Game) -> Player:
        await self._prepare(bot, game)
        async with self._locks[key := (bot.name, game.num_players)]:
            if key not in self._players:
                self._players[key] = await asyncio.to_thread(_load, bot.bot, game)
        return self._players[key]


def _load(bot: Bot, game: Game) -> Player:
    build_tables(game, [bot])
    return make_player(bot.source, 0, game)
