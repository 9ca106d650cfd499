"""Which files the PATH arguments stand for, and their text, whatever the compression."""

import bz2
import contextlib
import gzip
import io
import logging
import lzma
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from acpc import AcpcError, Game
from acpc.files import CHUNK, utf8_chunks
from matches.folders.manifest import has_manifest, read_manifest
from matches.folders.run_folder import LOG, RunFolder, runs_in
from matches.logs.reader import PROBLEM, NoHandsError

STANDARD_INPUT = "-"
MAX_LINE_BYTES = CHUNK

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_LOG_NAME = re.compile(r"\.((log|out|err|txt)(\.\d+)?|gz|bz2|xz)$", re.IGNORECASE)
_JOINED_HEADER = re.compile(rb"# name/game/(?<=[^\s#]# name/game/)")

_log = logging.getLogger(__name__)


@dataclass
class LogFile:
    path: Path
    name: str
    is_named: bool  # Given by the user, not found in a folder.
    game: Game | None = None  # From a run's manifest.
    hands: int | None = None  # Likewise.
    damage: str | None = None  # Why its compressed data ended early, once read.

    def lines(self) -> Iterator[tuple[bytes, bool]]:
        """Runs of whole lines, and whether the file itself ended the last one."""
        rest, lines_end_in_cr, is_overlong = b"", None, False
        with self.path.open("rb") as file:
            for chunk in utf8_chunks(self._decompressed(file)):
                if lines_end_in_cr is None:
                    lines_end_in_cr = b"\n" not in chunk and b"\r" in chunk
                data = rest + (chunk.replace(b"\r", b"\n") if lines_end_in_cr else chunk)
                if is_overlong:
                    _, newline, data = data.partition(b"\n")
                    is_overlong = not newline
                cut = data.rfind(b"\n") + 1
                data, rest = _unjoined(data[:cut]), data[cut:]
                if len(rest) > MAX_LINE_BYTES:
                    data += PROBLEM + b"the line is over %d bytes long\n" % MAX_LINE_BYTES
                    rest, is_overlong = b"", True
                if data:
                    yield data, True
        if rest:
            yield rest + b"\n", False

    def _decompressed(self, file: io.BufferedReader) -> IO[bytes]:
        start = file.peek(6)
        if start.startswith((b"PK\x03\x04", b"\x28\xb5\x2f\xfd")):
            raise NoHandsError(f"{self.name}: a zip or zstd archive. Unpack it first.")
        opener = next((o for mark, o in _OPENERS.items() if start.startswith(mark)), None)
        return io.BufferedReader(_Salvage(opener(file), self)) if opener else file


def _unjoined(data: bytes) -> bytes:
    """`cat` keeps each log's byte-order mark, and joins a header to a line without a newline."""
    if b"\xef" in data:
        data = data.replace(b"\xef\xbb\xbf", b"")
    return _JOINED_HEADER.sub(b"\n# name/game/", data) if b"#" in data else data


class _Salvage(io.RawIOBase):
    """Ends a damaged compressed stream at the damage, so that what came before is kept."""

    def __init__(self, stream: io.BufferedIOBase, file: LogFile) -> None:
        self._stream, self._file, self._is_over = stream, file, False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return 0 if self._is_over else self._stream.readinto1(buffer)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            self._file.damage, self._is_over = str(error), True
            return 0


def log_files(paths: Sequence[str | Path]) -> Iterator[LogFile]:
    """Each file once, however many of the paths lead to it."""
    for path in paths:
        if str(path) != STANDARD_INPUT and not Path(path).exists():
            raise AcpcError(f"{path}: no such file or folder")
    seen = set()
    for path in map(Path, dict.fromkeys(map(str, paths))):
        if str(path) == STANDARD_INPUT or not (path.is_file() or path.is_dir()):
            yield from _spooled(path)
            continue
        for file in _in_folder(path) if path.is_dir() else [LogFile(path, str(path), True)]:
            if (real := file.path.resolve()) not in seen:
                seen.add(real)
                yield file


def _spooled(path: Path) -> Iterator[LogFile]:
    """A pipe as a file, because some dialects must be read twice."""
    is_stdin = str(path) == STANDARD_INPUT
    with (
        contextlib.nullcontext(sys.stdin.buffer) if is_stdin else path.open("rb") as pipe,
        tempfile.NamedTemporaryFile(prefix="acpc-") as copy,
    ):
        shutil.copyfileobj(pipe, copy, CHUNK)
        copy.flush()
        yield LogFile(Path(copy.name), "standard input" if is_stdin else str(path), True)


def _in_folder(folder: Path) -> Iterator[LogFile]:
    if has_manifest(folder):
        for run in runs_in(folder, read_manifest(folder)):
            yield from _in_run(run)
        return
    for entry in sorted(folder.iterdir(), key=_order):
        # Beside NAME.log, NAME.err is the transcript of the same hands.
        is_transcript = entry.suffix == ".err" and entry.with_suffix(".log").exists()
        if entry.is_dir() and not entry.is_symlink():
            yield from _in_folder(entry)
        elif is_transcript or not (_LOG_NAME.search(entry.name) and entry.is_file()):
            continue
        elif entry.stat().st_size or entry.suffix == ".log":  # Bots leave many empty files.
            yield LogFile(entry, str(entry), False)


def _order(path: Path) -> list[str]:
    """Numbers in names sort as numbers."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def _in_run(run: RunFolder) -> Iterator[LogFile]:
    hands = 0
    for group in run.finished_groups():
        for block in group:
            hands += block.hands
            path = run.block_path(block) / LOG
            yield LogFile(path, str(path), True, run.plan.game, block.hands)
    if run.plan.until_significant:
        _log.warning(
            "%s could stop early, which intervals from its logs do not allow for. "
            "`acpc resume` shows those that do.",
            run.path,
        )
    if hands < run.hands():
        _log.warning(
            "%s is unfinished: %s of %s hands were played in every seating, and only they count.",
            run.path,
            f"{hands:,}",
            f"{run.hands():,}",
        )
