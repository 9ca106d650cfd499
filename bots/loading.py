"""Making a `Player` in this process, from whatever a BOT argument names."""

import importlib.util
import inspect
import itertools
import random
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

import numpy as np

from acpc import AcpcError, Game, Player, Strategy, load_game
from acpc.cli import PACKAGES
from acpc.errors import did_you_mean
from acpc.game_files import BUILT_IN_GAMES
from bots.catalog import BUILT_IN
from bots.formats import sniff
from bots.shipped import FILES
from bots.sources import (
    BuiltInSource,
    ClassSource,
    CommandSource,
    FileSource,
    OpenSource,
    QuerySource,
    Source,
    TcpSource,
    parse_source,
)

_module_numbers = itertools.count()


def load_bot(source: str) -> Player:
    """A new bot from any BOT argument but a plain command, such as "cfr" or "file.py:Class"."""
    return make_player(parse_source(source))


def make_player(source: Source, seed: int | None = None, game: Game | None = None) -> Player:
    """With a seed, a user's bot also gets the global generators of `random` and NumPy seeded.

    With a game, a file or a source that cannot play whole hands of it is refused at once.
    """
    if isinstance(source, CommandSource | OpenSource):
        raise AcpcError(
            f"{source.name} is a program, so it cannot be loaded. If it answers queries, write "
            "query:COMMAND."
        )
    if isinstance(source, BuiltInSource) and (make := BUILT_IN[source.name].make):
        player: Player = make()
    elif isinstance(source, BuiltInSource | FileSource):
        player = _from_file(source, game)
    elif isinstance(source, QuerySource | TcpSource):
        player = _from_queries(source, game)
    else:
        if seed is not None:
            random.seed(seed)
            np.random.seed(seed % 2**32)
        player = _instantiate(source, seed or 0)
    if seed is not None:
        player.seed = seed
    return player


def make_strategy(source: Source, game: Game | None = None) -> Strategy:
    """A command is taken to answer queries."""
    if isinstance(source, OpenSource):
        raise AcpcError("An open seat has no strategy to ask.")
    asked = QuerySource(source) if isinstance(source, CommandSource) else source
    player = make_player(asked, game=game)
    if not isinstance(player, Strategy):
        advice = "Derive it from acpc.Strategy and give it policy(state), or pass LBR --samples N."
        raise AcpcError(
            f"This needs the probabilities of {source.name} for all hands, but it only acts. "
            f"{'They change as it learns.' if isinstance(source, BuiltInSource) else advice}"
        )
    return player


def make_opponent(source: Source, game: Game, samples: int | None, seed: int) -> Strategy:
    """What LBR is told. With `samples`, it is estimated from a second copy of a bot."""
    if samples is None:
        return make_strategy(source, game)
    from bots.queries import sampled

    seed = (seed + 1) % 2**31  # LBR draws with its own.
    if isinstance(source, CommandSource):
        draw = sampled.draws_of_program(source.name, source.words, source.folder, game, seed)
    else:
        draw = sampled.draws_of_player(make_player(source, seed, game))
    return sampled.SampledStrategy(draw, samples)


def plays_from_file(source: Source) -> bool:
    return isinstance(source, FileSource) or (
        isinstance(source, BuiltInSource) and not BUILT_IN[source.name].make
    )


def usual_game(sources: Iterable[Source]) -> Game:
    """For when none is named: the game of the bots that are trained for only one, or else hunl."""
    names = {game: source.name for source in sources if (game := _only_game(source))}
    if len(names) > 1:
        first, second, *_ = (f"{name} plays {game.name}" for game, name in names.items())
        raise AcpcError(f"No game suits all the bots: {first}, and {second}.")
    return next(iter(names), load_game("hunl"))


def _only_game(source: Source) -> Game | None:
    if isinstance(source, BuiltInSource) and len(FILES.get(source.name, ())) == 1:
        return BUILT_IN_GAMES[min(FILES[source.name])]
    if isinstance(source, FileSource) and sniff(source.file) in ("container", "text"):
        from bots.files.opening import open_file

        return open_file(source, None).abstraction.game
    return None


def _from_file(source: BuiltInSource | FileSource, game: Game | None) -> Strategy:
    from bots.files.opening import open_strategy  # Other bots start without it.

    strategy = open_strategy(source)
    if game:
        strategy.file_for(game).check_whole()
    return strategy


def _from_queries(source: QuerySource | TcpSource, game: Game | None) -> Strategy:
    from bots.queries.links import Link
    from bots.queries.remote import QueriedStrategy

    def connect(game: Game) -> Link:
        if isinstance(source, TcpSource):
            return Link.to_address(source.host, source.port)
        return Link.to_streams(source.command.words, source.command.folder, game)

    name = str(source) if isinstance(source, TcpSource) else source.name
    strategy = QueriedStrategy(name, connect)
    if game:
        strategy.open(game)
    return strategy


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
        if package in PACKAGES and any(file.parent.glob(f"{package}*")):
            raise AcpcError(
                f"{file}: {error}. The name '{package}' belongs to acpc-poker in this process, "
                "so a module of your own needs another."
            ) from None
        raise
    return module
