"""Who a client is. A name with an account needs its secret, and a shared server has no others."""

import asyncio
import secrets
from dataclasses import dataclass

from matches.server.limits import Limits
from matches.server.names import guest_name, stored_name
from matches.server.rates import RateLimit
from matches.server.refusals import NotSignedInError
from matches.server.storage import accounts
from matches.server.storage.database import Database

_NEEDS_ACCOUNT = "This server needs an account. Sign in with a password or a token."
_HASHES_AT_ONCE = 2  # Each takes a thread for a tenth of a second or more.


@dataclass(frozen=True)
class Identity:
    name: str  # As it is stored.
    credential: int | None = None

    @property
    def account(self) -> str | None:
        return None if self.credential is None else self.name


class SignIn:
    def __init__(self, database: Database, needs_accounts: bool, limits: Limits) -> None:
        self._database, self.needs_accounts = database, needs_accounts
        self._wrong = RateLimit(limits.wrong_passwords_per_second, "wrong passwords")
        self._starts = RateLimit(limits.starts_per_second, "new sessions and connections")
        self._plays = RateLimit(
            limits.account_plays_per_second if needs_accounts else limits.plays_per_second, "plays"
        )
        self._hashing = asyncio.Semaphore(_HASHES_AT_ONCE)

    async def identify(self, name: str | None, secret: str | None, address: str) -> Identity:
        """The secret is a password or a token. A token needs no name, and a guest needs neither."""
        self._starts.check(address)
        if secret and secret.startswith(accounts.TOKEN_PREFIX):
            found = await self._database.run(accounts.find_token, secret)
            if found and (not name or stored_name(name) == found.account):
                return Identity(found.account, found.id)
            if not name:
                raise NotSignedInError("Unknown token.")
        if name is None:
            if self.needs_accounts:
                raise NotSignedInError(_NEEDS_ACCOUNT)
            return Identity(guest_name(secrets.token_hex(4)))
        name = stored_name(name)
        if not (self.needs_accounts or await self._database.run(accounts.has_account, name)):
            return Identity(name)
        if not secret:
            own = f"The name {name} has an account. Sign in with its password or a token."
            raise NotSignedInError(_NEEDS_ACCOUNT if self.needs_accounts else own)
        async with self._hashing:  # A password that only waits for its turn is not yet wrong.
            self._wrong.check(address)
            if not (found := await self._database.run(accounts.find_password, name, secret)):
                raise NotSignedInError("Wrong name or password.")
            self._wrong.give_back(address)
        return Identity(name, found.id)

    async def check(self, identity: Identity) -> None:
        """Refuse one whose password or token has been revoked since."""
        if identity.credential is None:
            if self.needs_accounts:
                raise NotSignedInError(_NEEDS_ACCOUNT)
        elif not await self._database.run(accounts.is_valid, identity.credential):
            raise NotSignedInError("That password or token has been revoked.")

    def count_play(self, identity: Identity) -> None:
        """Refuse a request beyond the player's rate."""
        self._plays.check(identity.name)

    async def pace_play(self, identity: Identity) -> None:
        """Hold back a socket's message beyond the player's rate, since it cannot be refused."""
        if seconds := self._plays.delay(identity.name):
            await asyncio.sleep(seconds)
