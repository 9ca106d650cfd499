"""Bots that run as programs: starting them, noticing their end, and ending them."""

import contextlib
import os
import select
import socket
import subprocess
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from acpc.support.forks import Fork
from acpc.support.processes import ProcessGroup, describe_exit, start_program

_DETACHED_SECONDS = 1.0


@dataclass(frozen=True)
class Program:
    """A command to run without a shell, with HOST PORT appended, or a function of those two."""

    command: tuple[str, ...] | Callable[[str, int], None]
    stdout: Path
    stderr: Path
    folder: Path | None = None
    environment: Mapping[str, str] = field(default_factory=dict)
    exit_seconds: float = 2.0  # How long it may take to leave after the match.
    listener: socket.socket | None = None  # Where it connects, if not to a free loopback port.


class Process:
    """A running `Program`. Closing it ends its children too."""

    def __init__(self, program: Program, host: str, port: int) -> None:
        self.program = program
        self._gone_at: float | None = None
        with contextlib.ExitStack() as cleanup, contextlib.ExitStack() as inherited:
            self._group = cleanup.enter_context(ProcessGroup())
            # The lifeline ends when the program and all children that inherit it have exited.
            self._lifeline, held = os.pipe()
            cleanup.callback(os.close, self._lifeline)
            inherited.callback(os.close, held)
            stdout = inherited.enter_context(program.stdout.open("wb"))
            stderr = inherited.enter_context(program.stderr.open("wb"))
            environment = {**os.environ, **program.environment, **self._group.mark}
            if callable(command := program.command):
                self._process: subprocess.Popen[bytes] | Fork = Fork(
                    lambda: command(host, port), self._group, program.folder, environment,
                    stdout, stderr,
                )  # fmt: skip
            else:
                options = {
                    "stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr,
                    "cwd": program.folder, "env": environment,
                    "pass_fds": [held], "process_group": self._group.id,
                }  # fmt: skip
                self._process = start_program([*command, host, str(port)], options)
            self._cleanup = cleanup.pop_all()

    def failure(self, wait: float = 0) -> str | None:
        """How the program failed, in words, if it has within `wait` seconds."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(wait)
        return describe_exit(self._process.returncode) if self._process.returncode else None

    def has_exited(self) -> bool:
        return self._process.poll() is not None

    def failure_to_connect(self) -> str | None:
        """As `failure`, and a clean exit too, unless the real bot lives on in the background."""
        if not self.has_exited() or self.failure() or self._holds_lifeline(0):
            return self.failure()
        self._gone_at = self._gone_at or time.monotonic()
        return describe_exit(0) if time.monotonic() - self._gone_at > _DETACHED_SECONDS else None

    def await_exit(self) -> None:
        """After the match: give the program time to save what it has learnt."""
        deadline = time.monotonic() + self.program.exit_seconds
        in_background = self._process.returncode is not None  # It was seen to exit during play.
        while time.monotonic() < deadline and (in_background or self._process.poll() is None):
            if not self._holds_lifeline(0.01):
                self.failure(wait=max(0, deadline - time.monotonic()))
                return

    def close(self, with_strays: bool = False) -> None:
        """Strays are descendants that have left the process group, such as a daemon."""
        if with_strays:
            self._group.kill_with_strays()
        self._cleanup.close()
        self._process.kill()  # It may have left the group.
        self._process.wait()

    def _holds_lifeline(self, wait: float) -> bool:
        poller = select.poll()
        poller.register(self._lifeline, select.POLLHUP)
        return not poller.poll(wait * 1000)
