"""Leaves that a value network values."""

from pathlib import Path

from acpc import AcpcError, Game
from bots.resolving.leaves import Leaves


def network_leaves(path: Path, game: Game, round_: int) -> Leaves:
    """The leaves of the solves that begin in `round_`, which is counted from 0."""
    raise AcpcError(f"{path} has no network for round {round_ + 2} of {game.name}.")
