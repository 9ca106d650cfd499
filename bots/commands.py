"""`acpc bot` and `acpc bots`."""

import contextlib
import os
import traceback
from pathlib import Path
from typing import Annotated

import typer

from acpc import AcpcError, Player, load_game, play
from acpc.cli import run_command
from bots.catalog import BUILT_IN
from bots.lbr.player import LocalBestResponse
from bots.loading import make_player, make_strategy
from bots.sources import parse_source, split_name

BetsOption = Annotated[
    str,
    typer.Option(
        "--bets", metavar="BETS", help="LBR's bets: fc, fcpa, 56, or pot fractions: 0.5,1,all-in."
    ),
]
RoundsOption = Annotated[
    str | None,
    typer.Option(
        "--rounds",
        metavar="ROUNDS",
        help="The rounds in which LBR does more than call, such as 1-4.  [default: the last two]",
    ),
]


def bot(
    what: Annotated[str, typer.Argument(metavar="BOT", help="A name, file.py:Class, or lbr.")],
    host: Annotated[str, typer.Argument(metavar="HOST")],
    port: Annotated[int, typer.Argument(metavar="PORT", min=1, max=65535)],
    game: Annotated[
        str, typer.Option("--game", metavar="GAME", envvar="ACPC_GAME", help="The dealer's game.")
    ] = "hunl",
    seed: Annotated[
        int | None,
        typer.Option(min=0, envvar="ACPC_SEED", help="For the bot's choices.  [default: random]"),
    ] = None,
    opponent: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="The strategy that LBR plays against.")
    ] = None,
    bets: BetsOption = "fcpa",
    rounds: RoundsOption = None,
    values: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where LBR writes its imaginary-observation values."),
    ] = None,
) -> None:
    """Connect one bot to any ACPC dealer, and play until the match ends."""
    rules = load_game(game)
    with contextlib.ExitStack() as files:
        player: Player
        try:
            if what == "lbr":
                if opponent is None:
                    raise AcpcError("LBR needs its opponent's strategy: pass --opponent SOURCE.")
                strategy = make_strategy(parse_source(opponent))
                output = files.enter_context(values.open("w")) if values else None
                player = LocalBestResponse(rules, strategy, bets, rounds, output)
            elif opponent or rounds or values or bets != "fcpa":
                raise AcpcError("--opponent, --bets, --rounds and --values are for `acpc bot lbr`.")
            else:
                seed = int.from_bytes(os.urandom(8)) if seed is None else seed
                player = make_player(parse_source(split_name(what)[1]), seed)
            play(player, host, port, rules)
        except OSError as error:
            if values and error.filename == str(values):
                raise
            traceback.print_exc()  # It comes from a user's code, whose author needs the place.
            raise typer.Exit(1) from None


def bots(
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """List the built-in bots. Each plays any game, and reveals its strategy to LBR."""
    from acpc.console import show, show_json, table

    if as_json:
        show_json({"bots": [{"name": n, "summary": b.summary} for n, b in BUILT_IN.items()]})
    else:
        show(table(["Bot", "How it plays"], [(n, b.summary) for n, b in BUILT_IN.items()], labels=2))


def bot_main(args: list[str]) -> None:
    run_command("bot", args, bot)


def list_main(args: list[str]) -> None:
    run_command("bots", args, bots)
