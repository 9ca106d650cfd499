"""Child processes that cannot outlive their owner, however the owner ends."""

import contextlib
import errno
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from acpc.support.cgroups import core_limit

# -P keeps the working folder, which may hold a user's own `bots/`, off the import path.
ACPC_COMMAND = (sys.executable, "-P", "-m", "acpc")

_PR_SET_CHILD_SUBREAPER = 36
_STRAY_SECONDS = 10


class ProcessGroup:
    """A process group that is killed when it is closed, or when its owner dies.

    Its leader is a shell that waits for the end of a pipe from the owner and then kills the
    group. The kernel closes that pipe even if the owner gets SIGKILL. Members join with
    `Popen(process_group=group.id)`, and their children inherit the group. On Linux, the leader also
    kills any that have left the group but have `mark` in their environment.
    """

    def __init__(self, grace_seconds: int = 0) -> None:
        """If the owner dies, members get SIGTERM and this long to tidy up before SIGKILL."""
        warn = f"kill -TERM 0; sleep {grace_seconds};" if grace_seconds else ""
        token = os.urandom(16).hex()
        self.mark = {"ACPC_PROCESS_GROUP": token}
        strays = f"grep -lsz ^ACPC_PROCESS_GROUP={token} /proc/[0-9]*/environ | cut -d/ -f3"
        script = f"trap '' HUP INT QUIT TERM TTIN TTOU; echo; read _; {warn} kill -9 $({strays}) 0"
        self._leader = subprocess.Popen(
            ["/bin/sh", "-c", script],
            cwd="/",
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

    def kill_with_strays(self) -> None:
        """Let the leader act as at the owner's death. It is for an owner that adopts no orphans."""
        assert self._leader.stdin
        self._leader.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._leader.wait(_STRAY_SECONDS)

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


def adopt_orphans() -> None:
    """On Linux, become the parent of any descendant whose own parent ends.

    `kill_children` then also reaches what has left its process group, such as a daemon.
    """
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def kill_children() -> None:
    """End every child of this process, and then those that it adopts from them."""
    while children := _children():
        for pid in children:
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                if os.getpgid(pid) == pid:
                    os.killpg(pid, signal.SIGKILL)
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


@contextlib.contextmanager
def leaving_no_children() -> Iterator[None]:
    """For a command whose children are all bots: end them and their descendants on leaving."""
    adopt_orphans()
    try:
        yield
    finally:
        kill_children()


def _children() -> list[int]:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except (ChildProcessError, AttributeError):
        return []  # The usual case, without a walk through /proc.
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if int((entry / "stat").read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                os.kill(int(entry.name), 0)  # Leaves out a child of another user.
                found.append(int(entry.name))
    return found


class StartError(Exception):
    """The system would not run the command."""


def start_program(command: list[str], options: dict[str, object]) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(command, **options)  # type: ignore[call-overload, no-any-return]
    except OSError as error:
        script = Path(str(options["cwd"] or "."), command[0])
        first_line = _first_line(script) if "/" in command[0] else b""
        if error.errno == errno.ENOEXEC and first_line and b"\0" not in first_line:
            return start_program(["/bin/sh", *command], options)  # As a shell does without #!.
        cause = f"{error.filename}: {error.strerror}"
        if error.errno == errno.ENOENT and first_line.startswith(b"#!"):
            interpreter = first_line[2:].strip(b" \n").decode(errors="replace")
            cause = f"its #! line names {interpreter!r}, which does not exist"
            if interpreter.endswith("\r"):
                cause += "; save it without Windows line endings"
        raise StartError(cause) from None


def _first_line(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.readline(256)
    except OSError:
        return b""


def describe_exit(status: int) -> str:
    """A `Popen.returncode` in words."""
    if status >= 0:
        return f"exited with status {status}"
    try:
        return f"was killed by {signal.Signals(-status).name}"
    except ValueError:
        return f"was killed by signal {-status}"


def usable_cores() -> int:
    """The number of cores that this process may use, within its container's quota."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, core_limit() or cores)
