"""Finding the runs under DIR, and reading nothing else.

A run's name is its path below DIR. No symbolic link is followed, on the way to a run or inside it.
No file that a manifest or a log's header names is opened: the game comes from the run itself.
"""

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from acpc import AcpcError, Game, load_game
from acpc.support.errors import quote
from matches.folders.manifest import GAME_FILE, MANIFEST, Manifest, has_manifest, read_manifest
from matches.folders.run_folder import LOG, RunFolder, runs_in
from matches.folders.version_1 import without_finding_bots
from matches.logs.batches import Batch
from matches.logs.log_set import LogSet
from matches.logs.options import LogOptions
from matches.server.refusals import ForbiddenError, NotFoundError, RefusalError
from matches.server.reports.searches import quietly
from matches.server.settings import DATA_FOLDER

MOST_DEPTH = 5
MOST_FOLDERS = 10_000  # Those that are looked into, to find the runs.
MOST_FILES = 200_000  # In one run.

_SCORE_BYTES = 4096


class DamagedRunError(RefusalError):
    status = 422


@dataclass(frozen=True)
class Run:
    """A run that is safe to read. Two are equal only if none of its files has changed between."""

    root: Path
    name: str
    stamp: int  # A hash of the names, sizes and times of the files that its result rests on.
    whole: str | None  # The tournament, suite or response that it is a match of.

    @property
    def path(self) -> Path:
        return self.root / self.name

    @cached_property
    def manifest(self) -> Manifest | None:
        """A folder of `acpc play` has none."""
        return read_manifest(self.path) if has_manifest(self.path) else None

    @cached_property
    def game(self) -> Game:
        return self.manifest.plan.game if self.manifest else load_game(self.path / GAME_FILE)

    @cached_property
    def matches(self) -> list[RunFolder]:
        return runs_in(self.path, self.manifest) if self.manifest else []

    @property
    def is_played_out(self) -> bool:
        """Until then its seed is secret, since it gives away the cards that are to come."""
        if self.manifest:
            return all(match.finished_hands() == match.hands() for match in self.matches)
        with (self.path / LOG).open("rb") as log:
            log.seek(max(log.seek(0, os.SEEK_END) - _SCORE_BYTES, 0))
            return b"\nSCORE:" in log.read()

    @property
    def logs(self) -> tuple[Path, LogOptions]:
        """The arguments for the code behind `acpc log`."""
        return (self.path, {}) if self.manifest else (self.path / LOG, {"game": self.game})

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """An error names the file and no more, as its cause may quote a path or a command."""
        try:
            with quietly(), without_finding_bots():
                yield
        except RefusalError:
            raise
        except (AcpcError, OSError) as error:
            inside = re.search(rf"{re.escape(str(self.path))}/([\w.+/-]*\w)", str(error))
            raise DamagedRunError(
                f"{f'The file {inside[1]}' if inside else 'A file'} of this run is damaged, "
                "missing or from a newer acpc. On the server's machine, `acpc resume` or "
                "`acpc log verify` gives the cause."
            ) from None


class RunHands(LogSet):
    """A run's hands, or those in one of its logs. Errors in reading them are fit for a client."""

    def __init__(self, run: Run, log: Path | None = None) -> None:
        super().__init__(*((log, LogOptions(game=run.game)) if log else run.logs))
        self._run = run

    def batches(self) -> Iterator[Batch]:
        batches = super().batches()
        while True:
            with self._run.reading():
                batch = next(batches, None)
            if batch is None:
                return
            yield batch


@contextlib.contextmanager
def open_run(root: Path, name: str) -> Iterator[Run]:
    """The run with this name, which comes from a client."""
    path, parts = root, name.split("/")
    missing = NotFoundError(f"There is no run named {quote(name)}.")
    if len(parts) > MOST_DEPTH + 1:  # The deepest run may have matches.
        raise missing
    for part in parts:
        if not (_is_shown(part) and _is_folder(path := path / part)):
            raise missing
    if not _is_run(path):
        raise missing
    if os.path.islink(path.parent / MANIFEST):  # noqa: PTH114
        raise _refusal_of(path.parent / MANIFEST, root)
    # A setting's result rests on the honesty check of its whole suite.
    is_part = _has_manifest(path.parent)
    if is_part and not _has_manifest(path):
        raise missing
    stamp = hash(frozenset(_files(path.parent if is_part else path, root)))
    run = Run(root, name, stamp, "/".join(parts[:-1]) or None if is_part else None)
    with run.reading():
        yield run


def find_runs(root: Path) -> tuple[dict[str, float], bool]:
    """When each run's folder last changed, by its name, and whether some folders were left out."""
    runs, folders = dict[str, float](), [root]
    for folder in folders:  # It grows meanwhile, so the shallow folders come first.
        with contextlib.suppress(OSError), os.scandir(folder) as entries:
            for entry in entries:
                if not (_is_shown(entry.name) and entry.is_dir(follow_symlinks=False)):
                    continue
                if len(runs) + len(folders) > MOST_FOLDERS:
                    return runs, True
                name = (path := folder / entry.name).relative_to(root)
                if _is_run(path):
                    runs[str(name)] = entry.stat().st_mtime
                elif len(name.parts) < MOST_DEPTH:
                    folders.append(path)
    return runs, False


def _is_shown(name: str) -> bool:
    return name.isprintable() and name[:1] not in ("", ".") and name.casefold() != DATA_FOLDER


# Those of `os.path` take any text, and give False where `Path`'s raise an error.
def _is_folder(path: Path) -> bool:
    return os.path.isdir(path) and not os.path.islink(path)  # noqa: PTH112, PTH114


def _is_file(path: Path) -> bool:
    return os.path.isfile(path) and not os.path.islink(path)  # noqa: PTH113, PTH114


def _has_manifest(folder: Path) -> bool:
    return _is_file(folder / MANIFEST) and has_manifest(folder)


def _is_run(folder: Path) -> bool:
    return _has_manifest(folder) or (_is_file(folder / LOG) and _is_file(folder / GAME_FILE))


def _files(top: Path, root: Path) -> list[tuple[str, int, int]]:
    """Each file's path, size and time. Anything but plain files and folders is refused."""
    files, folders = [], [top]
    for folder in folders:
        # A runner may remove a file or a folder at any moment.
        with contextlib.suppress(FileNotFoundError, PermissionError), os.scandir(folder) as entries:
            for entry in entries:
                if entry.is_file(follow_symlinks=False):
                    with contextlib.suppress(FileNotFoundError):
                        files.append((entry.path, entry.stat().st_size, entry.stat().st_mtime_ns))
                elif not entry.is_dir(follow_symlinks=False):
                    raise _refusal_of(Path(entry.path), root)
                elif entry.name != DATA_FOLDER:
                    folders.append(Path(entry.path))
                if len(files) + len(folders) > MOST_FILES:
                    raise ForbiddenError(f"A run is shown if it has up to {MOST_FILES:,} files.")
    return files


def _refusal_of(path: Path, root: Path) -> ForbiddenError:
    return ForbiddenError(
        f"This run is not shown, because {quote(str(path.relative_to(root)))} is a symbolic link "
        "or a special file."
    )
