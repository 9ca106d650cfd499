"""Arguments that the `acpc strategy` commands share."""

from typing import Annotated

from acpc import State, load_game
from acpc.cli import option
from bots.files.opening import open_file
from bots.sources import FileSource, Source, parse_source

GameName = Annotated[
    str | None,
    option("--game", "GAME", "A name or a file.  [default: a strategy file's own, or hunl]"),
]


def bot_and_start(source: str, game_name: str | None) -> tuple[Source, State]:
    """The start is that of a hand, or of a strategy file's subgame."""
    bot, game = parse_source(source), load_game(game_name) if game_name else None
    if isinstance(bot, FileSource):
        return bot, open_file(bot, game).abstraction.root.state
    return bot, State(game or load_game("hunl"))
