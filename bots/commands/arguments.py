"""What the arguments of the `acpc strategy` commands mean."""

from acpc import State
from acpc._state import after_betting
from acpc.game_files import GameSource, game_or_default
from bots.loading.parsing import parse_source
from bots.loading.players import prepare_networks, usual_game
from bots.loading.strategy_files import open_file
from bots.sources import FileSource, Source


def bot_and_start(bot: str, given: GameSource | None) -> tuple[Source, State]:
    """The start is that of a hand, or of a strategy file's subgame."""
    source = parse_source(bot)
    if not isinstance(source, FileSource):
        start = State(game_or_default(given or None, lambda: usual_game([source])))
        prepare_networks(source, start.game)
        return source, start
    game = (
        game_or_default(given, lambda: open_file(source, None).abstraction.game) if given else None
    )
    root = open_file(source, game).abstraction.root.state
    return source, after_betting(game, root.betting).with_cards(board=root.board) if game else root
