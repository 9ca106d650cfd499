"""The list of runs, and a run's page. Nothing here loads a bot or writes a file."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path

from acpc import State
from acpc.game_files import built_in_name
from acpc.support.errors import quote
from matches.analysis.curves import Curve, curves
from matches.analysis.player_stats import PlayerStats, count_stats
from matches.analysis.search import Query
from matches.analysis.summary import Summary, summarize
from matches.folders.board_folder import BoardFolder
from matches.folders.manifest import Manifest
from matches.folders.run_folder import LOG
from matches.logs.hands import Hand
from matches.logs.paths import log_files
from matches.reports.runs import Run as PlayedResult
from matches.running.exploits import ExploitResult, exploit_result, is_settled
from matches.scoring.board_results import BoardsResult
from matches.scoring.board_totals import BoardTotals
from matches.scoring.lbr_results import lbr_result
from matches.scoring.rankings import tournament_result
from matches.scoring.response_results import response_result
from matches.scoring.results import match_result
from matches.scoring.suites import suite_result
from matches.server.refusals import NotFoundError, RefusalError
from matches.server.reports.downloads import FileFormat, formats_for
from matches.server.reports.paging import Page, places
from matches.server.reports.run_folders import DamagedRunError, Run, RunHands, find_runs, open_run
from matches.server.reports.searches import Search

Result = PlayedResult | BoardsResult | ExploitResult | Summary

PAGE_SIZE = 30
MOST_CURVES = 6

_CURVE_POINTS = 200
_OUTLINES_KEPT = 256
_REPORTS_KEPT = 32


@dataclass(frozen=True)
class Outline:
    """What a run is and how far it has got. Of one that cannot be read, only `problem` is known."""

    name: str
    kind: str = ""
    game: str = ""
    bots: tuple[str, ...] = ()
    done: int = 0
    planned: int = 0
    unit: str = "hand"  # Of `done` and `planned`: a hand or a board, or empty.
    is_finished: bool = False
    problem: str | None = None
    changed_at: float = 0

    @property
    def has_hands(self) -> bool:
        return self.unit == "hand" and self.done > 0


@dataclass(frozen=True)
class RunReport:
    """A result holds paths and bots' commands too, which a page must leave out."""

    outline: Outline
    whole: str | None
    matches: list[str]  # The names of those that have pages of their own.
    result: Result | None = None
    curves: list[Curve] | None = None
    habits: list[PlayerStats] | None = None
    first_hands: Page[Hand] | None = None
    formats: tuple[FileFormat, ...] = ()


@dataclass(frozen=True)
class RunHand:
    state: State
    players: tuple[str, ...]
    chips: tuple[float, ...]
    numbers: list[int]  # Its own, and those of the hands next to it in its log.


def list_runs(root: Path, page: int) -> tuple[Page[Outline], bool]:
    """The newest first, and whether there were too many folders to look into them all."""
    times, is_cut = find_runs(root)
    names, outlines = sorted(times, key=lambda name: (-times[name], name)), []
    for name in names[places(page, PAGE_SIZE)]:
        try:
            with open_run(root, name) as run:
                outline = _outline(run)
        except RefusalError as error:
            outline = Outline(name, problem=str(error))
        outlines.append(replace(outline, changed_at=times[name]))
    return Page(outlines, len(names), page, PAGE_SIZE), is_cut


def report_run(root: Path, name: str) -> RunReport:
    with open_run(root, name) as run:
        return _report(run)


def search_run(root: Path, name: str, search: Search) -> Page[Hand]:
    with open_run(root, name) as run:
        return _named_inside(run, search.run(RunHands(run)))


def find_run_hand(root: Path, name: str, log: str, number: int) -> RunHand:
    """`log` is a hand's as `search_run` gives it. It is compared, and never made into a path."""
    with open_run(root, name) as run:
        files = log_files([run.logs[0]]) if _outline(run).has_hands else []
        for file in (own for own in files if str(own.path.relative_to(run.path)) == log):
            near = Search(Query(numbers=range(number - 1, number + 2)))
            found = {hand.hand: hand for hand in near.run(RunHands(run, file.path)).items}
            if hand := found.get(number):
                return RunHand(hand.state(), hand.players, hand.chips, sorted(found))
    raise NotFoundError(f"This run has no hand {number} in {quote(log)}.")


@functools.lru_cache(_OUTLINES_KEPT)
def _outline(run: Run) -> Outline:
    if not (manifest := run.manifest):
        hands = (run.path / LOG).read_bytes().count(b"\nSTATE:")
        log_set = RunHands(run)
        if hands:
            next(log_set.batches())
        game = built_in_name(run.game) or run.game.name
        names = tuple(log_set.names)
        return Outline(
            run.name, "Match with a person", game, names, hands, 0, "hand", run.is_played_out
        )
    plan, first = manifest.plan, manifest.plan.bots[0]
    outline = functools.partial(Outline, run.name, game=plan.game_name, bots=tuple(plan.names))
    if manifest.exploit:
        return outline(kind="Best response", unit="", is_finished=is_settled(run.path))
    if own := manifest.boards:
        folder = BoardFolder(run.path, manifest)
        kind = "LBR suite" if own.is_suite else "LBR" if own.settings else "Match"
        blocks = folder.scored
        done, planned = map(blocks.boards_before, (blocks.finished(), blocks.blocks()))
        return outline(
            kind=f"{kind} on boards", done=done, planned=planned,
            unit="" if own.enumeration else "board", is_finished=folder.is_finished(),
        )  # fmt: skip
    kinds = {
        "Tournament": manifest.tournament,
        "LBR suite": manifest.suite,
        "Learned response": manifest.response or first.responds,
        "LBR": first.lbr,
    }
    done = sum(match.finished_hands() for match in run.matches)
    planned = sum(match.hands() for match in run.matches)
    kind = next((kind for kind, applies in kinds.items() if applies), "Match")
    return outline(kind=kind, done=done, planned=planned, is_finished=0 < done == planned)


@functools.lru_cache(_REPORTS_KEPT)
def _report(run: Run) -> RunReport:
    """A run whose result cannot be had still shows what its logs hold."""
    outline = _outline(run)
    parts = (match.path for match in run.matches if match.path != run.path and match.path.exists())
    report = RunReport(outline, run.whole, [str(path.relative_to(run.root)) for path in parts])
    for add in _with_result, _with_hands:
        try:
            with run.reading():
                report = add(run, report)
        except DamagedRunError as error:
            report = replace(report, outline=replace(outline, problem=str(error)))
    return report


def _with_result(run: Run, report: RunReport) -> RunReport:
    """An unfinished run has no verdict, since it was planned to be judged as a whole."""
    if report.outline.is_finished and run.manifest:
        return replace(report, result=_result(run, run.manifest))
    return report


def _result(run: Run, manifest: Manifest) -> Result:
    """As `acpc resume` gives it for a finished run."""
    if manifest.exploit:
        return exploit_result(run.path, manifest, None)
    if manifest.boards:
        return BoardTotals(BoardFolder(run.path, manifest)).result()
    if manifest.tournament:
        return tournament_result(run.path, manifest)
    if manifest.suite:
        return suite_result(run.path, manifest)
    (match,) = run.matches
    if match.plan.bots[0].responds:
        return response_result(match, run.path, (manifest.response or match.plan).seed)
    return lbr_result(match) if match.plan.bots[0].lbr else match_result(match)


def _with_hands(run: Run, report: RunReport) -> RunReport:
    if not report.outline.has_hands:
        return report
    habits, (logs, options) = count_stats(RunHands(run)).players, run.logs
    is_suite = run.manifest and run.manifest.suite  # Its settings do not add up to one curve.
    return replace(
        report,
        result=report.result or summarize(logs, **options),
        curves=None if is_suite else curves(RunHands(run), [], False, _CURVE_POINTS, MOST_CURVES),
        habits=habits,
        first_hands=_named_inside(run, Search(Query()).run(RunHands(run))),
        formats=formats_for(run.game),
    )


def _named_inside(run: Run, found: Page[Hand]) -> Page[Hand]:
    hands = [replace(hand, log=str(Path(hand.log).relative_to(run.path))) for hand in found.items]
    return replace(found, items=hands)
