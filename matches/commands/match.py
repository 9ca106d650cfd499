"""`acpc match`."""

from pathlib import Path
from typing import Unpack

import click

from acpc.support.arguments import argument, json_switch
from matches.api import run_match
from matches.commands.options import BOT_HELP, MATCH, shared, strategies_option
from matches.planning.match_files import SUFFIXES
from matches.planning.options import BoardOptions
from matches.reports.runs import show_result


@click.command
@argument("bots", "BOT BOT... | FILE.yaml", BOT_HELP, nargs=-1, required=True)
@shared(*MATCH)
@strategies_option
@json_switch
def match(
    bots: tuple[str, ...],
    strategies: dict[str, str],
    as_json: bool,
    **options: Unpack[BoardOptions],
) -> None:
    """Play a match between bots, and tell who is ahead.

    The match is duplicate: each deal is played again with the bots in each other's seats. Results
    are in mbb/hand, which is thousandths of a big blind per hand, with 95% intervals. In place of
    the bots, you may give a YAML file that states the match.

    One of two bots may be slumbot:URL, which is a server with Slumbot's HTTP routes. That server
    deals the cards, so the match is not duplicate.
    """
    is_file = len(bots) == 1 and bots[0].lower().endswith(SUFFIXES)
    result = run_match(Path(bots[0]) if is_file else bots, strategies=strategies, **options)
    show_result(result, as_json)
