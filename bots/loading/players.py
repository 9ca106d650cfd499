"""Making a `Player` in this process, from a source."""

import contextlib
import random
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np

from acpc import AcpcError, Game, Player, Strategy, load_game
from acpc.client import give_seed
from acpc.game_files import BUILT_IN_GAMES
from acpc.support.name_clashes import restoring_modules
from bots.catalog import BUILT_IN
from bots.classes import instances
from bots.formats import sniff
from bots.loading.parsing import LOADED_FROM, BotLike, parse_source
from bots.shipped import FILES, POLICY_GAMES, SEARCH_GAMES, shipped_policy, shipped_recipe
from bots.sources import (
    BuiltInSource,
    ClassSource,
    CommandSource,
    FileSource,
    MissingSource,
    ObjectSource,
    OpenSource,
    PolicySource,
    QuerySource,
    ResponseSource,
    SearchSource,
    Source,
    TcpSource,
    as_query,
    nested,
)


def load_bot(source: BotLike) -> Player:
    """Make a bot that is ready to act in this process.

    Args:
        source: Any BOT argument except a plain command, such as "cfr" or "file.py:Class". It may
            also be the path of a strategy file, a policy file or a search recipe, a class or
            function that makes a `Player`, or a `Player`, which is returned as it is.

    Returns:
        The bot. If it reveals its probabilities, it is a `Strategy`.

    Raises:
        AcpcError: If there is no such bot, or it is a program that cannot be loaded.
    """
    parsed = parse_source(source)
    with restoring_modules():
        player = make_player(parsed)
    if not isinstance(parsed, ObjectSource):
        vars(player)[LOADED_FROM] = parsed
    return player


def make_player(source: Source, seed: int | None = None, game: Game | None = None) -> Player:
    """With a seed, a user's bot also gets the global generators of `random` and NumPy seeded.

    With a game, a file or a source that cannot play whole hands of it is refused at once.
    """
    if isinstance(source, MissingSource):
        raise AcpcError(source.cause)
    if isinstance(source, CommandSource | OpenSource):
        raise AcpcError(
            f"{source.name} is a program, so it cannot be loaded. If it answers queries, write "
            "query:COMMAND."
        )
    if isinstance(source, BuiltInSource) and (make := BUILT_IN[source.name].make):
        player: Player = make()
    elif isinstance(source, SearchSource) or recipe_of(source):
        player = _from_recipe(source, seed, game)
    elif isinstance(source, BuiltInSource | PolicySource) and (path := policy_of(source)):
        player = _from_policy(path, source.text or source.name, game)
    elif isinstance(source, ResponseSource):
        player = make_response(source, game)
    elif isinstance(source, BuiltInSource | FileSource):
        player = _from_file(source, game)
    elif isinstance(source, QuerySource | TcpSource):
        player = _from_queries(source, game)
    elif isinstance(source, ClassSource) and source.python:
        player = _from_queries(
            as_query(in_other_python(source, "strategy", "serve")), game, source.name
        )
    else:
        if seed is not None:
            random.seed(seed)
            np.random.seed(seed % 2**32)
        if isinstance(source, ClassSource):
            player = instances.from_class(source, seed or 0)
        else:
            assert isinstance(source, ObjectSource)
            player = instances.from_object(source, seed)
    if seed is not None:
        give_seed(player, seed)
    return player


def make_strategy(source: Source, game: Game | None = None) -> Strategy:
    """A command is taken to answer queries."""
    if isinstance(source, OpenSource):
        raise AcpcError("An open seat has no strategy to ask.")
    player = make_player(
        as_query(source) if isinstance(source, CommandSource) else source, game=game
    )
    if not isinstance(player, Strategy):
        advice = "Derive it from acpc.Strategy and give it policy(state), or pass LBR --samples N."
        is_built_in = isinstance(loaded_from(source), BuiltInSource)
        raise AcpcError(
            f"This needs the probabilities of {source.name} for all hands, but it only acts. "
            f"{'They change as it learns.' if is_built_in else advice}"
        )
    return player


def make_response(
    source: ResponseSource, game: Game | None = None, values: IO[str] | None = None
) -> Strategy:
    """With `values`, it writes each hand's value there."""
    from bots.loading.policy_files import read_policy
    from bots.policy_networks.strategy import RangeResponseStrategy

    file, own = read_policy(source.file, True, game, source.text), source.opponent
    with contextlib.chdir(own.folder) if isinstance(own, ClassSource) else contextlib.nullcontext():
        opponent = make_strategy(own, file.game)
    return RangeResponseStrategy(file.network, file.least_probability, opponent, values)


def make_opponent(source: Source, game: Game, samples: int | None, seed: int) -> Strategy:
    """What LBR is told. With `samples`, it is estimated from a second copy of a bot."""
    if samples is None:
        return make_strategy(source, game)
    from bots.queries import sampled
    from bots.queries.clients import SampledClient

    seed = (seed + 1) % 2**31  # LBR draws with its own.
    if command := as_client(source):
        return sampled.SampledStrategy(
            SampledClient(source.name, command, game, seed).draw, samples
        )
    return sampled.SampledStrategy(
        sampled.draws_of_player(make_player(source, seed, game)), samples
    )


def as_client(source: Source) -> CommandSource | None:
    """The command that plays this bot, given HOST PORT, unless our own Python can load it."""
    if isinstance(source, ClassSource) and source.python:
        return in_other_python(source, "bot")
    return source if isinstance(source, CommandSource) else None


def in_other_python(source: ClassSource, *command: str) -> CommandSource:
    from bots.classes.environments import as_command

    return as_command(source, *command)


def loaded_from(source: Source) -> Source:
    """For a player that `load_bot` made, what it was made from."""
    if isinstance(source, ObjectSource) and isinstance(source.bot.value, Player):
        made_from: Source = vars(source.bot.value).get(LOADED_FROM, source)
        return made_from
    return source


def plays_from_file(source: Source) -> bool:
    source = loaded_from(source)
    return isinstance(source, FileSource) or (
        isinstance(source, BuiltInSource) and source.name in FILES
    )


def policy_of(source: Source) -> Path | None:
    """The file of the policy network that it plays by, if any."""
    if isinstance(source, BuiltInSource) and source.name in POLICY_GAMES:
        return shipped_policy(source.name)
    return source.file if isinstance(source, PolicySource | ResponseSource) else None


def recipe_of(source: Source) -> Path | None:
    """The search recipe that it plays by, if any."""
    if isinstance(source, BuiltInSource) and source.name in SEARCH_GAMES:
        return shipped_recipe(source.name)
    return source.file if isinstance(source, SearchSource) else None


def usual_game(sources: Iterable[Source]) -> Game:
    """For when none is named: the game of the bots that are trained for only one, or else hunl."""
    names = {game: source.name for source in sources if (game := _only_game(loaded_from(source)))}
    if len(names) > 1:
        first, second, *_ = (f"{name} plays {game.name}" for game, name in names.items())
        raise AcpcError(f"No game suits all the bots: {first}, and {second}.")
    return next(iter(names), load_game("hunl"))


def prepare_networks(source: Source, game: Game) -> None:
    """Refuse a policy network that cannot play this game, and build the tables that it reads."""
    for own in nested(source):
        if path := policy_of(own):
            from bots.loading.policy_files import read_policy
            from bots.observations._observer import observer_of

            file = read_policy(path, isinstance(own, ResponseSource), game, own.text)
            observer_of(file.network.layout)
        elif isinstance(own, ObjectSource):
            from bots.loading.policy_files import check_game, game_of_object

            check_game(own.name, game_of_object(own.bot.value), game)


def _only_game(source: Source) -> Game | None:
    if isinstance(source, BuiltInSource) and len(FILES.get(source.name, ())) == 1:
        return BUILT_IN_GAMES[min(FILES[source.name])]
    if isinstance(source, BuiltInSource) and source.name in SEARCH_GAMES:
        return BUILT_IN_GAMES[SEARCH_GAMES[source.name]]
    if isinstance(source, BuiltInSource) and source.name in POLICY_GAMES:
        return BUILT_IN_GAMES[POLICY_GAMES[source.name]]
    if path := policy_of(source):
        from bots.policy_networks.files import PolicyFile

        return PolicyFile.read(path).game
    if isinstance(source, SearchSource):
        from bots.recipes.search import read_search

        return read_search(source.file).game
    if isinstance(source, ObjectSource):
        from bots.loading.policy_files import game_of_object
        from bots.resolving.resolver import Resolver

        bot = source.bot.value
        return bot.game if isinstance(bot, Resolver) else game_of_object(bot)
    if isinstance(source, FileSource) and sniff(source.file) in ("container", "text"):
        from bots.loading.strategy_files import open_file

        return open_file(source, None).abstraction.game
    return None


def _from_file(source: BuiltInSource | FileSource, game: Game | None) -> Strategy:
    from bots.loading.strategy_files import open_strategy  # Other bots start without it.

    strategy = open_strategy(source)
    if game:
        strategy.file_for(game).check_whole()
    return strategy


def _from_policy(path: Path, name: str, game: Game | None) -> Strategy:
    from bots.loading.policy_files import read_policy  # Other bots start without these.
    from bots.policy_networks.strategy import NetworkStrategy

    file = read_policy(path, False, game, name)
    return NetworkStrategy(file.network, file.least_probability)


def _from_recipe(source: Source, seed: int | None, game: Game | None) -> Strategy:
    from bots.loading.search_recipes import check_game, searching
    from bots.recipes.search import read_search

    file = recipe_of(source)
    assert file
    recipe = read_search(file)
    check_game(recipe, source.text or source.name, game)
    stated = recipe.document.content.get("blueprint")
    if isinstance(source, SearchSource):
        own = source.blueprint
    else:
        own = parse_source(stated, file.parent) if stated else None
    if not own:
        return searching(recipe, None, "")
    # The paths among a class's arguments are relative to the recipe, like the recipe's own.
    folder = contextlib.chdir(own.folder) if isinstance(own, ClassSource) else None
    with recipe.document.at("blueprint"), folder or contextlib.nullcontext():
        return searching(recipe, make_player(own, seed, recipe.game), own.name)


def _from_queries(source: QuerySource | TcpSource, game: Game | None, name: str = "") -> Strategy:
    from bots.queries.connections import Connection
    from bots.queries.remote import QueriedStrategy

    def connect(game: Game) -> Connection:
        if isinstance(source, TcpSource):
            return Connection.to_address(source.host, source.port)
        return Connection.to_streams(source.command.argv, source.command.folder, game)

    address = f"tcp:{source.host}:{source.port}" if isinstance(source, TcpSource) else ""
    strategy = QueriedStrategy(name or address or source.name, connect)
    if game:
        strategy.open(game)
    return strategy
