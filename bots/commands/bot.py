"""`acpc bot`. Every block starts it afresh, so it uses argparse: Click would slow its start."""

import argparse
import contextlib
import gc
import os
import sys
import traceback
from pathlib import Path
from typing import NoReturn

from acpc import AcpcError, Game, Player, load_game, play
from acpc.errors import UsageError
from bots.lbr.options import (
    BETS_HELP,
    EARLY_HELP,
    LOOKAHEAD_HELP,
    ROUNDS_HELP,
    SAMPLES_HELP,
    check_samples,
)
from bots.lbr.player import LocalBestResponse
from bots.loading import make_opponent, make_player, usual_game
from bots.sources import Source, parse_source, split_name


def main(args: list[str]) -> None:
    options = _parser().parse_args(args)
    named = options.opponent if options.bot == "lbr" else split_name(options.bot)[1]
    if named is None:
        raise AcpcError("LBR needs its opponent's strategy: pass --opponent SOURCE.")
    source = parse_source(named)
    game = load_game(options.game) if options.game else usual_game([source])
    gc.freeze()  # The collector need never walk the imported modules, not even at exit.
    with contextlib.ExitStack() as files:
        try:
            play(_player(options, source, game, files), options.host, options.port, game)
        except OSError as error:
            if options.values and error.filename == str(options.values):
                raise
            traceback.print_exc()  # It comes from a user's code, whose author needs the place.
            sys.exit(1)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See `acpc bot --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        "acpc bot",
        description="Connect one bot to any ACPC dealer, and play until the match ends.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "bot",
        metavar="BOT",
        help="A built-in bot, a strategy file, file.py:Class, a source of queries, or lbr.",
    )
    parser.add_argument("host", metavar="HOST")
    parser.add_argument("port", metavar="PORT", type=int)
    parser.add_argument(
        "--game",
        default=os.environ.get("ACPC_GAME"),
        help="The dealer's game; by default $ACPC_GAME, a trained bot's own, or hunl.",
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=os.environ.get("ACPC_SEED") or int.from_bytes(os.urandom(8)),
        help="For the bot's choices; by default $ACPC_SEED, or a random one.",
    )
    lbr = parser.add_argument_group("for lbr")
    lbr.add_argument("--opponent", metavar="SOURCE", help="The strategy that it plays against.")
    lbr.add_argument("--bets", action="append", help=f"{BETS_HELP} By default fcpa.")
    lbr.add_argument("--rounds", help=ROUNDS_HELP)
    lbr.add_argument("--lookahead", metavar="ROUND", type=int, help=LOOKAHEAD_HELP)
    lbr.add_argument("--early", metavar="HOW", help=EARLY_HELP)
    lbr.add_argument("--samples", metavar="N", type=int, help=SAMPLES_HELP)
    lbr.add_argument("--values", type=Path, help=argparse.SUPPRESS)  # For `acpc lbr` alone.
    return parser


def _player(
    options: argparse.Namespace, source: Source, game: Game, files: contextlib.ExitStack
) -> Player:
    if options.bot != "lbr":
        for name in "opponent", "bets", "rounds", "lookahead", "early", "samples", "values":
            if getattr(options, name) is not None:
                raise AcpcError(f"--{name} is for `acpc bot lbr`.")
        return make_player(source, options.seed, game)
    strategy = make_opponent(source, game, check_samples(options.samples), options.seed)
    values = files.enter_context(options.values.open("w")) if options.values else None
    player = LocalBestResponse(
        game, strategy, ";".join(options.bets or ["fcpa"]), options.rounds,
        lookahead=options.lookahead, early=options.early or "call", _values=values,
    )  # fmt: skip
    player.seed = options.seed
    return player
