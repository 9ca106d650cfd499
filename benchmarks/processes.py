"""What a match costs beside its hands: memory, and the time for a bot to connect."""

import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from acpc.processes import ACPC_COMMAND
from benchmarks.measuring import Options, Row
from bots.catalog import BUILT_IN


def memory(_: Options) -> Iterator[Row]:
    small, large = (_peak_megabytes(hands) for hands in (20_000, 2_000_000))
    yield Row(
        "Largest process, 2M-hand match", f"{large:.0f} MB", f"20,000 hands: {small:.0f}", "",
        "under 200 MB", large < 200,
    )  # fmt: skip


def connecting(_: Options) -> Iterator[Row]:
    slowest = max(map(_seconds_to_connect, BUILT_IN))
    yield Row("Slowest built-in bot to connect", f"{slowest:.2f} s", "", "", "0.5 s", slowest < 0.5)


def _peak_megabytes(hands: int) -> float:
    command = [*ACPC_COMMAND, "match", "call", "random", f"--hands={hands}", "--in-process"]
    # A new process starts its peak at its parent's size, so a small one goes in between.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder:
        peak = int(subprocess.check_output([sys.executable, "-c", measure, *command], cwd=folder))
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def _seconds_to_connect(bot: str) -> float:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        command = [*ACPC_COMMAND, "bot", bot, *map(str, listener.getsockname())]
        start = time.perf_counter()
        with subprocess.Popen(command, stderr=subprocess.DEVNULL), listener.accept()[0] as seat:
            seat.recv(100)
            return time.perf_counter() - start
