"""Where a run keeps its record. docs/run-folders.md describes the format."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self, TypeVar

import msgspec

from acpc import AcpcError
from acpc.files import read_text, write_atomically
from matches.plan import Block, Plan

FORMAT = "acpc-poker run"
VERSION = 1
MANIFEST = "manifest.json"
GAME_FILE = "game.game"
LOG = "match.log"
CONDUCT = "conduct.json"
IMAGINARY = "imaginary.txt"

_MAX_JSON_BYTES = 16 << 20

Content = TypeVar("Content")


class _Stamp(msgspec.Struct):
    format: str
    version: int


class _Manifest(_Stamp):
    match: Plan


class RunFolder:
    """A match's manifest and game file, and a folder for each block."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path, self.plan = path, plan

    @classmethod
    def create(cls, plan: Plan, out: Path | None) -> Self:
        path = claim_folder(out, "-vs-".join(file_stems(plan.names))[:100])
        write_atomically(path / GAME_FILE, plan.game_text.encode())
        write_json(path / MANIFEST, _Manifest(FORMAT, VERSION, plan))
        return cls(path, plan)

    @classmethod
    def open(cls, path: Path) -> Self:
        stamp = read_json(path / MANIFEST, _Stamp)
        if stamp.format != FORMAT:
            raise AcpcError(f"{path / MANIFEST}: not the manifest of a run")
        if stamp.version != VERSION:
            raise AcpcError(
                f"{path / MANIFEST}: format version {stamp.version} needs a newer acpc-poker; "
                f"this one reads version {VERSION}"
            )
        return cls(path, read_json(path / MANIFEST, _Manifest).match)

    def block_path(self, block: Block) -> Path:
        return self.path / f"block-{block.number:03}"

    def is_finished(self, block: Block) -> bool:
        """A block's log takes its name last, and only if every hand was played."""
        return (self.block_path(block) / LOG).is_file()

    def finished_groups(self) -> Iterator[list[Block]]:
        """The groups of blocks whose deals were played in every seating."""
        started = (re.fullmatch(r"block-(\d+)", entry.name) for entry in self.path.iterdir())
        groups = {int(match[1]) // len(self.plan.seatings) for match in started if match}
        for group in sorted(groups):
            if group < self.plan.groups and all(map(self.is_finished, self.plan.group(group))):
                yield self.plan.group(group)


def is_run_folder(path: Path) -> bool:
    try:
        return read_json(path / MANIFEST, _Stamp).format == FORMAT
    except AcpcError:  # Somebody else's manifest, or ours but damaged, which `open` reports.
        return (path / MANIFEST).is_file() and (path / GAME_FILE).is_file()


def claim_folder(out: Path | None, name: str) -> Path:
    """An empty folder for one run alone: `out`, or the first free `runs/NAME`, `runs/NAME-2`..."""
    if out is not None:
        if not _claim(out):
            raise AcpcError(
                f"{out} already exists and is not an empty folder. Nothing was changed; "
                "choose another --out."
            )
        return out
    paths = (Path("runs", f"{name}-{n}" if n > 1 else name) for n in itertools.count(1))
    return next(path for path in paths if not path.is_symlink() and _claim(path))


def _claim(path: Path) -> bool:
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        return False
    path.mkdir(parents=True, exist_ok=True)
    try:
        (path / ".lock").touch(exist_ok=False)  # Of two runs that start together, one gets it.
    except FileExistsError:
        return False
    return True


def file_stems(names: Sequence[str]) -> list[str]:
    """A safe, distinct file name for each bot."""
    stems = [
        re.sub(r"^\W|[^\w.+-]", "_", name).encode()[:80].decode(errors="ignore") for name in names
    ]
    if len({stem.casefold() for stem in stems}) < len(stems):
        return [f"{stem}.{number}" for number, stem in enumerate(stems, 1)]
    return stems


def write_json(path: Path, content: object) -> None:
    try:
        data = msgspec.json.encode(content)
    except UnicodeEncodeError as error:
        raise AcpcError(f"Cannot record {error.object!a}, which is not valid Unicode.") from None
    write_atomically(path, msgspec.json.format(data) + b"\n")


def read_json(path: Path, kind: type[Content]) -> Content:
    text = read_text(path, _MAX_JSON_BYTES)
    try:
        return msgspec.json.decode(text, type=kind)
    except (msgspec.MsgspecError, RecursionError, AcpcError) as error:
        raise AcpcError(f"{path}: damaged: {error}") from None
