"""`acpc strategy import` and `export`."""

import contextlib
import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast, get_args

import typer

from acpc import AcpcError, load_game
from acpc.arguments import Json, RevealingBot
from acpc.cli import option
from acpc.console import show, show_json
from acpc.files import atomic_file
from bots.cfr.passes import Passes, is_quick_to_measure
from bots.commands.arguments import GameName, bot_and_start
from bots.files.facts import facts_of
from bots.files.reports import render
from bots.formats import Format, sniff
from bots.formats.exporting import export_strategy
from bots.formats.importing import import_strategy
from bots.loading import make_strategy

Readable = StrEnum("Readable", {name: name for name in get_args(Format)})  # type: ignore[misc]
Writable = StrEnum("Writable", ["text", "openspiel"])
Force = Annotated[bool, typer.Option("--force", help="Replace the file at --out.")]


def import_(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A strategy as text.")],
    out: Annotated[Path, option("--out", "FILE", "The strategy file to write.")],
    kind: Annotated[
        Readable | None,
        typer.Option("--format", case_sensitive=False, help="[default: by its content]"),
    ] = None,
    game: Annotated[str | None, option("--game", "GAME", "Its game: a name or a file.")] = None,
    allow_missing: Annotated[
        bool, typer.Option("--allow-missing", help="States that it lacks check or call.")
    ] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Make a strategy file from another program's strategy."""
    _check_free(out, path, force)
    found = cast(Format, kind.value) if kind else sniff(path)
    if found is None or found == "container":
        path.open("rb").close()  # For the usual error, if it cannot be read.
        raise AcpcError(
            f"{path}: not a strategy of {', '.join(Readable)}. With --format, its fault is named."
        )
    wanted = load_game(game) if game else None
    file = replace(import_strategy(path, found, wanted, allow_missing), path=out)
    file.check_game(wanted or file.abstraction.game)
    if is_quick_to_measure(file.abstraction.tree, file.abstraction.root.start):
        file = replace(
            file, training=Passes(file.abstraction, 1).measured(file.training, file.probabilities)
        )
    file.write()
    show_json(facts_of(file)) if as_json else show(*render(facts_of(file)))


def export(
    source: RevealingBot,
    out: Annotated[Path | None, option("--out", "FILE", "[default: standard output]")] = None,
    kind: Annotated[Writable, typer.Option("--format", case_sensitive=False)] = Writable.text,
    game: GameName = None,
    rounds: Annotated[int | None, option("--last-round", "N", "Stop there.", min=1)] = None,
    force: Force = False,
) -> None:
    """Write a strategy of a small game as readable text, or as a table for OpenSpiel."""
    bot, start = bot_and_start(source, game)
    if out:
        _check_free(out, Path(source), force)
    with (
        atomic_file(out) if out else contextlib.nullcontext(sys.stdout.buffer) as target,
        contextlib.redirect_stdout(sys.stderr),
    ):
        for line in export_strategy(make_strategy(bot), start.game, kind == "openspiel", rounds):
            target.write(f"{line}\n".encode())


def _check_free(out: Path, source: Path, force: bool) -> None:
    if out.is_dir() or (out.exists() and source.exists() and out.samefile(source)):
        raise AcpcError(f"--out names the file to write, so it cannot be {out}.")
    if out.exists() and not force:
        raise AcpcError(f"{out} already exists. Nothing was changed. --force replaces it.")
