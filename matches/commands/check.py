"""`acpc check`."""

import sys
from pathlib import Path

import click

from acpc.arguments import (
    argument,
    game_option,
    json_switch,
)
from acpc.console import plain, progress_bar, show, show_json, table
from acpc.processes import leaving_no_children
from matches.checking.session import CheckResult, check_bot, planned_hands
from matches.commands.options import BOT_HELP, number
from matches.planning.entrants import from_argument, game_for, with_names
from matches.reports.formatting import count
from matches.running.blocks import build_tables


@click.command
@argument("bot", "BOT", BOT_HELP)
@game_option
@number("hands", "N", "At least this many.", default=300)
@number("seed", "N", "Fixes the cards.", default=0)
@number("t_response", "MS", "Longest time for one answer.", default=10_000)
@number("start_timeout", "MS", "Longest wait for the bot to connect.", default=60_000)
@json_switch
def check(
    bot: str, game: str | None, hands: int, seed: int, t_response: int, start_timeout: int,
    as_json: bool,
) -> None:  # fmt: skip
    """Take a bot through the protocol's corners, and explain each rule that it breaks."""
    (entrant,) = with_names([from_argument(bot, Path())])
    rules = game_for([entrant], game)
    build_tables(rules, [entrant])
    with leaving_no_children(), progress_bar(entrant.name, planned_hands(rules, hands)) as advance:
        result = check_bot(entrant, rules, hands, seed, t_response, start_timeout, advance)
    if as_json:
        show_json(result)
    else:
        _show(result)
    sys.exit(not result.passed)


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
