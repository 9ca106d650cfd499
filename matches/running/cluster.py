"""Work on a Dask cluster. A task carries its plan, and brings back its files.

On a worker, each task runs in a process of its own: `python -m matches.running.cluster FOLDER`.
"""

import contextlib
import logging
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from acpc import AcpcError
from acpc.support.errors import BotError, describe_error
from acpc.support.files import write_atomically
from acpc.support.name_clashes import our_packages
from acpc.support.processes import ProcessGroup, describe_exit
from acpc.support.workers import Advance, run_tasks
from matches.running import installation

MAX_OUTPUT_BYTES = 1 << 20  # Of each bot's output files, the end comes back.

_CONNECT_SECONDS = 5
_TICK_SECONDS = 0.25
_NOTICE_SECONDS = 5

_log = logging.getLogger(__name__)


class ClusterTask(Protocol):
    """Work that fills one folder of a run. It is finished once its `last_file` is there."""

    @property
    def folder(self) -> Path: ...
    @property
    def last_file(self) -> str: ...
    @property
    def size(self) -> int: ...
    def run_in(self, scratch: Path, advance: Advance) -> None: ...


Task = TypeVar("Task", bound=ClusterTask)


@dataclass(frozen=True)
class _Outcome:
    files: dict[str, bytes]
    error: AcpcError | None


def run_on_cluster(
    address: str, tasks: Iterator[Task], jobs: int | None, advance: Advance
) -> Generator[tuple[Task, AcpcError | OSError | None], None, None]:
    """Run tasks on a cluster, as `run_tasks` does here. Dask runs one again if its worker dies."""
    with _quiet_dask(), our_packages():  # Tasks are pickled by the names of their modules.
        yield from _run_all(_connect(address), address, tasks, jobs, advance)


@dataclass(frozen=True)
class Cluster:
    """A Dask cluster, on which `bots.train_network` can make the samples of a value network.

    Attributes:
        address: That of its scheduler, such as "tcp://10.0.0.5:8786".
    """

    address: str

    def __call__(
        self, tasks: Iterator[Task], jobs: int | None, advance: Advance
    ) -> Generator[tuple[Task, AcpcError | OSError | None], None, None]:
        return run_on_cluster(self.address, tasks, jobs, advance)


def _run_all(
    client: Any, address: str, tasks: Iterator[Task], jobs: int | None, advance: Advance
) -> Generator[tuple[Task, AcpcError | None], None, None]:
    from distributed import wait

    running: dict[Any, Task] = {}
    release, digests = installation.release(), installation.file_digests()
    notice_at = time.monotonic() + _NOTICE_SECONDS
    try:
        while True:
            threads = sum(client.nthreads().values())
            if not threads and time.monotonic() > notice_at:
                notice_at = float("inf")
                _log.info("Waiting for a worker to join the cluster at %s.", address)
            while len(running) < (jobs or 2 * threads or 1) and (task := next(tasks, None)):
                order = pickle.dumps((digests, pickle.dumps(task)))
                running[client.submit(_run_task, release, order, pure=False)] = task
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


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """Our own errors say what went wrong. The caller's settings are put back afterwards."""
    try:
        import distributed  # noqa: F401  It sets its logger's level on import.
    except ImportError:
        raise AcpcError("--cluster needs Dask: pip install 'dask[distributed]'") from None
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "coroutine 'Client")
            yield
    finally:
        logger.setLevel(level)


def _connect(address: str) -> Any:
    from distributed import Client

    _log.info("Connecting to the Dask scheduler at %s.", address)
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise AcpcError(f"Cannot reach a Dask scheduler at {address}: {error}") from None


def _store(task: ClusterTask, future: Any, address: str) -> AcpcError | None:
    from distributed import KilledWorker

    folder = task.folder
    try:
        outcome: _Outcome = future.result()
    except AcpcError as error:
        raise AcpcError(f"{error} Install the same acpc-poker on every machine.") from None
    except KilledWorker as error:
        raise AcpcError(
            f"{error.allowed_failures + 1} workers in turn died while they had {folder}, so Dask "
            "gave up on it. Give the workers more time or memory, or raise the scheduler's "
            "setting distributed.scheduler.allowed-failures."
        ) from None
    except Exception as error:  # No fault of a bot, so no retry is spent on it.
        if future.cancelled():
            raise AcpcError(f"Lost the Dask scheduler at {address}.") from None
        cause = f"{type(error).__name__}: {error}"
        raise AcpcError(f"The cluster at {address} failed at {folder}: {cause}") from None
    folder.mkdir(exist_ok=True)
    for name in sorted(outcome.files, key=lambda name: name == task.last_file):
        write_atomically(folder / Path(name).name, outcome.files[name])
    return outcome.error


def _run_task(release: str, order: bytes) -> _Outcome:
    """On a Dask worker, whose threads make it unsafe to fork.

    Its name and arguments stay as they are, so that a worker of any release can refuse it.
    """
    from distributed import get_worker

    worker = f"The worker at {get_worker().address}"
    if (own := installation.release()) != release:
        raise AcpcError(f"{worker} has acpc-poker {own}, and the runner {release}.")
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
            return _Outcome(
                {}, AcpcError(f"A task's process {describe_exit(process.returncode)}.\n{tail}")
            )
        if (scratch / "differing").exists():
            raise AcpcError(
                f"{worker} may play other hands than the runner, because its acpc-poker differs "
                f"in {(scratch / 'differing').read_text()}."
            )
        error = (
            pickle.loads((scratch / "error").read_bytes()) if (scratch / "error").exists() else None
        )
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
    digests, order = pickle.loads((scratch / "order").read_bytes())
    if names := installation.differing_files(digests):  # Here, as this process runs them.
        more = f" and {len(names) - 3} more files" * (len(names) > 3)
        (scratch / "differing").write_text(", ".join(names[:3]) + more)
        return
    task: ClusterTask = pickle.loads(order)
    outcomes = run_tasks(
        lambda _, report: task.run_in(scratch / "run", report), [task], 1, lambda _: None
    )
    for _, error in outcomes:
        if error:
            reported = error if isinstance(error, BotError) else AcpcError(describe_error(error))
            (scratch / "error").write_bytes(pickle.dumps(reported))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
