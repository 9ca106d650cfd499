"""Work on a Dask cluster. A task carries its plan, and brings back its files.

On a worker, each task runs in a process of its own: `python -m matches.running.cluster FOLDER`.
Tasks that are too short for that go to the processes of `lasting_processes`.
"""

import contextlib
import logging
import pickle
import subprocess
import sys
import tempfile
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from acpc import AcpcError
from acpc.support.errors import BotError, describe_error
from acpc.support.files import write_atomically
from acpc.support.name_clashes import our_packages
from acpc.support.processes import ProcessGroup, describe_exit
from acpc.support.workers import Advance, run_tasks
from matches.running import installation, lasting_processes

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
    """A Dask cluster, for the samples of `bots.train_network` or the hands of `bots.train_policy`.

    Attributes:
        address: That of its scheduler, such as "tcp://10.0.0.5:8786".
    """

    address: str

    def __call__(
        self, tasks: Iterator[Task], jobs: int | None, advance: Advance
    ) -> Generator[tuple[Task, AcpcError | OSError | None], None, None]:
        return run_on_cluster(self.address, tasks, jobs, advance)

    @contextlib.contextmanager
    def _lasting(
        self, open_function: Callable[[], Callable[[Any], Any]]
    ) -> Iterator[Callable[[Sequence[Any], Callable[[], None]], list[Any]]]:
        """A `map` over one connection, for a function that each thread of a worker opens once."""
        with _quiet_dask():
            with our_packages():
                setup = pickle.dumps((installation.file_digests(), pickle.dumps(open_function)))
            client = _connect(self.address)
            try:
                yield _Session(client, self.address, setup).map
            finally:
                client.close(timeout=_CONNECT_SECONDS)


class _Session:
    def __init__(self, client: Any, address: str, setup: bytes) -> None:
        self._client, self._address, self._setup = client, address, setup
        self._release, self._name = installation.release(), f"acpc-session-{uuid.uuid4().hex}"
        self._held = client.submit(int, key=self._name)  # Workers watch for its end.

    def map(self, items: Sequence[Any], tick: Callable[[], None]) -> list[Any]:
        """The results in order. `tick` is called now and then while they are awaited."""
        try:
            with our_packages():
                futures = [self._submit(item) for item in items]
            self._wait(futures, tick)
        except OSError as error:
            raise AcpcError(f"Lost the Dask scheduler at {self._address}: {error}") from None
        results = []
        for future in futures:
            with our_packages():
                outcome = pickle.loads(_result(future, self._address, "a block of hands"))
            if isinstance(outcome, AcpcError):
                raise outcome
            results.append(outcome)
        return results

    def _submit(self, item: Any) -> Any:
        order = self._release, self._name, self._setup, pickle.dumps(item)
        return self._client.submit(lasting_processes.call, *order, pure=False)

    def _wait(self, futures: list[Any], tick: Callable[[], None]) -> None:
        from distributed import wait

        notice_at = time.monotonic() + _NOTICE_SECONDS
        while not all(future.done() for future in futures):
            tick()
            with contextlib.suppress(Exception):  # Timed out, or cancelled, as `_result` reports.
                wait(futures, _TICK_SECONDS)
            if time.monotonic() > notice_at and not self._client.nthreads():
                notice_at = float("inf")
                _log.info("Waiting for a worker to join the cluster at %s.", self._address)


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
            warnings.filterwarnings("ignore", "Sending large graph")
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
    folder = task.folder
    outcome: _Outcome = _result(future, address, str(folder))
    folder.mkdir(exist_ok=True)
    for name in sorted(outcome.files, key=lambda name: name == task.last_file):
        write_atomically(folder / Path(name).name, outcome.files[name])
    return outcome.error


def _result(future: Any, address: str, work: str) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except AcpcError as error:
        raise AcpcError(f"{error} Install the same acpc-poker on every machine.") from None
    except KilledWorker as error:
        raise AcpcError(
            f"{error.allowed_failures + 1} workers in turn died while they had {work}, so Dask "
            "gave up on it. Give the workers more time or memory, or raise the scheduler's "
            "setting distributed.scheduler.allowed-failures."
        ) from None
    except Exception as error:  # No fault of a bot, so no retry is spent on it.
        if future.cancelled():
            raise AcpcError(f"Lost the Dask scheduler at {address}.") from None
        cause = f"{type(error).__name__}: {error}"
        raise AcpcError(f"The cluster at {address} failed at {work}: {cause}") from None


def _run_task(release: str, order: bytes) -> _Outcome:
    """On a Dask worker, whose threads make it unsafe to fork.

    Its name and arguments stay as they are, so that a worker of any release can refuse it.
    """
    from distributed import get_worker

    worker = f"The worker at {get_worker().address}"
    installation.check_release(worker, release)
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
            installation.check_same_files(worker, (scratch / "differing").read_text())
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
    if differences := installation.describe_differences(digests):  # This process runs the files.
        (scratch / "differing").write_text(differences)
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
