"""`acpc match`."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

from acpc.arguments import Json
from acpc.cli import run_command
from matches.api import run_match
from matches.commands.options import BOT_HELP, MATCH, Strategies, shared, strategies_by_name
from matches.match_files import SUFFIXES
from matches.options import Options
from matches.reports import show_result


@shared(*MATCH)
def match(
    bots: Annotated[list[str], typer.Argument(metavar="BOT BOT... | FILE.yaml", help=BOT_HELP)],
    strategy: Strategies = None,
    as_json: Json = False,
    **options: Unpack[Options],
) -> None:
    """Play a duplicate match between bots, each in its own process."""
    is_file = len(bots) == 1 and bots[0].lower().endswith(SUFFIXES)
    told = strategies_by_name(strategy)
    show_result(run_match(Path(bots[0]) if is_file else bots, strategies=told, **options), as_json)


def main(args: list[str]) -> None:
    run_command("match", args, match)
