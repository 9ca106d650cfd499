"""Limits on sizes, counts and times. Those of accounts are in test_accounts.py."""

import asyncio
import contextlib
import socket
import struct
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from matches.server import rates
from matches.server.connection_counts import ConnectionCounts
from matches.server.limits import Limits
from matches.server.refusals import TooOftenError, UnavailableError
from matches.server.tables.acpc_lines import split_line
from matches.server.tables.connections import MOST_UNSENT_BYTES, Connection
from matches.server.workers import Workers
from tests.support.commands import eventually, mock
from tests.support.server import AcpcClient, serving


def limited(folder, bot, *limits):
    options = [f"--limit={limit}" for limit in limits]
    return serving(folder, "--bot=call", f"--bot={bot}", *options, is_scored=False)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with limited(
        tmp_path_factory.mktemp("small"), f"program={mock('calls')}", "message-bytes=1000",
        "connections=20", "tables=3", "rooms=2", "observers=1", "room-hands=1000",
        "house-processes=1", "plays-per-second=10", "starts-per-second=1000",
        "pages-per-second=0.1",
    ) as server:  # fmt: skip
        yield server


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    with limited(
        tmp_path_factory.mktemp("hasty"), f"hangs={mock('hangs')}", "request-seconds=2",
        "action-seconds=2", "house-seconds=2", "idle-seconds=2",
    ) as server:  # fmt: skip
        yield server


@pytest.fixture
def held(small):
    """Closes the clients that it is given, so that the next test finds the server empty."""
    with contextlib.ExitStack() as stack:
        yield lambda client: stack.enter_context(contextlib.closing(client))


def seated(server, held, **request):
    """An ACPC client in a hand. The last test's tables may take a moment to end."""

    def attempt():
        client = held(server.acpc(**request))
        return client if client.turn() else client.close()

    return eventually(attempt)


def http_reply(server, data):
    with server.connect() as connection:
        connection.sendall(data)
        return connection.recv(10_000).decode()


POST = b"POST /api/login HTTP/1.1\r\nHost: localhost\r\n"


@pytest.mark.parametrize(
    "data",
    [
        POST + b"Content-Length: 1001\r\n\r\n",
        POST + b"Transfer-Encoding: chunked\r\n\r\n" + b"4\r\n    \r\n" * 9000,
        POST + b"Transfer-Encoding: chunked\r\n\r\n3e9\r\n" + b" " * 1001 + b"\r\n0\r\n\r\n",
        POST + b"Padding: " + b"x" * 40_000,
    ],
    ids=["stated", "chunked", "one chunk", "headers"],
)
def test_a_large_request_is_refused_before_it_ends(small, data):
    assert http_reply(small, data).startswith("HTTP/1.1 413")


def test_a_large_message_is_refused_before_it_ends(small):
    client = small.openholdem()
    client.socket.sendall(struct.pack("<i", 1001))
    assert "up to 1,000 bytes" in client.play()[0]["text"]
    assert "over 1,000 bytes" in AcpcClient(small.acpc_port, b"#" * 1001).play()[0]


def test_the_connections_of_all_ports_count_together_and_are_given_back(small, held):
    ports = small.port, small.openholdem_port, small.acpc_port
    for _ in range(2):
        idle = [held(small.connect(ports[number % 3])) for number in range(20)]
        eventually(lambda: "503" in http_reply(small, POST + b"\r\n"))
        assert "is full, with 20" in small.openholdem(name="a", game_number=1).play()[0]["text"]
        assert "is full, with 20" in small.acpc().play()[0]
        for connection in idle:
            connection.close()
        eventually(lambda: "400" in http_reply(small, POST + b"\r\n"))


def test_one_address_cannot_take_all_connections_unless_it_is_loopback():
    counts = ConnectionCounts(Limits(connections=10, connections_per_address=2))
    assert [counts.add("127.0.0.1") for _ in range(3)] == [None] * 3
    refusals = [counts.add("192.0.2.1") for _ in range(3)]
    assert refusals == [None, None, "One address may have 2 connections at once."]
    assert counts.add("192.0.2.2") is None
    for _ in range(2):
        counts.remove("192.0.2.1")
    assert counts.add("192.0.2.1") is None


def test_a_full_server_takes_a_table_only_from_an_idle_session(small, held):
    for _ in range(2):
        seated(small, held)
    idle, busy = small.slumbot(), small.slumbot()
    eventually(lambda: "action" in idle.post("new_hand"))
    assert "is full, with 3 tables" in busy.post("new_hand")["error_msg"]
    assert "is full, with 3 tables" in small.acpc().play()[0]
    idle.finish(idle.act("k"))
    busy.play(1)
    assert idle.play(1)[0]["session_num_hands"] == 2


def test_rooms_their_observers_and_their_hands(small, held, room):
    terms = {"name": "a", "game_number": 1}
    assert "1 to 1,000 hands" in small.openholdem(name="a", game_number=1001).play()[0]["text"]
    players = [held(small.openholdem(room_id=number, **terms)) for number in (room, -room)]
    eventually(lambda: small.has_room(room) and small.has_room(-room))
    assert "is full, with 2 rooms" in small.openholdem(**terms).play()[0]["text"]
    observers = [held(small.openholdem(info="observer", room_id=room)) for _ in range(2)]
    with ThreadPoolExecutor() as pool:
        ends = [pool.submit(observer.receive) for observer in observers]
        eventually(lambda: any(end.done() for end in ends))
        for player in players:
            player.close()
        texts = {end.result()["text"] for end in ends}
    assert texts == {"A room may have 1 observers.", "The room's players have left"}
    eventually(lambda: not small.has_room(room) and not small.has_room(-room))


def test_only_so_many_ports_wait_for_their_clients(small, held):
    client = small.slumbot("/acpc")
    ports = [client.post("seat", hands=1)["port"] for _ in range(2)]
    assert "2 ports are waiting" in client.post("seat")["error_msg"]
    for port in ports:
        AcpcClient(port).play()
    small.acpc(hands=1).play()


def test_a_house_process_in_a_hand_is_kept_and_an_idle_one_is_taken(small, held):
    first, second = (small.slumbot("/bot/program/api") for _ in range(2))
    reply = first.post("new_hand")
    assert "resources for agent program" in second.post("new_hand")["error_msg"]
    end = first.finish(reply)
    assert end["baseline_winnings"] == end["winnings"]  # No process was left for a baseline.
    assert second.play(1)[0]["action"] == first.play(1)[0]["action"] == "ck/kk/kk/kk"


def test_a_guest_plays_only_so_fast(small):
    client = small.slumbot()
    reply = client.first_turn()
    eventually(lambda: any("10 a second" in client.act("x")["error_msg"] for _ in range(99)))
    eventually(lambda: "action" in client.act("b20000"))
    assert reply["action"] == "c"


def test_pages_are_served_only_so_fast(small):
    page = b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"
    assert http_reply(small, page).startswith("HTTP/1.1 200")
    eventually(lambda: http_reply(small, page).startswith("HTTP/1.1 429"))


def test_whoever_is_late_is_folded_or_dropped(hasty):
    """All wait at once, so that the test takes the time of one limit."""
    polled = hasty.slumbot().login("polled")
    assert polled.post("new_hand")["action"] == "c"
    framed = hasty.openholdem(name="framed", game_number=9, bots=["call"])
    lined = hasty.acpc(username="lined")
    lonely = hasty.openholdem(name="lonely", game_number=1)
    mute = hasty.openholdem(), AcpcClient(hasty.acpc_port, b"VERS")
    with hasty.connect() as silent, hasty.connect() as slow:
        slow.sendall(POST + b"Content-Length: 2\r\n\r\n{")
        ends = hasty.slumbot("/bot/hangs/api").play(5)
        assert [own.recv(12) for own in (silent, slow)] == [b"HTTP/1.1 408"] * 2
    assert [end["action"] for end in ends[3:]] == ["cf", "ck/kk/kk/kk"]
    assert lonely.play()[0]["text"] == "The room did not fill in time"
    assert "in time" in mute[0].play()[0]["text"]
    assert "in time" in mute[1].play()[0]
    assert framed.file.read().endswith(b'"framed did not answer in time"}')
    assert lined.file.read().endswith(b"# lined did not answer in time\r\n")
    for name in "polled", "framed", "lined":
        (row,) = eventually(lambda: hasty.hands_of(name))  # noqa: B023
        assert row["forfeits"] == 0b11 ^ row["house_positions"]
    polled = hasty.slumbot(token=polled.token)  # Its idle connection may have been closed.
    assert "No hand is in progress" in polled.act("k")["error_msg"]
    (end,) = polled.play(1)
    assert (end["session_num_hands"], end["session_total"] - end["winnings"]) == (2, -100)


def test_a_silent_client_stalls_no_other_table(shared_server):
    silent = shared_server.acpc(), shared_server.openholdem(name="a", game_number=1, bots=["call"])
    with shared_server.connect() as slow:
        slow.sendall(POST + b"Content-Length: 2\r\n\r\n{")
        for client in silent:
            client.file.peek()
        assert len(shared_server.slumbot().play(3)) == 3
    assert silent[1].play()[-1]["info"] == "success"


def test_a_client_that_does_not_read_is_dropped_before_it_fills_the_memory():
    async def send_until_gone():
        ours, theirs = socket.socketpair()
        with theirs:
            _, connection = await asyncio.get_running_loop().connect_accepted_socket(
                lambda: Connection(split_line, 100), ours
            )
            for _ in range(3 * MOST_UNSENT_BYTES // 10_000):
                connection.send(bytes(10_000))
            return connection.is_gone

    assert asyncio.run(send_until_gone())


def test_a_rate_allows_ten_seconds_at_once_and_then_fills_again(monkeypatch):
    now = 0
    monkeypatch.setattr(rates.time, "monotonic", lambda: now)
    limit = rates.RateLimit(2, "things")
    assert [limit.delay("a") for _ in range(22)] == [0] * 20 + [0.5, 1]
    limit.check("b")
    now = 1.25
    with pytest.raises(TooOftenError, match="2 a second"):
        limit.check("a")
    now = 1.5
    limit.check("a")


def test_a_worker_that_overruns_or_cannot_start_is_a_refusal(monkeypatch):
    def no_process(*_, **__):
        raise BlockingIOError

    workers = Workers(1, "sleeping")
    with pytest.raises(UnavailableError, match=r"over 0\.01 seconds"):
        asyncio.run(workers.run(0.01, time.sleep, 600))
    monkeypatch.setattr("subprocess.Popen", no_process)
    with pytest.raises(UnavailableError, match="failed at sleeping"):
        asyncio.run(workers.run(1, time.sleep, 0))
