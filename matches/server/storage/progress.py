"""How far each job has got through the hands, so that no job counts a hand twice.

A job reads its mark and the hands after it, and works on them with no lock held. It then stores its
results in a transaction that begins by moving the mark, and that fails if another process has.
"""

import contextlib

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from matches.server.storage.database import Database
from matches.server.storage.schema import progress

TOTALS = "totals"  # The name of the job that the others follow.


def read_mark(database: Database, job: str) -> int:
    """The id of the last hand that the job has done."""
    query = sa.select(progress.c.last_hand).where(progress.c.job == job)
    with database.engine.connect() as connection:
        if (mark := connection.scalar(query)) is not None:
            return int(mark)
    with contextlib.suppress(IntegrityError), database.engine.begin() as connection:
        connection.execute(progress.insert(), {"job": job, "last_hand": 0})
    return read_mark(database, job)


def totals_mark(connection: sa.Connection) -> int:
    """The id of the last hand that the totals have counted. Unlike `read_mark`, it only reads."""
    return connection.scalar(sa.select(progress.c.last_hand).where(progress.c.job == TOTALS)) or 0


def move_mark(connection: sa.Connection, job: str, old: int, new: int) -> bool:
    """Whether the mark was still where the caller had read it."""
    own = progress.c.job == job, progress.c.last_hand == old
    return bool(connection.execute(progress.update().where(*own).values(last_hand=new)).rowcount)
