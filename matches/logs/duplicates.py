"""Finding the seatings of a duplicate match among logs, in one pass and in bounded memory.

Each section's values wait in a temporary file until all are read. Sections with the same seed,
players and hole cards then count as one sample for each deal.
"""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from matches.logs import _scan
from matches.logs.reader import Batch, Section

_ROWS_AT_ONCE = 1 << 16
_DEALS_TO_MATCH = 8  # Without a seed, fewer equal deals could be chance in a small game.


@dataclass
class _Stretch:
    """A section's hands in the temporary file: a row each, of deal, players and values."""

    section: Section
    scale: float
    width: int
    offset: int
    seating: tuple[int, ...]
    hands: int = 0
    first_deals: list[int] = field(default_factory=list)
    same_players: bool = True

    @property
    def row(self) -> np.dtype[np.void]:
        shape = (self.width,)
        return np.dtype([("deal", "i8"), ("players", "i4", shape), ("values", "f8", shape)])


class Samples:
    """Takes batches, and gives back each player's independent samples."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._stretches: list[_Stretch] = []
        self.sets = 0  # Deals found in more than one seating.

    def close(self) -> None:
        self._file.close()

    def add(self, batch: Batch, scale: float) -> None:
        """`scale` turns the batch's chips into the unit of the samples."""
        stretch = self._stretches[-1] if self._stretches else None
        width = batch.values.shape[1]
        if not stretch or stretch.section is not batch.section or stretch.width != width:
            seating = tuple(batch.players[0].tolist())
            stretch = _Stretch(batch.section, scale, width, self._file.tell(), seating)
            self._stretches.append(stretch)
        rows = np.empty(len(batch.table), stretch.row)
        rows["deal"], rows["players"], rows["values"] = (
            batch.table[:, _scan.DEAL], batch.players, batch.values,
        )  # fmt: skip
        self._file.write(rows.data)
        stretch.hands += len(rows)
        stretch.first_deals += rows["deal"][: _DEALS_TO_MATCH - len(stretch.first_deals)].tolist()
        stretch.same_players &= bool(np.isin(batch.players, stretch.seating, kind="table").all())

    def __iter__(self) -> Iterator[tuple[int, NDArray[np.float64], int]]:
        """(player, the totals of some samples, the hands in each of them)."""
        groups: dict[object, list[_Stretch]] = defaultdict(list)
        for number, stretch in enumerate(self._stretches):
            seed = stretch.section.seed
            can_match = stretch.same_players and (
                seed is not None or stretch.hands >= _DEALS_TO_MATCH
            )
            deals = tuple(stretch.first_deals[: None if seed is None else 1])
            groups[(seed, frozenset(stretch.seating), deals) if can_match else number].append(
                stretch
            )
        for group in groups.values():
            for start in range(0, max(stretch.hands for stretch in group), _ROWS_AT_ONCE):
                yield from self._combine(group, start)

    def _combine(
        self, group: list[_Stretch], start: int
    ) -> Iterator[tuple[int, NDArray[np.float64], int]]:
        longest, *others = sorted(group, key=lambda stretch: -stretch.hands)
        rows = self._read(longest, start)
        if not others:
            yield from _lone_hands(rows, longest.scale)
            return
        players = np.sort(longest.seating)
        totals, sizes = _by_player(rows, players) * longest.scale, np.ones(len(rows), int)
        for stretch in others:
            more = self._read(stretch, start)
            same = more["deal"] == rows["deal"][: len(more)]
            totals[: len(more)] += _by_player(more, players) * stretch.scale * same[:, None]
            sizes[: len(more)] += same
            yield from _lone_hands(more[~same], stretch.scale)
        self.sets += int(np.count_nonzero(sizes > 1))
        for size in np.unique(sizes).tolist():
            for player, column in zip(players.tolist(), totals[sizes == size].T, strict=True):
                yield player, column, size

    def _read(self, stretch: _Stretch, start: int) -> NDArray[np.void]:
        count = min(max(stretch.hands - start, 0), _ROWS_AT_ONCE)
        self._file.seek(stretch.offset + start * stretch.row.itemsize)
        return np.frombuffer(self._file.read(count * stretch.row.itemsize), stretch.row)


def _by_player(rows: NDArray[np.void], players: NDArray[np.intp]) -> NDArray[np.float64]:
    values = np.empty(rows["values"].shape)
    np.put_along_axis(values, np.searchsorted(players, rows["players"]), rows["values"], axis=1)
    return values


def _lone_hands(
    rows: NDArray[np.void], scale: float
) -> Iterator[tuple[int, NDArray[np.float64], int]]:
    players, values = rows["players"].ravel(), rows["values"].ravel() * scale
    for player in np.flatnonzero(np.bincount(players)).tolist():
        yield player, values[players == player], 1
