"""YAML files that name other bots: a search's blueprint, or a response's opponent."""

from collections.abc import Callable
from pathlib import Path

from acpc import AcpcError
from bots.sources import Source

MAX_NESTED = 8

Within = tuple[Path, ...]  # The files that have led to a BOT argument.
Parse = Callable[[str, Path, Within], Source]  # From a BOT argument, its folder, and those files.


def entering(file: Path, within: Within, named: str) -> Within:
    """The files that lead to the bot which this one names. `named` is what it calls such bots."""
    if file.resolve() in within:
        raise AcpcError(f"the {named} go round in a circle, back to {file}")
    if len(within) == MAX_NESTED:
        raise AcpcError(f"more than {MAX_NESTED} files are each other's opponents or blueprints")
    return *within, file.resolve()
