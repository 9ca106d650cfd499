"""Using a user's strategy for a run. Its code never runs in the process that forks the workers."""

import os
import sys
import time
import traceback
from collections.abc import Callable
from typing import TypeVar

from acpc import AcpcError, Game, Strategy
from acpc.workers import run_tasks
from bots.loading import make_strategy
from bots.sources import ClassSource, Source

Result = TypeVar("Result")


def with_strategy(source: Source, game: Game, work: Callable[[Strategy], Result]) -> Result:
    """Only in a worker: what the strategy prints goes to standard error from here on."""
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        return work(make_strategy(source, game))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [
            f for f in frames if isinstance(source, ClassSource) and f.filename == str(source.file)
        ]
        if isinstance(error, AcpcError) or not (own or isinstance(error, SyntaxError)):
            raise
        lines = [*traceback.format_list(own[-1:]), *traceback.format_exception_only(error)]
        raise AcpcError(f"{source} raised an error:\n{''.join(lines).rstrip()}") from None


def in_worker(
    source: Source, game: Game, work: Callable[[Strategy], Result], timeout_ms: int | None = None
) -> Result:
    start = time.monotonic()

    def check_time(_: int) -> None:
        if timeout_ms is not None and time.monotonic() - start > timeout_ms / 1000:
            raise AcpcError(f"{source} was still loading after {timeout_ms:,} ms.")

    ((_, result),) = run_tasks(
        lambda _, __: with_strategy(source, game, work), [source], 1, check_time
    )
    if isinstance(result, AcpcError | OSError):
        raise result
    return result
