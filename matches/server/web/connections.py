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
        self._platform, self._is_refused, self._body_bytes = platform, False, 0
        self._room = self._most_bytes = _HEADER_BYTES + platform.limits.message_bytes
        self._incomplete_since: float | None = self.loop.time()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._address = self.client[0] if self.client else ""
        if too_many := self._platform.connections.add(self._address):
            self._refuse("503 Service Unavailable", too_many)

    def connection_lost(self, exc: Exception | None) -> None:
        self._platform.connections.remove(self._address)
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._is_refused:
            return
        self._room -= len(data)
        if self._room < 0:
            self._refuse_size()
            return
        self._incomplete_since = self._incomplete_since or self.loop.time()
        super().data_received(data)

    def on_body(self, body: bytes) -> None:
        """A body in chunks states no length that could be refused beforehand."""
        self._body_bytes += len(body)
        if self._body_bytes <= self._platform.limits.message_bytes:
            super().on_body(body)
        elif not self._is_refused:
            self._refuse_size()

    def on_message_complete(self) -> None:
        self._room, self._body_bytes, self._incomplete_since = self._most_bytes, 0, None
        if not self._is_refused:
            super().on_message_complete()

    def check_time(self) -> None:
        """Call it now and then."""
        seconds = self._platform.limits.request_seconds
        if self._incomplete_since and self.loop.time() > self._incomplete_since + seconds:
            self._refuse("408 Request Timeout", f"A request must arrive in {seconds:g} seconds.")

    def _refuse_size(self) -> None:
        most = self._platform.limits.message_bytes
        self._refuse("413 Content Too Large", f"A request may have {most:,} bytes.")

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
