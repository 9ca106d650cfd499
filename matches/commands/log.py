"""`acpc log`."""

from pathlib import Path
from typing import Annotated

import typer

from acpc.cli import run_command
from acpc.console import plain, show, signed, table
from matches.commands import options
from matches.logs.summary import summarize
from matches.reports import chips, count, interval, print_json


def summary(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Logs, folders of them, or run folders.")
    ],
    game: Annotated[
        str | None, typer.Option("--game", metavar="GAME", help="The game, if the logs name none.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Each player's result, with its 95% interval."""
    result = summarize(paths, game=game)
    if as_json:
        print_json(result)
        return
    rows = [
        (p.name, f"{p.hands:,}", chips(p.chips), "n/a" if p.mbb is None else signed(p.mbb),
         interval(p.ci95))
        for p in result.players
    ]  # fmt: skip
    basis = (
        count(result.duplicate_sets, "duplicate set") if result.duplicate_sets else "single hands"
    )
    show(
        plain(
            f"{', '.join(result.games) or 'Unknown game'}: {count(result.hands, 'hand')}", "bold"
        ),
        "",
        table(["Player", "Hands", "Raw chips", "mbb/hand", "95% interval"], rows),
        "",
        f"Intervals are taken over {basis}.",
    )
    if result.skipped_lines:
        show(f"{count(result.skipped_lines, 'line')} could not be read.")


def main(args: list[str]) -> None:
    run_command("log", args, {"summary": summary}, "Inspect match logs and run folders.")
