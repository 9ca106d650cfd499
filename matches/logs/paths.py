"""Which files the PATH arguments stand for."""

import contextlib
import itertools
import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from acpc import AcpcError
from acpc.support.files import CHUNK
from matches.folders.manifest import has_manifest, read_manifest
from matches.folders.run_folder import JOURNAL, LOG, RunFolder, runs_in
from matches.folders.slumbot_journal import read_settlements
from matches.logs.log_file import LogFile

STANDARD_INPUT = "-"

_LOG_NAME = re.compile(r"\.((log|out|err|txt|phhs?)(\.\d+)?|gz|bz2|xz)$", re.IGNORECASE)
_TAR_NAME = re.compile(r"\.(tar(\.\w+)?|tgz|tbz2?|txz)$", re.IGNORECASE)
_DIGITS = re.compile(r"(\d+)")
_TAR_MARK_AT = 257
_MOST_IN_A_BUNDLE = 5000

_log = logging.getLogger(__name__)


def log_files(paths: Sequence[str | Path]) -> list[LogFile]:
    """Each file once, however many of the paths lead to it."""
    for path in paths:
        if str(path) != STANDARD_INPUT and not Path(path).exists():
            raise AcpcError(f"{path}: no such file or folder")
    files: dict[object, LogFile] = {}
    for path in map(Path, dict.fromkeys(map(str, paths))):
        if _is_pipe(path):
            name = "standard input" if str(path) == STANDARD_INPUT else str(path)
            files[path] = LogFile(path, name, True)
            continue
        manifest = read_manifest(path) if path.is_dir() and has_manifest(path) else None
        if manifest and manifest.response and not runs_in(path, manifest):
            raise AcpcError(
                f"{path} holds a response that has played no match yet, and training keeps no "
                "logs. `acpc resume` goes on with it."
            )
        if manifest and manifest.boards:
            raise AcpcError(
                f"{path} is a run with --boards, which plays no hands and has no logs. "
                "`acpc resume` shows its result, and `acpc spot` draws the spots of an LBR run."
            )
        named = LogFile(path, str(path), True)
        for file, status in _in_folder(path) if path.is_dir() else [(named, path.stat())]:
            file.size = status.st_size
            files.setdefault((status.st_dev, status.st_ino or file.path.resolve()), file)
    return list(files.values())


def bundled(files: Iterable[LogFile]) -> list[LogFile]:
    """With each folder's .phh files as one log, as they hold a hand each."""

    def folder(file: LogFile) -> str | None:
        return file.name.rpartition("/")[0] if file.name.lower().endswith(".phh") else None

    result = []
    for name, group in itertools.groupby(files, folder):
        while parts := list(itertools.islice(group, _MOST_IN_A_BUNDLE)):
            size = sum(part.size for part in parts)
            bundle = LogFile(parts[0].path, name or ".", False, parts=parts, size=size)
            result += parts if name is None or len(parts) == 1 else [bundle]
    return result


@contextlib.contextmanager
def contents(file: LogFile) -> Iterator[list[LogFile]]:
    """The logs that a file holds: itself, or those in an archive."""
    with contextlib.ExitStack() as stack:
        if _is_pipe(file.path):  # It becomes a file, because some dialects must be read twice.
            is_stdin = str(file.path) == STANDARD_INPUT
            pipe = sys.stdin.buffer if is_stdin else stack.enter_context(file.path.open("rb"))
            copy = stack.enter_context(tempfile.NamedTemporaryFile(prefix="acpc-"))
            shutil.copyfileobj(pipe, copy, CHUNK)
            copy.flush()
            file.path, file.size = Path(copy.name), copy.tell()
        with file.path.open("rb", buffering=0) as stored:
            start = stored.read(_TAR_MARK_AT + 5)
        is_zip = start.startswith(b"PK\x03\x04") and file.is_named
        if not (is_zip or start[_TAR_MARK_AT:] == b"ustar" or _TAR_NAME.search(file.name)):
            yield [file]
            return
        from matches.logs import archives  # Its imports are slow.

        members = stack.enter_context((archives.in_zip if is_zip else archives.in_tar)(file))
        names = {member.name for member in members}
        logs = [m for m in members if m is file or (m.size and _is_log(m.name, names.__contains__))]
        yield bundled(logs)


def _is_pipe(path: Path) -> bool:
    return str(path) == STANDARD_INPUT or not (path.is_file() or path.is_dir())


def _is_log(name: str, exists: Callable[[str], bool]) -> bool:
    """Beside NAME.log, NAME.err is the transcript of the same hands. macOS adds ._NAME."""
    is_transcript = name.endswith(".err") and exists(f"{name.removesuffix('.err')}.log")
    return bool(_LOG_NAME.search(name)) and not (
        is_transcript or name.rpartition("/")[2][:2] == "._"
    )


def _in_folder(folder: Path) -> Iterator[tuple[LogFile, os.stat_result]]:
    if has_manifest(folder):
        for run in runs_in(folder, read_manifest(folder)):
            yield from ((file, file.path.stat()) for file in _in_run(run))
        return
    for entry in sorted(os.scandir(folder), key=lambda entry: _order(entry.name)):
        if entry.is_dir(follow_symlinks=False):
            yield from _in_folder(folder / entry.name)
        elif not (_is_log(entry.path, os.path.exists) and entry.is_file()):
            continue
        elif entry.stat().st_size or entry.name.endswith(".log"):  # Bots leave many empty files.
            yield LogFile(path := folder / entry.name, str(path), False), entry.stat()


def _order(name: str) -> list[str]:
    """Numbers in names sort as numbers."""
    return [part.zfill(20) if part.isdigit() else part for part in _DIGITS.split(name)]


def _in_run(run: RunFolder) -> Iterator[LogFile]:
    hands, unlogged = 0, 0.0
    for group in run.finished_groups():
        for block in group:
            hands += block.hands
            path = run.block_path(block) / LOG
            yield LogFile(path, str(path), True, run.plan.game, block.hands)
            if run.plan.server_seat is not None and path.with_name(JOURNAL).exists():
                lost = (own.interruption for own in read_settlements(path.with_name(JOURNAL)))
                unlogged += sum(own.chips - own.logged_chips for own in lost if own)
    if unlogged:
        _log.warning(
            "%s has interrupted hands, which its logs hold as folds. Their real result differs by "
            "%s chips, which `acpc resume` counts.",
            run.path,
            f"{unlogged:+,.0f}",
        )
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
