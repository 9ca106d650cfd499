"""Work on a Dask cluster. A task carries its plan, and brings back its files.

On a worker, each task runs in a process of its own: `python -m matches.running.cluster FOLDER`.
"""

import logging
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol, TypeVar

from acpc import AcpcError
from acpc.errors import describe_error
from acpc.files import write_atomically
from acpc.processes import ProcessGroup, describe_exit
from acpc.workers import Advance, run_tasks

MAX_OUTPUT_BYTES = 1 << 20  # Of each bot's output files, the end comes back.

_CONNECT_SECONDS = 5
_TICK_SECONDS = 0.25
_NOTICE_SECONDS = 5

_log = logging.getLogger(__name__)


class Remote(Protocol):
    """Work that fills one folder of a run. It is finished once its `last_file` is there."""

    @property
    def folder(self) -> Path: ...
    @property
    def last_file(self) -> str: ...
    @property
    def size(self) -> int: ...
    def run_in(self, scratch: Path, advance: Advance) -> None: ...


Task = TypeVar("Task", bound=Remote)


@dataclass(frozen=True)
class _Outcome:
    files: dict[str, bytes]
    error: str | None


def run_on_cluster(
    address: str, tasks: Iterator[Task], jobs: int | None, advance: Advance
) -> Generator[tuple[Task, AcpcError | OSError | None], None, None]:
    """As `run_tasks`. Dask runs a task again if its worker dies."""
    client = _connect(address)
    from distributed import wait

    running: dict[Any, Task] = {}
    notice_at = time.monotonic() + _NOTICE_SECONDS
    try:
        while True:
            threads = sum(client.nthreads().values())
            if not threads and time.monotonic() > notice_at:
                notice_at = float("inf")
                _log.info("Waiting for a worker to join the cluster at %s.", address)
            while len(running) < (jobs or 2 * threads or 1) and (task := next(tasks, None)):
                order = pickle.dumps(task)
                running[client.submit(_run_task, version("acpc-poker"), order, pure=False)] = task
            if not running:
                return
            advance(0)
            try:
                wait(list(running), _TICK_SECONDS, "FIRST_COMPLETED")
            except TimeoutError:
                continue
            except Exception:  # Cancelled: `_store` reports it.
                pass
            for future in [future for future in running if future.done()]:
                task = running.pop(future)
                error = _store(task, future, address)
                advance(0 if error else task.size)
                yield task, error
    except OSError as error:
        if error.filename:
            raise
        raise AcpcError(f"Lost the Dask scheduler at {address}: {error}") from None
    finally:
        client.close(timeout=_CONNECT_SECONDS)  # Its tasks are then cancelled.


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise AcpcError("--cluster needs Dask: pip install 'dask[distributed]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Our own errors say it.
    warnings.filterwarnings("ignore", "coroutine 'Client")
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise AcpcError(f"Cannot reach a Dask scheduler at {address}: {error}") from None


def _store(task: Remote, future: Any, address: str) -> AcpcError | None:
    folder = task.folder
    try:
        outcome: _Outcome = future.result()
    except Exception as error:  # No fault of a bot, so no retry is spent on it.
        if future.cancelled():
            raise AcpcError(f"Lost the Dask scheduler at {address}.") from None
        cause = f"{type(error).__name__}: {error}"
        raise AcpcError(f"The cluster at {address} failed at {folder}: {cause}") from None
    folder.mkdir(exist_ok=True)
    for name in sorted(outcome.files, key=lambda name: name == task.last_file):
        write_atomically(folder / Path(name).name, outcome.files[name])
    return AcpcError(outcome.error) if outcome.error else None


def _run_task(wanted_version: str, order: bytes) -> _Outcome:
    """On a Dask worker, whose threads make it unsafe to fork."""
    if version("acpc-poker") != wanted_version:
        here = version("acpc-poker")
        return _Outcome({}, f"A worker has acpc-poker {here}, and the runner {wanted_version}.")
    with (
        tempfile.TemporaryDirectory(prefix="acpc-") as name,
        ProcessGroup(grace_seconds=2) as group,
    ):
        scratch = Path(name)
        (scratch / "order").write_bytes(order)
        command = [sys.executable, "-P", "-m", __name__, name]
        with (scratch / "messages").open("wb") as messages:
            process = subprocess.Popen(command, stderr=messages, process_group=group.id)
        while process.poll() is None:
            try:
                process.wait(_TICK_SECONDS)
            except subprocess.TimeoutExpired:
                if _is_cancelled():
                    process.terminate()
        if process.returncode:
            tail = (scratch / "messages").read_text(errors="replace")[-2000:]
            return _Outcome({}, f"A task's process {describe_exit(process.returncode)}.\n{tail}")
        error = (scratch / "error").read_text() if (scratch / "error").exists() else None
        return _Outcome({path.name: _contents(path) for path in scratch.glob("run/*/*")}, error)


def _is_cancelled() -> bool:
    """Whether the runner has gone. Dask cannot interrupt a thread, so the task must ask."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def _contents(path: Path) -> bytes:
    with path.open("rb") as file:
        if path.suffix in (".out", ".err"):
            file.seek(max(0, path.stat().st_size - MAX_OUTPUT_BYTES))
        return file.read()


def _main(scratch: Path) -> None:
    task: Remote = pickle.loads((scratch / "order").read_bytes())
    ends = run_tasks(
        lambda _, report: task.run_in(scratch / "run", report), [task], 1, lambda _: None
    )
    for _, error in ends:
        if error:
            (scratch / "error").write_text(describe_error(error), errors="backslashreplace")


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
