"""Whoever sits in the learner's other seat."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acpc import Player, Strategy
from bots.environment._tables import Tables
from bots.policy_networks._layers import draw_slots
from bots.policy_networks.network import PolicyNetwork

Rows = NDArray[np.intp]


class Opponent(ABC):
    # None if it can play at any number of tables. Otherwise it has one copy for each of so many.
    copies: int | None = None

    @abstractmethod
    def act(self, tables: Tables, rows: Rows) -> None:
        """Take one action at each of these tables."""

    def hands_over(self, tables: Tables, rows: Rows, positions: NDArray[np.int8]) -> None:  # noqa: B027
        """See how the hands at these tables have ended, from these positions."""

    def close(self) -> None:  # noqa: B027
        """End any processes."""


class NetworkOpponent(Opponent):
    """A network with the learner's own layout, such as its past self."""

    def __init__(self, network: PolicyNetwork, seed: Sequence[int]) -> None:
        self._network, self._generator = network, np.random.default_rng(seed)

    def act(self, tables: Tables, rows: Rows) -> None:
        probabilities = self._network.probabilities(*tables.observe(rows))
        tables.play(rows, draw_slots(probabilities, self._generator.random(len(rows)))[0])


class PlayerOpponent(Opponent):
    """One `Strategy` for all tables, or for each table a player that sees whole hands in order."""

    def __init__(self, players: Sequence[Player]) -> None:
        self._players = players
        self.copies = None if isinstance(players[0], Strategy) else len(players)

    def act(self, tables: Tables, rows: Rows) -> None:
        tables.ask(rows, self._players)

    def hands_over(self, tables: Tables, rows: Rows, positions: NDArray[np.int8]) -> None:
        if self.copies:
            for row, position in zip(rows.tolist(), positions.tolist(), strict=True):
                self._players[row].hand_over(tables.state(row).view(position))
