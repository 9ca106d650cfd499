"""Making a `Player` in this process from a built-in name or a user's Python file."""

import importlib.util
import inspect
import itertools
import random
import sys
from pathlib import Path
from types import ModuleType

import numpy as np

from acpc import AcpcError, Player, Strategy
from acpc.errors import did_you_mean
from bots.catalog import BUILT_IN
from bots.sources import BuiltInSource, ClassSource, CommandSource, OpenSource, Source, parse_source

_OUR_PACKAGES = ("evaluator", "acpc", "bots", "dealer", "matches")
_module_numbers = itertools.count()


def load_bot(source: str) -> Player:
    """A new instance of a built-in bot, such as "tight-aggressive", or of "file.py:Class"."""
    return make_player(parse_source(source))


def make_player(source: Source, seed: int | None = None) -> Player:
    """With a seed, a user's bot also gets the global generators of `random` and NumPy seeded."""
    if isinstance(source, CommandSource | OpenSource):
        raise AcpcError(
            f"{source.name} is a program. Only a built-in bot or file.py:Class can be loaded."
        )
    if isinstance(source, BuiltInSource):
        player: Player = BUILT_IN[source.name].make()
    else:
        if seed is not None:
            random.seed(seed)
            np.random.seed(seed % 2**32)
        player = _instantiate(source, seed or 0)
    if seed is not None:
        player.seed = seed
    return player


def make_strategy(source: Source) -> Strategy:
    if isinstance(source, CommandSource | OpenSource):
        raise AcpcError(
            f"This needs the strategy of {source.name}, and a program does not reveal it. Name a "
            "built-in bot or file.py:Class that plays the same way; for LBR, with --strategy."
        )
    player = make_player(source)
    if not isinstance(player, Strategy):
        raise AcpcError(
            f"This needs the probabilities of {source.name} for all hands, but it only acts. "
            "Derive it from acpc.Strategy and give it policy(state)."
        )
    return player


def _instantiate(source: ClassSource, seed: int) -> Player:
    module = _import_file(source.file)
    classes = {name: item for name, item in vars(module).items() if isinstance(item, type)}
    if source.name not in classes:
        own = [name for name, item in classes.items() if item.__module__ == module.__name__]
        hint = did_you_mean(source.name, own) or f" It defines: {', '.join(own) or 'no class'}."
        raise AcpcError(f"{source.file} has no class {source.name}.{hint}")
    kind = classes[source.name]
    if not issubclass(kind, Player):
        raise AcpcError(f"{source} must derive from acpc.Player or acpc.Strategy.")
    if missing := sorted(kind.__abstractmethods__):
        raise AcpcError(f"{source} needs a method {missing[0]}(self, state).")
    try:
        inspect.signature(kind).bind()
    except TypeError as error:
        raise AcpcError(f"{source} must be callable without arguments: {error}.") from None
    kind.seed = seed  # On the class, so that its __init__ can use it.
    return kind()


def _import_file(file: Path) -> ModuleType:
    """Run a file as a module of its own, able to import its neighbours."""
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    name = f"acpc_user_bot_{next(_module_numbers)}"
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except ImportError as error:
        package = (error.name or "").partition(".")[0]
        if package in _OUR_PACKAGES and any(file.parent.glob(f"{package}*")):
            raise AcpcError(
                f"{file}: {error}. The name '{package}' belongs to acpc-poker in this process, "
                "so a module of your own needs another."
            ) from None
        raise
    return module
