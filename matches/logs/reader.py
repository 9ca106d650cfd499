"""From a log's bytes to batches of hands, each tied to the match that it belongs to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.errors import quote
from acpc.files import CHUNK, utf8_chunks
from matches.logs import _scan
from matches.logs._scan import Scanner

MAX_LINE_BYTES = CHUNK
MAX_LINEUPS = 200_000

_HEADER = re.compile(rb"# name/game/hands/seed +\S+ +(.+?) +(\d{1,20}) +(\d{1,20})\s*")
_LINES_BEFORE_GIVING_UP = 1000


@dataclass(eq=False)
class Section:
    """One match in a file: its header, if it has one, and the hands up to its score."""

    source: str
    game_file: str | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Batch:
    """Consecutive hands with equally many players. `table` has the columns of `_scan`."""

    section: Section
    data: bytes
    table: NDArray[np.int64]
    values: NDArray[np.float64]  # [hand, position]
    players: NDArray[np.intp]  # [hand, position]: places in the reader's `names`


@dataclass
class Skipped:
    """The lines that were neither hands nor comments: how many, and the first few."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, message: str) -> None:
        self.count += 1
        if len(self.examples) < 5:
            self.examples.append(message)


class Reader:
    """Reads any number of logs, and gives each name one number across them."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.skipped = Skipped()
        self._numbers: dict[str, int] = {}
        self._scanner = Scanner()

    def read(self, file: IO[bytes], source: str) -> Iterator[Batch]:
        section, line, hands, before = Section(source), 1, 0, self.skipped.count
        first_problem = ""
        for data, is_whole in _whole_lines(file, source):
            offset = 0
            while offset < len(data):
                table, values = self._scanner.scan(data, offset, line)
                offset, line = self._scanner.offset, self._scanner.line
                if len(self._scanner.lineups) > MAX_LINEUPS:
                    raise AcpcError(f"{source}, line {line}: over {MAX_LINEUPS:,} different tables")
                if len(table) and not is_whole and self._has_cut_name(table):
                    self.skipped.add(f"{source}, line {line - 1}: the last line is cut off")
                elif len(table):
                    hands += len(table)
                    yield Batch(section, data, table, values, self._players(table))
                if (problem := self._scanner.problem) is None:
                    continue
                end = data.index(b"\n", offset) + 1
                text = data[offset:end].strip()
                if header := _HEADER.fullmatch(text):
                    section = Section(source, _decode(header[1]), int(header[3]))
                elif text[:6].upper() == b"SCORE:":
                    section = Section(source, section.game_file)
                elif not text.startswith(b"#"):
                    cause = f"{problem}: {quote(text)}" if is_whole else "the last line is cut off"
                    first_problem = first_problem or f"; line {line}: {cause}"
                    self.skipped.add(f"{source}, line {line}: {cause}")
                offset, line = end, line + 1
                if not hands and self.skipped.count - before > _LINES_BEFORE_GIVING_UP:
                    raise NoHandsError(f"{source}: not an ACPC log{first_problem}")
        if not hands:
            what = (
                "not an ACPC log" if first_problem else "empty" if line == 1 else "holds no hands"
            )
            raise NoHandsError(f"{source}: {what}{first_problem}")

    def _players(self, table: NDArray[np.int64]) -> NDArray[np.intp]:
        lineups, rows = np.unique(table[:, _scan.LINEUP], return_inverse=True)
        known = [list(map(self._number, self._scanner.lineups[lineup])) for lineup in lineups]
        return np.take(np.array(known, np.intp), rows, axis=0)

    def _number(self, raw: bytes) -> int:
        name = _decode(raw)
        if name not in self._numbers:
            self._numbers[name] = len(self.names)
            self.names.append(name)
        return self._numbers[name]

    def _has_cut_name(self, table: NDArray[np.int64]) -> bool:
        last = _decode(self._scanner.lineups[table[-1, _scan.LINEUP]][-1])
        return last not in self._numbers and any(name.startswith(last) for name in self.names)


class NoHandsError(AcpcError):
    """A file with nothing to read."""


def read_values(path: Path, names: Sequence[str]) -> NDArray[np.float64]:
    """[hand, name]: chips won, from an undamaged log in which these players play every hand."""
    reader, parts = Reader(), []
    with path.open("rb") as file:
        for batch in reader.read(file, str(path)):
            if sorted(reader.names) != sorted(names) or batch.values.shape[1] != len(names):
                raise AcpcError(f"{path}: damaged: its players are not {', '.join(names)}")
            columns = np.array([names.index(name) for name in reader.names])[batch.players]
            parts.append(np.empty_like(batch.values))
            np.put_along_axis(parts[-1], columns, batch.values, axis=1)
    if reader.skipped.count:
        raise AcpcError(reader.skipped.examples[0])
    return np.concatenate(parts)


def _decode(text: bytes) -> str:
    """UTF-8, with any other byte kept as a visible escape, so that no two names merge."""
    return text.decode(errors="backslashreplace")


def _whole_lines(file: IO[bytes], source: str) -> Iterator[tuple[bytes, bool]]:
    """Runs of lines that end in a newline, and whether the file itself had that newline."""
    rest, lines_end_in_cr = b"", None
    for chunk in utf8_chunks(file):
        if lines_end_in_cr is None:
            lines_end_in_cr = b"\n" not in chunk and b"\r" in chunk
        data = rest + (chunk.replace(b"\r", b"\n") if lines_end_in_cr else chunk)
        cut = data.rfind(b"\n") + 1
        rest = data[cut:]
        if cut:
            # Logs joined with `cat` keep their byte-order marks.
            yield data[:cut].replace(b"\xef\xbb\xbf", b"") if b"\xef" in data else data[:cut], True
        if len(rest) > MAX_LINE_BYTES:
            raise NoHandsError(
                f"{source}: not an ACPC log: a line is over {MAX_LINE_BYTES:,} bytes"
            )
    if rest:
        yield rest + b"\n", False
