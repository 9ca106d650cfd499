"""`acpc log`."""

import io
import logging
import re
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from acpc import AcpcError, load_game
from acpc.arguments import Json
from acpc.cli import option, run_command
from acpc.console import show, show_json, width
from acpc.errors import printable, quote
from acpc.files import atomic_file
from matches.commands.options import Strategies, strategies_by_name, with_parameters
from matches.formatting import count
from matches.logs import export as formats
from matches.logs import plots, search, tables
from matches.logs.habits import count_habits
from matches.logs.hand_views import explain_line, hand_list, hand_story, is_pasted_line
from matches.logs.inference import with_blinds, with_stack
from matches.logs.logbook import Logbook, LogOptions
from matches.logs.search import Query, find_hands
from matches.logs.sources import STANDARD_INPUT
from matches.logs.summary import curves, summarize
from matches.logs.verification import verify as verify_logs

_PLOT_POINTS = 400

_log = logging.getLogger(__name__)


def _or_standard_input(paths: list[str] | None) -> list[str]:
    if not paths and sys.stdin.isatty():
        raise AcpcError("Name a log, a folder or a run folder, or pipe a log in.")
    return paths or [STANDARD_INPUT]


Paths = Annotated[
    list[str],
    typer.Argument(
        metavar="PATH...",
        help="Logs, folders, run folders, or - for standard input.",
        default_factory=list,
        callback=_or_standard_input,
        show_default=False,
    ),
]
AllIn = Annotated[bool, typer.Option("--all-in", help="Count early all-ins at their mean value.")]
Order = StrEnum("Order", get_args(search.Order))  # type: ignore[misc]
Format = StrEnum("Format", ["csv", "jsonl", "parquet", "phh"])


Out = Annotated[Path | None, option("--out", "FILE", "Write to this file.")]

_READING = {
    "game": Annotated[str | None, option("--game", "GAME", "The game, whatever the logs say.")],
    "stack": Annotated[int | None, option("--stack", "CHIPS", "Every player's stack.", min=1)],
    "blinds": Annotated[str | None, option("--blinds", "N,N", "The blinds, by position.")],
    "alias": Annotated[
        list[str] | None, option("--alias", "OLD=NEW", "Rename or merge; OLD may hold * and ?.")
    ],
}


def _reading(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say how logs are read. The command gets them as `LogOptions`."""

    def translate(given: dict[str, Any]) -> dict[str, Any]:
        if (blinds := given.get("blinds")) is not None:
            if not re.fullmatch(r"[0-9]{1,10}([, ] ?[0-9]{1,10})+", blinds):
                raise AcpcError(
                    f"--blinds takes a number by position, such as 100,50: {quote(blinds)}"
                )
            given["blinds"] = [int(blind) for blind in re.findall("[0-9]+", blinds)]
        pairs = [alias.rpartition("=") for alias in given.pop("alias", [])]
        if not all(old and new for old, _, new in pairs):
            raise AcpcError("--alias takes OLD=NEW.")
        return {"options": given | {"aliases": {old: new for old, _, new in pairs}}}

    return with_parameters(command, _READING, translate)


@_reading
def summary(
    paths: Paths,
    all_in: AllIn = False,
    aivat: Annotated[bool, typer.Option("--aivat", help="Also estimate with AIVAT.")] = False,
    strategy: Strategies = None,
    as_json: Json = False,
    *,
    options: LogOptions,
) -> None:
    """Each player's result: in all, by position, and at or without showdown."""
    told = strategies_by_name(strategy)
    result = summarize(paths, all_in=all_in, aivat=aivat, strategies=told, **options)
    show_json(result) if as_json else show(*tables.summary_report(result))


@_reading
def stats(paths: Paths, as_json: Json = False, *, options: LogOptions) -> None:
    """How each player plays."""
    result = count_habits(Logbook(paths, options))
    show_json(result) if as_json else show(*tables.stats_report(result))


@_reading
def verify(paths: Paths, as_json: Json = False, *, options: LogOptions) -> None:
    """Replay every hand, and check its betting, cards, values, score and deal."""
    result = verify_logs(Logbook(paths, options, quiet=True))
    show_json(result) if as_json else show(*tables.verification_report(result))
    raise typer.Exit(result.fault_count > 0)


@_reading
def hands(
    paths: Paths,
    player: Annotated[str | None, option("--player", "NAME", "Hands that it played.")] = None,
    number: Annotated[int | None, option("--hand", "N", "By number.", min=0, max=2**62)] = None,
    line: Annotated[int | None, option("--line", "N", "By line.", min=1, max=2**62)] = None,
    min_pot: Annotated[int | None, option("--min-pot", "CHIPS", "The least pot.", min=0)] = None,
    max_pot: Annotated[int | None, option("--max-pot", "CHIPS", "The largest pot.", min=0)] = None,
    round_: Annotated[
        str | None, option("--round", "ROUND", "Where the betting ended: 1 to 4, or flop...")
    ] = None,
    cards: Annotated[str | None, option("--cards", "CARDS", "Held: AsKd, As, QQ, AKs.")] = None,
    board: Annotated[str | None, option("--board", "CARDS", "All on the board.")] = None,
    betting: Annotated[str | None, option("--betting", "REGEX", "Found in the betting.")] = None,
    sort: Annotated[Order | None, typer.Option(help="Largest first.")] = None,
    limit: Annotated[int, option("--limit", "N", "How many to show.", min=1)] = 20,
    full: Annotated[bool, typer.Option("--full", help="Show each round by round.")] = False,
    as_json: Json = False,
    *,
    options: LogOptions,
) -> None:
    """Find hands, and show a single one round by round. Or explain a pasted MATCHSTATE line."""
    if is_pasted_line(" ".join(paths)) and not Path(paths[0][:200]).exists():
        if as_json:
            raise AcpcError("A pasted line is explained in words, so leave --json out.")
        _explain(" ".join(paths), options)
        return
    order: Any = sort and sort.value
    query = Query(
        player, number, line, min_pot, max_pot, round_, cards, board, betting, order, limit
    )
    found, total = find_hands(Logbook(paths, options), query)
    if as_json:
        show_json({"matching": total, "hands": list(map(formats.as_record, found))})
        return
    if (full or len(found) == 1) and all(hand.pot is not None for hand in found):
        for hand in found:
            show(*hand_story(hand), "")
    elif found:
        show(*hand_list(found, player), "")
    hint = " Pass --line N to see one in full." * (len(found) > 1 and not full)
    show(f"Showing {len(found):,} of {count(total, 'matching hand')}.{hint}")


def _explain(line: str, options: LogOptions) -> None:
    game = None
    if options.keys() & {"game", "stack", "blinds"}:
        game = with_blinds(load_game(options.get("game", "hunl")), tuple(options.get("blinds", ())))
        game = with_stack(game, options.get("stack"))
    show(*explain_line(line, game))


@_reading
def all_in(paths: Paths, out: Out = None, *, options: LogOptions) -> None:
    """Rewrite early all-ins with their mean value over every board, as all_in_expectation does."""
    if len(paths) > 1 and paths[0].endswith(".game"):  # That program's arguments: GAME LOG.
        options, paths = options | {"game": paths[0]}, paths[1:]
    _write(formats.write_all_in, Logbook(paths, options), out)


@_reading
def export(
    paths: Paths,
    kind: Annotated[
        Format | None, typer.Option("--format", help="By default, --out's, or csv.")
    ] = None,
    out: Out = None,
    *,
    options: LogOptions,
) -> None:
    """Write the hands as CSV, JSON Lines, Parquet or PHH."""
    name = kind.value if kind else formats.SUFFIXES.get(out.suffix.lower()) if out else "csv"
    if name is None:
        raise AcpcError(f"{out}: its ending names no format. Pass --format.")
    if name == "parquet" and out is None:
        raise AcpcError("Parquet is binary: pass --out FILE.")
    if out and out.suffix.lower() == ".phh":
        _log.warning("A file of many hands is named .phhs, and read with HandHistory.load_all.")
    _write(formats.FORMATS[name], Logbook(paths, options), out)


@_reading
def plot(
    paths: Paths,
    players: Annotated[
        list[str] | None, option("--player", "NAME", "Whom to draw; may be repeated.")
    ] = None,
    all_in: AllIn = False,
    out: Annotated[Path | None, option("--out", "FILE", "A .png or .svg file.")] = None,
    *,
    options: LogOptions,
) -> None:
    """Cumulative winnings with their 95% band."""
    if out and out.suffix.lower() not in plots.IMAGE_SUFFIXES:
        raise AcpcError(f"{out}: an image must end in .png or .svg.")
    if len(players or []) > plots.MAX_CURVES:
        raise AcpcError(f"A plot takes up to {plots.MAX_CURVES} players.")
    book = Logbook(paths, options)
    traces = curves(book, players or [], all_in, _PLOT_POINTS, plots.MAX_CURVES)
    unit = "chips" if book.unknown_game else "big blinds"
    if out:
        plots.save_plot(traces, unit, out)
    else:
        show(*plots.terminal_plot(traces, unit, width()))
    if not players and len(book.names) > plots.MAX_CURVES:
        show(f"These played most, of {len(book.names):,} players. Pass --player for others.")


def _write(writer: formats.Writer, book: Logbook, out: Path | None) -> None:
    if out:
        book.protect(out)
        with atomic_file(out) as file:
            writer(book, file)
    else:
        writer(book, _Terminal() if sys.stdout.isatty() else sys.stdout.buffer)


class _Terminal(io.BytesIO):
    """Standard output, without the control characters that a log may hold."""

    def write(self, data: Any) -> int:
        return sys.stdout.write(printable(data.decode(errors="backslashreplace")))


def main(args: list[str]) -> None:
    commands = (summary, stats, hands, verify, all_in, plot, export)
    named = {command.__name__.replace("_", "-"): command for command in commands}
    run_command("log", args, named, "Inspect match logs and run folders.")
