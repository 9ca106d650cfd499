"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _milliseconds(name: str, meaning: str) -> Any:
    names = [f"--{name}", f"--{name.replace('-', '_')}"]  # The dealer's spelling works too.
    return typer.Option(*names, metavar="MS", min=0, max=10**12, help=meaning)


BOT_HELP = "[NAME=]WHAT: a built-in bot, file.py:Class, or a command that takes HOST PORT."

Game = Annotated[
    str,
    typer.Option(
        "--game", metavar="GAME", help="A game file, or hunl, hulh, kuhn, leduc or holdem24."
    ),
]
Hands = Annotated[int, typer.Option(metavar="N", help="Hands to play, all seatings counted.")]
Seed = Annotated[
    int | None,
    typer.Option(metavar="N", help="Fixes the cards and built-in bots' draws.  [default: random]"),
]
BlockSize = Annotated[int, typer.Option(metavar="N", help="Hands before the bots start afresh.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Blocks to play at once.  [default: one per core]")
]
InProcess = Annotated[
    bool, typer.Option("--in-process", help="Skip the sockets for bots that allow it.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="A new run folder.  [default: under runs/]")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TResponse = Annotated[int, _milliseconds("t-response", "Longest time for one answer.")]
THand = Annotated[int, _milliseconds("t-hand", "Most time for a bot in one hand.")]
TPerHand = Annotated[int, _milliseconds("t-per-hand", "Most time per hand, over a block.")]
StartTimeout = Annotated[int | None, _milliseconds("start-timeout", "Longest wait to connect.")]
