"""Copies of a program that speaks ACPC, one for each table, with us as their dealer.

Each copy gets every state of its own hands, in order and numbered from 0, as in a match. All copies
are sent their states before any answer is read, so that they think side by side. States that need
no answer wait for the next that does, which saves waking the program for them.
"""

import contextlib
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game
from acpc.support.errors import quote
from bots.environment._tables import Tables
from bots.environment.opponents import Opponent, Rows
from bots.queries.clients import connect_client
from bots.queries.connections import Connection
from bots.queries.remote import naming_source
from bots.sources import CommandSource


class ProgramOpponent(Opponent):
    def __init__(self, name: str, command: CommandSource, game: Game, seeds: Sequence[int]) -> None:
        self._name, self.copies = name, len(seeds)
        self._numbers = [0] * len(seeds)
        self._unsent: list[list[bytes]] = [[] for _ in seeds]
        self._connections: list[Connection] = []
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self.close)
            for number, seed in enumerate(seeds):  # The first copy's output stands for all.
                self._connections.append(connect_client(name, command, game, seed, number > 0))
            on_failure.pop_all()

    def act(self, tables: Tables, rows: Rows) -> None:
        asked = []
        for row, actor in zip(rows.tolist(), tables.actors[rows].tolist(), strict=True):
            lines = self._unsent[row] + tables.unsent_lines(row, actor, self._numbers[row])
            self._connections[row].send(lines, b"\r\n")
            self._unsent[row].clear()
            asked.append((row, lines[-1]))
        for row, state in asked:
            try:
                self._play_answer(tables, row, state)
            except AcpcError:
                with naming_source(self._name, state.decode(), role="client"):
                    raise

    def hands_over(self, tables: Tables, rows: Rows, positions: NDArray[np.int8]) -> None:
        for row, position in zip(rows.tolist(), positions.tolist(), strict=True):
            self._unsent[row] += tables.unsent_lines(row, position, self._numbers[row])
            self._numbers[row] += 1

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._connections.clear()

    def _play_answer(self, tables: Tables, row: int, state: bytes) -> None:
        """Like a dealer, it passes over any line that is no answer."""
        connection, stray = self._connections[row], b""
        deadline = time.monotonic() + connection.seconds
        try:
            while not tables.play_answer(row, state, line := connection.line()):
                stray = line
                if time.monotonic() > deadline:
                    raise AcpcError(f"did not answer in {connection.seconds:g} s")
        except AcpcError as error:
            if not stray:
                raise
            raise AcpcError(
                f"{str(error).rstrip('.')}. Its last line, {quote(stray)}, is not the state and an "
                "action. `acpc check` explains protocol mistakes"
            ) from None
