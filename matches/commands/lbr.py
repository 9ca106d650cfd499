"""`acpc lbr`."""

from typing import Unpack

import click

from acpc import AcpcError
from acpc.support.arguments import Whole, argument, json_switch, option, switch
from bots.lbr.options import BETS_HELP, EARLY_HELP, LOOKAHEAD_HELP, ROUNDS_HELP, SAMPLES_HELP
from matches.commands.options import BOT_HELP, FIXED_LENGTH, shared
from matches.lbr_api import run_lbr, run_lbr_suite
from matches.planning.options import LbrOptions
from matches.reports.runs import show_result

_STRATEGY_HELP = (
    "Tell LBR that BOT plays this strategy, such as a command that answers queries. Without a "
    "BOT, the strategy itself is played."
)
_LEARN_HELP = "With learn, which needs --boards, it learns them from training boards."


@click.command
@argument("bot", "[BOT]", BOT_HELP, required=False)
@option("--strategy", "SOURCE", _STRATEGY_HELP, shown="BOT")
@option("--bets", "BETS", BETS_HELP, shown="fcpa", multiple=True)
@option("--rounds", "ROUNDS", ROUNDS_HELP, multiple=True)
@option("--lookahead", "ROUND", LOOKAHEAD_HELP, Whole())
@option("--early", "HOW", f"{EARLY_HELP} {_LEARN_HELP}", shown="call")
@option("--samples", "N", SAMPLES_HELP, Whole())
@switch(
    "--suite",
    "Try several settings of LBR, each for --hands or --boards, and report the best. They "
    "include those of Lisý and Bowling's paper.",
)
@shared(*FIXED_LENGTH)
@json_switch
def lbr(
    bot: str | None,
    strategy: str | None,
    bets: tuple[str, ...],
    rounds: tuple[str, ...],
    lookahead: int | None,
    early: str | None,
    samples: int | None,
    suite: bool,
    as_json: bool,
    **options: Unpack[LbrOptions],
) -> None:
    """Find a lower bound on a bot's exploitability, and show where the bot leaks.

    Exploitability is the most that any opponent can win against the bot. Local best response (LBR)
    is an opponent that knows the bot's strategy, and takes the action that is best if the hand is
    then checked down. The match is duplicate: each deal is played again with the bots in each
    other's seats. With --boards, no hands are dealt, and LBR plays all its hands at once. Results
    are in mbb/hand, which is thousandths of a big blind per hand.
    """
    if suite:
        if any(given is not None for given in (bets or None, rounds or None, lookahead, early)):
            raise AcpcError("--suite chooses --bets, --rounds, --lookahead and --early itself.")
        show_result(run_lbr_suite(bot, strategy=strategy, samples=samples, **options), as_json)
        return
    result = run_lbr(
        bot, strategy=strategy, bets=";".join(bets or ["fcpa"]), rounds=rounds or None,
        lookahead=lookahead, early=early or "call", samples=samples, **options,
    )  # fmt: skip
    show_result(result, as_json)
