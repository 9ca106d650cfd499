"""`acpc tournament`."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

from acpc.arguments import Json
from acpc.cli import run_command
from matches.api import run_tournament
from matches.commands.options import TOURNAMENT, shared
from matches.options import Options
from matches.reports import show_result


@shared(*TOURNAMENT)
def tournament(
    file: Annotated[Path, typer.Argument(metavar="FILE.yaml")],
    as_json: Json = False,
    **options: Unpack[Options],
) -> None:
    """Play a round robin or a gauntlet. Options override the file's; --hands is for each match."""
    show_result(run_tournament(file, **options), as_json)


def main(args: list[str]) -> None:
    run_command("tournament", args, tournament)
