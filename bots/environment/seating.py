"""From a bot to the opponent that plays it at the learner's tables."""

import copy

import numpy as np

from acpc import AcpcError, Game, Player
from acpc.client import give_seed
from bots.environment.opponents import Opponent, PlayerOpponent, may_remember
from bots.environment.programs import ProgramOpponent
from bots.loading.players import as_client, make_player
from bots.sources import ObjectSource, OpenSource, Source

MAX_COPIES = 256  # Of a program.
USUAL_COPIES = 16

_ONE_EACH = (
    "A bot that may remember its hands needs a player of its own for each table. Pass a class or a "
    "function that makes a new one."
)


def open_opponent(source: Source, game: Game, seed: int, copies: int = USUAL_COPIES) -> Opponent:
    """`copies` counts only for a bot that may remember its hands."""
    seeds = _seeds(seed, copies)
    if isinstance(source, OpenSource):
        raise AcpcError("A learner starts copies of its opponent, so it cannot be an open seat.")
    if command := as_client(source):
        if copies > MAX_COPIES:
            raise AcpcError(
                f"A program needs a process for each table, and the limit is {MAX_COPIES}, not "
                f"{copies:,}."
            )
        return ProgramOpponent(source.name, command, game, seeds)
    first = make_player(source, seeds[0], game)
    if not may_remember(first):
        return PlayerOpponent([first])
    if isinstance(source, ObjectSource) and isinstance(source.bot.value, Player):
        others = [_copy_of(first, source.name, own) for own in seeds[1:]]
    else:
        others = [make_player(source, own, game) for own in seeds[1:]]
    if any(other is first for other in others):
        raise AcpcError(f"{source.name} gives the same player each time. {_ONE_EACH}")
    return PlayerOpponent([first, *others])


def reseed(opponent: Opponent, seed: int) -> bool:
    """Make it play as if it had just been opened with this seed, if it has no memory to lose."""
    if not isinstance(opponent, PlayerOpponent) or opponent.copies:
        return False
    give_seed(opponent.players[0], _seeds(seed, 1)[0])
    return True


def _seeds(seed: int, copies: int) -> list[int]:
    return [int(own) % 2**31 for own in np.random.SeedSequence(seed).generate_state(copies)]


def _copy_of(player: Player, name: str, seed: int) -> Player:
    try:
        other = copy.deepcopy(player)
    except Exception as error:  # The player's own code may raise anything.
        raise AcpcError(f"{name} cannot be copied: {error}. {_ONE_EACH}") from error
    give_seed(other, seed)
    return other
