import itertools

import pytest

from tests.support import postgresql
from tests.support.commands import mock
from tests.support.server import serving

# It calls. Before that it waits while the file `hold` exists, and crashes while `crash` does.
THINKER = """
import os, time
from acpc import CALL, Player

class Thinker(Player):
    def act(self, state):
        open("asked", "w").close()
        while os.path.exists("hold"):
            time.sleep(0.01)
        assert not os.path.exists("crash"), "a private remark"
        return CALL
"""

_numbers = itertools.count(1000)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    """It has the usual limits. Its deals depend on the tests before, so no test counts on them."""
    folder = tmp_path_factory.mktemp("server")
    (folder / "thinker.py").write_text(THINKER)
    bots = [
        "call", "thinker=thinker.py:Thinker", f"program={mock('always', 'r1000')}",
        f"exits={mock('exits')}", f"rude={mock('rude')}",
    ]  # fmt: skip
    options = [f"--bot={bot}" for bot in bots]
    with serving(folder, *options, "--acpc-hands=6", is_scored=False, cwd=folder) as server:
        yield server


@pytest.fixture
def room():
    """A number that no other test uses."""
    return next(_numbers)


@pytest.fixture
def name(room):
    """A name that no other test uses."""
    return f"player{room}"


@pytest.fixture(scope="session")
def postgresql_cluster():
    with postgresql.running() as cluster:
        yield cluster


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.extras)])
def database_url(request, tmp_path):
    """That of an empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/hands.sqlite3"
    return request.getfixturevalue("postgresql_cluster").new_database()


@pytest.fixture
def database(database_url, tmp_path):
    from matches.server.storage.database import open_database

    opened = open_database(database_url, tmp_path)
    yield opened
    opened.engine.dispose()
