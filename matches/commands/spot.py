"""`acpc spot`."""

from pathlib import Path

import click

from acpc import AcpcError, State
from acpc.raise_sizes import SIZES, SIZES_HELP, Sizes, typed_betting
from acpc.state_parsing import public_state
from acpc.support.arguments import Whole, argument, json_switch, option
from acpc.support.console import show, show_json
from matches.analysis.spot_views import open_lbr_run, view_spot
from matches.reports.spots import spot_report


@click.command
@argument("folder", "DIR", "The run of `acpc lbr` is in this folder.")
@option("--rank", "N", "Draw the spot with this rank in what the bot loses.", Whole(1), 1)
@option("--betting", "BETTING", "Draw the decision that follows this betting, such as r300c/c.")
@option("--sizes", "WHAT", SIZES_HELP, click.Choice(SIZES, case_sensitive=False), "hand")
@option("--board", "CARDS", "With --betting, draw the decision on this board, such as Td9d6h.")
@option(
    "--actor",
    "WHO",
    "With --betting, say who is to act after it: the bot, or the response.",
    click.Choice(["bot", "response"], case_sensitive=False),
    "bot",
)
@json_switch
def spot(
    folder: str,
    rank: int | None,
    betting: str | None,
    sizes: Sizes | None,
    board: str | None,
    actor: str | None,
    as_json: bool,
) -> None:
    """Draw a bot's range and play at one public spot, beside those of LBR.

    The player who is to act is drawn at that decision, and the other at its latest one. For a
    suite, LBR plays in the best setting.
    """
    if betting is not None and rank:
        raise AcpcError("Choose the spot by --rank or by --betting, not by both.")
    if betting is None and (board is not None or sizes or actor):
        raise AcpcError("--board, --sizes and --actor go with --betting.")
    run = open_lbr_run(Path(folder))
    where: State | int = rank or 1
    if betting is not None:
        where = public_state(run.game, typed_betting(betting, sizes, run.game), board or "")
    view = view_spot(run, where, actor != "response")
    show_json(view) if as_json else show(*spot_report(view, run.bot.name, run.game))
