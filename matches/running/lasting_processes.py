"""On a Dask worker: processes that stay open from task to task, for tasks too short to start one.

A *session* is one client's use of them. Its name is the key of a future that the client holds, so
the scheduler forgets the name when the client ends or is killed, and the processes are then closed.

Each of the worker's threads gets a process of its own, so that they play side by side, and no bot
runs inside the worker: `python -m matches.running.lasting_processes DESCRIPTOR`.
"""

import contextlib
import pickle
import subprocess
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection, Pipe
from typing import Any

from acpc import AcpcError
from acpc.support.errors import describe_error
from acpc.support.name_clashes import our_packages
from acpc.support.processes import ProcessGroup, describe_exit, leaving_no_children
from matches.running import installation

_WATCH_SECONDS = 0.5
_STOP_SECONDS = 2

_lock = threading.Lock()
_sessions: dict[str, dict[int, "_Process"]] = {}  # By name, and then by thread.


def call(release: str, session: str, setup: bytes, item: bytes) -> bytes:
    """A Dask task. It gives the pickled result for this item, or a pickled `AcpcError`.

    `setup` holds the client's digests, and what opens the function that a process applies.
    """
    from distributed import get_worker

    worker, thread = get_worker(), threading.get_ident()
    name = f"The worker at {worker.address}"
    installation.check_release(name, release)
    with _lock:
        if session not in _sessions:
            _sessions[session] = {}
            threading.Thread(target=_watch, args=(worker, session), daemon=True).start()
        processes = _sessions[session]
        if is_new := thread not in processes:
            processes[thread] = _Process()
        process = processes[thread]
    if is_new:
        installation.check_same_files(name, process.exchange(setup).decode())
    return process.exchange(item)


class _Process:
    def __init__(self) -> None:
        self._group, (self._pipe, theirs) = ProcessGroup(_STOP_SECONDS), Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                process_group=self._group.id,
            )

    def exchange(self, message: bytes) -> bytes:
        try:
            self._pipe.send_bytes(message)
            return self._pipe.recv_bytes()
        except (EOFError, OSError):
            raise ChildProcessError(f"its process {describe_exit(self._process.wait())}") from None

    def close(self) -> None:
        self._group.close()
        self._process.wait()


def _watch(worker: Any, session: str) -> None:
    from distributed.utils import sync

    with contextlib.suppress(Exception):  # Without a scheduler, the session is over too.
        while sync(worker.loop, worker.scheduler.get_task_status, keys=[session])[session]:
            time.sleep(_WATCH_SECONDS)
    with _lock:
        processes = _sessions.pop(session)
    for process in processes.values():
        process.close()


def _main(pipe: Connection) -> None:
    digests, order = pickle.loads(pipe.recv_bytes())
    pipe.send_bytes(installation.describe_differences(digests).encode())
    function = None
    while True:
        message = pipe.recv_bytes()
        try:
            function = function or pickle.loads(order)()
            with our_packages():
                item = pickle.loads(message)
            outcome = function(item)
        except (AcpcError, OSError) as error:
            outcome = AcpcError(describe_error(error))
        except Exception:
            outcome = AcpcError(
                f"A worker of the cluster failed:\n{traceback.format_exc()[-2000:]}"
            )
        with our_packages():
            pipe.send_bytes(pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL))


if __name__ == "__main__":
    with leaving_no_children(), contextlib.suppress(EOFError, ConnectionError):
        _main(Connection(int(sys.argv[1])))
