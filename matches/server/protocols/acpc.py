"""The competition's protocol.

It has no word for a name, a secret or an opponent. So the standing port seats a guest against the
first house bot, and any other seat is asked for over HTTP, which opens a port for it alone.
"""

import asyncio
import socket

import msgspec
from starlette.requests import Request
from starlette.routing import Route

from acpc import AcpcError, Action
from acpc.support.errors import printable
from dealer.ports import is_loopback, listen
from matches.server.platform import Platform
from matches.server.protocols.requests import Reply, address_of, json_route
from matches.server.protocols.sockets import Greeter, SocketSeat, accept_clients
from matches.server.refusals import ForbiddenError, RefusalError, UnavailableError
from matches.server.sign_in import Identity
from matches.server.tables.acpc_lines import await_greeting, read_action, send_state, split_line
from matches.server.tables.connections import Connection, GoneError
from matches.server.tables.hands import Hand, Result
from matches.server.tables.rooms import Terms
from matches.server.tables.seats import Ending
from matches.server.tables.sessions import Opponent
from matches.server.tables.table import Format, NamedBot

_OPEN_SECONDS = 60  # How long a port that was asked for waits for its client.


class SeatRequest(msgspec.Struct, forbid_unknown_fields=True):
    username: str | None = None
    password: str | None = None  # Or a token.
    bot: str | None = None
    room: int | None = None
    hands: int | None = None


async def listen_for_acpc(platform: Platform, listener: socket.socket) -> asyncio.Server:
    async def greet(connection: Connection) -> None:
        await await_greeting(connection, platform.limits.request_seconds)
        identity = await platform.sign_in.identify(None, None, connection.address)
        _seat(platform, connection, identity, platform.house.default, platform.settings.acpc_hands)

    return await _accept(platform, listener, greet)


def routes(platform: Platform) -> list[Route]:
    return [json_route(platform, "/acpc/seat", SeatRequest, open_seat)]


async def open_seat(platform: Platform, request: Request, body: SeatRequest) -> Reply:
    address, limits = address_of(request), platform.limits
    identity = await platform.sign_in.identify(body.username, body.password, address)
    hands = platform.settings.acpc_hands if body.hands is None else body.hands
    if not 1 <= hands <= limits.room_hands:
        raise RefusalError(f"hands must be from 1 to {limits.room_hands:,}.")
    if body.bot is not None and body.room is not None:
        raise RefusalError("Ask for a bot or for a room, not for both.")
    bot = platform.house.default if body.bot is None else platform.house.find(body.bot)
    opponent = bot if body.room is None else body.room
    if platform.open_seats >= limits.rooms:
        raise UnavailableError(f"{limits.rooms:,} ports are waiting for their clients already.")

    async def greet(connection: Connection) -> None:
        if not _is_same_machine(connection.address, address):
            raise ForbiddenError("This port is for the address that asked for it.")
        await await_greeting(connection, limits.request_seconds)
        if not close():
            raise ForbiddenError("This port's seat is taken.")
        _seat(platform, connection, identity, opponent, hands)

    def close() -> bool:
        """Whether it was still open."""
        if was_open := server.is_serving():
            platform.open_seats -= 1
            server.close()
        return was_open

    try:
        listener = listen(platform.settings.host)
    except AcpcError:
        raise UnavailableError("No port is free.") from None
    port, server = listener.getsockname()[1], await _accept(platform, listener, greet)
    platform.open_seats += 1
    asyncio.get_running_loop().call_later(_OPEN_SECONDS, close)
    return {"port": port, "name": identity.name, "hands": hands}


def _is_same_machine(first: str, second: str) -> bool:
    return first == second or (is_loopback(first) and is_loopback(second))


async def _accept(platform: Platform, listener: socket.socket, greet: Greeter) -> asyncio.Server:
    return await accept_clients(platform, listener, split_line, greet, _end)


def _seat(
    platform: Platform, connection: Connection, identity: Identity, opponent: Opponent, hands: int
) -> None:
    seat = AcpcSeat(platform, connection, identity, identity.name)
    if isinstance(opponent, int):
        seat.join(opponent, Terms(form=Format(hands)), only_two=True)
    else:
        platform.lobby.start([seat, NamedBot(opponent, opponent.name)], Format(hands))


def _end(connection: Connection, text: str) -> None:
    """A client passes over a comment, but its author can read it."""
    connection.send(f"# {' '.join(printable(text).split())}\r\n".encode(errors="replace"))
    connection.close()


class AcpcSeat(SocketSeat):
    def see(self, hand: Hand, position: int | None) -> None:
        assert position is not None
        send_state(self._connection, hand.state, position)

    async def act(self, hand: Hand, position: int) -> Action:
        await self._platform.sign_in.pace_play(self._identity)
        try:
            seconds = self._platform.limits.action_seconds
            return await read_action(self._connection, hand.state, seconds)
        except GoneError as error:
            raise self._forfeit(error) from None

    def hand_over(self, hand: Hand, position: int | None, result: Result) -> None:
        self.see(hand, position)

    def close(self, ending: Ending) -> None:
        if ending.is_complete:
            self._connection.close()
        else:
            _end(self._connection, ending.text)
