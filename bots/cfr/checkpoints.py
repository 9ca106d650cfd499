"""Checkpoints: all that a solver has learned, and the buckets that it learned it in."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import msgspec

from abstractions.abstract_game import AbstractGame, Description
from acpc import AcpcError
from acpc.game_files import format_game
from bots.cfr.recipes import Recipe
from bots.cfr.solvers import Solver
from bots.files.container import Arrays, damaged, read_container, write_container

_KIND = "checkpoint"
_ADVICE = "Pass --restart to start afresh, or choose another --out."


class Measurement(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """In chips. `regret` stands in where the exploitability would take too long."""

    iterations: int
    seconds: float
    exploitability: float | None = None
    regret: float | None = None


class Progress(msgspec.Struct, forbid_unknown_fields=True):
    iterations: int = 0
    seconds: float = 0
    target: float | None = (
        None  # With `next_check`, so that a resumed run looks when this one would.
    )
    next_check: int = 0
    history: list[Measurement] = msgspec.field(default_factory=list)


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    abstraction: Description
    settings: dict[str, str]
    progress: Progress


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    game: AbstractGame
    progress: Progress
    arrays: Arrays

    def restore(self, solver: Solver) -> None:
        for name, table in solver.tables().items():
            stored = self.arrays.get(name)
            if stored is None or (stored.shape, stored.dtype) != (table.shape, table.dtype):
                raise damaged(self.path, _KIND, f"its array '{name}' does not fit the recipe")
            table[...] = stored


def write_checkpoint(
    path: Path, recipe: Recipe, game: AbstractGame, solver: Solver, progress: Progress
) -> None:
    content = _Content(game.describe(), _settings(recipe), progress)
    write_container(path, _KIND, content, {**game.arrays(), **solver.tables()})


def read_checkpoint(path: Path, recipe: Recipe) -> Checkpoint:
    try:
        content, arrays = read_container(path, _KIND, _Content)
    except AcpcError as error:
        raise AcpcError(f"{error} {_ADVICE}") from None
    for key, value in _settings(recipe).items():
        if content.settings.get(key) != value:
            raise AcpcError(
                f"{path} is from a recipe whose '{key}' differs from that of {recipe.path}. "
                f"{_ADVICE}"
            )
    try:
        game = AbstractGame.restore(content.abstraction, arrays)
    except (AcpcError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise damaged(path, _KIND, error) from None
    return Checkpoint(path, game, content.progress, arrays)


def _settings(recipe: Recipe) -> dict[str, str]:
    """What must stay the same for training to go on, by its key in a recipe."""
    state = recipe.root.state
    return {
        "game": format_game(recipe.game),
        "subgame": f"{state.betting} {state.board} {_digest(recipe.root.ranges.tobytes())}",
        "betting": _digest(recipe.tree.listing().tobytes()),
        "cards": msgspec.json.encode(recipe.cards.rounds).decode(),
        "recall": recipe.cards.recall,
        "algorithm": recipe.algorithm,
        "precision": "half" if recipe.has_halves else "single",
        "seed": str(recipe.seed),
    }


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
