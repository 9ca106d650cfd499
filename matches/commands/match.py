"""`acpc match`."""

from typing import Annotated

import typer

from acpc.cli import run_command
from dealer.settings import Clocks
from matches.api import run_match
from matches.commands import options
from matches.plan import DEFAULT_BLOCK_SIZE, DEFAULT_CLOCKS, DEFAULT_HANDS
from matches.reports import show_match


def match(
    bots: Annotated[list[str], typer.Argument(metavar="BOT BOT...", help=options.BOT_HELP)],
    game: options.Game = "hunl",
    hands: options.Hands = DEFAULT_HANDS,
    seed: options.Seed = None,
    duplicate: Annotated[bool, typer.Option(help="Play each deal in every seating.")] = True,
    jobs: options.Jobs = None,
    in_process: options.InProcess = False,
    out: options.Out = None,
    as_json: options.Json = False,
    block_size: options.BlockSize = DEFAULT_BLOCK_SIZE,
    t_response: options.TResponse = DEFAULT_CLOCKS.t_response,
    t_hand: options.THand = DEFAULT_CLOCKS.t_hand,
    t_per_hand: options.TPerHand = DEFAULT_CLOCKS.t_per_hand,
    start_timeout: options.StartTimeout = DEFAULT_CLOCKS.start_timeout,
) -> None:
    """Play a duplicate match between bots, each in its own process."""
    result = run_match(
        bots,
        game=game,
        hands=hands,
        seed=seed,
        duplicate=duplicate,
        block_size=block_size,
        clocks=Clocks(t_response, t_hand, t_per_hand, start_timeout),
        jobs=jobs,
        in_process=in_process,
        out=out,
    )
    show_match(result, as_json)


def main(args: list[str]) -> None:
    run_command("match", args, match)
