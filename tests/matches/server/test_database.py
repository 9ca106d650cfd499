"""Opening a database: its migrations, its lock, and what is refused."""

import multiprocessing
import os
import shutil
import signal
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import op
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from acpc import AcpcError
from matches.analysis.verification import verify
from matches.logs.log_set import LogSet
from matches.server.storage import accounts, migrations, schema
from matches.server.storage import database as module
from matches.server.storage.database import open_database
from matches.server.storage.sessions import find_session
from matches.server.storage.standings import read_opponents, read_player
from matches.server.storage.totals import update_totals
from tests.matches.server.scripted_tables import HOUSE, Scripted, play, saved_log
from tests.support.commands import ROOT
from tests.support.postgresql import PASSWORD


def check_schema(database):
    with database.engine.connect() as connection:
        context, tables = MigrationContext.configure(connection), sa.inspect(connection)
        assert compare_metadata(context, schema.metadata) == []
        assert context.get_current_revision() == schema.REVISION
        for name, table in schema.metadata.tables.items():  # Alembic compares no primary keys.
            key = tables.get_pk_constraint(name)["constrained_columns"]
            assert key == [column.name for column in table.primary_key]


def test_the_migrations_give_the_schema(database):
    check_schema(database)
    assert ScriptDirectory(str(Path(migrations.__file__).parent)).get_heads() == [schema.REVISION]


def test_a_kill_during_the_first_migration_leaves_nothing(database_url):
    def open_and_die():
        op.create_index = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
        open_database(database_url, Path())

    process = multiprocessing.get_context("fork").Process(target=open_and_die)
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL
    check_schema(open_database(database_url, Path()))


@pytest.mark.parametrize("revision", ["999", "ae1027a6acf"])
def test_an_unknown_revision_is_refused_and_left_alone(database, database_url, revision):
    with database.engine.begin() as connection:
        connection.execute(sa.text(f"UPDATE alembic_version SET version_num = '{revision}'"))
    for _ in range(2):
        with pytest.raises(AcpcError, match=f"revision '{revision}'.* newer acpc") as raised:
            open_database(database_url, Path())
    assert PASSWORD not in str(raised.value)


def test_a_second_server_is_refused_until_the_first_has_ended(database, database_url, monkeypatch):
    second = open_database(database_url, Path())
    with database.served_by_us_alone(), monkeypatch.context() as patch:
        patch.setattr(module, "_HANDOVER_SECONDS", 0)
        with pytest.raises(AcpcError, match="Another server"), second.served_by_us_alone():
            pass
    with second.served_by_us_alone():
        pass


def test_no_secret_is_stored_in_the_clear(database, monkeypatch):
    monkeypatch.setattr(accounts, "_SCRYPT", (2**10, 8, 1))  # The sample has the real cost.
    with database.engine.begin() as connection:
        token = accounts.issue_token(connection, "ann")
        for name in "ann", "bob":
            accounts.set_password(connection, name, "the same words")
        stored = connection.scalars(sa.select(schema.credentials.c.hash)).all()
        assert accounts.find_token(connection, token).account == "ann"
        assert accounts.find_password(connection, "bob", "the same words").account == "bob"
        assert not accounts.find_password(connection, "bob", "the same word")
        assert not any(accounts.find_token(connection, own) for own in stored)
    assert len(set(stored)) == 3
    assert not any(token[5:] in own or "words" in own for own in stored)


def test_the_sample_of_revision_1_opens_and_goes_on():
    """The figures are those that its server told the clients."""
    shutil.copytree(ROOT / "tests/stored/version-5/server-data", "data")
    database = open_database(None, Path("data"))
    check_schema(database)
    with database.engine.connect() as connection:
        assert (
            accounts.find_token(connection, "acpc_7090e382cc859d6a95fb3b5385318a0e").account
            == "bob"
        )
        assert accounts.find_password(connection, "ann", "a sample password").account == "ann"
        session = find_session(connection, accounts.digest("5f4e64c586b8d610697455390f9477df"))
        assert (session.player, session.hands, session.chips) == ("ann", 6, 1700)
        assert read_opponents(connection, "ann", slice(0, 1))[0][0].aivat_hands == 6
    play(database, [Scripted("ann"), HOUSE["fold"]], hands=2)
    assert update_totals(database) == 14
    with database.engine.connect() as connection:
        assert read_player(connection, "ann").stats.hands == 8
        assert read_player(connection, "bob").chips == -1000
    verified = verify(LogSet(saved_log(database), {}))
    assert (verified.hands, verified.match_count, verified.faults) == (14, 2, [])
