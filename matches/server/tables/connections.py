"""A client's socket. Sending never waits, and nothing that a client does can fill the memory."""

import asyncio
import contextlib
import socket
from collections.abc import Callable
from typing import cast

# Takes the first whole message out of a buffer, given the most bytes that one may have.
Splitter = Callable[[bytearray, int], bytes | None]

MOST_UNSENT_BYTES = 1 << 20

_LINGER_SECONDS = 5


class GoneError(Exception):
    """No message will come. The text goes on from a player's name, as in "has disconnected"."""


class Connection(asyncio.Protocol):
    def __init__(self, split: Splitter, most_bytes: int) -> None:
        self._split, self._most_bytes = split, most_bytes
        self._loop, self._received = asyncio.get_running_loop(), bytearray()
        self._wake: asyncio.Future[None] | None = None
        self._has_ended = self._is_closing = self._is_full = False
        self.on_open: Callable[[], None] = lambda: None
        self.on_end: Callable[[], None] = lambda: None  # When the client will send no more.
        self.on_close: Callable[[], None] = lambda: None
        self.address = ""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.address = (transport.get_extra_info("peername") or [""])[0]
        self.on_open()

    def data_received(self, data: bytes) -> None:
        if self._is_closing:
            return
        self._received += data
        if len(self._received) > 2 * self._most_bytes:
            self._transport.pause_reading()
        self._notify()

    def eof_received(self) -> bool:
        self._end()
        return not self._is_closing  # What it has sent so far may still be answered.

    def connection_lost(self, error: Exception | None) -> None:
        self._is_closing = True
        self._end()
        self.on_close()

    def pause_writing(self) -> None:
        self._is_full = True

    def resume_writing(self) -> None:
        self._is_full = False
        self._notify()

    @property
    def is_gone(self) -> bool:
        return self._is_closing or (self._has_ended and not self._received)

    async def receive(self, deadline: float) -> bytes:
        """The next message, by this time of the loop's clock."""
        while (message := self._split(self._received, self._most_bytes)) is None:
            if self._has_ended or self._is_closing:
                raise GoneError("has disconnected")
            self._transport.resume_reading()
            if self._received:
                self._acknowledge()
            await self._wait(deadline, "did not answer in time")
        return message

    def send(self, data: bytes) -> None:
        if self._is_closing:
            return
        if self._transport.is_closing() or (
            self._is_full and self._transport.get_write_buffer_size() > MOST_UNSENT_BYTES
        ):
            self._is_closing = True
            self._transport.abort()
        else:
            self._transport.write(data)

    async def drain(self, deadline: float) -> None:
        """Wait until the client has read most of what it was sent."""
        while self._is_full and not self._is_closing:
            await self._wait(deadline, "did not read in time")
        if self._is_closing:
            raise GoneError("has disconnected")

    def close(self) -> None:
        """Closing over unread bytes would send a reset, which can cost the client its last message.

        So the client gets a moment to close first.
        """
        if self._is_closing:
            return
        self._is_closing = True
        self._received.clear()
        self._notify()
        if self._transport.is_closing():
            return
        self._loop.call_later(_LINGER_SECONDS, self._transport.abort)
        if self._has_ended:
            self._transport.close()
            return
        try:
            self._transport.resume_reading()
            self._transport.write_eof()
        except OSError:
            self._transport.abort()

    def _acknowledge(self) -> None:
        """A client that writes a message in two parts holds back the second until the first is
        acknowledged, which Linux would put off for 40 ms."""
        if option := getattr(socket, "TCP_QUICKACK", None):
            with contextlib.suppress(OSError):
                self._transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, option, 1)

    async def _wait(self, deadline: float, otherwise: str) -> None:
        if self._loop.time() >= deadline:
            raise GoneError(otherwise)
        self._wake = self._loop.create_future()
        timer = self._loop.call_at(deadline, self._notify)
        try:
            await self._wake
        finally:
            timer.cancel()

    def _notify(self) -> None:
        if self._wake and not self._wake.done():
            self._wake.set_result(None)

    def _end(self) -> None:
        if not self._has_ended:
            self._has_ended = True
            self._notify()
            self.on_end()


def seconds_from_now(seconds: float) -> float:
    return asyncio.get_running_loop().time() + seconds
