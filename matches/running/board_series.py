"""Computing a series of blocks of boards, here or on a cluster, until there are enough."""

import contextlib
import logging
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from acpc import AcpcError, Strategy
from acpc.support.processes import usable_cores
from acpc.support.workers import Advance, LostWorkerError, run_tasks
from matches.folders.board_folder import BlockSeries
from matches.planning.options import RunOptions
from matches.running.board_blocks import BoardBlock

_FEWEST_BOARDS = 2  # However short the time is, an interval needs these.

_log = logging.getLogger(__name__)


class _TimeUpError(Exception):
    """Raised where progress is reported, which stops the workers."""


@dataclass(frozen=True)
class Workers:
    """Where the blocks of the run in `path` are computed. Local workers inherit `loaded`."""

    path: Path
    options: RunOptions
    loaded: Mapping[str, Strategy]

    def start(
        self, blocks: Iterator[BoardBlock], advance: Advance
    ) -> Generator[tuple[BoardBlock, AcpcError | OSError | None], None, None]:
        options = self.options
        if "cluster" in options:
            from matches.running.cluster import run_on_cluster

            return run_on_cluster(options["cluster"], blocks, options.get("jobs"), advance)

        def work(block: BoardBlock, report: Advance) -> None:
            block.run_in(self.path, report, self.loaded)

        return run_tasks(work, blocks, options.get("jobs", usable_cores()), advance)


class SeriesRun(Iterator[BoardBlock]):
    """The blocks that a series still lacks. It stops at `deadline`, or once `is_enough` says so.

    `is_enough` is asked about each block in order, so it does not matter which block ends first.
    A series that has a stop already is only filled up to it.
    """

    def __init__(
        self,
        series: BlockSeries,
        block: Callable[[int], BoardBlock],
        deadline: float,
        is_enough: Callable[[int], bool] = lambda _: False,
    ) -> None:
        self._series, self._count, self._may_stop = series, series.blocks(), not series.stop()
        self._deadline, self._is_enough = deadline, is_enough
        self._missing = (block(n) for n in range(self._count) if not series.file(n).exists())
        self._retries: deque[BoardBlock] = deque()
        self._finished, self._has_enough = 0, False

    def __next__(self) -> BoardBlock:
        return self._retries.popleft() if self._retries else next(self._missing)

    def run(self, workers: Workers, advance: Advance) -> None:
        if not self._is_done():
            with contextlib.suppress(_TimeUpError):
                self._compute(workers, advance)
        if self._finished < self._count:
            self._series.stop_after(self._finished, "interval" if self._has_enough else "time")

    def _compute(self, workers: Workers, advance: Advance) -> None:
        def watch(boards: int) -> None:
            advance(boards)
            has_interval = self._series.boards_before(self._finished) >= _FEWEST_BOARDS
            if self._may_stop and has_interval and time.monotonic() > self._deadline:
                raise _TimeUpError

        retries, failures = workers.options.get("retries", 0), Counter[int]()
        with contextlib.closing(workers.start(self, watch)) as outcomes:
            for block, error in outcomes:
                if error is None:
                    if self._is_done():
                        return
                    continue
                failures[block.number] += 1
                if isinstance(error, OSError | LostWorkerError) or failures[block.number] > retries:
                    raise error
                _log.warning(
                    "%s failed: %s Retry %d of %d.", self._series.file(block.number),
                    str(error).partition("\n")[0], failures[block.number], retries,
                )  # fmt: skip
                self._retries.append(block)

    def _is_done(self) -> bool:
        while not self._has_enough and self._finished < self._count:
            if not self._series.file(self._finished).exists():
                return False
            self._has_enough = self._may_stop and self._is_enough(self._finished)
            self._finished += 1
        return True
