"""`acpc lbr`."""

from typing import Annotated, Unpack

import typer

from acpc.cli import run_command
from bots.lbr.options import BETS_HELP, ROUNDS_HELP
from matches.api import run_lbr
from matches.commands.options import BOT_HELP, FIXED_LENGTH, Json, shared
from matches.options import Options
from matches.reports import show_result


@shared(*FIXED_LENGTH)
def lbr(
    bot: Annotated[str, typer.Argument(metavar="BOT", help=BOT_HELP)],
    strategy: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="What LBR is told that BOT plays.  [default: BOT]"),
    ] = None,
    bets: Annotated[str, typer.Option("--bets", metavar="BETS", help=BETS_HELP)] = "fcpa",
    rounds: Annotated[
        str | None, typer.Option("--rounds", metavar="ROUNDS", help=ROUNDS_HELP)
    ] = None,
    as_json: Json = False,
    **options: Unpack[Options],
) -> None:
    """Find a lower bound on a bot's exploitability, by a duplicate match against LBR."""
    show_result(run_lbr(bot, strategy=strategy, bets=bets, rounds=rounds, **options), as_json)


def main(args: list[str]) -> None:
    run_command("lbr", args, lbr)
