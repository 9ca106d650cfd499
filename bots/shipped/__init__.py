"""The strategy files that come with the package, each beside the recipe that rebuilds it."""

from pathlib import Path

from acpc import AcpcError, Game
from acpc.game_files import BUILT_IN_GAMES

FILES = {"cfr": {"hunl": "cfr-hunl.strategy", "hulh": "cfr-hulh.strategy"}}


def shipped_file(bot: str, game: Game) -> Path:
    for name, file in FILES[bot].items():
        if game == BUILT_IN_GAMES[name]:
            return Path(__file__).with_name(file)
    raise AcpcError(
        f"{bot} plays {' and '.join(FILES[bot])}, not {game.name}. "
        "`acpc train` builds a strategy for any two-player game."
    )
