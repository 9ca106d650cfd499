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
    """One player without a memory for all tables, or else a player for each table.

    Each of those sees whole hands, in order and numbered from 0, as in a match.
    """

    def __init__(self, players: Sequence[Player]) -> None:
        self.players, self._numbers = players, [0] * len(players)
        self.copies = len(players) if may_remember(players[0]) else None

    def act(self, tables: Tables, rows: Rows) -> None:
        if not self.copies:
            tables.ask(rows, self.players[0])
            return
        for row, actor in zip(rows.tolist(), tables.actors[rows].tolist(), strict=True):
            view = tables.view(row, actor, self._numbers[row])
            tables.play_action(row, self.players[row].act(view))

    def hands_over(self, tables: Tables, rows: Rows, positions: NDArray[np.int8]) -> None:
        if self.copies:
            for row, position in zip(rows.tolist(), positions.tolist(), strict=True):
                self.players[row].hand_over(tables.view(row, position, self._numbers[row]))
                self._numbers[row] += 1

    def close(self) -> None:
        self.players = ()  # One that queries a program ends it when nothing holds it any longer.


def may_remember(player: Player) -> bool:
    """Only the policy of a `Strategy` is sure to have no memory."""
    kind = type(player)
    return kind.act is not Strategy.act or kind.hand_over is not Player.hand_over
