"""Accounts. An account is a name with passwords or tokens, of which only hashes are stored."""

import hashlib
import hmac
import os
import secrets
import time
import unicodedata
from dataclasses import dataclass

import sqlalchemy as sa

from matches.server.storage.schema import credentials, sessions

TOKEN_PREFIX = "acpc_"

_SCRYPT = 2**14, 8, 5  # n, r and p: 16 MiB, and one of the settings that OWASP advises.
_IS_VALID = credentials.c.revoked_at.is_(None)


@dataclass(frozen=True)
class Credential:
    """One password or token of an account. Times are in seconds since 1970."""

    id: int
    account: str
    kind: str
    issued_at: float
    revoked_at: float | None


_FIELDS = [credentials.c[name] for name in Credential.__dataclass_fields__]


def digest(token: str) -> str:
    """A token is too random to be guessed, so a quick hash is enough for it."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def issue_token(connection: sa.Connection, account: str) -> str:
    token = TOKEN_PREFIX + secrets.token_hex(16)
    _add(connection, account, "token", digest(token))
    return token


def set_password(connection: sa.Connection, account: str, password: str) -> None:
    """An earlier password is revoked, and so are the sessions that began with it."""
    hashed = _hash(password, os.urandom(16), *_SCRYPT)
    _revoke(connection, credentials.c.account == account, credentials.c.kind == "password")
    _add(connection, account, "password", hashed)


def revoke(connection: sa.Connection, account: str, only: int | None = None) -> int:
    """Revoke all of an account's credentials, or the one with this id. Returns their number."""
    chosen = [] if only is None else [credentials.c.id == only]
    return _revoke(connection, credentials.c.account == account, *chosen)


def all_credentials(connection: sa.Connection) -> list[Credential]:
    order = credentials.c.account, credentials.c.id
    return [Credential(*row) for row in connection.execute(sa.select(*_FIELDS).order_by(*order))]


def has_account(connection: sa.Connection, account: str | None = None) -> bool:
    """Whether this account can sign in, or with None, whether any can."""
    named = [] if account is None else [credentials.c.account == account]
    return bool(connection.scalar(sa.select(sa.exists().where(_IS_VALID, *named))))


def is_valid(connection: sa.Connection, credential: int) -> bool:
    found = sa.exists().where(_IS_VALID, credentials.c.id == credential)
    return bool(connection.scalar(sa.select(found)))


def find_token(connection: sa.Connection, token: str) -> Credential | None:
    query = sa.select(*_FIELDS).where(_IS_VALID, credentials.c.hash == digest(token))
    return next((Credential(*row) for row in connection.execute(query).all()), None)


def find_password(connection: sa.Connection, account: str, password: str) -> Credential | None:
    """It takes as long for a name that has no password, so its time gives no name away."""
    query = sa.select(credentials.c.hash, *_FIELDS).where(
        _IS_VALID, credentials.c.account == account, credentials.c.kind == "password"
    )
    if not (row := connection.execute(query).first()):
        _hash(password, bytes(16), *_SCRYPT)
        return None
    _, n, r, p, salt, _ = row[0].split("$")
    hashed = _hash(password, bytes.fromhex(salt), int(n), int(r), int(p))
    return Credential(*row[1:]) if hmac.compare_digest(hashed, row[0]) else None


def _hash(password: str, salt: bytes, n: int, r: int, p: int) -> str:
    """Keyboards differ in whether they send "ä" as one character or two."""
    typed = unicodedata.normalize("NFC", password).encode(errors="replace")
    key = hashlib.scrypt(typed, salt=salt, n=n, r=r, p=p, dklen=32)
    return f"scrypt${n}${r}${p}${salt.hex()}${key.hex()}"


def _add(connection: sa.Connection, account: str, kind: str, hashed: str) -> None:
    row = {"account": account, "kind": kind, "hash": hashed, "issued_at": time.time()}
    connection.execute(credentials.insert(), row)
    # From now on the name needs a secret, so the sessions that took it without one are ended.
    connection.execute(
        sessions.delete().where(sessions.c.player == account, sessions.c.credential.is_(None))
    )


def _revoke(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> int:
    change = credentials.update().where(_IS_VALID, *conditions).values(revoked_at=time.time())
    return connection.execute(change).rowcount
