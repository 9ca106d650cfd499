"""Runs from Python: what the commands of the same names do before they print."""

import contextlib
import logging
import os
import time
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from acpc import AcpcError, Game, load_game
from acpc.workers import Advance, run_tasks
from bots.catalog import REVISION
from bots.lbr.options import check_game, format_rounds, parse_bets, parse_rounds
from bots.loading import make_strategy
from bots.sources import BuiltInSource, Source, split_name
from matches import fingerprints
from matches.claims import held, new_folder
from matches.entrants import Bot, LbrSettings, from_argument, with_names
from matches.manifest import (
    MANIFEST,
    Manifest,
    Origin,
    has_manifest,
    manifest_for,
    read_manifest,
    write_json,
)
from matches.match_files import MatchFile, read_match_file
from matches.options import DEFAULT_START_TIMEOUT, Options, RunOptions, check_options
from matches.plan import Plan, TournamentPlan
from matches.rankings import TournamentResult, tournament_result
from matches.results import LbrResult, MatchResult, lbr_result, match_result
from matches.run_folder import GAME_FILE, runs_in
from matches.runner import check_runnable, play_run

_log = logging.getLogger(__name__)


def run_match(bots: Sequence[str] | str | Path, **options: Unpack[Options]) -> MatchResult:
    """Play a match between BOT arguments, or the one in a YAML file, into a new run folder."""
    check_options(options)
    file = read_match_file(Path(bots)) if isinstance(bots, str | Path) else None
    if file and (file.pairing or file.cap):
        raise AcpcError(f"{file.path} states a tournament: run it with `acpc tournament`.")
    if file:
        entrants, options = file.bots, file.options | options
    else:
        assert not isinstance(bots, Path)
        entrants = with_names([from_argument(bot, Path()) for bot in bots])
    plan = Plan.make(load_game(options.get("game", "hunl")), entrants, options)
    return match_result(*runs_in(*_run(plan, options, file)))


def run_tournament(file: str | Path, **options: Unpack[Options]) -> TournamentResult:
    """Play the tournament in a YAML file. Options given here override the file's."""
    check_options(options)
    stated = read_match_file(Path(file))
    options = stated.options | options
    game, pairing = load_game(options.get("game", "hunl")), stated.pairing or "round-robin"
    plan = TournamentPlan.make(game, stated.bots, options, pairing=pairing, cap=stated.cap)
    return tournament_result(*_run(plan, options, stated))


def run_lbr(
    bot: str,
    *,
    strategy: str | None = None,
    bets: str = "fcpa",
    rounds: str | None = None,
    **options: Unpack[Options],
) -> LbrResult:
    """Play LBR against a bot. `strategy` is what LBR is told that it plays; by default itself."""
    check_options(options)
    if options.get("until_significant") or not options.get("duplicate", True):
        raise AcpcError("LBR plays a duplicate match of a fixed length.")
    game = load_game(options.get("game", "hunl"))
    check_game(game)
    parse_bets(bets)
    settings = LbrSettings(bets, format_rounds(parse_rounds(rounds, game)))
    opponent = from_argument(bot, Path())
    told = opponent.source if strategy is None else split_name(strategy)[1]
    lbr = Bot("lbr", told, opponent.folder, lbr=settings)
    plan = Plan.make(game, with_names([lbr, opponent]), options)
    _check_strategy(lbr.resolve(), options.get("start_timeout", DEFAULT_START_TIMEOUT))
    return lbr_result(*runs_in(*_run(plan, options)))


def resume(
    folder: str | Path, *, ignore: Sequence[str | Path] = (), **options: Unpack[RunOptions]
) -> MatchResult | LbrResult | TournamentResult:
    """Play what is left of a run, which may be nothing, and return its result.

    `ignore` names files in a bot's command that may have changed, because the bot writes them.
    """
    check_options(options, RunOptions)
    path = Path(folder)
    manifest = read_manifest(path)
    runs = runs_in(path, manifest)
    if any(sum(b.hands for g in run.finished_groups() for b in g) < run.hands() for run in runs):
        # A match of a tournament is guarded by the tournament's lock.
        parent = path.resolve().parent
        with held(parent if has_manifest(parent) and read_manifest(parent).tournament else path):
            _check_unchanged(path, manifest, ignore)
            check_runnable(manifest, options)
            play_run(path, manifest, options)
    if manifest.tournament:
        return tournament_result(path, manifest)
    return lbr_result(*runs) if manifest.terms.bots[0].lbr else match_result(*runs)


def _run(
    plan: Plan | TournamentPlan, options: Options, file: MatchFile | None = None
) -> tuple[Path, Manifest]:
    game = options.get("game", "")
    is_file = not isinstance(game, Game) and Path(game).is_file()
    origin = Origin(
        fingerprints.take(plan.bots),
        str(Path(str(game)).absolute()) if is_file else None,
        str(file.path.absolute()) if file else None,
        file.digest if file else None,
    )
    manifest = manifest_for(plan, origin)
    check_runnable(manifest, options)
    if plan.hands != options.get("hands", plan.hands):
        _log.info("Playing %s hands, so that each deal has every seating.", f"{plan.hands:,}")
    names = [file.path.stem] if file else plan.names
    with new_folder(options.get("out"), names) as path:
        write_json(path / MANIFEST, manifest)
        play_run(path, manifest, options)
    return path, manifest


def _check_unchanged(path: Path, manifest: Manifest, ignore: Sequence[str | Path]) -> None:
    """The manifest holds the game and the commands, so a file that is gone is no obstacle."""
    terms, origin, advice = manifest.terms, manifest.origin, "Put it back, or start a new run."
    copies = [run.path / GAME_FILE for run in runs_in(path, manifest)]
    for file in [Path(origin.game_file), *copies] if origin.game_file else copies:
        if file.is_file() and load_game(file) != terms.game:
            raise AcpcError(f"The game in {file} has changed since this run began. {advice}")
    fingerprints.check(origin.fingerprints, terms.bots, thorough=True, ignore=ignore)
    stated = Path(origin.yaml_file or "")
    if stated.is_file() and read_match_file(stated).digest != origin.yaml_digest:
        raise AcpcError(f"The game or a bot in {stated} has changed since this run began. {advice}")
    is_ours = any(bot.lbr or isinstance(bot.resolve(), BuiltInSource) for bot in terms.bots)
    if is_ours and origin.built_in_revision != REVISION:
        raise AcpcError(
            "The built-in bots play differently than when this run began. "
            "Resume it with the acpc-poker that began it, or start a new run."
        )


def _check_strategy(source: Source, timeout_ms: int) -> None:
    """In a worker, because a user's code never runs in the process that blocks are forked from."""
    deadline = time.monotonic() + timeout_ms / 1000

    def check_time(_: int) -> None:
        if time.monotonic() > deadline:
            raise AcpcError(f"{source} was still loading after {timeout_ms:,} ms.")

    for _, error in run_tasks(_try_strategy, [source], 1, check_time):
        if error is not None:
            raise error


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
