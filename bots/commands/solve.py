"""`acpc solve`."""

from typing import Any

import click

from acpc.game_changes import BLINDS_HELP, LOW_DECK_HELP, GameChanges
from acpc.game_files import GameSource, load_game
from acpc.support import console
from acpc.support.arguments import Whole, json_switch, option, switch
from acpc.support.outputs import force_switch, out_option
from bots.spots import api
from bots.spots.reading import BETS, RAISES, TARGET
from bots.spots.results import render


@click.command(short_help="Solve one spot, and draw its strategies.")
@option("--board", "CARDS", "The board, such as Td9d6hQc2s.")
@option("--pot", "CHIPS", "The pot when the board's round begins, in chips or as 5.5bb.")
@option("--stack", "CHIPS", "What each player has left.", shown="the rest of the game's stack")
@option(
    "--ranges", "RANGE",
    "A range, such as 'QQ+, AKs', or its file. Give it twice: for position 0, who acts first after "
    "the flop, and for position 1.", shown="all", multiple=True,
)  # fmt: skip
@option("--betting", "BETTING", "In place of --pot, the betting so far, such as r300c/cc/cc/.")
@option(
    "--bot", "BOT",
    "Take the ranges from this bot's play of --betting, add its own bet sizes, and tell what it "
    "loses in the spot.",
)  # fmt: skip
@option("--endgame", "FILE", "Take the board, pot and ranges from a file of a Libratus endgame.")
@option("--bets", "SIZES", "The sizes of a round's first bet, as fractions of the pot.", shown=BETS)
@option("--raises", "SIZES", "The sizes of a raise.", shown=f"--bets if given, or {RAISES}")
@option("--max-raises", "N", "Allow at most this many bets and raises in a round.", Whole(0))
@option(
    "--target", "AMOUNT", "Stop when the exploitability is down to this, such as 1chip or 0.1%.",
    shown=f"{TARGET} of the pot",
)  # fmt: skip
@option("--iterations", "N", "Stop after this many iterations.", Whole())
@option("--time", "TIME", "Stop after this much time, such as 2m.")
@option(
    "--show", "BETTING",
    "Draw the decision after this further betting, such as cr300. A later round's cards follow its "
    "slash, as in cc/2s. Repeat it to draw several.", shown="each player's first", multiple=True,
)  # fmt: skip
@option("--game", "GAME", "The game, as a name or a file.", shown="the bot's own, or hunl")
@option("--blinds", "N,N", BLINDS_HELP)
@switch("--low-deck", LOW_DECK_HELP)
@out_option("FILE", "Keep the solution in this strategy file.")
@force_switch
@option("--jobs", "N", "Solve on this many threads.", Whole(), "one per core")
@json_switch
def solve(
    game: str | None, blinds: str | None, low_deck: bool, as_json: bool,
    **options: Any,
) -> None:  # fmt: skip
    """Solve one spot from its board, pot, stack and ranges, and draw what each player does.

    For example: acpc solve --board Td9d6hQc2s --pot 200 --stack 900
    """
    chosen: GameSource | None = game
    if changes := GameChanges.read(None, blinds, low_deck):
        chosen = changes if game is None else changes.choose(load_game(game))
    options["ranges"] = options["ranges"] or None
    result = api.solve(game=chosen, **options)
    console.show_json(result) if as_json else console.show(*render(result))
