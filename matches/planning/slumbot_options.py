"""What a match against a Slumbot server may be asked for."""

import math
from collections.abc import Sequence
from dataclasses import replace

from acpc import AcpcError, Game, load_game
from bots.sources import SlumbotSource
from matches.planning.entrants import Bot
from matches.planning.options import DEFAULT_BLOCK_SIZE, DEFAULT_HANDS, BoardOptions
from matches.planning.plan import MatchPlan


def has_server(bots: Sequence[Bot]) -> bool:
    return any(isinstance(bot.source, SlumbotSource) for bot in bots)


def plan_against_server(game: Game, bots: tuple[Bot, ...], options: BoardOptions) -> MatchPlan:
    """Its game allows free folds, with which the log ends a hand that was interrupted."""
    if [isinstance(bot.source, SlumbotSource) for bot in bots] not in (
        [True, False],
        [False, True],
    ):
        raise AcpcError("A Slumbot server plays one bot of yours: acpc match BOT slumbot:URL")
    if game != load_game("hunl"):
        raise AcpcError(f"A Slumbot server plays only hunl, and not {game.name}.")
    if "boards" in options:
        raise AcpcError("--boards needs both strategies, and a Slumbot server reveals none.")
    if options.get("duplicate"):
        raise AcpcError("A Slumbot server deals its own cards, so leave out --duplicate.")
    # Each job needs a block. In one of even length, both positions come equally often.
    share = 2 * math.ceil(options.get("hands", DEFAULT_HANDS) / options.get("jobs", 1) / 2)
    own = options.copy()
    own["duplicate"] = False
    own.setdefault("block_size", min(share, DEFAULT_BLOCK_SIZE))
    return MatchPlan.make(replace(load_game("hunl"), free_folds=True), bots, own)
