"""The results of runs, as tables for a terminal or as JSON."""

import logging
from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from acpc.support.console import plain, show, show_json, signed, table, wide_table
from dealer.settings import Conduct
from matches.folders.run_folder import FAILED
from matches.reports.boards import boards_report
from matches.reports.exploit import exploit_report
from matches.reports.lbr import lbr_report, suite_report
from matches.reports.responses import response_report
from matches.running.exploits import ExploitResult
from matches.scoring.board_results import BoardsResult
from matches.scoring.lbr_results import LbrResult
from matches.scoring.rankings import Place, TournamentResult
from matches.scoring.response_results import ResponseResult
from matches.scoring.results import MatchResult
from matches.scoring.slumbot_scores import ServerResult
from matches.scoring.suites import SuiteResult
from matches.wording.formatting import chips, count, dishonesty_line, interval, sentences

_log = logging.getLogger(__name__)

Run = MatchResult | LbrResult | ResponseResult | SuiteResult | TournamentResult


def show_result(result: Run | ExploitResult | BoardsResult, as_json: bool) -> None:
    if isinstance(result, Run):
        _warn_of_faults(result)
    show_json(result) if as_json else show(*report(result))


def report(result: Run | ExploitResult | BoardsResult) -> Iterator[RenderableType]:
    """The lines and tables of a result, for a terminal or a notebook."""
    if isinstance(result, ExploitResult):
        yield from exploit_report(result)
        return
    if isinstance(result, BoardsResult):
        yield from boards_report(result)
        return
    if isinstance(result, LbrResult):
        yield from lbr_report(result)
    elif isinstance(result, ResponseResult):
        yield from response_report(result)
    elif isinstance(result, SuiteResult):
        yield from suite_report(result)
    elif isinstance(result, MatchResult):
        yield from _match_report(result)
    else:
        yield from _tournament_report(result)
    yield from ("", _conduct_table(_conduct(result)), "", f"Run folder: {result.folder}")


def _conduct(result: Run) -> dict[str, Conduct]:
    if isinstance(result, LbrResult | ResponseResult):
        return {result.bot: result.conduct}
    if isinstance(result, SuiteResult):
        return {result.bot: sum((run.conduct for run in result.settings), Conduct())}
    return {player.name: player.conduct for player in result.players}


def _match_report(result: MatchResult) -> Iterator[RenderableType]:
    seatings = result.hands // result.deals
    dealt = (
        f"{count(result.deals, 'deal')} in {seatings} seatings" if seatings > 1 else "no duplicate"
    )
    rows = [
        (player.name, chips(player.chips), signed(player.mbb), interval(player.ci95))
        for player in sorted(result.players, key=lambda player: -player.chips)
    ]
    header = "95% interval, any time" if result.until_significant else "95% interval"
    cards = f"dealt by {result.server.url}" if result.server else f"seed {result.seed}"
    yield from (
        plain(f"{result.game}: {count(result.hands, 'hand')} ({dealt}), {cards}", "bold"),
        "",
        table(["Player", "Raw chips", "mbb/hand", header], rows),
        "",
    )
    if adjusted := [(p, p.aivat) for p in result.players if p.aivat]:
        rows = [
            (
                p.name,
                plain("known" if p.strategy else "unknown"),
                signed(rate.mbb),
                interval(rate.ci95),
            )
            for p, rate in sorted(adjusted, key=lambda pair: -pair[0].chips)
        ]
        yield from (table(["Player", "Strategy", "AIVAT, mbb/hand", header], rows, labels=2), "")
    if result.server:
        yield from _server_report(result, result.server, header)
    yield from (dishonesty_line(p.name, p.dishonesty) for p in result.players if p.dishonesty)
    yield plain("By AIVAT: " * (result.estimator == "aivat") + result.verdict, "bold")
    if result.assumes_strategy:
        yield "That takes each known bot to play exactly its strategy. Raw chips assume nothing."


def _server_report(
    result: MatchResult, server: ServerResult, header: str
) -> Iterator[RenderableType]:
    rows = [
        (p.name, chips(p.baseline.chips), signed(p.baseline.mbb), interval(p.baseline.ci95))
        for p in sorted(result.players, key=lambda player: -player.chips)
        if p.baseline
    ]
    if rows:
        yield from (table(["Player", "Over the baseline", "mbb/hand", header], rows), "")
    else:
        yield "The server sent no baseline."
    if not server.interrupted_hands:
        return
    bot = next(player.name for player in result.players if player.name != server.name)
    yield (
        f"Interrupted: {count(server.interrupted_hands, 'hand')}, with "
        f"{chips(server.interrupted_chips)} chips for {bot}, which are counted above."
    )
    if server.unconfirmed_hands:
        yield (
            f"The server gave no result for {server.unconfirmed_hands:,} of them, so the worst "
            "case counts."
        )
    if server.unlogged_chips:
        logged = server.interrupted_chips - server.unlogged_chips
        yield f"The log has only the folds that stand for them, with {chips(logged)} chips."
    yield ""


def _tournament_report(result: TournamentResult) -> Iterator[RenderableType]:
    played = f"{len(result.matches)} match{'es' * (len(result.matches) > 1)}"
    yield from (
        plain(
            f"{result.game}: {result.pairing} of {played}, {count(result.hands, 'hand')}, "
            f"seed {result.seed}",
            "bold",
        ),
        "What each row wins against each column, in mbb/hand of raw chips.",
        "A * marks a result whose own 95% interval is clear of zero.",
    )
    for part in _crosstable(result):
        yield from ("", part)
    cap = f", each match capped at {result.cap:,} mbb/hand" if result.cap else ""
    yield from ("", plain(f"Total bankroll{cap}", "bold"), _ranking(result.bankroll, "mbb/hand"))
    yield from ("", sentences(f"By bankroll: {result.verdict}"))
    if result.runoff:
        yield from (
            "",
            plain("Instant run-off", "bold"),
            _ranking(result.runoff, "In its last round"),
        )


def _crosstable(result: TournamentResult) -> Iterator[Table]:
    """In bankroll order."""
    names = [place.name for place in result.bankroll]
    cells = {}
    for cell in result.crosstable:
        mark, error = "*" if cell.significant else " ", f"{interval(cell.ci95, 0)} "
        cells[cell.name, cell.opponent] = Text.assemble(
            signed(cell.mbb, 0), mark, "\n", (error, "dim")
        )
    rows = [
        [str(number), name, *(cells.get((name, other), "") for other in names)]
        for number, name in enumerate(names, 1)
    ]
    return wide_table(["", "Bot", *(f"vs {n} " for n in range(1, len(names) + 1))], rows, labels=2)


def _ranking(places: Sequence[Place], header: str) -> Table:
    rows = [(str(p.rank), p.name, signed(p.mbb), interval(p.ci95)) for p in places]
    return table(["Rank", "Bot", header, "95% interval"], rows, labels=2)


def _conduct_table(conduct: Mapping[str, Conduct]) -> Table:
    rows = [
        (
            name,
            f"{1000 * record.seconds / max(record.responses, 1):,.2f}",
            f"{1000 * record.slowest_seconds:,.0f}",
            f"{record.corrected:,}",
            f"{record.ignored:,}",
        )
        for name, record in conduct.items()
    ]
    return table(["Bot", "Mean ms", "Slowest ms", "Corrected", "Stray lines"], rows)


def _warn_of_faults(result: Run) -> None:
    runs: Sequence[MatchResult | LbrResult | ResponseResult]
    if isinstance(result, MatchResult | LbrResult | ResponseResult):
        runs = [result]
    else:
        runs = result.settings if isinstance(result, SuiteResult) else result.matches
    for run in runs:
        if run.failed_attempts:
            keeps_hands = isinstance(run, MatchResult) and run.server
            _log.warning(
                "%s at a block failed, and %s. See %s.",
                count(run.failed_attempts, "attempt"),
                "the block went on from there" if keeps_hands else "only the replay counts",
                (run.match if isinstance(run, ResponseResult) else run.folder) / FAILED,
            )
    for name, record in _conduct(result).items():
        if record.failed_exits:
            _log.warning(
                "%s ended with an error after its last hand in %s. See its .err files.",
                name,
                count(record.failed_exits, "block"),
            )
        if record.corrected:
            _log.warning(
                "The dealer corrected %s of %s. The first was %s.",
                count(record.corrected, "action"),
                name,
                record.first_correction or "",
            )
