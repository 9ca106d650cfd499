"""`acpc resume`."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

from acpc.arguments import Json
from acpc.cli import run_command
from matches import api
from matches.commands.options import RUN, shared
from matches.options import RunOptions
from matches.reports import show_result


@shared(*RUN)
def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.")],
    ignore: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A file in a bot's command that the bot itself writes."),
    ] = None,
    as_json: Json = False,
    **options: Unpack[RunOptions],
) -> None:
    """Go on with any run. For a finished one, show the result again."""
    show_result(api.resume(folder, ignore=ignore or (), **options), as_json)


def main(args: list[str]) -> None:
    run_command("resume", args, resume)
