"""`acpc play`."""

import contextlib
import io
import secrets
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from acpc import AcpcError, load_game
from acpc.cli import run_command
from acpc.console import show
from acpc.files import write_atomically
from acpc.game_files import format_game
from acpc.processes import leaving_no_children
from dealer._records import Records
from dealer._table import Table
from dealer.hosting import Occupant, host_table
from dealer.programs import describe_output
from dealer.settings import MAX_HANDS, MAX_SEED, Clocks, SeatError, TableSettings
from matches.blocks import build_tables
from matches.claims import new_folder
from matches.commands.options import BOT_HELP, GameName
from matches.entrants import Bot, from_argument, with_names
from matches.file_names import file_stems
from matches.formatting import count
from matches.human import Human
from matches.occupants import as_program, open_door, output_files
from matches.options import DEFAULT_START_TIMEOUT
from matches.plan import derive_seed
from matches.run_folder import GAME_FILE, LOG

_YEAR_MS = 365 * 24 * 3600 * 1000  # One clock serves all seats, and a person may take a break.


def play(
    bots: Annotated[list[str], typer.Argument(metavar="BOT...", help=BOT_HELP)],
    game: GameName = "hunl",
    hands: Annotated[
        int, typer.Option(metavar="N", min=1, max=MAX_HANDS, help="Stop after this many.")
    ] = 1000,
    seed: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=MAX_SEED, help="Fixes the cards.")
    ] = None,
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="Yours, in the log.")] = "you",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new folder for the log.")
    ] = None,
) -> None:
    """Play against a bot in the terminal, until you quit."""
    rules = load_game(game)
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    you, *others = with_names([Bot(name, "open", "."), *(from_argument(b, Path()) for b in bots)])
    if len(others) != rules.num_players - 1:
        raise AcpcError(f"{rules.name} seats you and {count(rules.num_players - 1, 'bot')}.")
    names = (you.name, *(bot.name for bot in others))
    seed = secrets.randbits(32) if seed is None else seed
    clocks = Clocks(_YEAR_MS, _YEAR_MS, _YEAR_MS, DEFAULT_START_TIMEOUT)
    settings = TableSettings("match", rules, GAME_FILE, hands, seed, names, clocks)
    build_tables(rules, others)
    with leaving_no_children(), new_folder(out, names) as folder:
        write_atomically(folder / GAME_FILE, format_game(rules).encode())
        try:
            _play(settings, others, folder)
        finally:
            show("", f"The log is {folder / LOG}")


def _play(settings: TableSettings, bots: list[Bot], folder: Path) -> None:
    outputs = [folder.absolute() / stem for stem in file_stems(settings.players)]
    occupants: list[Occupant] = [Human(settings.players)]
    for seat, bot in enumerate(bots, 1):
        seed = derive_seed(settings.seed, f"bot {seat}") % 2**31
        game_file = folder.absolute() / GAME_FILE
        occupants.append(open_door(bot) or as_program(bot, game_file, seed, outputs[seat]))
    with (folder / LOG).open("wb") as log:
        records = Records(log, live=True)
        records.comment(settings.header())
        table = Table(settings, records)
        try:
            with contextlib.suppress(KeyboardInterrupt):
                host_table(table, settings, occupants)
        except SeatError as fault:
            output = describe_output(*output_files(outputs[fault.seat]), folder)
            raise AcpcError(f"{fault.describe(settings.players[fault.seat])}\n{output}") from None
        finally:
            records.comment(settings.score(table.totals))
    # The header says how many hands the match had, which is known only now.
    played = (folder / LOG).read_bytes().removeprefix(settings.header().encode())
    header = replace(settings, hands=played.count(b"\n") - 1).header()
    write_atomically(folder / LOG, header.encode() + played)


def main(args: list[str]) -> None:
    run_command("play", args, play)
