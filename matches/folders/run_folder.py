"""Where a match keeps its record: the names of its files, and which blocks are finished."""

import itertools
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.support.files import read_text, write_atomically
from matches.folders.file_names import folder_name
from matches.folders.manifest import (
    GAME_FILE,
    MANIFEST,
    Manifest,
    Origin,
    manifest_for,
    read_json,
    read_manifest,
    write_json,
)
from matches.folders.response_folder import last_match_number, match_folder
from matches.planning.plan import Block, MatchPlan

LOG = "match.log"
CONDUCT = "conduct.json"
IMAGINARY = "imaginary.txt"
AIVAT = "aivat.txt"
HONESTY_SUMS = "audit.json"
JOURNAL = "journal.jsonl"
ERROR = "error.txt"
FAILED = "failed"
STOPPED = "stopped.json"

_MAX_VALUES_BYTES = 16 << 20


class _Stop(msgspec.Struct):
    groups: Annotated[int, msgspec.Meta(ge=1)]


class RunFolder:
    """A match's manifest and game file, and a folder for each block."""

    def __init__(self, path: Path, plan: MatchPlan, origin: Origin) -> None:
        self.path, self.plan, self.origin = path, plan, origin

    def lay_out(self) -> None:
        """Write what is missing of the files that come before any block."""
        self.path.mkdir(exist_ok=True)
        if not (self.path / MANIFEST).exists():
            write_json(self.path / MANIFEST, manifest_for(self.plan, self.origin))
        if not (self.path / GAME_FILE).exists():
            write_atomically(self.path / GAME_FILE, self.plan.game_text.encode())

    def groups(self) -> int:
        """The groups of blocks that count: all of the plan's, or those before an early stop."""
        if not (self.path / STOPPED).exists():
            return self.plan.groups
        return min(read_json(self.path / STOPPED, _Stop).groups, self.plan.groups)

    def hands(self) -> int:
        return min(self.groups() * self.plan.block_size * len(self.plan.seatings), self.plan.hands)

    def stop_after(self, groups: int) -> None:
        write_json(self.path / STOPPED, _Stop(groups))

    def drop_blocks_after_the_stop(self) -> None:
        first = self.groups() * len(self.plan.seatings)
        for number, path in self._block_folders():
            if number >= first:
                shutil.rmtree(path)

    def block_path(self, block: Block) -> Path:
        return self.path / f"block-{block.number:03}"

    def is_finished(self, block: Block) -> bool:
        """A block's log takes its name last, and only if every hand was played."""
        return (self.block_path(block) / LOG).is_file()

    def finished_groups(self) -> Iterator[list[Block]]:
        """The groups of blocks whose deals were played in every seating."""
        started = {number // len(self.plan.seatings) for number, _ in self._block_folders()}
        counted = self.groups()
        for group in sorted(started):
            if group < counted and all(map(self.is_finished, self.plan.group(group))):
                yield self.plan.group(group)

    def finished_hands(self) -> int:
        return sum(block.hands for group in self.finished_groups() for block in group)

    def clear_block(self, block: Block) -> None:
        """Make room for an attempt. A failed one is kept aside, and an interrupted one dropped.

        Hands against a Slumbot server cannot be played again, so their journal stays.
        """
        folder = self.block_path(block)
        has_journal = (folder / JOURNAL).exists()
        if (folder / ERROR).exists():
            (self.path / FAILED).mkdir(exist_ok=True)
            places = (self.path / FAILED / f"{folder.name}.{n}" for n in itertools.count(1))
            aside = next(place for place in places if not place.exists())
            if has_journal:
                shutil.copytree(folder, aside, ignore=shutil.ignore_patterns(JOURNAL, f"{LOG}*"))
                (folder / ERROR).unlink()
            else:
                folder.rename(aside)
        elif folder.exists() and not has_journal:
            shutil.rmtree(folder)

    def failed_attempts(self) -> int:
        return sum(1 for _ in self.path.glob(f"{FAILED}/block-*"))

    def _block_folders(self) -> Iterator[tuple[int, Path]]:
        for path in self.path.glob("block-*"):
            if match := re.fullmatch(r"block-([0-9]+)", path.name):
                yield int(match[1]), path


def runs_in(path: Path, manifest: Manifest) -> list[RunFolder]:
    """The match in a folder, each match of a tournament or suite, or the last of a response."""
    if manifest.response and (number := last_match_number(path)):
        return runs_in(last := match_folder(path, number), read_manifest(last))
    if manifest.match:
        return [RunFolder(path, manifest.match, manifest.origin)]
    several = manifest.tournament or manifest.suite
    if not several:
        return []
    runs = []
    for number, plan in enumerate(several.matches(), 1):
        own = {name: manifest.origin.fingerprints.get(name, {}) for name in plan.names}
        origin = Origin(own, built_in_revision=manifest.origin.built_in_revision)
        runs.append(RunFolder(path / f"{number:03}-{folder_name(plan.names)}", plan, origin))
    return runs


def read_hand_values(path: Path, hands: int) -> NDArray[np.float64]:
    """The first bot's value for each hand of a block, from the lines after a version line."""
    text = read_text(path, _MAX_VALUES_BYTES)
    words = text.partition("\n")[2].split()
    try:
        if text.endswith("\n") and len(words) == 2 * hands:
            return np.array(words[1::2], np.float64)
    except ValueError:
        pass
    raise AcpcError(f"{path}: incomplete: it should hold values for {hands} hands")
