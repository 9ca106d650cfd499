"""Requests to a Slumbot server over one connection, and what a failure says about their fate.

A request is repeated only if the server cannot have acted on it: no connection was made, or the
answer was status 429. Any other failure is left to the caller.
"""

import logging
import time
from collections.abc import Mapping
from typing import Any

import httpx
import msgspec

from acpc import AcpcError
from acpc.support.errors import quote
from dealer.ports import is_loopback

PATIENCE_SECONDS = 60.0  # How long a request is tried again.
FIRST_CONTACT_SECONDS = 2.0  # Likewise at the start of a run, when the address may be wrong.
BUSY_SECONDS = 600.0  # Likewise if the server asks for fewer requests.
REPLY_SECONDS = 60.0
MAX_REPLY_BYTES = 1 << 16

_CONNECT_SECONDS = 10.0
_IDLE_SECONDS = 4.0  # Common servers close an idle connection after five.
_PAUSE_SECONDS = 0.02, 5.0  # The first and the longest.
_NOTICE_SECONDS = 3.0
_SOUND_REQUESTS = 10  # So many on one connection show that the server keeps connections alive.
_MOST_WITHOUT_REUSE = 1000
_NOT_SENT = httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError

_log = logging.getLogger(__name__)


class UnreachableError(AcpcError):
    """The request was never taken, and the time for trying again is up."""


class LostReplyError(AcpcError):
    """The server may or may not have acted on the request."""


class RefusedError(AcpcError):
    """The server has answered with an error."""

    def __init__(self, message: str, status: int = 200) -> None:
        super().__init__(message)
        self.status = status


class _Envelope(msgspec.Struct):
    token: str | None = None
    error_msg: Any = None


class BackOff:
    """Pauses that double, until `seconds` have passed since the first."""

    def __init__(self, url: str, seconds: float) -> None:
        self._url, self._seconds, self._pause = url, seconds, _PAUSE_SECONDS[0]
        self._began: float | None = None
        self._has_notified = False

    def wait(self, cause: str, at_least: float = 0) -> None:
        self._began = self._began or time.monotonic()
        waited, pause = time.monotonic() - self._began, max(self._pause, at_least)
        if waited + at_least >= self._seconds:
            raise UnreachableError(
                f"Gave up on {self._url}: {cause}. The longest wait is {self._seconds:g} seconds."
            )
        if waited + pause > _NOTICE_SECONDS and not self._has_notified:
            self._has_notified = True
            _log.info("%s: %s. Trying again for up to %g seconds.", self._url, cause, self._seconds)
        time.sleep(min(pause, self._seconds - waited))
        self._pause = min(2 * self._pause, _PAUSE_SECONDS[1])


class Connection:
    """It keeps the latest `token` that the server has sent."""

    def __init__(self, url: str, is_first_contact: bool, password: str = "") -> None:
        self.url, self._is_first_contact, self._password = url, is_first_contact, password
        self.token: str | None = None
        self._old_token: str | None = None
        prefixes = [""] if url.endswith("/api") else ["/slumbot/api", "/api", ""]
        self._bases = [url + prefix for prefix in prefixes]
        self._without_reuse = self._next_without_reuse = self._reused = 0
        uses_tls = not url.startswith("http:")
        try:
            self.is_local = is_loopback(httpx.URL(url).host)
            self._client = httpx.Client(
                headers={"Accept-Encoding": "identity", "User-Agent": "acpc-poker"},
                timeout=httpx.Timeout(REPLY_SECONDS, connect=_CONNECT_SECONDS),
                limits=httpx.Limits(max_connections=1, keepalive_expiry=_IDLE_SECONDS),
                follow_redirects=False,
                verify=uses_tls,  # Loading the certificates takes longer than a short block.
                trust_env=uses_tls or not self.is_local,  # For proxies and certificates.
            )
        except (httpx.InvalidURL, ValueError, ImportError) as error:
            raise AcpcError(
                f"Cannot use {url}, or the proxy that is set for it: {type(error).__name__}."
            ) from None

    def close(self) -> None:
        self._client.close()

    def back_off(self) -> BackOff:
        seconds = FIRST_CONTACT_SECONDS if self._is_first_contact else PATIENCE_SECONDS
        return BackOff(self.url, seconds)

    def post(self, route: str, content: Mapping[str, str]) -> bytes:
        """The JSON object that answers a request. The first request finds the routes' prefix."""
        refusals = []
        for base in self._bases:
            try:
                reply = self._read(*self._deliver(f"{base}/{route}", content))
            except RefusedError as refusal:
                if len(self._bases) == 1 or refusal.status not in (404, 405):
                    raise
                refusals.append(refusal)
            else:
                self._bases = [base]
                return reply
        raise AcpcError(f"{self.url} has no Slumbot routes: {refusals[0]}.")

    def without_secrets(self, text: str) -> str:
        for secret in filter(None, [self._password, self.token, self._old_token]):
            text = text.replace(secret, "***").replace(repr(secret)[1:-1], "***")
        return text

    def _deliver(self, url: str, content: Mapping[str, str]) -> tuple[httpx.Response, bytes]:
        back_off, when_busy = self.back_off(), BackOff(self.url, BUSY_SECONDS)
        while True:
            try:
                response, body = self._exchange(url, content)
            except _NOT_SENT as error:
                back_off.wait(f"cannot connect ({self._describe(error)})")
                continue
            except httpx.HTTPError as error:
                self._after_a_drop()
                raise LostReplyError(f"no reply came ({self._describe(error)})") from None
            self._is_first_contact = False
            if response.status_code != httpx.codes.TOO_MANY_REQUESTS:
                return response, body
            asked = response.headers.get("Retry-After", "")[:9]
            seconds = int(asked) if asked.isdecimal() else 0
            advice = f", and asks for a pause of {seconds:,} s" * bool(seconds)
            when_busy.wait(f"it has too many requests{advice}", seconds)

    def _exchange(self, url: str, content: Mapping[str, str]) -> tuple[httpx.Response, bytes]:
        body, deadline = b"", time.monotonic() + REPLY_SECONDS
        headers = {"Connection": "close"} if self._without_reuse else {}
        with self._client.stream("POST", url, json=content, headers=headers) as response:
            for chunk in response.iter_raw():
                if len(body := body + chunk) > MAX_REPLY_BYTES:
                    break
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("timed out")
        if self._without_reuse:
            self._without_reuse -= 1
        elif (reused := self._reused + 1) < _SOUND_REQUESTS:
            self._reused = reused
        else:
            self._next_without_reuse = 0
        return response, body

    def _after_a_drop(self) -> None:
        """A server that closes each connection unannounced would cost hand after hand.

        So after drops in quick succession, ever more requests get a connection of their own.
        """
        self._without_reuse, self._reused = self._next_without_reuse, 0
        self._next_without_reuse = min(4 * self._next_without_reuse + 8, _MOST_WITHOUT_REUSE)

    def _read(self, response: httpx.Response, body: bytes) -> bytes:
        try:
            envelope = msgspec.json.decode(body, type=_Envelope)
        except (msgspec.MsgspecError, UnicodeError, RecursionError):
            envelope = None
        if envelope and envelope.token and envelope.token != self.token:
            self._old_token, self.token = self.token, envelope.token
        status, error = response.status_code, envelope and envelope.error_msg
        said = f"it answered with status {status}" if status != 200 else "it answered"
        said += "" if error is None else f": {quote(self.without_secrets(str(error)))}"
        if response.is_server_error:
            raise LostReplyError(said)
        if response.has_redirect_location:
            target = self.without_secrets(response.headers["Location"].partition("?")[0])
            raise AcpcError(
                f"{self.url} redirects to {quote(target)}. No redirect is followed, so name that "
                "address yourself if you trust it."
            )
        if status != 200 or error is not None:
            raise RefusedError(said, status)
        if len(body) > MAX_REPLY_BYTES:
            raise AcpcError(f"{self.url} sent a reply of more than {MAX_REPLY_BYTES:,} bytes.")
        if not envelope:
            raise AcpcError(f"{self.url} is no Slumbot server: its reply is not their JSON object.")
        return body

    def _describe(self, error: httpx.HTTPError) -> str:
        return quote(self.without_secrets(str(error) or type(error).__name__))
