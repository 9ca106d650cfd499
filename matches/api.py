"""Runs from Python: what the commands of the same names do before they print."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack, cast

from msgspec.structs import replace

from acpc import AcpcError, Game, load_game
from acpc.game_files import format_game
from bots.catalog import REVISION
from bots.loading import plays_from_file
from matches.folders import fingerprints
from matches.folders.claims import held, new_folder
from matches.folders.manifest import (
    GAME_FILE,
    MANIFEST,
    Manifest,
    Origin,
    has_manifest,
    manifest_for,
    read_manifest,
    write_json,
)
from matches.folders.run_folder import runs_in
from matches.planning.entrants import LbrSettings, from_argument, game_for, with_names
from matches.planning.match_files import MatchFile, read_match_file
from matches.planning.options import ExploitOptions, Options, RunOptions, check_options
from matches.planning.plan import ExploitPlan, Plan, RunPlan, SuitePlan, TournamentPlan
from matches.planning.revealing import as_told, lbr_and_bot, try_out_lbr, with_strategies
from matches.running.exploits import (
    ExploitResult,
    exploit_result,
    finish_exploit,
    is_settled,
    start_exploit,
)
from matches.running.occupants import allows_in_process
from matches.running.runner import check_runnable, play_run
from matches.scoring.rankings import TournamentResult, tournament_result
from matches.scoring.results import LbrResult, MatchResult, lbr_result, match_result
from matches.scoring.suites import SuiteResult, suite_for, suite_result

_log = logging.getLogger(__name__)


def run_match(
    bots: Sequence[str] | str | Path,
    *,
    strategies: Mapping[str, str] | None = None,
    **options: Unpack[Options],
) -> MatchResult:
    """Play a match between BOT arguments, or the one in a YAML file, into a new run folder.

    `strategies` tell AIVAT, by name, what bots play that do not reveal it themselves.
    """
    check_options(options)
    file = read_match_file(Path(bots)) if isinstance(bots, str | Path) else None
    if file and (file.pairing or file.cap):
        raise AcpcError(f"{file.path} states a tournament: run it with `acpc tournament`.")
    if file:
        entrants, options = file.bots, file.options | options
    else:
        assert not isinstance(bots, Path)
        entrants = with_names([from_argument(bot, Path()) for bot in bots])
    if strategies and not options.get("aivat"):
        raise AcpcError("--strategy is for --aivat.")
    entrants = as_told(entrants, strategies or {})
    plan = Plan.make(game_for(entrants, options.get("game")), entrants, options)
    plan = replace(plan, bots=with_strategies(plan))
    return match_result(*runs_in(*_run(plan, options, file)))


def run_tournament(file: str | Path, **options: Unpack[Options]) -> TournamentResult:
    """Play the tournament in a YAML file. Options given here override the file's."""
    check_options(options)
    stated = read_match_file(Path(file))
    options = stated.options | options
    if options.get("aivat") or any(bot.strategy for bot in stated.bots):
        raise AcpcError(f"{stated.path}: 'aivat' and 'strategy' are for a match, not a tournament.")
    game, pairing = game_for(stated.bots, options.get("game")), stated.pairing or "round-robin"
    plan = TournamentPlan.make(game, stated.bots, options, pairing=pairing, cap=stated.cap)
    return tournament_result(*_run(plan, options, stated))


def run_lbr(
    bot: str | None = None,
    *,
    strategy: str | None = None,
    bets: str = "fcpa",
    rounds: str | None = None,
    lookahead: int | None = None,
    early: str = "call",
    samples: int | None = None,
    **options: Unpack[Options],
) -> LbrResult:
    """Play LBR against a bot. `strategy` is what LBR is told that it plays.

    Either may be left out, and is then the other.
    """
    game = _lbr_game([strategy, bot], options)
    settings = LbrSettings.make(game, bets, rounds, lookahead, early, samples)
    plan = Plan.make(
        game, lbr_and_bot(bot, strategy, settings, options.get("aivat", False)), options
    )
    try_out_lbr(plan)
    return lbr_result(*runs_in(*_run(plan, options)))


def run_lbr_suite(
    bot: str | None = None,
    *,
    strategy: str | None = None,
    samples: int | None = None,
    **options: Unpack[Options],
) -> SuiteResult:
    """`run_lbr` in the paper's settings and ours, on the same deals. `hands` is for each."""
    game = _lbr_game([strategy, bot], options)
    first = LbrSettings.make(game, "fcpa", None, samples=samples)
    bots = lbr_and_bot(bot, strategy, first, options.get("aivat", False))
    settings = suite_for(game, plays_from_file(bots[0].resolve()) and not samples, samples)
    plan = SuitePlan.make(game, bots, options, settings=settings)
    try_out_lbr(plan)
    return suite_result(*_run(plan, options))


def _lbr_game(arguments: Sequence[str | None], options: Options) -> Game:
    check_options(options)
    if options.get("until_significant") or not options.get("duplicate", True):
        raise AcpcError("LBR plays a duplicate match of a fixed length.")
    return game_for([from_argument(a, Path()) for a in arguments if a], options.get("game"))


def run_exploit(bot: str, **options: Unpack[ExploitOptions]) -> ExploitResult:
    """The exact exploitability of any bot that reveals its strategy."""
    check_options(options, ExploitOptions)
    bots = with_names([from_argument(bot, Path())])
    game = game_for(bots, options.get("game"))
    plan = ExploitPlan(game.name, format_game(game), bots, 0, 1)
    manifest = manifest_for(plan, _origin(plan, options.get("game", ""), None))
    return start_exploit(manifest, options.get("out"), cast(RunOptions, options))


def resume(
    folder: str | Path, *, ignore: Sequence[str | Path] = (), **options: Unpack[RunOptions]
) -> MatchResult | LbrResult | SuiteResult | TournamentResult | ExploitResult:
    """Play what is left of a run, which may be nothing, and return its result.

    `ignore` names files in a bot's command that may have changed, because the bot writes them.
    """
    check_options(options, RunOptions)
    path = Path(folder)
    manifest = read_manifest(path)
    if manifest.exploit:
        if not is_settled(path):
            with held(path):
                _check_unchanged(path, manifest, ignore)
                return finish_exploit(path, manifest, options)
        return exploit_result(path, manifest, path)
    runs = runs_in(path, manifest)
    if any(run.finished_hands() < run.hands() for run in runs):
        # A match of a tournament or a suite is guarded by the lock of the whole.
        parent = path.resolve().parent
        whole = read_manifest(parent) if has_manifest(parent) else manifest
        is_part = whole is not manifest and (whole.tournament or whole.suite)
        with held(parent if is_part else path):
            _check_unchanged(path, manifest, ignore)
            check_runnable(manifest, options)
            play_run(path, manifest, options)
    if manifest.tournament:
        return tournament_result(path, manifest)
    if manifest.suite:
        return suite_result(path, manifest)
    return lbr_result(*runs) if manifest.plan.bots[0].lbr else match_result(*runs)


def _run(
    plan: Plan | TournamentPlan | SuitePlan, options: Options, file: MatchFile | None = None
) -> tuple[Path, Manifest]:
    manifest = manifest_for(plan, _origin(plan, options.get("game", ""), file))
    check_runnable(manifest, options)
    if plan.hands != options.get("hands", plan.hands):
        _log.info("Playing %s hands, so that each deal has every seating.", f"{plan.hands:,}")
    names = [file.path.stem] if file else plan.names
    with new_folder(options.get("out"), names) as path:
        write_json(path / MANIFEST, manifest)
        play_run(path, manifest, options)
    return path, manifest


def _origin(plan: RunPlan, game: Game | str | Path, file: MatchFile | None) -> Origin:
    return Origin(
        fingerprints.take(plan.bots),
        str(Path(game).absolute()) if not isinstance(game, Game) and Path(game).is_file() else None,
        str(file.path.absolute()) if file else None,
        file.digest if file else None,
    )


def _check_unchanged(path: Path, manifest: Manifest, ignore: Sequence[str | Path]) -> None:
    """The manifest holds the game and the commands, so a file that is gone is no obstacle."""
    terms, origin, advice = manifest.plan, manifest.origin, "Put it back, or start a new run."
    copies = [run.path / GAME_FILE for run in runs_in(path, manifest)]
    for file in [Path(origin.game_file), *copies] if origin.game_file else copies:
        if file.is_file() and load_game(file) != terms.game:
            raise AcpcError(f"The game in {file} has changed since this run began. {advice}")
    fingerprints.check(origin.fingerprints, terms.bots, thorough=True, ignore=ignore)
    stated = Path(origin.yaml_file or "")
    if stated.is_file() and read_match_file(stated).digest != origin.yaml_digest:
        raise AcpcError(f"The game or a bot in {stated} has changed since this run began. {advice}")
    is_ours = any(bot.lbr or allows_in_process(bot) for bot in terms.bots)
    if is_ours and origin.built_in_revision != REVISION:
        raise AcpcError(
            "The built-in bots play differently than when this run began. "
            "Resume it with the acpc-poker that began it, or start a new run."
        )
