"""`acpc strategy serve`."""

import os
import sys
from typing import Annotated

from acpc import AcpcError
from acpc.arguments import RevealingBot
from acpc.cli import option
from bots.commands.arguments import GameName, bot_and_start
from bots.files.strategy_file import FileStrategy
from bots.loading import make_strategy
from bots.queries import server
from bots.sources import CommandSource, QuerySource, TcpSource


def serve(
    source: RevealingBot,
    game: GameName = None,
    port: Annotated[
        int | None, option("--port", "N", "Listen here; 0 takes a free one.", min=0, max=65535)
    ] = None,
    host: Annotated[str, option("--host", "HOST", "The address to listen on.")] = "127.0.0.1",
) -> None:
    """Answer queries for a strategy, on the standard streams or over TCP."""
    bot, start = bot_and_start(source, game or os.environ.get("ACPC_GAME"))
    if isinstance(bot, CommandSource | QuerySource | TcpSource):
        raise AcpcError(
            f"{bot.name} is a program. Serve a built-in bot, a strategy file or a class."
        )
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a strategy prints must not get among the answers.
    strategy = make_strategy(bot)
    if isinstance(strategy, FileStrategy):
        strategy.file_for(start.game)
    if port is None:
        server.serve(strategy, start.game, sys.stdin.buffer, answers)
        return
    with server.listen(strategy, start.game, host, port) as listening:
        answers.write(f"tcp:{host}:{listening.server_address[1]}\n".encode())
        answers.flush()
        listening.serve_forever()
