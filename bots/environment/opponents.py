"""Whoever sits in the learner's other seat."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError, Game, Player, Strategy
from acpc.client import give_seed
from bots.environment._tables import Tables
from bots.loading.players import as_client, make_player
from bots.policy_networks._layers import draw_slots
from bots.policy_networks.network import PolicyNetwork
from bots.sources import ObjectSource, OpenSource, Source

Rows = NDArray[np.intp]

MAX_COPIES = 256  # Of a program.
USUAL_COPIES = 16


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


def open_opponent(source: Source, game: Game, seed: int, copies: int = USUAL_COPIES) -> Opponent:
    """`copies` counts only for a bot that may remember its hands, which is any but a `Strategy`."""
    seeds = np.random.SeedSequence(seed).generate_state(copies) % 2**31
    if isinstance(source, OpenSource):
        raise AcpcError("A learner starts copies of its opponent, so it cannot be an open seat.")
    if command := as_client(source):
        from bots.environment.programs import ProgramOpponent

        if copies > MAX_COPIES:
            raise AcpcError(
                f"A program needs a process for each table, and the limit is {MAX_COPIES}, not "
                f"{copies:,}."
            )
        return ProgramOpponent(source.name, command, game, seeds.tolist())
    first = make_player(source, int(seeds[0]), game)
    if isinstance(first, Strategy):
        return PlayerOpponent([first])
    if isinstance(source, ObjectSource) and isinstance(source.bot.value, Player):
        others = [copy.deepcopy(first) for _ in seeds[1:]]
        for other, own in zip(others, seeds[1:].tolist(), strict=True):
            give_seed(other, own)
    else:
        others = [make_player(source, own, game) for own in seeds[1:].tolist()]
    return PlayerOpponent([first, *others])
