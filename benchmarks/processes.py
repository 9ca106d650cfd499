"""What a match costs beside its hands: memory, and the time for a bot to connect."""

import socket
import subprocess
import time
from collections.abc import Iterator

from acpc.support.processes import ACPC_COMMAND
from benchmarks.measuring import Options, Row, seconds_and_megabytes
from bots.catalog import BUILT_IN
from bots.shipped import FILES, SEARCH_GAMES


def memory(_: Options) -> Iterator[Row]:
    small, large = (
        seconds_and_megabytes("match", "call", "random", f"--hands={hands}", "--in-process")[1]
        for hands in (20_000, 2_000_000)
    )
    yield Row(
        "Largest process, 2M-hand match", f"{large:.0f} MB", f"20,000 hands: {small:.0f}", "",
        "under 200 MB", large < 200,
    )  # fmt: skip


def connecting(_: Options) -> Iterator[Row]:
    slowest = max(map(_seconds_to_connect, BUILT_IN))
    yield Row("Slowest built-in bot to connect", f"{slowest:.2f} s", "", "", "0.5 s", slowest < 0.5)


def _seconds_to_connect(bot: str) -> float:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        command = [*ACPC_COMMAND, "bot", bot, *map(str, listener.getsockname())]
        start = time.perf_counter()
        command += ["--game", next(iter(FILES.get(bot, [SEARCH_GAMES.get(bot, "hunl")])))]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL), listener.accept()[0] as seat:
            seat.recv(100)
            return time.perf_counter() - start
