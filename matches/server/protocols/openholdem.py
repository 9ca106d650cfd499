"""OpenHoldem's socket: players, observers, and rooms of house bots alone."""

import asyncio
import functools
import socket

from acpc import AcpcError, Action
from acpc.notations import openholdem as notation
from acpc.notations.openholdem import BotsOnly, Connect, HandMessages, Observe, frame
from matches.server.platform import Platform
from matches.server.protocols.sockets import SocketSeat, accept_clients
from matches.server.refusals import RefusalError
from matches.server.sign_in import Identity
from matches.server.storage.accounts import TOKEN_PREFIX
from matches.server.tables.connections import Connection, GoneError, seconds_from_now
from matches.server.tables.hands import GAMES, Hand, Result
from matches.server.tables.rooms import Room, Terms
from matches.server.tables.seats import Ending, LeftError, Watcher
from matches.server.tables.table import Format


async def listen_for_openholdem(platform: Platform, listener: socket.socket) -> asyncio.Server:
    greet = functools.partial(_greet, platform)
    return await accept_clients(platform, listener, notation.split_frame, greet, _end)


async def _greet(platform: Platform, connection: Connection) -> None:
    body = await connection.receive(seconds_from_now(platform.limits.request_seconds))
    try:
        request = notation.read_message(body, notation.Opening)
    except AcpcError as error:
        _end(connection, str(error), "Unhandled error")
        return
    name, secret = _name_and_secret(request) if isinstance(request, Connect) else (None, None)
    identity = await platform.sign_in.identify(name, request.token or secret, connection.address)
    if isinstance(request, Connect):
        seat = OpenHoldemSeat(platform, connection, identity, (name or "").strip() or identity.name)
        seat.join(request.room_id, _terms(platform, request))
    elif isinstance(request, Observe):
        _Observer(platform, connection, identity, platform.rooms.observe(request.room_id))
    else:
        terms = _terms(platform, request)
        room = platform.rooms.fill_with_bots(request.room_id, terms, identity.account)
        assert room.table
        room.table.pace = _Observer(platform, connection, identity, room).keep_up


def _name_and_secret(request: Connect) -> tuple[str | None, str | None]:
    """A client that cannot be changed has only its name to hold a token, as in NAME:TOKEN."""
    name, prefix, rest = request.name.partition(TOKEN_PREFIX)
    if prefix and (not name or name.endswith(":")) and len(rest) >= 32:
        return name[:-1] or None, prefix + rest
    return request.name, None


def _terms(platform: Platform, request: Connect | BotsOnly) -> Terms:
    names, seats, house = request.bots or (), request.room_number, platform.house
    if seats not in GAMES or len(names) > seats:
        raise RefusalError("room_number is the number of seats, 2 or 6, and no more bots fit.")
    ours = [name if name in house else notation.HOUSE_NAMES.get(name, name) for name in names]
    form = Format(
        request.game_number, is_duplicate=isinstance(request, BotsOnly),
        raise_cap=notation.RAISE_CAP,
    )  # fmt: skip
    return Terms(seats, form, tuple(house.find(name, seats) for name in ours), tuple(names))


def _end(connection: Connection, text: str, info: str = "error") -> None:
    connection.send(frame({"info": info, "text": text}))
    connection.close()


def _end_with(connection: Connection, ending: Ending) -> None:
    _end(connection, ending.text, "success" if ending.is_complete else "error")


def _messages(hand: Hand) -> HandMessages:
    return HandMessages(hand.state, hand.names, hand.times)


class OpenHoldemSeat(SocketSeat):
    raise_cap = notation.RAISE_CAP

    def see(self, hand: Hand, position: int | None) -> None:
        self._connection.send(frame(_messages(hand).state_for(position)))

    async def act(self, hand: Hand, position: int) -> Action:
        try:
            answer = notation.read_message(await self._receive(), notation.Act)
            return notation.read_action(hand.state, answer.action)
        except (GoneError, AcpcError) as error:
            raise self._forfeit(error) from None

    def hand_over(self, hand: Hand, position: int | None, result: Result) -> None:
        self.see(hand, position)
        self._connection.send(frame(_messages(hand).result_for(position)))

    async def end_hand(self) -> None:
        try:
            answer = notation.read_message(await self._receive(), notation.Ready)
        except (GoneError, AcpcError) as error:
            raise LeftError(self._blame(error)) from None
        if (answer.info, answer.status) != ("ready", "start"):
            raise LeftError(f"{self.shown} has left the room")

    def close(self, ending: Ending) -> None:
        _end_with(self._connection, ending)

    async def _receive(self) -> bytes:
        await self._platform.sign_in.pace_play(self._identity)
        return await self._connection.receive(
            seconds_from_now(self._platform.limits.action_seconds)
        )


class _Observer(Watcher):
    """It sees no hole cards but those of a showdown. One that falls far behind is dropped."""

    def __init__(
        self, platform: Platform, connection: Connection, identity: Identity, room: Room
    ) -> None:
        self._platform, self._connection, self._identity = platform, connection, identity
        self._room = room
        self._check: asyncio.Task[None] | None = None
        room.observers.append(self)
        connection.on_end = self._leave
        if connection.is_gone:
            self._leave()

    def see(self, hand: Hand, position: int | None) -> None:
        self._connection.send(frame(_messages(hand).state_for(None)))

    def hand_over(self, hand: Hand, position: int | None, result: Result) -> None:
        assert self._room.table
        table, message = self._room.table, _messages(hand).result_for(None)
        seats = notation.in_their_order(table.seating)
        message["total_money"] = [notation.as_number(table.totals[seat]) for seat in seats]
        message["times"] = [table.played] * len(seats)
        self.see(hand, None)
        self._connection.send(frame(message))
        if self._identity.account and (not self._check or self._check.done()):
            self._check = asyncio.create_task(self._drop_if_revoked())

    def close(self, ending: Ending) -> None:
        _end_with(self._connection, ending)

    async def keep_up(self) -> None:
        """For the client who asked for the room, whose hands are dealt only while it reads."""
        try:
            await self._platform.sign_in.check(self._identity)
            await self._platform.sign_in.pace_play(self._identity)
            await self._connection.drain(seconds_from_now(self._platform.limits.action_seconds))
        except GoneError as error:
            raise LeftError(f"The room's host {error}") from None

    async def _drop_if_revoked(self) -> None:
        """No table waits for this."""
        try:
            await self._platform.sign_in.check(self._identity)
        except RefusalError as error:
            _end(self._connection, str(error))

    def _leave(self) -> None:
        if self in self._room.observers:
            self._room.observers.remove(self)
            self._connection.close()
