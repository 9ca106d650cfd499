"""`acpc lbr`."""

from typing import Annotated

import typer

from acpc.cli import run_command
from bots.lbr.options import BETS_HELP, ROUNDS_HELP
from dealer.settings import Clocks
from matches.api import run_lbr
from matches.commands import options
from matches.plan import DEFAULT_BLOCK_SIZE, DEFAULT_CLOCKS, DEFAULT_HANDS
from matches.reports import show_lbr


def lbr(
    bot: Annotated[str, typer.Argument(metavar="BOT", help=options.BOT_HELP)],
    strategy: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="What LBR is told that BOT plays.  [default: BOT]"),
    ] = None,
    bets: Annotated[str, typer.Option("--bets", metavar="BETS", help=BETS_HELP)] = "fcpa",
    rounds: Annotated[
        str | None, typer.Option("--rounds", metavar="ROUNDS", help=ROUNDS_HELP)
    ] = None,
    game: options.Game = "hunl",
    hands: options.Hands = DEFAULT_HANDS,
    seed: options.Seed = None,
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
    """Find a lower bound on a bot's exploitability, by a duplicate match against LBR."""
    result = run_lbr(
        bot,
        strategy=strategy,
        bets=bets,
        rounds=rounds,
        game=game,
        hands=hands,
        seed=seed,
        block_size=block_size,
        clocks=Clocks(t_response, t_hand, t_per_hand, start_timeout),
        jobs=jobs,
        in_process=in_process,
        out=out,
    )
    show_lbr(result, as_json)


def main(args: list[str]) -> None:
    run_command("lbr", args, lbr)
