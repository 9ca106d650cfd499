"""`acpc resume`."""

from typing import Unpack

import click

from acpc.support.arguments import argument, json_switch, option
from matches import api
from matches.commands.options import RUN, ignore_option, only_if_given, shared
from matches.planning.options import ResumeOptions
from matches.reports.runs import show_result


@click.command
@argument("folder", "DIR", "The run to go on with is in this folder.")
@ignore_option
@option("--time", "TIME", "Go on with a run on boards for this much longer, such as 10m.")
@only_if_given("time")
@shared(*RUN)
@json_switch
def resume(
    folder: str, ignore: tuple[str, ...], as_json: bool, **options: Unpack[ResumeOptions]
) -> None:
    """Go on with a run that was stopped. For a finished run, show its result again."""
    show_result(api.resume(folder, ignore=ignore, **options), as_json)
