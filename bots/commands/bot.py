"""`acpc bot`. Every block starts it afresh, so it uses argparse: Click would slow its start."""

import argparse
import contextlib
import gc
import json
import os
import sys
import traceback
from pathlib import Path
from typing import Any, NoReturn

from acpc import AcpcError, Game, Player, load_game, play
from acpc.game_changes import BLINDS_HELP, LOW_DECK_HELP, STACK_HELP, GameChanges
from acpc.support.errors import UsageError, warn_of_repeats
from bots.lbr.options import (
    BETS_HELP,
    EARLY_HELP,
    LOOKAHEAD_HELP,
    ROUNDS_HELP,
    SAMPLES_HELP,
    check_samples,
)
from bots.lbr.player import LocalBestResponse
from bots.loading.parsing import parse_source, split_name
from bots.loading.players import (
    in_other_python,
    make_opponent,
    make_player,
    make_response,
    usual_game,
)
from bots.sources import ClassSource, ResponseSource, Source, from_builtins


def main(args: list[str]) -> None:
    options = _parser().parse_args(args)
    source = _source(options)
    changes = GameChanges.read(options.stack, options.blinds, options.low_deck)
    game = changes.choose(load_game(options.game) if options.game else usual_game([source]))
    if isinstance(source, ClassSource) and source.python and options.bot != "lbr":
        _hand_over(source, game, options)
    gc.freeze()  # The collector need never walk the imported modules, not even at exit.
    with contextlib.ExitStack() as files:
        try:
            play(_player(options, source, game, files), options.host, options.port, game)
        except OSError as error:
            if options.values and error.filename == str(options.values):
                raise
            traceback.print_exc()  # It comes from a user's code, whose author needs the place.
            sys.exit(1)


def _source(options: argparse.Namespace) -> Source:
    named = options.opponent if options.bot == "lbr" else options.bot
    if named is None:
        raise AcpcError("LBR needs its opponent's strategy: pass --opponent SOURCE.")
    if options.parsed:
        source: Source = from_builtins(json.loads(named), Source)
        return source
    return parse_source(named if options.bot == "lbr" else split_name(named)[1])


def _hand_over(source: ClassSource, game: Game, options: argparse.Namespace) -> NoReturn:
    """Become the same command in the class's own Python."""
    from bots.queries.connections import game_file_for

    argv = [*in_other_python(source, "bot").argv, options.host, str(options.port)]
    given = {"ACPC_GAME": str(game_file_for(game)), "ACPC_SEED": str(options.seed)}
    os.execve(argv[0], argv, os.environ | given)


class _Last(argparse.Action):
    """Keeps an option's last value, with a warning if there was another."""

    def __call__(
        self, _: object, namespace: argparse.Namespace, value: Any, flag: Any = None
    ) -> None:
        if (before := getattr(namespace, self.dest)) is not self.default:
            warn_of_repeats(flag, [str(before), str(value)])
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.register("action", None, _Last)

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
        help="The bot to play. It is a built-in bot, a strategy or policy file, a search "
        "recipe, file.py:Class, a source of queries, or lbr.",
    )
    parser.add_argument("host", metavar="HOST", help="The name or address of the dealer's machine.")
    parser.add_argument(
        "port", metavar="PORT", type=int, help="The port that the dealer has opened for this seat."
    )
    parser.add_argument(
        "--game",
        default=os.environ.get("ACPC_GAME"),
        help="The game that the dealer runs, as a name or a file. By default it is $ACPC_GAME, a "
        "trained bot's own game, or hunl.",
    )
    parser.add_argument("--stack", metavar="CHIPS", help=STACK_HELP)
    parser.add_argument("--blinds", metavar="N,N", help=BLINDS_HELP)
    parser.add_argument("--low-deck", action="store_true", help=LOW_DECK_HELP)
    # A match hands over a source as JSON, so that it means here what it meant there.
    parser.add_argument("--parsed", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument(
        "--seed",
        type=int,
        default=os.environ.get("ACPC_SEED") or int.from_bytes(os.urandom(8)),
        help="The seed of the bot's random choices. By default it is $ACPC_SEED, or a random one.",
    )
    lbr = parser.add_argument_group("for lbr")
    lbr.add_argument(
        "--opponent", metavar="SOURCE", help="The bot whose strategy LBR plays against."
    )
    lbr.add_argument(
        "--bets", action="append", help=f"{BETS_HELP} The default is fcpa.".replace("%", "%%")
    )
    lbr.add_argument("--rounds", action="append", help=ROUNDS_HELP)
    lbr.add_argument("--lookahead", metavar="ROUND", type=int, help=LOOKAHEAD_HELP)
    lbr.add_argument("--early", metavar="HOW", help=EARLY_HELP)
    lbr.add_argument("--samples", metavar="N", type=int, help=SAMPLES_HELP)
    lbr.add_argument("--values", type=Path, help=argparse.SUPPRESS)  # For our own runs alone.
    return parser


def _player(
    options: argparse.Namespace, source: Source, game: Game, files: contextlib.ExitStack
) -> Player:
    if options.bot != "lbr" and options.values and isinstance(source, ResponseSource):
        response = make_response(source, game, files.enter_context(options.values.open("w")))
        response.seed = options.seed
        return response
    if options.bot != "lbr":
        for name in "opponent", "bets", "rounds", "lookahead", "early", "samples", "values":
            if getattr(options, name) is not None:
                raise AcpcError(f"--{name} is for `acpc bot lbr`.")
        return make_player(source, options.seed, game)
    strategy = make_opponent(source, game, check_samples(options.samples), options.seed)
    values = files.enter_context(options.values.open("w")) if options.values else None
    player = LocalBestResponse(
        game, strategy, ";".join(options.bets or ["fcpa"]),
        options.rounds and ",".join(options.rounds),
        lookahead=options.lookahead, early=options.early or "call", _values=values,
    )  # fmt: skip
    player.seed = options.seed
    return player
