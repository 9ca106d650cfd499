"""Child processes that cannot outlive their owner, however the owner ends."""

import contextlib
import os
import signal
import subprocess
import sys
from typing import Self

# -P keeps the working folder, which may hold a user's own `bots/`, off the import path.
ACPC_COMMAND = (sys.executable, "-P", "-m", "acpc")


class ProcessGroup:
    """A process group that is killed when it is closed, or when its owner dies.

    Its leader is a shell that waits for the end of a pipe from the owner and then kills the
    group. The kernel closes that pipe even if the owner gets SIGKILL. Members join with
    `Popen(process_group=group.id)`, and their children inherit the group.
    """

    def __init__(self) -> None:
        self._leader = subprocess.Popen(
            ["/bin/sh", "-c", "trap '' HUP INT QUIT TERM TTIN TTOU; echo; read _; kill -9 0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        assert self._leader.stdout
        with self._leader.stdout as ready:
            ready.read(1)
        self.id = self._leader.pid

    def join_after_fork(self) -> None:
        """Move a forked child into the group, and drop its copy of the owner's pipe."""
        os.setpgid(0, self.id)
        assert self._leader.stdin
        self._leader.stdin.close()

    def close(self) -> None:
        if self._leader.returncode is not None:
            return
        # The leader is not yet reaped, so the id cannot have passed to another group.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.id, signal.SIGKILL)
        assert self._leader.stdin
        self._leader.stdin.close()
        self._leader.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def describe_exit(status: int) -> str:
    """A `Popen.returncode` in words."""
    if status >= 0:
        return f"exited with status {status}"
    try:
        return f"was killed by {signal.Signals(-status).name}"
    except ValueError:
        return f"was killed by signal {-status}"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
