"""The dealer's ports: one for each seat, open until that seat's bot connects."""

import contextlib
import ipaddress
import os
import selectors
import socket
import time
from collections.abc import Callable, Collection, Mapping
from typing import Self

from acpc.support.errors import AcpcError
from dealer.settings import SeatError

LOOPBACK = "127.0.0.1"

_TICK_SECONDS = 0.02
_DRAIN_BYTES = 1 << 20


def listen(host: str = LOOPBACK, port: int = 0) -> socket.socket:
    """A listening socket; port 0 takes a free one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        address = socket.getaddrinfo(host or None, port, family, flags=socket.AI_PASSIVE)
        return socket.create_server(address[0][4], family=family)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or -1
        cause = os.strerror(number) if number > 0 else "unknown host"
        raise AcpcError(f"Cannot listen on {host}, port {port}: {cause}") from None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def local_address(listener: socket.socket) -> tuple[str, int]:
    """Where a bot on this machine finds a listening socket."""
    host, port = listener.getsockname()[:2]
    return {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port


class SeatPorts:
    """Owns each seat's listening socket, and the connection that comes of it."""

    def __init__(self, listeners: Mapping[int, socket.socket]) -> None:
        self._listeners = dict(listeners)
        self._connections: dict[int, socket.socket] = {}

    def accept_all(
        self, timeout_ms: int | None, watch: Callable[[Collection[int]], None]
    ) -> dict[int, socket.socket]:
        """Each seat's connection. Meanwhile `watch` is told which seats are still empty."""
        started = time.monotonic()
        with selectors.DefaultSelector() as selector:
            for seat, listener in self._listeners.items():
                selector.register(listener, selectors.EVENT_READ, seat)
            while self._listeners:
                events = selector.select(_TICK_SECONDS)
                for key, _ in events:
                    selector.unregister(key.fileobj)
                    with self._listeners.pop(key.data) as listener:
                        self._connections[key.data] = listener.accept()[0]
                if events:
                    continue
                watch(self._listeners.keys())
                if timeout_ms is not None and (time.monotonic() - started) * 1000 > timeout_ms:
                    seat = min(self._listeners)
                    raise SeatError(
                        seat,
                        None,
                        f"did not connect within {timeout_ms:,} ms",
                        f"timed out waiting for seat {seat + 1} to connect",
                        clock="start_timeout",
                    )
        return dict(self._connections)

    def close(self) -> None:
        for listener in self._listeners.values():
            listener.close()
        for connection in self._connections.values():
            # Closing over unread lines would send a reset, which can cost the bot its last state.
            with connection, contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_WR)
                connection.recv(_DRAIN_BYTES, socket.MSG_DONTWAIT)
        self._listeners, self._connections = {}, {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
