"""`acpc account`. It may run while the server does, which heeds a change from the next hand on."""

import contextlib
import getpass
import re
import sys
from collections.abc import Iterator
from datetime import datetime
from typing import IO, TYPE_CHECKING

import click

from acpc import AcpcError
from acpc.support.arguments import Group, Whole, argument, json_switch, option, together
from acpc.support.console import show, show_json, table
from acpc.support.errors import did_you_mean, quote
from acpc.support.files import utf8_chunks
from matches.commands.server_options import (
    database_option,
    folder_argument,
    needing_the_extra,
    server_folder,
)
from matches.server.names import stored_name
from matches.server.settings import DATA_FOLDER
from matches.wording.formatting import count

if TYPE_CHECKING:
    from sqlalchemy import Connection

LEAST_PASSWORD, MOST_PASSWORD = 8, 1000

_name_and_place = together(
    argument("name", "NAME", "The account's name."), folder_argument, database_option
)


@click.group(cls=Group)
def account() -> None:
    """Issue and revoke the passwords and tokens of a server."""


@account.command
@_name_and_place
def token(name: str, folder: str, database: str | None) -> None:
    """Issue a token, and print it. Only its hash is stored, so it cannot be shown again."""
    _check_name(name)
    with _transaction(folder, database) as connection:
        from matches.server.storage import accounts

        issued = accounts.issue_token(connection, name)
    print(issued)


@account.command
@_name_and_place
def password(name: str, folder: str, database: str | None) -> None:
    """Set a password, which is asked for, or read from standard input. It replaces any other."""
    _check_name(name)
    if sys.stdin.isatty():
        typed = getpass.getpass(f"Password for {name}: ")
        if getpass.getpass("Once more: ") != typed:
            raise AcpcError("The two passwords differ. Nothing was changed.")
    else:
        typed = _first_line(sys.stdin.buffer)
    if not LEAST_PASSWORD <= len(typed) <= MOST_PASSWORD:
        raise AcpcError(f"A password has {LEAST_PASSWORD} to {MOST_PASSWORD:,} characters.")
    if re.search("[\0\ud800-\udfff\ufffd]", typed):  # What is left of bytes that were not read.
        raise AcpcError("The password is not text in UTF-8. Nothing was changed.")
    with _transaction(folder, database) as connection:
        from matches.server.storage import accounts

        accounts.set_password(connection, name, typed)
    show(f"{name} can now sign in with that password.")


@account.command("list")
@folder_argument
@database_option
@json_switch
def list_(folder: str, database: str | None, as_json: bool) -> None:
    """List every password and token, with its number."""
    with _transaction(folder, database, must_exist=True) as connection:
        from matches.server.storage import accounts

        found = accounts.all_credentials(connection)
    if as_json:
        show_json({"credentials": found})
    elif found:
        rows = [
            (c.account, c.kind, _day(c.issued_at), _day(c.revoked_at), str(c.id)) for c in found
        ]
        show(table(["Account", "Kind", "Issued", "Revoked", "Number"], rows, labels=4))
    else:
        show("There are no accounts.")


@account.command
@_name_and_place
@option("--only", "NUMBER", "Revoke only the password or token with this number.", Whole(1, 10**9))
def revoke(name: str, folder: str, database: str | None, only: int | None) -> None:
    """Revoke an account's password and tokens, and end its sessions. Its hands are kept."""
    _check_name(name)
    with _transaction(folder, database, must_exist=True) as connection:
        from matches.server.storage import accounts

        if not (revoked := accounts.revoke(connection, name, only)):
            names = {own.account for own in accounts.all_credentials(connection)} - {name}
            which = "" if only is None else f" with the number {only}"
            raise AcpcError(
                f"{quote(name)} has nothing to revoke{which}.{did_you_mean(name, names)}"
            )
    show(f"Revoked {count(revoked, 'credential')} of {name}.")


def _first_line(file: IO[bytes]) -> str:
    return re.split(b"[\r\n]", next(utf8_chunks(file), b""))[0].decode(errors="replace")


def _check_name(name: str) -> None:
    if (stored := stored_name(name)) != name:
        raise AcpcError(
            f"An account's name has no space, ':', '|', '~' or control character, unlike "
            f"{quote(name)}. {quote(stored)} would do."
        )


@contextlib.contextmanager
def _transaction(folder: str, url: str | None, must_exist: bool = False) -> Iterator["Connection"]:
    data = server_folder(folder) / DATA_FOLDER
    if must_exist and url is None and not data.is_dir():
        raise AcpcError(f"{folder} holds no server's data. Name the DIR of `acpc serve`.")
    with needing_the_extra():
        from matches.server.storage.database import open_database

        database = open_database(url, data)
    with database.naming_errors(), database.engine.begin() as connection:
        yield connection
    database.engine.dispose()


def _day(seconds: float | None) -> str:
    return "" if seconds is None else f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"
