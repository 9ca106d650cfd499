"""Rooms, in which clients of any protocol wait for each other. The first arrival's terms hold."""

import asyncio
import itertools
import random
from collections.abc import Hashable
from dataclasses import dataclass, field

from matches.server.limits import Limits
from matches.server.refusals import NotFoundError, RefusalError, UnavailableError
from matches.server.tables.hands import GAMES
from matches.server.tables.house import HouseBot
from matches.server.tables.lobby import Lobby
from matches.server.tables.seats import Ending, Seat, Watcher
from matches.server.tables.table import Format, NamedBot, Table


@dataclass(frozen=True)
class Terms:
    seats: int = 2
    form: Format = field(default_factory=Format)
    bots: tuple[HouseBot, ...] = ()
    bot_names: tuple[str, ...] = ()  # As they were asked for, which is how they are shown.


@dataclass(eq=False)
class Room:
    key: Hashable
    terms: Terms
    opener: str | None  # The account that it counts against.
    timer: asyncio.TimerHandle | None = None
    waiting: list[Seat] = field(default_factory=list)
    observers: list[Watcher] = field(default_factory=list)
    table: Table | None = None


class Rooms:
    def __init__(self, lobby: Lobby, limits: Limits) -> None:
        self._lobby, self._limits = lobby, limits
        self._rooms: dict[Hashable, Room] = {}
        self._numbers = itertools.count()

    def join(self, number: int | None, terms: Terms, seat: Seat, only_two: bool = False) -> Room:
        """Without a number, those who ask for the same seats and bots are seated together."""
        key = ("unnamed", terms.seats, terms.bots) if number is None else number
        if not (room := self._rooms.get(key)):
            if len(terms.bots) >= terms.seats:
                raise RefusalError(f"A room of {terms.seats} has no seat left beside those bots.")
            room = self._open(key, terms, seat.account)
        if room.table:
            raise RefusalError(f"Room {number} is full.")
        if only_two and room.terms.seats != 2:
            raise RefusalError(
                f"Room {number} has six seats, which only OpenHoldem's clients take."
            )
        room.waiting.append(seat)
        if len(room.waiting) + len(room.terms.bots) == room.terms.seats:
            self._start(room, None)
        return room

    def fill_with_bots(self, number: int | None, terms: Terms, host: str | None) -> Room:
        if number in self._rooms:
            raise RefusalError(f"Room {number} is full.")
        if len(terms.bots) != terms.seats:
            raise RefusalError(
                f"A room of {terms.seats} needs as many bots, not {len(terms.bots)}."
            )
        key = ("unnamed", next(self._numbers)) if number is None else number
        room = self._open(key, terms, host)
        self._start(room, host)
        return room

    def observe(self, number: int) -> Room:
        """The room, if it has space for another observer."""
        if not (room := self._rooms.get(number)):
            raise NotFoundError(f"Room {number} does not exist.")
        if len(room.observers) >= self._limits.observers:
            raise UnavailableError(f"A room may have {self._limits.observers} observers.")
        return room

    def leave(self, room: Room, seat: Seat) -> None:
        """For a seat that may still be waiting."""
        if seat in room.waiting:
            room.waiting.remove(seat)
            seat.close(Ending("You have left the room"))
            if not room.waiting:
                self._dismiss(room, "The room's players have left")

    def close(self) -> None:
        for room in [room for room in self._rooms.values() if not room.table]:
            self._dismiss(room, "The server is stopping")

    def _open(self, key: Hashable, terms: Terms, opener: str | None) -> Room:
        self._lobby.check_open()
        if terms.seats not in GAMES:
            raise RefusalError(f"A room has 2 or 6 seats, not {terms.seats}.")
        if terms.form.hands is not None and not 1 <= terms.form.hands <= self._limits.room_hands:
            raise RefusalError(f"A room plays from 1 to {self._limits.room_hands:,} hands.")
        if len(self._rooms) >= self._limits.rooms:
            raise UnavailableError(f"The server is full, with {len(self._rooms):,} rooms.")
        most = self._limits.rooms_per_account
        if opener and sum(room.opener == opener for room in self._rooms.values()) >= most:
            raise UnavailableError(f"An account may open {most:,} rooms at once.")
        room = self._rooms[key] = Room(key, terms, opener)
        room.timer = asyncio.get_running_loop().call_later(
            self._limits.idle_seconds, self._dismiss, room, "The room did not fill in time"
        )
        return room

    def _start(self, room: Room, host: str | None) -> None:
        bots = map(NamedBot, room.terms.bots, room.terms.bot_names)
        players: list[Seat | NamedBot] = [*room.waiting, *bots]
        random.SystemRandom().shuffle(players)
        try:
            room.table = self._lobby.start(
                players, room.terms.form, lambda: self._forget(room), host
            )
        except RefusalError as error:
            del room.waiting[-1:]  # The caller tells the last to arrive.
            self._dismiss(room, str(error))
            raise
        assert room.timer
        room.timer.cancel()
        room.waiting, room.table.observers = [], room.observers
        if not isinstance(room.key, int):  # The next arrivals get a room of their own.
            self._forget(room)
            room.key = ("unnamed", next(self._numbers))
            self._rooms[room.key] = room

    def _dismiss(self, room: Room, why: str) -> None:
        assert room.timer
        room.timer.cancel()
        self._forget(room)
        watchers, room.waiting = [*room.waiting, *room.observers], []
        for watcher in watchers:
            watcher.close(Ending(why))

    def _forget(self, room: Room) -> None:
        if self._rooms.get(room.key) is room:
            del self._rooms[room.key]
