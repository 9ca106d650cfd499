"""The checks that every request must pass, and the headers that every page gets.

Another site's page can make a browser send requests here. It cannot forge the Origin header, and if
it gets its own name resolved to this address, that name stands in the Host header.
"""

import functools
import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dealer.ports import is_loopback
from matches.server.protocols.requests import json_reply
from matches.server.refusals import ForbiddenError, RefusalError, TooLargeError
from matches.server.settings import Settings

_PAGE_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
        b"object-src 'none'; style-src-attr 'unsafe-inline'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
]
_FOR_BOTS = "/slumbot/api/", "/api/"  # Their replies are no pages, and their clients are many.


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        self._names = {settings.host.lower()}
        if settings.public_origin:
            self._names.add(urlsplit(settings.public_origin).hostname or "")
        if not is_loopback(settings.host):
            own = socket.gethostname().lower()
            self._names |= {own, f"{own}.local"}
        self._is_own_host = functools.lru_cache(256)(self._judge_host)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_page(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_PAGE_HEADERS]
            await send(message)

        try:
            self._check(dict(scope["headers"]))
        except RefusalError as error:
            await json_reply({"error_msg": str(error)}, error.status)(scope, receive, send_page)
        else:
            await self._app(
                scope, receive, send if scope["path"].startswith(_FOR_BOTS) else send_page
            )

    def _check(self, headers: dict[bytes, bytes]) -> None:
        if not self._is_own_host(host := headers.get(b"host", b"")):
            raise ForbiddenError(
                "The Host header does not name this server. Its operator can allow a name with "
                "--public-url."
            )
        if (origin := headers.get(b"origin")) is not None:
            own = f"http://{host.decode('latin-1').lower()}", self._settings.public_origin
            if origin.decode("latin-1").lower() not in own:
                raise ForbiddenError("Requests from the pages of other sites are refused.")
        most = self._settings.limits.message_bytes
        if (size := headers.get(b"content-length", b"").strip()).isdigit() and int(size) > most:
            raise TooLargeError(f"A request may have {most:,} bytes.")

    def _judge_host(self, header: bytes) -> bool:
        try:
            parts = urlsplit(f"//{header.decode('ascii')}")
            name, _ = parts.hostname or "", parts.port
            if parts.netloc.encode() != header or "@" in parts.netloc:
                return False
            if name in self._names or is_loopback(name):
                return bool(name)
            ipaddress.ip_address(name)  # A number cannot be made to resolve to another address.
        except ValueError:
            return False
        return not is_loopback(self._settings.host)
