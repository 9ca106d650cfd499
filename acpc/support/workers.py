"""Tasks run side by side, each in a fresh forked process."""

import os
import signal
import sys
import traceback
from collections.abc import Callable, Generator, Iterable
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn, TypeVar

from acpc.support.errors import AcpcError
from acpc.support.interrupts import losing_no_interrupt
from acpc.support.processes import ProcessGroup, adopt_orphans, describe_exit, kill_children

Task = TypeVar("Task")
Result = TypeVar("Result")
Advance = Callable[[int], None]

_TICK_SECONDS = 0.2
_STOP_SECONDS = 2


class LostWorkerError(AcpcError):
    """A worker ended without a result. The argument says how."""

    def __str__(self) -> str:
        return f"A worker process {self.args[0]}."


def run_tasks(
    work: Callable[[Task, Advance], Result], tasks: Iterable[Task], jobs: int, advance: Advance
) -> Generator[tuple[Task, Result | AcpcError | OSError], None, None]:
    """Yield each task as it ends, with its result or the error that it ended with.

    `work` reports progress through its second argument, which reaches `advance`; that is also
    called with 0 now and then. Tasks are drawn as workers come free, and an iterator that has run
    dry is asked again after each result. Closing the generator stops the running workers and
    their children, and so does the death of this process.
    """
    waiting = iter(tasks)
    running: dict[Connection, tuple[Task, int]] = {}
    with losing_no_interrupt(), ProcessGroup(_STOP_SECONDS) as group:
        try:
            while True:
                while len(running) < jobs and (task := next(waiting, None)) is not None:
                    receiver, sender = Pipe(duplex=False)
                    running[receiver] = task, fork_worker(group, _serve, work, task, sender)
                    sender.close()
                if not running:
                    return
                advance(0)
                for ready in wait(list(running), _TICK_SECONDS):
                    assert isinstance(ready, Connection)
                    kind, value = _receive(ready)
                    if kind == "progress":
                        advance(value)
                        continue
                    task, pid = running.pop(ready)
                    ready.close()
                    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
                    if kind == "bug":
                        raise RuntimeError(f"a worker failed:\n{value}")
                    if kind == "lost":
                        value = LostWorkerError(describe_exit(status))
                    yield task, value
        finally:
            _stop({receiver: pid for receiver, (_, pid) in running.items()})


def _receive(receiver: Connection) -> tuple[str, Any]:
    try:
        kind, value = receiver.recv()
    except (EOFError, OSError):
        return "lost", None
    return kind, value


def _serve(work: Callable[[Task, Advance], Result], task: Task, sender: Connection) -> None:
    try:
        sender.send(("done", work(task, lambda count: sender.send(("progress", count)))))
    except (AcpcError, OSError) as error:
        sender.send(("done", error))
    except Exception:
        sender.send(("bug", traceback.format_exc()))


def fork_worker(group: ProcessGroup, serve: Callable[..., object], *arguments: object) -> int:
    """Call `serve` in a forked process of this group, and give that process's id.

    The process kills its children and ends when the call does, or on SIGTERM or SIGHUP.
    """
    sys.stdout.flush()
    sys.stderr.flush()
    if pid := os.fork():
        return pid
    try:
        group.join_after_fork()
        signal.signal(signal.SIGTERM, _leave)
        signal.signal(signal.SIGHUP, _leave)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # Its group is not the terminal's.
        adopt_orphans()
        serve(*arguments)
    finally:
        _leave()


def _leave(*_: object) -> NoReturn:
    try:
        kill_children()
    finally:
        os._exit(0)


def _stop(workers: dict[Connection, int]) -> None:
    """Let workers end their own children first, so that none is left when this returns."""
    for pid in workers.values():
        os.kill(pid, signal.SIGTERM)
    for receiver, pid in workers.items():
        with receiver:
            while receiver.poll(_STOP_SECONDS) and _receive(receiver)[0] != "lost":
                pass
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
