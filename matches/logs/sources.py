"""Which files the PATH arguments stand for, and which game each was played in."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from acpc import AcpcError, Game, load_game
from acpc.game_files import BUILT_IN_GAMES
from matches.manifest import has_manifest, read_manifest
from matches.run_folder import LOG, RunFolder, runs_in

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LogFile:
    path: Path
    is_named: bool  # Given by the user, not found in a folder.
    game: Game | None = None  # From a run's manifest.


def log_files(paths: Sequence[Path]) -> Iterator[LogFile]:
    """Each file once, however many of the paths lead to it."""
    seen = set()
    for path in paths:
        if not path.exists():
            raise AcpcError(f"{path}: no such file or folder")
        for file in _in_folder(path) if path.is_dir() else [LogFile(path, True)]:
            if (real := file.path.resolve()) not in seen:
                seen.add(real)
                yield file


def _in_folder(folder: Path) -> Iterator[LogFile]:
    if has_manifest(folder):
        for run in runs_in(folder, read_manifest(folder)):
            yield from _in_run(run)
        return
    for entry in sorted(folder.iterdir()):
        if entry.is_dir() and not entry.is_symlink():
            yield from _in_folder(entry)
        elif entry.suffix.lower() == ".log":
            yield LogFile(entry, False)


def _in_run(run: RunFolder) -> Iterator[LogFile]:
    hands = 0
    for group in run.finished_groups():
        for block in group:
            hands += block.hands
            yield LogFile(run.block_path(block) / LOG, True, run.plan.game)
    if run.plan.until_significant:
        _log.warning(
            "%s could stop early, which these intervals do not allow for. `acpc resume` shows "
            "those that do.",
            run.path,
        )
    if hands < run.hands():
        _log.warning(
            "%s is unfinished: %s of %s hands were played in every seating, and only they count.",
            run.path,
            f"{hands:,}",
            f"{run.hands():,}",
        )


def header_game(game_file: str, log: Path) -> Game | None:
    """The game that a header names: a file seen from the log's folder, or one of the kit's."""
    name = re.split(r"[/\\]", game_file)[-1]
    for path in log.parent / game_file, log.parent / name:
        try:
            if path.is_file():
                return load_game(path)
        except (AcpcError, OSError, ValueError):
            continue
    return BUILT_IN_GAMES.get(name.lower())
