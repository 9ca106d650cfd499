"""What the two socket protocols share: accepting clients, and a seat with a connection."""

import asyncio
import logging
import socket
from collections.abc import Awaitable, Callable

from acpc import AcpcError
from matches.server.names import client_name
from matches.server.platform import Platform
from matches.server.refusals import RefusalError, UnavailableError
from matches.server.sign_in import Identity
from matches.server.tables.connections import Connection, GoneError, Splitter
from matches.server.tables.rooms import Terms
from matches.server.tables.seats import ForfeitError, LeftError, Seat

Greeter = Callable[[Connection], Awaitable[None]]

_log = logging.getLogger(__name__)
_greetings: set[asyncio.Task[None]] = set()  # The loop keeps only weak references to its tasks.


async def accept_clients(
    platform: Platform, listener: socket.socket, split: Splitter, greet: Greeter,
    refuse: Callable[[Connection, str], None],
) -> asyncio.Server:  # fmt: skip
    """`greet` reads a client's first message, and seats it. `refuse` tells it of an error."""

    async def welcome(connection: Connection, too_many: str | None) -> None:
        try:
            if too_many:
                raise UnavailableError(too_many)
            await greet(connection)
        except GoneError as error:
            refuse(connection, f"The client {error}")
        except AcpcError as error:
            refuse(connection, str(error))
        except Exception as error:
            _log.error("Seating a client has failed: %r", error)
            refuse(connection, "The server has failed")

    def connect() -> Connection:
        connection = Connection(split, platform.limits.message_bytes)

        def opened() -> None:
            too_many = platform.connections.add(connection.address)
            _greetings.add(task := asyncio.create_task(welcome(connection, too_many)))
            task.add_done_callback(_greetings.discard)

        def closed() -> None:
            platform.connections.remove(connection.address)

        connection.on_open, connection.on_close = opened, closed
        return connection

    return await asyncio.get_running_loop().create_server(connect, sock=listener, backlog=1024)


class SocketSeat(Seat):
    def __init__(
        self, platform: Platform, connection: Connection, identity: Identity, shown: str
    ) -> None:
        super().__init__(client_name(identity.name, platform.house), shown)
        self._platform, self._connection, self._identity = platform, connection, identity
        self.account = identity.account

    def join(self, number: int | None, terms: Terms, only_two: bool = False) -> None:
        """Wait in a room, for as long as the client stays."""
        rooms = self._platform.rooms
        room = rooms.join(number, terms, self, only_two)

        def leave() -> None:
            if self._connection.is_gone:
                rooms.leave(room, self)

        self._connection.on_end = leave
        leave()

    async def begin_hand(self) -> None:
        if self._connection.is_gone:
            raise LeftError(f"{self.shown} has disconnected")
        try:
            await self._platform.sign_in.check(self._identity)
        except RefusalError as error:
            raise LeftError(f"{self.shown}: {error}") from None

    def _forfeit(self, error: GoneError | AcpcError) -> ForfeitError:
        """Its hand is folded, and then the table ends."""
        self.has_left = self._blame(error)
        return ForfeitError(self.has_left)

    def _blame(self, error: GoneError | AcpcError) -> str:
        return f"{self.shown}{' ' if isinstance(error, GoneError) else ': '}{error}"
