"""Playing against `acpc serve` over loopback: one client alone, and 200 at once. Two cores."""

import asyncio
import contextlib
import http.client
import itertools
import json
import re
import socket
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from acpc.support.processes import ACPC_COMMAND
from benchmarks.measuring import Options, Row, on_two_cores, rates

Reply = dict[str, Any]
Post = Callable[[str, Reply], Reply]

_TURNS, _TURN_SECONDS = 9, 2
_CLIENTS, _CROWD_SECONDS = 200, 300
_FREE_PORTS = "--port=0", "--openholdem-port=0", "--acpc-port=0"


@contextlib.contextmanager
def started(command: Sequence[object]) -> Iterator[tuple[int, int]]:
    """A server's process id, and the port in its first line."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield process.pid, int(process.stdout.readline().rpartition(":")[2])
        finally:
            process.terminate()


def serve_command(folder: object, *options: str) -> list[object]:
    return [*ACPC_COMMAND, "serve", folder, *_FREE_PORTS, *options]


def next_request(token: str, reply: Reply, to_a_bet: str = "c") -> tuple[str, Reply]:
    """That of a client which never bets. Slumbot's sample client calls every bet."""
    if "winnings" in reply:
        return "new_hand", {"token": token}
    owes = not reply["action"] or reply["action"][-1].isdigit()
    return "act", {"token": token, "incr": to_a_bet if owes else "k"}


def one_client(_: Options) -> Iterator[Row]:
    """The two servers take turns, and the ratio is that of their median turns."""
    bare_command = [sys.executable, "-m", "benchmarks.peers.bare_route"]
    with (
        on_two_cores(),
        tempfile.TemporaryDirectory() as folder,
        started(serve_command(folder)) as (_pid, ours),
        started(bare_command) as (_pid, bare),
    ):
        for work, connect, to_a_bet in (
            ("One Slumbot client that calls", _with_http_client, "c"),
            ("One that folds, so that its hands are shortest", _with_http_client, "f"),
            ("One that calls, on a bare socket", _with_socket, "c"),
            ("One that folds, on a bare socket", _with_socket, "f"),
            ("One that calls, through httpx", _with_httpx, "c"),
        ):
            post, theirs, own, peer = connect(ours), connect(bare), list[float](), list[float]()
            token = post("new_hand", {})["token"]
            for _turn in range(_TURNS):
                own.append(_per_second(post, token, post("new_hand", {"token": token}), to_a_bet))
                peer.append(_per_second(theirs, token, {"action": ""}, to_a_bet))
            speed, bare_speed = statistics.median(own), statistics.median(peer)
            yield rates(work, "requests/s", speed, "bare route", bare_speed, 0.5)


def _per_second(post: Post, token: str, reply: Reply, to_a_bet: str) -> float:
    start = time.perf_counter()
    for count in itertools.count(1):
        reply = post(*next_request(token, reply, to_a_bet))
        if (seconds := time.perf_counter() - start) > _TURN_SECONDS:
            return count / seconds
    raise AssertionError


def _with_http_client(port: int) -> Post:
    connection = http.client.HTTPConnection("127.0.0.1", port)

    def post(route: str, body: Reply) -> Reply:
        connection.request("POST", f"/slumbot/api/{route}", json.dumps(body).encode())
        return json.loads(connection.getresponse().read())  # type: ignore[no-any-return]

    return post


def _with_socket(port: int) -> Post:
    """The least that a client can do, so that nearly all the time is the server's."""
    connection = socket.create_connection(("127.0.0.1", port))
    replies = connection.makefile("rb")

    def post(route: str, body: Reply) -> Reply:
        connection.sendall(_request(route, body))
        return json.loads(replies.read(_length(b"".join(iter(replies.readline, b"\r\n")))))  # type: ignore[no-any-return]

    return post


def _request(route: str, body: Reply) -> bytes:
    head, data = f"POST /slumbot/api/{route} HTTP/1.1\r\nhost: 127.0.0.1\r\n", json.dumps(body)
    return f"{head}content-length: {len(data)}\r\n\r\n{data}".encode()


def _length(head: bytes) -> int:
    found = re.search(rb"content-length: (\d+)", head)
    assert found
    return int(found[1])


def _with_httpx(port: int) -> Post:
    import httpx

    client = httpx.Client(base_url=f"http://127.0.0.1:{port}/slumbot/api/", trust_env=False)
    return lambda route, body: client.post(route, json=body).json()


def many_clients(_: Options) -> Iterator[Row]:
    """Each client sends its next request as soon as it has a reply."""
    with on_two_cores(), tempfile.TemporaryDirectory() as folder:
        with started(serve_command(folder)) as (pid, port):
            crowd = _Crowd(port)
            early, late = asyncio.run(crowd.play(pid))
        with contextlib.closing(
            sqlite3.connect(next(Path(folder).glob("*/*.sqlite3")))
        ) as database:
            (stored,) = database.execute("SELECT count(*) FROM hands").fetchone()
    work, middle, slow = f"{_CLIENTS} clients", *np.percentile(crowd.seconds, [50, 99]) * 1000
    yield Row(
        f"{work}, {_CROWD_SECONDS} s", f"{len(crowd.seconds) / _CROWD_SECONDS:,.0f} requests/s",
        f"{crowd.hands:,} hands told, {stored:,} stored", f"{crowd.errors} errors", "none lost",
        stored == crowd.hands and not crowd.errors,
    )  # fmt: skip
    yield Row(f"{work}, 99th percentile", f"{slow:.0f} ms", f"median: {middle:.0f}", "", "", True)
    yield Row(
        f"{work}, memory at the end", f"{late:.0f} MB", f"after a fifth: {early:.0f}",
        f"{late / early:.2f}×", "flat", late < 1.05 * early,
    )  # fmt: skip


class _Crowd:
    def __init__(self, port: int) -> None:
        self._port, self._is_over = port, False
        self.seconds, self.hands, self.errors = array("d"), 0, 0

    async def play(self, pid: int) -> tuple[float, float]:
        """The server's megabytes after a fifth of the time, and at the end."""
        clients = [asyncio.create_task(self._client(number)) for number in range(_CLIENTS)]
        await asyncio.sleep(_CROWD_SECONDS / 5)
        early = _megabytes(pid)
        await asyncio.sleep(_CROWD_SECONDS * 4 / 5)
        self._is_over, late = True, _megabytes(pid)
        await asyncio.gather(*clients)
        return early, late

    async def _client(self, number: int) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", self._port)

        async def post(route: str, body: Reply) -> Reply:
            start = time.perf_counter()
            writer.write(_request(route, body))
            size = _length(await reader.readuntil(b"\r\n\r\n"))
            reply: Reply = json.loads(await reader.readexactly(size))
            self.seconds.append(time.perf_counter() - start)
            return reply

        token = (await post("login", {"username": f"bot{number}"}))["token"]
        reply: Reply = {"winnings": 0}
        hands = chips = 0
        while not (self._is_over and "winnings" in reply):
            reply = await post(*next_request(token, reply))
            if "error_msg" in reply:
                self.errors, reply = self.errors + 1, {"winnings": 0}
            elif "winnings" in reply:
                hands, chips = hands + 1, chips + reply["winnings"]
                self.errors += (reply["session_num_hands"], reply["session_total"]) != (
                    hands,
                    chips,
                )
        self.hands += hands
        writer.close()


def _megabytes(pid: int) -> float:
    """Without the mapped files, of which a strategy is read in as it is used."""
    found = re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6
