"""`acpc log`."""

import contextlib
import logging
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import IO, Any, Unpack, cast, get_args

import click

from acpc import AcpcError, load_game
from acpc.game_files import BUILT_IN_GAMES
from acpc.support.arguments import Whole, argument, json_switch, option, switch, together
from acpc.support.console import show, show_json, width
from acpc.support.outputs import force_switch, out_option, output
from matches.analysis import export as formats
from matches.analysis import search
from matches.analysis.curves import curves
from matches.analysis.player_stats import count_stats
from matches.analysis.search import Query, find_hands
from matches.analysis.summary import summarize
from matches.analysis.verification import verify as verify_logs
from matches.commands.log_options import LogGroup, Paths, reading_options
from matches.commands.options import strategies_option
from matches.logs.log_set import LogSet
from matches.logs.options import LogOptions, changes_in
from matches.logs.pokerstars.writing import write_pokerstars
from matches.reports import log_tables, plots
from matches.reports.hand_histories import hand_list, hand_story
from matches.reports.pasted_lines import explain_line, is_pasted_line
from matches.wording.formatting import count

_ORDERS = click.Choice(get_args(search.Order), case_sensitive=False)
_PLOT_POINTS = 400

_log = logging.getLogger(__name__)


_all_in = switch(
    "--all-in", "Count an all-in before the last card at its mean value over all boards."
)
_out = together(out_option("FILE", "Write to this file.", "standard output"), force_switch)

log = LogGroup(help="Inspect match logs and run folders.")


@log.command(short_help="Show each player's result.")
@_all_in
@switch(
    "--aivat",
    "Also estimate the results with AIVAT, which uses the strategies that are known to take "
    "out much of the luck.",
)
@strategies_option
@json_switch
@reading_options
def summary(
    paths: Paths, all_in: bool, aivat: bool, strategies: dict[str, str], as_json: bool,
    **options: Unpack[LogOptions],
) -> None:  # fmt: skip
    """Show each player's result: in all, by position, and with or without a showdown.

    Results are in mbb/hand, which is thousandths of a big blind per hand, with 95% intervals.
    """
    result = summarize(paths, all_in=all_in, aivat=aivat, strategies=strategies, **options)
    show_json(result) if as_json else show(*log_tables.summary_report(result))


@log.command(short_help="Show how each player plays.")
@json_switch
@reading_options
def stats(paths: Paths, as_json: bool, **options: Unpack[LogOptions]) -> None:
    """Show how each player plays: how often it enters a pot, raises, folds and shows down."""
    result = count_stats(LogSet(paths, options))
    show_json(result) if as_json else show(*log_tables.stats_report(result))


@log.command(short_help="Replay every hand, and check it.")
@json_switch
@reading_options
def verify(paths: Paths, as_json: bool, **options: Unpack[LogOptions]) -> None:
    """Replay every hand, and check its betting, its cards and its payoffs.

    It also checks each match's score against its hands, and the cards against the seed.
    """
    result = verify_logs(LogSet(paths, options, quiet=True))
    show_json(result) if as_json else show(*log_tables.verification_report(result))
    sys.exit(result.fault_count > 0)


@log.command(short_help="Find hands, or explain a pasted MATCHSTATE line.")
@option("--player players", "NAME", "Keep the hands that this player played.", multiple=True)
@option("--hand numbers", "N", "Keep the hands with this number.", Whole(0), multiple=True)
@option("--line lines", "N", "Keep the hand on this line of its log.", Whole(1), multiple=True)
@option("--min-pot", "CHIPS", "Keep the hands with a pot of at least this many chips.", Whole(0))
@option("--max-pot", "CHIPS", "Keep the hands with a pot of at most this many chips.", Whole(0))
@option(
    "--round rounds",
    "ROUND",
    "Keep the hands whose betting ended in this round: 1 to 4, or a name such as flop.",
    multiple=True,
)
@option(
    "--cards",
    "CARDS",
    "Keep the hands in which a player held these cards, such as AsKd or As, or a hand of this "
    "range, such as QQ+,AKs.",
    multiple=True,
)
@option(
    "--board boards", "CARDS", "Keep the hands with all of these cards on the board.", multiple=True
)
@option(
    "--betting bettings",
    "REGEX",
    "Keep the hands in whose betting this regular expression is found.",
    multiple=True,
)
@option("--sort", "BY", "Show the largest first, by pot, won or lost.", _ORDERS)
@option("--limit", "N", "Show at most this many hands.", Whole(1), default=Query.limit)
@switch("--full", "Show every hand in full, round by round.")
@json_switch
@reading_options
def hands(paths: Paths, full: bool, as_json: bool, **given: Any) -> None:
    """Find hands, and show a single one round by round. Or explain a pasted MATCHSTATE line.

    A filter that is repeated keeps the hands that match any of its values.
    """
    query = Query(**{field.name: given.pop(field.name) for field in fields(Query)})
    options = cast(LogOptions, given)
    if is_pasted_line(" ".join(paths)) and not Path(paths[0][:200]).exists():
        if as_json:
            raise AcpcError("A pasted line is explained in words, so leave --json out.")
        _explain(" ".join(paths), options)
        return
    if re.fullmatch(r"([fck/]|[rb]\d+){2,}", paths[0]) and not Path(paths[0][:200]).exists():
        raise AcpcError(
            f"{paths[0]}: no such file or folder. To find hands with this betting, pass a log and "
            "--betting. To have one state explained, paste its whole MATCHSTATE line."
        )
    found, total = find_hands(log_set := LogSet(paths, options), query)
    _warn_of_unknown_game(log_set)
    if as_json:
        show_json({"hands": total, "shown": list(map(formats.as_record, found))})
        return
    if (full or len(found) == 1) and all(hand.pot is not None for hand in found):
        for hand in found:
            show(*hand_story(hand), "")
    elif found:
        show(*hand_list(found, query.players), "")
    hint = " Pass --line N to see one in full." * (len(found) > 1 and not full)
    show(f"Showing {len(found):,} of {count(total, 'matching hand')}.{hint}")


@log.command(short_help="Show what LBR believed in a hand, and how it valued each action.")
@argument("path", "PATH", "A run folder of `acpc lbr`, or one of its logs.")
@option("--hand number", "N", "Explain the hand with this number.", Whole(0), required=True)
@option(
    "--ignore",
    "FILE",
    "Go on although this file in the bot's command has changed, because the bot itself writes it.",
    multiple=True,
)
@json_switch
def explain(path: str, number: int, ignore: Sequence[str], as_json: bool) -> None:
    """Show the range that LBR believed at each decision of a hand, and each action's value.

    LBR is local best response. It is rebuilt with the settings of its run, so the bot's strategy
    is loaded again, and its files must be unchanged.
    """
    from matches.analysis.lbr_hands import explain_hand, find_hand  # Their imports are slow.
    from matches.reports.lbr_hands import explanation_report

    result = explain_hand(hand := find_hand(path, number), ignore)
    show_json(result) if as_json else show(*explanation_report(result, hand))


def _explain(line: str, options: LogOptions) -> None:
    game = None
    if options.keys() & {"game", "stack", "blinds"}:
        game = load_game(options.get("game", "hunl"))
    show(*explain_line(line, game, changes_in(options), options.get("sizes")))


@log.command("all-in", short_help="Rewrite early all-ins with their mean value.")
@_out
@reading_options
def all_in(paths: Paths, out: str | None, force: bool, **options: Unpack[LogOptions]) -> None:
    """Rewrite a log with each early all-in at its mean value over all boards.

    An all-in is early if board cards are still to come. The competition's program
    all_in_expectation does the same.
    """
    is_game = paths[0].endswith(".game") or (
        paths[0] in BUILT_IN_GAMES and not Path(paths[0]).exists()
    )
    if len(paths) > 1 and is_game:  # That program's arguments: GAME LOG.
        options, paths = options | {"game": paths[0]}, paths[1:]
    log_set = LogSet(paths, options)
    with _output(log_set, out, force) as file:
        formats.write_all_in(log_set, file)


@log.command(short_help="Write the hands in another format.")
@option(
    "--format kind", "FORMAT", f"Write one of these formats: {', '.join(formats.FORMATS)}.",
    click.Choice(formats.FORMATS, case_sensitive=False), "by the ending of --out, or csv",
)  # fmt: skip
@option(
    "--hero", "NAME",
    "In PokerStars histories, show this player's cards, and the others' only at a showdown.",
)  # fmt: skip
@_out
@reading_options
def export(
    paths: Paths, kind: str | None, hero: str | None, out: str | None, force: bool,
    **options: Unpack[LogOptions],
) -> None:  # fmt: skip
    """Write the hands as CSV, JSON Lines, Parquet, PHH or PokerStars histories."""
    suffix, is_printed = Path(out or "").suffix.lower(), out in (None, "-")
    name = kind or ("csv" if is_printed else formats.SUFFIXES.get(suffix))
    if name is None:
        raise AcpcError(f"{out}: its ending names no format. Pass --format.")
    if name == "parquet" and is_printed:
        raise AcpcError("Parquet is binary: pass --out FILE.")
    if hero is not None and name != "pokerstars":
        raise AcpcError("--hero is for PokerStars histories: pass --format pokerstars.")
    if suffix == ".phh":
        _log.warning("A file of many hands is named .phhs, and read with HandHistory.load_all.")
    log_set = LogSet(paths, options)
    with _output(log_set, out, force) as file:
        if hero is None:
            formats.FORMATS[name](log_set, file)
        else:
            write_pokerstars(log_set, file, hero=hero)
            log_set.player(hero)  # A name that nobody has is an error.
    _warn_of_unknown_game(log_set)


@log.command(short_help="Draw the winnings over time.")
@option("--player players", "NAME", "Draw this player. Repeat it to draw several.", multiple=True)
@_all_in
@out_option("FILE", "Write the plot to this .png or .svg file, and not to the terminal.")
@force_switch
@reading_options
def plot(
    paths: Paths, players: Sequence[str], all_in: bool, out: str | None, force: bool,
    **options: Unpack[LogOptions],
) -> None:  # fmt: skip
    """Draw each player's winnings so far against the hands played, with their 95% interval."""
    suffix = Path(out or "").suffix.lower()
    if out and suffix not in plots.IMAGE_SUFFIXES:
        raise AcpcError(f"{out}: an image must end in .png or .svg.")
    players = list(dict.fromkeys(players))
    if len(players) > plots.MAX_CURVES:
        raise AcpcError(f"A plot takes up to {plots.MAX_CURVES} players.")
    log_set = LogSet(paths, options)
    traces = curves(log_set, players, all_in, _PLOT_POINTS, plots.MAX_CURVES)
    unit = "chips" if log_set.unknown_game else "big blinds"
    if out:
        with _output(log_set, out, force) as file:
            plots.save_plot(traces, unit, file, suffix)
    else:
        show(*plots.terminal_plot(traces, unit, width()))
    if not players and len(log_set.names) > plots.MAX_CURVES:
        show(f"These played most, of {len(log_set.names):,} players. Pass --player for others.")


def _warn_of_unknown_game(log_set: LogSet) -> None:
    if log_set.unknown_game:
        _log.warning("%s Until then, hands are given as they are written.", log_set.unknown_game)


@contextlib.contextmanager
def _output(log_set: LogSet, out: str | None, force: bool) -> Iterator[IO[bytes]]:
    if out:
        log_set.protect(Path(out))
    log_set.shows_progress = out not in (None, "-") or not sys.stdout.isatty()
    with output(out, force) as file:
        yield file
