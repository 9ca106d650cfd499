"""What the operator has chosen."""

from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from acpc.support.errors import UsageError, quote
from dealer.ports import LOOPBACK, is_loopback
from matches.planning.entrants import Bot
from matches.server.limits import Limits

DATA_FOLDER = "server-data"  # Inside DIR.
HTTP_PORT, OPENHOLDEM_PORT, ACPC_PORT = 8000, 18888, 18791
ACPC_HANDS = 1000


@dataclass(frozen=True)
class Settings:
    """A port of None is the usual one, or any other if that is taken."""

    folder: Path  # DIR, as an absolute path.
    bots: tuple[Bot, ...] = ()
    database: str | None = None
    host: str = LOOPBACK
    port: int | None = None
    openholdem_port: int | None = None
    acpc_port: int | None = None
    acpc_hands: int = ACPC_HANDS
    public_origin: str | None = None  # Such as "https://poker.example.org", behind a proxy.
    accounts: bool = False
    limits: Limits = field(default_factory=Limits)

    @property
    def data_folder(self) -> Path:
        return self.folder / DATA_FOLDER

    @property
    def needs_accounts(self) -> bool:
        return self.accounts or bool(self.public_origin) or not is_loopback(self.host)


def read_origin(url: str) -> str:
    """The URL as a browser writes it in its Origin header."""
    try:
        parts = urlsplit(url.strip())
        usual = {"http": 80, "https": 443}[parts.scheme]
        if parts.hostname and not (parts.path.strip("/") or parts.query or parts.username):
            host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
            port = "" if parts.port in (None, usual) else f":{parts.port}"
            return f"{parts.scheme}://{host.encode('idna').decode()}{port}"
    except (ValueError, KeyError):
        pass
    raise UsageError(
        f"--public-url takes an address with no path, such as https://poker.example.org, not "
        f"{quote(url)}."
    )
