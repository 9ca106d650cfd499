"""`acpc train`."""

from pathlib import Path
from typing import Annotated

import typer

from acpc.arguments import Json
from acpc.cli import option, run_command
from acpc.console import show, show_json
from bots.files.reports import render
from bots.training import api


def train(
    recipe: Annotated[Path, typer.Argument(metavar="FILE.yaml", help="A recipe.")],
    out: Annotated[str, option("--out", "FILE", "The strategy file, such as mine.strategy.")],
    iterations: Annotated[int | None, option("--iterations", "N", "Stop after these.")] = None,
    time: Annotated[str | None, option("--time", "TIME", "Stop after such as 30m.")] = None,
    target: Annotated[
        str | None, option("--target", "AMOUNT", "Stop at an exploitability such as 1mbb.")
    ] = None,
    jobs: Annotated[int | None, option("--jobs", "N", "Threads.  [default: one per core]")] = None,
    checkpoint_every: Annotated[
        str, option("--checkpoint-every", "TIME", "How often to write FILE.checkpoint.")
    ] = api.CHECKPOINT_EVERY,
    restart: Annotated[
        bool, typer.Option("--restart", help="Replace FILE and its checkpoint.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Build a strategy file from a recipe. Run it again to go on from its checkpoint.

    --iterations, --time and --target together replace those of the recipe, and count from the
    first start.
    """
    result = api.train(
        recipe, out, iterations=iterations, time=time, target=target, jobs=jobs,
        checkpoint_every=checkpoint_every, restart=restart,
    )  # fmt: skip
    if as_json:
        show_json(result)
    else:
        again = "reuse its models" if result.models else "train it further"
        show(*render(result), f"To {again}, keep {result.checkpoint}.")


def main(args: list[str]) -> None:
    run_command("train", args, train)
