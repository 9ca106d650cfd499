"""Functions that run in other processes, so that no table waits for them.

A worker is a fresh Python, since a fork of the server would inherit its sockets and threads. It is
started when it is first needed, and ended when it has been idle for a while or overruns its time.
"""

import asyncio
import contextlib
import logging
import os
import pickle
import socket
import struct
import subprocess
import sys
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from acpc import AcpcError
from acpc.support.processes import ProcessGroup
from matches.server.refusals import UnavailableError

Result = TypeVar("Result")

_LENGTH = struct.Struct("<Q")
_IDLE_SECONDS = 300
_MOST_WAITING = 32
_NICENESS = 10  # Playing comes first.

_log = logging.getLogger(__name__)


class Workers:
    """At most `size` processes. `what` names their work in messages."""

    def __init__(self, size: int, what: str) -> None:
        self._what, self._free, self._waiting = what, asyncio.Semaphore(size), 0
        self._idle: dict[_Worker, asyncio.TimerHandle] = {}

    async def run(self, seconds: float, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a module's function, with values that pickle. An `AcpcError` comes back as it is."""
        if self._waiting >= _MOST_WAITING:
            raise UnavailableError(f"The server is busy with {self._what}. Try again later.")
        self._waiting += 1
        try:
            async with self._free:
                kind, value = await self._call(seconds, (function, arguments))
        finally:
            self._waiting -= 1
        if kind == "refused":
            raise value
        if kind == "failed":
            _log.warning("A worker for %s failed:\n%s", self._what, value)
            raise UnavailableError(f"The server failed at {self._what}. Its operator can see why.")
        return value  # type: ignore[no-any-return]

    def close(self) -> None:
        for worker in list(self._idle):
            self._retire(worker)

    async def _call(self, seconds: float, job: object) -> tuple[str, Any]:
        if self._idle:
            worker, timer = self._idle.popitem()
            timer.cancel()
        else:
            try:
                worker = await asyncio.to_thread(_Worker)
            except OSError as error:
                return "failed", f"It could not start: {error}"
        with contextlib.ExitStack() as unless_done:
            unless_done.callback(worker.close)
            try:
                async with asyncio.timeout(seconds):
                    answer = await worker.call(job)
            except TimeoutError:
                raise UnavailableError(f"That took over {seconds:g} seconds.") from None
            except (OSError, EOFError):
                return "failed", "It ended without an answer."
            unless_done.pop_all()
        loop = asyncio.get_running_loop()
        self._idle[worker] = loop.call_later(_IDLE_SECONDS, self._retire, worker)
        return answer

    def _retire(self, worker: "_Worker") -> None:
        self._idle.pop(worker).cancel()
        worker.close()


class _Worker:
    def __init__(self) -> None:
        self._group = ProcessGroup()
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(False)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL, stdout=2, pass_fds=[theirs.fileno()],
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **self._group.mark},
                process_group=self._group.id,
            )  # fmt: skip

    async def call(self, job: object) -> tuple[str, Any]:
        await asyncio.get_running_loop().sock_sendall(self._socket, _framed(job))
        (size,) = _LENGTH.unpack(await self._read(_LENGTH.size))
        return pickle.loads(await self._read(size))  # type: ignore[no-any-return]

    def close(self) -> None:
        self._group.close()
        self._process.wait()
        self._socket.close()

    async def _read(self, size: int) -> bytearray:
        data, loop = bytearray(), asyncio.get_running_loop()
        while len(data) < size:
            if not (part := await loop.sock_recv(self._socket, size - len(data))):
                raise EOFError
            data += part
        return data


def _framed(value: object) -> bytes:
    data = pickle.dumps(value)
    return _LENGTH.pack(len(data)) + data


def _work(descriptor: int) -> None:
    os.nice(_NICENESS)
    with socket.socket(fileno=descriptor) as server, server.makefile("rb") as jobs:
        while length := jobs.read(_LENGTH.size):
            function, arguments = pickle.loads(jobs.read(*_LENGTH.unpack(length)))
            try:
                answer = _framed(("done", function(*arguments)))
            except AcpcError as error:
                answer = _framed(("refused", error))
            except Exception:
                answer = _framed(("failed", traceback.format_exc()))
            server.sendall(answer)


if __name__ == "__main__":
    _work(int(sys.argv[1]))
