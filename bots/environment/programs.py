"""Copies of a program that speaks ACPC, one for each table, with us as their dealer.

Each copy gets every state of its own hands, in order and numbered from 0, as in a match. All copies
are sent their states before any answer is read, so that they think side by side.
"""

import contextlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acpc import Game
from acpc.answers import as_dealt
from bots.environment._tables import Tables
from bots.environment.opponents import Opponent, Rows
from bots.queries.clients import connect_client, read_answer
from bots.queries.connections import Connection
from bots.sources import CommandSource


class ProgramOpponent(Opponent):
    def __init__(self, name: str, command: CommandSource, game: Game, seeds: Sequence[int]) -> None:
        self._name, self.copies = name, len(seeds)
        self._numbers = [0] * len(seeds)
        self._connections: list[Connection] = []
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self.close)
            for number, seed in enumerate(seeds):  # The first copy's output stands for all.
                self._connections.append(connect_client(name, command, game, seed, number > 0))
            on_failure.pop_all()

    def act(self, tables: Tables, rows: Rows) -> None:
        actors = zip(rows.tolist(), tables.actors[rows].tolist(), strict=True)
        asked = [(row, self._send(tables, row, actor)) for row, actor in actors]
        for row, line in asked:
            answer = read_answer(self._name, self._connections[row], line)
            tables.play_action(row, as_dealt(answer, tables.state(row)))

    def hands_over(self, tables: Tables, rows: Rows, positions: NDArray[np.int8]) -> None:
        for row, position in zip(rows.tolist(), positions.tolist(), strict=True):
            self._send(tables, row, position)
            self._numbers[row] += 1

    def close(self) -> None:
        for connection in self._connections:
            connection.close()

    def _send(self, tables: Tables, row: int, position: int) -> bytes:
        lines = tables.unsent_lines(row, position, self._numbers[row])
        self._connections[row].send(lines, b"\r\n")
        return lines[-1]
