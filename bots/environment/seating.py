"""From a bot to the opponent that plays it at the learner's tables."""

import copy

import numpy as np

from acpc import AcpcError, Game, Player, Strategy
from acpc.client import give_seed
from bots.environment.opponents import Opponent, PlayerOpponent
from bots.environment.programs import ProgramOpponent
from bots.loading.players import as_client, make_player
from bots.sources import ObjectSource, OpenSource, Source

MAX_COPIES = 256  # Of a program.
USUAL_COPIES = 16


def open_opponent(source: Source, game: Game, seed: int, copies: int = USUAL_COPIES) -> Opponent:
    """`copies` counts only for a bot that may remember its hands, which is any but a `Strategy`."""
    seeds = np.random.SeedSequence(seed).generate_state(copies) % 2**31
    if isinstance(source, OpenSource):
        raise AcpcError("A learner starts copies of its opponent, so it cannot be an open seat.")
    if command := as_client(source):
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
