"""A Python function run as a program is, in a fork of this process."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, NoReturn

from acpc.support.errors import AcpcError
from acpc.support.processes import ProcessGroup

_POLL_SECONDS = 0.002


class Fork:
    """A running fork, with as much of the interface of `subprocess.Popen` as a bot needs."""

    def __init__(
        self,
        function: Callable[[], None],
        group: ProcessGroup,
        folder: Path | None,
        environment: Mapping[str, str],
        stdout: IO[bytes],
        stderr: IO[bytes],
    ) -> None:
        self.returncode: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            _run(function, group, folder, environment, stdout, stderr)

    def poll(self) -> int | None:
        if self.returncode is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode

    def wait(self, timeout: float = float("inf")) -> int:
        deadline = time.monotonic() + timeout
        while (status := self.poll()) is None:
            if time.monotonic() >= deadline:
                raise subprocess.TimeoutExpired("a fork", timeout)
            time.sleep(_POLL_SECONDS)
        return status

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def limit_openmp() -> None:
    """For a fork that runs a user's objects. OpenMP would wait for its parent's threads."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "openmp")
    if torch := sys.modules.get("torch"):  # It keeps a count of threads of its own.
        torch.set_num_threads(1)


def _run(
    function: Callable[[], None],
    group: ProcessGroup,
    folder: Path | None,
    environment: Mapping[str, str],
    stdout: IO[bytes],
    stderr: IO[bytes],
) -> NoReturn:
    status = 1
    try:
        group.join_after_fork()
        for number in signal.SIGTERM, signal.SIGHUP:
            signal.signal(number, signal.SIG_DFL)
        gc.freeze()  # The parent's garbage is the parent's to finalize.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(stdout.fileno(), 1)
        os.dup2(stderr.fileno(), 2)
        # In a notebook, these two do not write to the descriptors.
        sys.stdout, sys.stderr = (
            open(descriptor, "w", buffering=1, errors="backslashreplace", closefd=False)  # noqa: SIM115
            for descriptor in (1, 2)
        )
        os.environ.update(environment)
        os.chdir(folder or ".")
        limit_openmp()
        function()
        status = 0
    except AcpcError as error:
        print(f"error: {error}", file=sys.stderr)
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else int(end.code is not None)
        if isinstance(end.code, str):
            print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(BaseException):
            gc.collect()  # This closes the files that the function left open.
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)
