"""`acpc respond`."""

from typing import Unpack

import click

from acpc.support.arguments import Whole, argument, json_switch, option, switch
from acpc.support.outputs import out_option
from bots.training.ppo.responses import BETS
from matches.commands.options import (
    BOT_HELP,
    RESPONSE,
    ignore_option,
    number,
    only_if_given,
    shared,
)
from matches.planning.options import DEFAULT_RESPONSE_HANDS, DEFAULT_RESPONSE_TIME, ResponseOptions
from matches.reports.runs import show_result
from matches.response_api import run_response

_STRATEGY_HELP = (
    "Tell the response that BOT plays this strategy, such as a command that answers queries. "
    "Without a BOT, the strategy itself is played."
)
_BETS_HELP = (
    "The bets that the response chooses from, written as for `acpc lbr`, such as 1/3,pot,all-in. "
    "For other bets in some rounds, give the option again as ROUNDS=BETS."
)


@click.command
@argument("bot", "[BOT]", f"{BOT_HELP} Here, open needs --strategy.", required=False)
@option(
    "--time", "TIME", "Train for this long, such as 90s or 1h, counted from the first start.",
    shown=DEFAULT_RESPONSE_TIME,
)  # fmt: skip
@option(
    "--iterations", "N", "Train for this many iterations, counted from the first start.", Whole()
)
@out_option(
    "DIR", "Keep the response and its match in this folder, or go on with the run there.",
    "under runs/",
)  # fmt: skip
@number(
    "hands", "N", "After the training, play a match of this many hands.", DEFAULT_RESPONSE_HANDS
)
@switch("--black-box", "Learn only from playing the bot, even if it reveals its strategy.")
@option("--strategy", "SOURCE", _STRATEGY_HELP, shown="BOT, if it reveals one")
@option("--bets", "BETS", _BETS_HELP, shown=BETS, multiple=True)
@option("--device", "NAME", "Train on this device of PyTorch, such as cuda.", shown="cpu")
@only_if_given("time", "iterations", "out", "hands", "device")
@shared(*RESPONSE)
@ignore_option
@json_switch
def respond(
    bot: str | None, black_box: bool, strategy: str | None, bets: tuple[str, ...],
    ignore: tuple[str, ...], as_json: bool, **options: Unpack[ResponseOptions],
) -> None:  # fmt: skip
    """Learn to beat a bot, and so find a lower bound on its exploitability.

    A policy network trains against the bot, which need not reveal its strategy. It then plays a
    duplicate match on new deals, and only that match counts toward the bound. Run the same command
    again to go on after an interruption, or with a longer --time to train further and play a new
    match. Training needs PyTorch. Results are in mbb/hand, which is thousandths of a big blind per
    hand.
    """
    result = run_response(
        bot, strategy=strategy, bets=";".join(bets) or None, black_box=black_box, ignore=ignore,
        **options,
    )  # fmt: skip
    show_result(result, as_json)
