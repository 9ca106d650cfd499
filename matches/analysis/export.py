"""Logs in other formats."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import IO, TypeVar

import msgspec
import numpy as np

from acpc import AcpcError
from acpc.game import in_mbb
from acpc.support.errors import printable
from matches.analysis._all_in_expectation import all_in_values
from matches.logs import _export
from matches.logs._replay import BatchReplay
from matches.logs.batches import Batch, Problems, Section
from matches.logs.file_order import in_file_order
from matches.logs.hands import Hand, column_runs, hands_of, pots_of
from matches.logs.log_set import LogSet
from matches.logs.phh import writing as phh
from matches.logs.pokerstars.writing import write_pokerstars

T = TypeVar("T")

_CSV_HEADER = b"log,line,hand,position,player,chips,mbb,hole,board,betting,pot,showdown\n"


def write_csv(log_set: LogSet, file: IO[bytes]) -> None:
    def rows(batch: Batch, names: list[bytes]) -> list[bytes]:
        mbb = in_mbb(1, game) if (game := batch.section.game) else np.nan
        logs = _each(_csv_cell, batch.logs())
        return _export.csv_rows(batch, logs, names, pots_of(batch), mbb, _csv_cell)

    _write(((b, rows(b, names)) for b, names in _with_names(log_set, _csv_cell)), file, _CSV_HEADER)


def _csv_cell(text: str) -> bytes:
    text = _inert(text)
    if re.search('[,"\n]', text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="backslashreplace")


def _inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula, also if it splits cells at ';'."""
    return re.sub(r"(^|;)(?=\s*[-+=@])", r"\1'", printable(text))


def write_json_lines(log_set: LogSet, file: IO[bytes]) -> None:
    """Each hand as `as_record` gives it."""

    def objects(batch: Batch, names: list[bytes]) -> list[bytes]:
        logs = _each(lambda log: _json_text(printable(log)), batch.logs())
        pots = pots_of(batch)
        return _export.json_lines(batch, logs, names, pots, _json_text, msgspec.json.encode)

    _write(((b, objects(b, names)) for b, names in _with_names(log_set, _json_text)), file)


def _json_text(text: str) -> bytes:
    return msgspec.json.encode(text)[1:-1]


def as_record(hand: Hand) -> dict[str, object]:
    return vars(hand) | {"log": printable(hand.log), "game": hand.game and hand.game.name}


def write_parquet(log_set: LogSet, file: IO[bytes]) -> None:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise AcpcError("Parquet needs pyarrow: pip install pyarrow") from None
    writer = None
    for columns in column_runs(log_set):
        columns["log"] = _each(printable, columns["log"])
        table = pa.table({name: pa.array(v, from_pandas=True) for name, v in columns.items()})
        writer = writer or pq.ParquetWriter(file, table.schema)
        writer.write_table(table)
    assert writer
    writer.close()


def write_phh(log_set: LogSet, file: IO[bytes]) -> None:
    """A `.phhs` file: one TOML table for each hand."""
    left_out, numbers = Problems(), itertools.count(1)

    def tables(batch: Batch, replay: BatchReplay) -> Iterator[str]:
        assert batch.section.game
        phh.check_game(batch.section.game)
        pots = replay.replay_all().pots
        for row, hand in enumerate(hands_of(batch, log_set.names, range(len(batch)), pots)):
            assert hand.game
            if (state := replay.state(row, hand.game)) is None:
                cause = replay.explain(row)
            elif raise_ := phh.forbidden_raise(steps := state.history()):
                cause = f"it has a raise that pokerkit forbids, {raise_}"
            elif phh.has_idle_fold(steps):
                cause = "it has a fold by a player to whom pokerkit gives no turn"
            else:
                yield phh.to_phh(hand, state, steps)
                continue
            left_out.add(f"{batch.place(row)}: {cause}")
            yield ""

    for run in in_file_order((b, list(tables(b, replay))) for b, replay in log_set.replays()):
        file.writelines(f"[{next(numbers)}]\n{table}\n".encode() for table in run if table)
    log_set.warn_of_left_out(left_out)


def write_all_in(log_set: LogSet, file: IO[bytes]) -> None:
    """The hands as a standard log, with early all-ins at their mean value over all boards.

    The competition's program drops the headers. Only a header can allow free folds, so they are
    kept from the first game with those on.
    """
    headed: set[Section] = set()

    def averaged(batch: Batch, replay: BatchReplay) -> list[bytes]:
        values, changed = all_in_values(replay)
        lines, section = (
            _export.standard_lines(batch, values, changed.view(np.uint8)),
            batch.section,
        )
        assert section.game
        if section.header and section not in headed and (headed or section.game.free_folds):
            headed.add(section)
            lines[0] = section.header + b"\n" + lines[0]
        return lines

    _write(((batch, averaged(batch, replay)) for batch, replay in log_set.replays()), file)


def _write(
    results: Iterable[tuple[Batch, list[bytes]]], file: IO[bytes], header: bytes = b""
) -> None:
    """Not even the header is written if there are no hands."""
    for run in in_file_order(results):
        file.write(header + b"".join(run))
        header = b""


def _with_names(
    log_set: LogSet, escape: Callable[[str], bytes]
) -> Iterator[tuple[Batch, list[bytes]]]:
    names: list[bytes] = []
    for batch in log_set.batches():
        names += map(escape, log_set.names[len(names) :])
        yield batch, names


def _each(convert: Callable[[str], T], texts: list[str]) -> list[T]:
    """For texts of which most are the same."""
    return list(map({text: convert(text) for text in set(texts)}.__getitem__, texts))


Writer = Callable[[LogSet, IO[bytes]], None]
FORMATS: dict[str, Writer] = {
    "csv": write_csv,
    "jsonl": write_json_lines,
    "parquet": write_parquet,
    "phh": write_phh,
    "pokerstars": write_pokerstars,
}
SUFFIXES = {".ndjson": "jsonl", ".phhs": "phh", ".txt": "pokerstars"} | {
    f".{name}": name for name in FORMATS
}
