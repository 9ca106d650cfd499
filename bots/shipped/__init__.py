"""The search recipes that come with the package, and its trained files, each beside its recipe."""

from pathlib import Path

from acpc import AcpcError, Game
from acpc.game_files import BUILT_IN_GAMES

FILES = {
    "cfr": {"hunl": "cfr-hunl.strategy", "hulh": "cfr-hulh.strategy"},
    **{name: {"hulh": f"{name}.strategy"} for name in ("cfr-br", "psopti0", "psopti1", "psopti2")},
}
SEARCH_GAMES = {"resolver": "hunl", "deepstack-leduc": "leduc-nl"}  # Of the bots that search.
POLICY_GAMES = {"ppo": "hunl"}  # Of the bots that are policy networks.


def shipped_policy(bot: str) -> Path:
    return Path(__file__).with_name(f"{bot}.policy")


def shipped_recipe(bot: str) -> Path:
    return Path(__file__).with_name(f"{bot}.yaml")


def shipped_file(bot: str, game: Game | None) -> Path:
    """With no game, the bot's first."""
    game = game or BUILT_IN_GAMES[next(iter(FILES[bot]))]
    for name, file in FILES[bot].items():
        if game == BUILT_IN_GAMES[name]:
            return Path(__file__).with_name(file)
    raise AcpcError(
        f"{bot} plays {' and '.join(FILES[bot])}, not {game.name}. "
        "`acpc train` builds a strategy for any two-player game."
    )
