"""Matches and LBR from Python: what `acpc match` and `acpc lbr` do before they print."""

import contextlib
import logging
import os
import secrets
import traceback
from collections.abc import Sequence
from pathlib import Path

from acpc import AcpcError, Game, load_game
from acpc.game_files import format_game
from acpc.workers import Advance, run_tasks
from bots.lbr.options import check_game, format_rounds, parse_bets, parse_rounds
from bots.loading import make_strategy
from bots.sources import Source, split_name
from dealer.settings import Clocks
from matches.plan import (
    DEFAULT_BLOCK_SIZE,
    DEFAULT_CLOCKS,
    DEFAULT_HANDS,
    Bot,
    LbrSettings,
    Plan,
    bots_from_arguments,
    deals_for,
)
from matches.results import LbrResult, MatchResult, lbr_result, match_result
from matches.run_folder import RunFolder
from matches.runner import play_run

_log = logging.getLogger(__name__)


def run_match(
    bots: Sequence[str],
    *,
    game: Game | str | Path = "hunl",
    hands: int = DEFAULT_HANDS,
    seed: int | None = None,
    duplicate: bool = True,
    block_size: int = DEFAULT_BLOCK_SIZE,
    clocks: Clocks = DEFAULT_CLOCKS,
    jobs: int | None = None,
    in_process: bool = False,
    out: str | Path | None = None,
) -> MatchResult:
    """Play a match between BOT arguments, into a new run folder."""
    entrants = bots_from_arguments(bots)
    plan = _plan(load_game(game), entrants, hands, seed, duplicate, block_size, clocks)
    return match_result(_run(plan, out, jobs, in_process))


def run_lbr(
    bot: str,
    *,
    strategy: str | None = None,
    bets: str = "fcpa",
    rounds: str | None = None,
    game: Game | str | Path = "hunl",
    hands: int = DEFAULT_HANDS,
    seed: int | None = None,
    block_size: int = DEFAULT_BLOCK_SIZE,
    clocks: Clocks = DEFAULT_CLOCKS,
    jobs: int | None = None,
    in_process: bool = False,
    out: str | Path | None = None,
) -> LbrResult:
    """Play LBR against a bot. `strategy` is what LBR is told that it plays; by default itself."""
    game = load_game(game)
    check_game(game)
    parse_bets(bets)
    settings = LbrSettings(bets, format_rounds(parse_rounds(rounds, game)))
    (opponent,) = bots_from_arguments([bot], taken=["lbr"])
    told = opponent.source if strategy is None else split_name(strategy)[1]
    lbr = Bot("lbr", told, opponent.folder, lbr=settings)
    plan = _plan(game, [lbr, opponent], hands, seed, True, block_size, clocks)
    # A user's code never runs in this process, from which every block is forked.
    for _, error in run_tasks(_try_strategy, [lbr.resolve()], 1, lambda _: None):
        if error is not None:
            raise error
    return lbr_result(_run(plan, out, jobs, in_process))


def _plan(
    game: Game,
    bots: Sequence[Bot],
    hands: int,
    seed: int | None,
    duplicate: bool,
    block_size: int,
    clocks: Clocks,
) -> Plan:
    deals = deals_for(hands, game.num_players, duplicate)
    seed = secrets.randbits(48) if seed is None else seed
    plan = Plan(
        game.name, format_game(game), tuple(bots), deals, seed, duplicate, block_size, clocks
    )
    if plan.hands != hands:
        _log.info("Playing %s hands, so that each deal has every seating.", f"{plan.hands:,}")
    return plan


def _run(plan: Plan, out: str | Path | None, jobs: int | None, in_process: bool) -> RunFolder:
    if jobs is not None and jobs < 1:
        raise AcpcError(f"--jobs must be at least 1, not {jobs}.")
    run = RunFolder.create(plan, None if out is None else Path(out))
    play_run(run, jobs, in_process)
    return run


def _try_strategy(source: Source, _: Advance) -> None:
    with Path(os.devnull).open("w") as quiet, contextlib.redirect_stdout(quiet):
        os.dup2(quiet.fileno(), 1)
        try:
            make_strategy(source)
        except AcpcError:
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = "" if isinstance(error, SyntaxError) else traceback.format_list(frames)[-1]
            cause = "".join(traceback.format_exception_only(error)).rstrip()
            raise AcpcError(f"{source} could not be loaded:\n{place}{cause}") from None
