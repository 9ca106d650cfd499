"""Results as tables for a terminal, or as JSON."""

import logging
from collections.abc import Iterator, Mapping, Sequence

from rich.table import Table
from rich.text import Text

from acpc.console import plain, show, show_json, signed, table, wide_table
from dealer.settings import Conduct
from matches.folders.run_folder import FAILED
from matches.reports.formatting import accusation, chips, count, interval
from matches.reports.lbr import lbr_report, suite_report
from matches.running.exploits import ExploitResult
from matches.scoring.rankings import Place, TournamentResult
from matches.scoring.results import LbrResult, MatchResult
from matches.scoring.suites import SuiteResult

_log = logging.getLogger(__name__)


def show_result(
    result: MatchResult | LbrResult | SuiteResult | TournamentResult | ExploitResult, as_json: bool
) -> None:
    if isinstance(result, ExploitResult):
        show_json(result) if as_json else _show_exploit(result)
        return
    runs: Sequence[MatchResult | LbrResult]
    if isinstance(result, LbrResult):
        conduct, runs = {result.bot: result.conduct}, [result]
    elif isinstance(result, SuiteResult):
        runs = result.settings
        conduct = {result.bot: sum((run.conduct for run in result.settings), Conduct())}
    else:
        conduct = {player.name: player.conduct for player in result.players}
        runs = result.matches if isinstance(result, TournamentResult) else [result]
    _warn_of_faults(conduct, runs)
    if as_json:
        show_json(result)
        return
    if isinstance(result, LbrResult):
        show(*lbr_report(result))
    elif isinstance(result, SuiteResult):
        show(*suite_report(result))
    elif isinstance(result, MatchResult):
        _show_match(result)
    else:
        _show_tournament(result)
    show("", _conduct_table(conduct), "", f"Run folder: {result.folder}")


def _show_match(result: MatchResult) -> None:
    seatings = result.hands // result.deals
    dealt = (
        f"{count(result.deals, 'deal')} in {seatings} seatings" if seatings > 1 else "no duplicate"
    )
    rows = [
        (player.name, chips(player.chips), signed(player.mbb), interval(player.ci95))
        for player in sorted(result.players, key=lambda player: -player.chips)
    ]
    header = "95% interval, any time" if result.until_significant else "95% interval"
    show(
        plain(
            f"{result.game}: {count(result.hands, 'hand')} ({dealt}), seed {result.seed}", "bold"
        ),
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
        show(table(["Player", "Strategy", "AIVAT, mbb/hand", header], rows, labels=2), "")
    show(*(accusation(p.name, p.dishonesty) for p in result.players if p.dishonesty))
    show(plain("By AIVAT: " * (result.estimator == "aivat") + result.verdict, "bold"))
    if result.assumes_strategy:
        show("That takes each known bot to play exactly its strategy. Raw chips assume nothing.")


def _show_tournament(result: TournamentResult) -> None:
    played = f"{len(result.matches)} match{'es' * (len(result.matches) > 1)}"
    show(
        plain(
            f"{result.game}: {result.pairing} of {played}, {count(result.hands, 'hand')}, "
            f"seed {result.seed}",
            "bold",
        ),
        "What each row wins against each column, in mbb/hand of raw chips.",
        "A * marks a result whose own 95% interval is clear of zero.",
    )
    for part in _crosstable(result):
        show("", part)
    cap = f", each match capped at {result.cap:,} mbb/hand" if result.cap else ""
    show("", plain(f"Total bankroll{cap}", "bold"), _ranking(result.bankroll, "mbb/hand"))
    if result.runoff:
        show("", plain("Instant run-off", "bold"), _ranking(result.runoff, "In its last round"))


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


def _show_exploit(result: ExploitResult) -> None:
    rows = [(str(position), signed(won, 6)) for position, won in enumerate(result.by_position)]
    show(
        plain(f"The best response to {result.bot} in {result.game}", "bold"),
        "",
        table(["In position", "It wins, chips/hand"], [*rows, ("mean", signed(result.chips, 6))]),
        "",
        plain(f"{result.bot} is exploitable for exactly {result.mbb:,.3f} mbb/hand.", "bold"),
        *([f"Run folder: {result.folder}"] if result.folder else []),
    )


def _warn_of_faults(
    conduct: Mapping[str, Conduct], runs: Sequence[MatchResult | LbrResult]
) -> None:
    for run in runs:
        if run.failed_attempts:
            _log.warning(
                "%s at a block failed, and only the replay counts. See %s.",
                count(run.failed_attempts, "attempt"),
                run.folder / FAILED,
            )
    for name, record in conduct.items():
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
