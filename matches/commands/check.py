"""`acpc check`."""

from pathlib import Path
from typing import Annotated

import typer

from acpc import load_game
from acpc.arguments import Json
from acpc.cli import run_command
from acpc.console import plain, progress_bar, show, show_json, table
from acpc.processes import leaving_no_children
from matches.blocks import build_tables
from matches.checking.session import CheckResult, check_bot, planned_hands
from matches.commands.options import BOT_HELP, GameName
from matches.entrants import from_argument, with_names
from matches.formatting import count


def check(
    bot: Annotated[str, typer.Argument(metavar="BOT", help=BOT_HELP)],
    game: GameName = "hunl",
    hands: Annotated[int, typer.Option(metavar="N", min=1, help="At least this many.")] = 300,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1)] = 0,
    t_response: Annotated[
        int, typer.Option(metavar="MS", min=1, max=10**12, help="Longest time for one answer.")
    ] = 10_000,
    start_timeout: Annotated[
        int, typer.Option(metavar="MS", min=1, help="Longest wait for the bot to connect.")
    ] = 60_000,
    as_json: Json = False,
) -> None:
    """Take a bot through the protocol's corners, and explain each rule that it breaks."""
    rules, (entrant,) = load_game(game), with_names([from_argument(bot, Path())])
    build_tables(rules, [entrant])
    with leaving_no_children(), progress_bar(entrant.name, planned_hands(rules, hands)) as advance:
        result = check_bot(entrant, rules, hands, seed, t_response, start_timeout, advance)
    if as_json:
        show_json(result)
    else:
        _show(result)
    raise typer.Exit(not result.passed)


def _show(result: CheckResult) -> None:
    rows = [(name, f"{n:,}" if n else "not reached") for name, n in result.situations.items()]
    show(plain(f"{result.bot} in {result.game}: {count(result.hands, 'hand')}", "bold"), "")
    show(table(["Situation", "Times"], rows))
    for finding in result.findings:
        label, style = ("Violation", "bold red") if finding.is_violation else ("Note", "bold")
        show("", plain(f"{label}: {finding.kind} ({count(finding.count, 'time')})", style))
        if finding.dealer_sent:
            show(f"  The dealer sent: {finding.dealer_sent}")
        if finding.bot_sent:
            show(f"  The bot sent:   {finding.bot_sent}")
        show("  " + finding.explanation.replace("\n", "\n  "))
    broken = sum(finding.is_violation for finding in result.findings)
    outcome = f"broke {count(broken, 'rule')}" if broken else "broke no rule"
    show("", plain(f"{result.bot} {outcome}.", "bold"))


def main(args: list[str]) -> None:
    run_command("check", args, check)
