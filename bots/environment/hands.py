"""The hands in play between a learner and its opponent, which both public environments step."""

import contextlib
import random
import secrets
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game
from acpc.support.name_clashes import restoring_modules
from acpc.support.numerals import as_whole
from bots.environment._tables import Tables
from bots.environment.opponents import Opponent, Rows
from bots.environment.seating import open_opponent
from bots.observations._observer import Observer
from bots.sources import Source


class Hands:
    """Between calls, the hand at each table is over or waits for the learner."""

    def __init__(
        self, observer: Observer, count: int, seed: int, opponent: Opponent | None
    ) -> None:
        self.tables, self.rows = Tables(observer, count, seed), np.arange(count)
        self.opponent = opponent
        self.seats = ((self.rows + seed % 2) % 2).astype(np.int8)  # The learner's positions.
        self.ended, self.chips, self._dealt = 0, 0.0, 0
        self.why_closed = ""

    def deal(self, rows: Rows) -> None:
        """It deals again wherever a hand ends before the learner's turn.

        That is never twice in a row, as the learner changes seats, and one of them acts first.
        """
        while len(rows):
            self.seats[rows] ^= 1
            self.tables.deal(rows, np.arange(self._dealt, self._dealt + len(rows)))
            self._dealt += len(rows)
            rows = self._play_on(rows)

    def play(self, slots: NDArray[np.int64]) -> Rows:
        """Act at every table. It gives those whose hands end before the learner's next turn."""
        self.check_open()
        self.tables.play(self.rows, slots)
        return self._play_on(self.rows)

    def check_open(self) -> None:
        if self.why_closed:
            raise AcpcError(f"This environment {self.why_closed}.")

    def close(self) -> None:
        self.why_closed = self.why_closed or "is closed"
        if self.opponent:
            self.opponent.close()

    def _play_on(self, rows: Rows) -> Rows:
        tables, actors, waiting = self.tables, self.tables.actors, rows
        try:
            while self.opponent and len(
                waiting := waiting[actors[waiting] == 1 - self.seats[waiting]]
            ):
                self.opponent.act(tables, waiting)
            rows = rows[actors[rows] < 0]
            payoffs = tables.payoffs[rows]
            if self.opponent:
                self.opponent.hands_over(tables, rows, 1 - self.seats[rows])
                payoffs *= 1 - 2 * self.seats[rows]
        except BaseException:  # Some tables now wait for an answer that will never be read.
            self.why_closed = "was closed when its opponent failed or was interrupted"
            self.close()
            raise
        self.ended += len(rows)
        self.chips += float(payoffs.sum())
        return rows


def checked_seed(seed: int | None) -> int:
    return secrets.randbits(64) if seed is None else as_whole(seed, "seed") % 2**64


def open_beside_user(source: Source, game: Game, seed: int, copies: int) -> Opponent:
    """`open_opponent` in a user's own program, whose modules and generators stay as they are."""
    with restoring_modules(), _restoring_generators():
        return open_opponent(source, game, seed, copies)


@contextlib.contextmanager
def _restoring_generators() -> Iterator[None]:
    python, numpy = random.getstate(), np.random.get_state()
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)
