"""The policy network that a BOT argument names, and the game that it is bound to."""

from pathlib import Path

from acpc import AcpcError, Game
from acpc.game_files import name_beside
from bots.observations.strategy import FunctionStrategy
from bots.policy_networks.files import PolicyFile
from bots.policy_networks.strategy import RangeResponseStrategy


def read_policy(
    path: Path, sees_range: bool, game: Game | None = None, name: str = ""
) -> PolicyFile:
    """`sees_range` says which kind of network is wanted. `name` is the bot's, for messages."""
    file = PolicyFile.read(path)
    if file.network.layout.sees_range and not sees_range:
        raise AcpcError(
            f"{path} is a response that follows its opponent's range, so it cannot play without "
            "that opponent's strategy. Name the response.yaml that `acpc respond` wrote beside it. "
            "From Python, bots.load_response takes this file and the opponent."
        )
    if sees_range and not file.network.layout.sees_range:
        raise AcpcError(f"{path} follows no range, so it takes no opponent. Name it by itself.")
    check_game(name or str(path), file.game, game)
    return file


def game_of_object(bot: object) -> Game | None:
    """The one game that an object plays, if it plays by observations."""
    return bot.game if isinstance(bot, FunctionStrategy | RangeResponseStrategy) else None


def check_game(name: str, own: Game | None, game: Game | None) -> None:
    if own and game and game != own:
        raise AcpcError(
            f"{name} plays {own.name}, not {name_beside(game, own)}. A network plays only the "
            "game, the stacks and the blinds that it was trained for."
        )
