"""A PostgreSQL server of the tests' own, which listens only on a socket in a temporary folder."""

import contextlib
import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from acpc.support.processes import ProcessGroup
from tests.support.commands import PATIENCE, eventually

USER, PASSWORD = "tester", "the-databases-password"  # The server takes any password.


class Cluster:
    def __init__(self, folder):
        self._folder, self._numbers = folder, itertools.count()

    def new_database(self):
        """The URL of an empty one."""
        self.execute(f"CREATE DATABASE {(name := f'test_{next(self._numbers)}')}")
        return f"postgresql://{USER}:{PASSWORD}@/{name}?host={self._folder}"

    def execute(self, statement):
        import psycopg

        options = {"host": self._folder, "user": USER, "dbname": "postgres", "autocommit": True}
        with psycopg.connect(**options) as connection:
            connection.execute(statement)


@contextlib.contextmanager
def running():
    """PostgreSQL refuses to run as root, and pytest's own folders are closed to other users."""
    with tempfile.TemporaryDirectory() as folder, ProcessGroup() as group:
        options = {"cwd": folder, "process_group": group.id}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        programs, log = _programs(), Path(folder, "log")
        settings = f"--username={USER} --auth=trust --encoding=UTF8 --no-locale --no-sync data"
        made = subprocess.run(
            [programs / "initdb", *settings.split()], capture_output=True, text=True, **options
        )
        assert made.returncode == 0, made.stderr
        command = [programs / "postgres", "-D", "data", "-F", "-h", "", "-k", folder]
        with log.open("w") as file, subprocess.Popen(command, stderr=file, **options) as process:
            try:
                eventually(lambda: "ready to accept" in log.read_text() or process.poll())
                assert process.poll() is None, log.read_text()
                yield Cluster(folder)
            finally:
                process.send_signal(signal.SIGQUIT)
                process.wait(PATIENCE)


def _programs():
    """Debian keeps them off the PATH."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=""
    )
    assert found, "These tests need PostgreSQL's initdb, as from `apt-get install postgresql`."
    return Path(found).resolve().parent
