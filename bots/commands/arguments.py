"""What the arguments of the `acpc strategy` commands mean."""

from acpc import State, load_game
from bots.files.opening import open_file
from bots.loading import usual_game
from bots.sources import FileSource, Source, parse_source


def bot_and_start(bot: str, game_name: str | None) -> tuple[Source, State]:
    """The start is that of a hand, or of a strategy file's subgame."""
    source, game = parse_source(bot), load_game(game_name) if game_name else None
    if isinstance(source, FileSource):
        return source, open_file(source, game).abstraction.root.state
    return source, State(game or usual_game([source]))
