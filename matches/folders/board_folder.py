"""Where a run on boards keeps its record: its blocks, its training, and where it stopped."""

import io
import math
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from acpc.support.files import write_atomically
from bots.lbr.learning import LearnedValues
from bots.range_evaluation.scores import Scores, Spot
from matches.folders.manifest import Manifest, read_json, write_json
from matches.folders.run_folder import STOPPED

Arrays: TypeAlias = Mapping[str, NDArray[Any]]
Reason: TypeAlias = Literal["interval", "time"]
Content = TypeVar("Content")

_MOST_SPOTS = 1000  # Of one evaluation in one block. The rest hold next to no chips.
_BOARDS_KEY = "training boards"


class Stop(msgspec.Struct, frozen=True):
    blocks: Annotated[int, msgspec.Meta(ge=1)]
    reason: Reason


@dataclass(frozen=True)
class BlockSeries:
    """Blocks of consecutive boards, with a file for each in one folder."""

    folder: Path
    boards: int
    block_size: int

    def file(self, block: int) -> Path:
        return self.folder / f"{block:03}.npz"

    def numbers(self, block: int) -> range:
        return range(self.boards_before(block), self.boards_before(block + 1))

    def boards_before(self, block: int) -> int:
        return min(block * self.block_size, self.boards)

    def finished(self) -> int:
        """The blocks before the first that is missing. Only they count, whichever ended first."""
        blocks = self.blocks()
        return next((n for n in range(blocks) if not self.file(n).exists()), blocks)

    def is_finished(self) -> bool:
        return self.finished() == self.blocks()

    def blocks(self) -> int:
        """The blocks that are wanted: all of them, or those before an early stop."""
        planned = math.ceil(self.boards / self.block_size)
        return min(stop.blocks, planned) if (stop := self.stop()) else planned

    def stop(self) -> Stop | None:
        return read_json(self.folder / STOPPED, Stop) if (self.folder / STOPPED).exists() else None

    def stop_after(self, blocks: int, reason: Reason) -> None:
        write_json(self.folder / STOPPED, Stop(blocks, reason))

    def lift_stop(self) -> None:
        (self.folder / STOPPED).unlink(missing_ok=True)


class BoardFolder:
    """A manifest, the folder `boards`, and the values of each setting that learns."""

    def __init__(self, path: Path, manifest: Manifest) -> None:
        assert manifest.boards
        self.path, self.manifest, self.plan = path, manifest, manifest.boards
        plan = self.plan
        sizes = (plan.blocks, 1) if plan.enumeration else (plan.boards, plan.block_size)
        self.scored = BlockSeries(path / "boards", *sizes)

    def is_finished(self) -> bool:
        has_values = all(self.values_file(setting).exists() for setting in self.learners())
        return has_values and self.scored.is_finished()

    def read_chips(self, block: int) -> NDArray[np.float64]:
        """What the first player wins per hand, as [evaluation, board, position]."""
        shape = self.plan.evaluations, len(self.scored.numbers(block)), 2
        return read_arrays(self.scored.file(block), lambda own: own["chips"].reshape(shape))

    def read_spots(self, block: int, evaluation: int) -> dict[str, Spot]:
        def read(arrays: Arrays) -> dict[str, Spot]:
            sums, texts = arrays[f"spot sums {evaluation}"], arrays[f"spot texts {evaluation}"]
            rows = zip(sums.tolist(), texts.astype(str).tolist(), strict=True)
            return {
                key: Spot(chips, squares, reach, best_chips, betting, board)
                for (chips, squares, reach, best_chips), (key, betting, board) in rows
            }

        return read_arrays(self.scored.file(block), read)

    def learners(self) -> list[int]:
        return [number for number, own in enumerate(self.plan.settings) if own.learns]

    def stages(self, setting: int) -> list[BlockSeries]:
        """The blocks of each stage of a setting's training."""
        if not (own := self.plan.training):
            raise AcpcError(f"{self.path}: damaged: its manifest lacks the plan of the training")
        return [
            BlockSeries(self.path / f"training-{setting}-{n}", own.boards_in(n), own.block_size)
            for n in range(own.stages)
        ]

    def values_file(self, setting: int) -> Path:
        return self.path / f"values-{setting}.npz"

    def write_values(self, setting: int, values: LearnedValues, boards: int) -> None:
        write_arrays(self.values_file(setting), values.arrays() | {_BOARDS_KEY: np.array(boards)})

    def read_values(self, setting: int) -> LearnedValues | None:
        def read(arrays: Arrays) -> LearnedValues:
            return LearnedValues.from_arrays({k: arrays[k] for k in arrays if k != _BOARDS_KEY})

        return read_arrays(self.values_file(setting), read) if setting in self.learners() else None

    def training_boards(self, setting: int) -> int:
        if setting not in self.learners():
            return 0
        return read_arrays(self.values_file(setting), lambda own: int(own[_BOARDS_KEY]))


def score_arrays(evaluations: Sequence[Scores]) -> Arrays:
    """One block's file, as `read_chips` and `read_spots` take it."""
    arrays = {"chips": np.stack([scores.chips for scores in evaluations])}
    for number, scores in enumerate(evaluations):
        kept = sorted(scores.spots.items(), key=lambda item: -abs(item[1].chips))[:_MOST_SPOTS]
        sums = [(spot.chips, spot.squares, spot.reach, spot.best_chips) for _, spot in kept]
        texts = [(key, spot.betting, spot.board) for key, spot in kept]
        arrays[f"spot sums {number}"] = np.array(sums, np.float64)
        arrays[f"spot texts {number}"] = np.array(texts, np.bytes_)
    return arrays


def write_arrays(file: Path, arrays: Arrays) -> None:
    np.savez_compressed(data := io.BytesIO(), **arrays)  # type: ignore[arg-type]
    file.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(file, data.getvalue())


def read_arrays(file: Path, read: Callable[[Arrays], Content]) -> Content:
    try:
        with file.open("rb") as stream, np.lib.npyio.NpzFile(stream) as archive:
            return read(archive)
    except (zipfile.BadZipFile, zlib.error, ValueError, KeyError, EOFError, TypeError):
        raise AcpcError(f"{file}: damaged. Remove it and resume, to compute it again.") from None
