"""Using a user's strategy for a run. Its code never runs in the process that forks the workers."""

import contextlib
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from acpc import AcpcError
from acpc.workers import run_tasks
from bots.sources import ClassSource, Source

Result = TypeVar("Result")


@contextlib.contextmanager
def users_code(sources: Iterable[Source]) -> Iterator[None]:
    """What these bots print goes to standard error, and what they raise is told as theirs."""
    files = {str(source.file): source for source in sources if isinstance(source, ClassSource)}
    sys.stdout.flush()
    standard_output = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        own = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
        file = own[-1].filename if own else getattr(error, "filename", None)
        if isinstance(error, AcpcError) or file not in files:
            raise
        lines = [*traceback.format_list(own[-1:]), *traceback.format_exception_only(error)]
        raise AcpcError(f"{files[file]} raised an error:\n{''.join(lines).rstrip()}") from None
    finally:
        os.dup2(standard_output, 1)
        os.close(standard_output)


def in_worker(source: Source, work: Callable[[], Result], timeout_ms: int | None = None) -> Result:
    """For work that loads this bot."""
    start = time.monotonic()

    def check_time(_: int) -> None:
        if timeout_ms is not None and time.monotonic() - start > timeout_ms / 1000:
            raise AcpcError(f"{source} was still loading after {timeout_ms:,} ms.")

    def guarded(*_: object) -> Result:
        with users_code([source]):
            return work()

    ((_, result),) = run_tasks(guarded, [source], 1, check_time)
    if isinstance(result, AcpcError | OSError):
        raise result
    return result
