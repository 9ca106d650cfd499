"""Making a `Player` in this process from a built-in name, a strategy file or a Python file."""

import importlib.util
import inspect
import itertools
import random
import sys
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from acpc import AcpcError, Game, Player, Strategy
from acpc.errors import did_you_mean
from bots.catalog import BUILT_IN
from bots.shipped import shipped_file
from bots.sources import (
    BuiltInSource,
    ClassSource,
    CommandSource,
    FileSource,
    OpenSource,
    Source,
    parse_source,
)

if TYPE_CHECKING:
    from bots.files.strategy_file import FileStrategy

_OUR_PACKAGES = ("evaluator", "acpc", "abstractions", "bots", "dealer", "matches")
_module_numbers = itertools.count()


def load_bot(source: str) -> Player:
    """A new bot: a built-in one such as "cfr", a strategy file, or "file.py:Class"."""
    return make_player(parse_source(source))


def make_player(source: Source, seed: int | None = None, game: Game | None = None) -> Player:
    """With a seed, a user's bot also gets the global generators of `random` and NumPy seeded.

    With a game, a strategy file is refused unless it can play whole hands of it.
    """
    if isinstance(source, CommandSource | OpenSource):
        raise AcpcError(
            f"{source.name} is a program. Only a built-in bot, a strategy file or file.py:Class "
            "can be loaded."
        )
    if isinstance(source, BuiltInSource) and (make := BUILT_IN[source.name].make):
        player: Player = make()
    elif isinstance(source, BuiltInSource | FileSource):
        player = stored = _from_file(source)
        if game:
            stored.file_for(game).check_whole()
    else:
        if seed is not None:
            random.seed(seed)
            np.random.seed(seed % 2**32)
        player = _instantiate(source, seed or 0)
    if seed is not None:
        player.seed = seed
    return player


def make_strategy(source: Source, game: Game | None = None) -> Strategy:
    if isinstance(source, CommandSource | OpenSource):
        raise AcpcError(
            f"This needs the strategy of {source.name}, and a program does not reveal it. Name a "
            "built-in bot, strategy file or file.py:Class that plays the same way; for LBR, with "
            "--strategy."
        )
    player = make_player(source, game=game)
    if not isinstance(player, Strategy):
        raise AcpcError(
            f"This needs the probabilities of {source.name} for all hands, but it only acts. "
            "Derive it from acpc.Strategy and give it policy(state)."
        )
    return player


def plays_from_file(source: Source) -> bool:
    return isinstance(source, FileSource) or (
        isinstance(source, BuiltInSource) and not BUILT_IN[source.name].make
    )


def _from_file(source: BuiltInSource | FileSource) -> "FileStrategy":
    from bots.files.strategy_file import FileStrategy, StrategyFile  # Other bots start without it.

    if isinstance(source, FileSource):
        file = StrategyFile.read(source.file)
        return FileStrategy(lambda _: file, source.translation)
    return FileStrategy(
        lambda game: StrategyFile.read(shipped_file(source.name, game)), source.translation
    )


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
