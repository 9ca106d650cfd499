"""`acpc lbr`."""

from typing import Annotated, Unpack

import typer

from acpc import AcpcError
from acpc.arguments import Json
from acpc.cli import option, run_command
from bots.lbr.options import BETS_HELP, EARLY_HELP, LOOKAHEAD_HELP, ROUNDS_HELP, SAMPLES_HELP
from matches.api import run_lbr, run_lbr_suite
from matches.commands.options import BOT_HELP, FIXED_LENGTH, shared
from matches.options import Options
from matches.reports import show_result

_STRATEGY_HELP = (
    "What LBR is told that BOT plays, such as a command that answers queries. With no BOT, we play "
    "it.  [default: BOT]"
)
_SUITE_HELP = "Run the paper's settings and ours, each for --hands."


@shared(*FIXED_LENGTH)
def lbr(
    bot: Annotated[str | None, typer.Argument(metavar="[BOT]", help=BOT_HELP)] = None,
    strategy: Annotated[str | None, option("--strategy", "SOURCE", _STRATEGY_HELP)] = None,
    bets: Annotated[
        list[str] | None, option("--bets", "BETS", f"{BETS_HELP}  [default: fcpa]")
    ] = None,
    rounds: Annotated[str | None, option("--rounds", "ROUNDS", ROUNDS_HELP)] = None,
    lookahead: Annotated[int | None, option("--lookahead", "ROUND", LOOKAHEAD_HELP)] = None,
    early: Annotated[str | None, option("--early", "HOW", f"{EARLY_HELP}  [default: call]")] = None,
    samples: Annotated[int | None, option("--samples", "N", SAMPLES_HELP)] = None,
    suite: Annotated[bool, typer.Option("--suite", help=_SUITE_HELP)] = False,
    as_json: Json = False,
    **options: Unpack[Options],
) -> None:
    """Find a lower bound on a bot's exploitability, by a duplicate match against LBR."""
    if suite:
        if any(given is not None for given in (bets or None, rounds, lookahead, early)):
            raise AcpcError("--suite chooses --bets, --rounds, --lookahead and --early itself.")
        show_result(run_lbr_suite(bot, strategy=strategy, samples=samples, **options), as_json)
        return
    result = run_lbr(
        bot, strategy=strategy, bets=";".join(bets or ["fcpa"]), rounds=rounds, lookahead=lookahead,
        early=early or "call", samples=samples, **options,
    )  # fmt: skip
    show_result(result, as_json)


def main(args: list[str]) -> None:
    run_command("lbr", args, lbr)
