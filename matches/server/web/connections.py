"""Limits on each HTTP connection, which uvicorn leaves open: the size and the time of a request."""

import asyncio
from typing import Any

import msgspec
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from matches.server.platform import Platform

_HEADER_BYTES = 32_768
_LINGER_SECONDS = 1


class LimitedProtocol(HttpToolsProtocol):
    def __init__(self, platform: Platform, **options: Any) -> None:
        super().__init__(**options)
        self._platform, self._is_refused = platform, False
        self._room = self._most_bytes = _HEADER_BYTES + platform.limits.message_bytes
        self._incomplete_since: float | None = self.loop.time()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._platform.connections += 1
        if self._platform.connections > (most := self._platform.limits.connections):
            self._refuse(
                "503 Service Unavailable", f"The server is full, with {most:,} connections."
            )

    def connection_lost(self, exc: Exception | None) -> None:
        self._platform.connections -= 1
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._is_refused:
            return
        self._room -= len(data)
        if self._room < 0:
            most = self._platform.limits.message_bytes
            self._refuse("413 Content Too Large", f"A request may have {most:,} bytes.")
            return
        self._incomplete_since = self._incomplete_since or self.loop.time()
        super().data_received(data)

    def on_message_complete(self) -> None:
        self._room, self._incomplete_since = self._most_bytes, None
        super().on_message_complete()

    def check_time(self) -> None:
        """Call it now and then."""
        seconds = self._platform.limits.request_seconds
        if self._incomplete_since and self.loop.time() > self._incomplete_since + seconds:
            self._refuse("408 Request Timeout", f"A request must arrive in {seconds:g} seconds.")

    def _refuse(self, status: str, why: str) -> None:
        """What the client goes on sending is dropped for a moment, so that it can read this."""
        self._is_refused, self._incomplete_since = True, None
        if self.transport.is_closing():
            return
        if not (self.cycle and self.cycle.response_started and not self.cycle.response_complete):
            body = msgspec.json.encode({"error_msg": why})
            head = f"HTTP/1.1 {status}\r\ncontent-type: application/json\r\nconnection: close\r\n"
            self.transport.write(f"{head}content-length: {len(body)}\r\n\r\n".encode() + body)
        if self.cycle:
            self.cycle.disconnected = True
        self.flow.resume_reading()
        self.loop.call_later(_LINGER_SECONDS, self.transport.abort)
