"""`acpc bots`."""

from acpc.arguments import Json
from acpc.cli import run_command
from acpc.console import show, show_json, table
from bots.catalog import BUILT_IN


def bots(as_json: Json = False) -> None:
    """List the built-in bots. All but adaptive reveal their strategies to LBR."""
    rows = [(name, bot.summary) for name, bot in BUILT_IN.items()]
    if as_json:
        show_json({"bots": [{"name": name, "summary": summary} for name, summary in rows]})
    else:
        show(table(["Bot", "How it plays"], rows, labels=2))


def main(args: list[str]) -> None:
    run_command("bots", args, bots)
