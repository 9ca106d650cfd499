"""`acpc strategy serve`."""

import os
import sys

import click

from acpc import AcpcError
from acpc.commands.options import game_options
from acpc.game_files import GameSource, game_or_default, load_game
from acpc.support.arguments import Whole, argument, option
from bots.commands.arguments import bot_and_start
from bots.files.strategy_file import FileStrategy
from bots.loading.players import make_strategy, policy_of, recipe_of
from bots.queries import server
from bots.sources import CommandSource, QuerySource, TcpSource


@click.command(short_help="Answer queries for a strategy.")
@argument(
    "bot",
    "BOT",
    "The bot to serve: a built-in bot, a strategy or policy file, a search recipe or "
    "file.py:Class.",
)
@game_options(
    "The game to answer for, as a name or a file.", "$ACPC_GAME, a trained bot's own, or hunl"
)
@option(
    "--port",
    "N",
    "Listen on this TCP port, and not on the standard streams. 0 takes any free port.",
    Whole(0, 65535),
)
@option("--host", "HOST", "With --port, listen on this address.", default="127.0.0.1")
def serve(bot: str, game: GameSource | None, port: int | None, host: str) -> None:
    """Answer queries for a strategy, on the standard streams or over TCP."""
    if named := os.environ.get("ACPC_GAME"):
        game = game_or_default(game or None, lambda: load_game(named))
    source, start = bot_and_start(bot, game)
    if isinstance(source, CommandSource | QuerySource | TcpSource):
        raise AcpcError(
            f"{source.name} is a program. Serve a built-in bot, a strategy file or a class."
        )
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a strategy prints must not get among the answers.
    strategy = make_strategy(source, start.game if recipe_of(source) or policy_of(source) else None)
    if isinstance(strategy, FileStrategy):
        strategy.file_for(start.game)
    if port is None:
        server.serve(strategy, start.game, sys.stdin.buffer, answers)
        return
    with server.listen(strategy, start.game, host, port) as listening:
        answers.write(f"tcp:{host}:{listening.server_address[1]}\n".encode())
        answers.flush()
        listening.serve_forever()
