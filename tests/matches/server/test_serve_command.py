"""Starting and stopping `acpc serve`, whom it lets in, and where its cards come from."""

import asyncio
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from acpc import AcpcError
from matches.commands.serve import serve
from matches.server import serving as starting
from matches.server.limits import Limits
from matches.server.refusals import UnavailableError
from matches.server.settings import Settings, read_origin
from matches.server.tables.hands import GAMES, shuffle
from matches.server.tables.lobby import Lobby
from matches.server.tables.rooms import Rooms, Terms
from matches.server.tables.table import Format
from matches.server.web.guard import Guard
from tests.matches.server.scripted_tables import Scripted
from tests.support.commands import eventually, invoke, mock, processes_here
from tests.support.server import serving


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--host=0.0.0.0"], "needs accounts, and there is none"),
        (["--host=::"], "needs accounts, and there is none"),
        (["--accounts"], "needs accounts, and there is none"),
        (["--public-url=https://example.org"], "needs accounts, and there is none"),
        (["--accounts", "--acpc-port=1"], "cannot sign in"),
        (["--public-url=example.org/poker"], "an address with no path"),
        (["--bot=cfr-br"], "hulh"),
        (["--bot=missing.py:Bot"], "missing.py"),
        (["--bot=open"], "open seat"),
        (["--database=mysql://ann:secret@localhost/x"], "takes postgresql://"),
        (["--database=sqlite://"], "needs a file"),
        (["--database=sqlite:///missing/x"], "Cannot use the database"),
        (["--database=sqlite:///text"], "not a database"),
        (["--database=sqlite:///x?timeout=soon"], "--database"),
        (["--database=postgresql://ann:secret@/x?host=/missing"], "Cannot use the database"),
        (["--limit=tabels=1"], "Did you mean 'tables'"),
        (["--limit=tables=0.5"], "a whole number"),
        (["--limit=idle-seconds=nan"], "above 0"),
        (["text"], "not a folder"),
    ],
)
def test_a_bad_start_is_told_why_before_any_port_opens(words, message, monkeypatch):
    monkeypatch.setattr(starting, "listen", lambda *_: pytest.fail("It went on to listen."))
    Path("text").write_text("Some words, which are no database. " * 9)
    with pytest.raises(AcpcError, match=message) as raised:
        invoke(serve, words)
    assert "secret" not in str(raised.value)


def test_a_taken_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(AcpcError, match=f"port {port}: Address already in use"):
            invoke(serve, [f"--port={port}", "--openholdem-port=0", "--acpc-port=0"])


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.delattr("matches.server.serving")
    monkeypatch.delitem(sys.modules, "matches.server.serving")
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with pytest.raises(AcpcError, match="needs uvicorn, from the extra `serve`"):
        invoke(serve, [])


def test_only_a_loopback_address_needs_no_accounts():
    hosts = "127.0.0.1", "127.0.0.2", "::1", "localhost", "", "0.0.0.0", "::", "192.0.2.1", "lab"
    assert [host for host in hosts if not Settings(Path(), host=host).needs_accounts] == [
        *hosts[:4]
    ]
    assert read_origin("HTTPS://Example.org:443/") == "https://example.org"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1", "Origin": "http://[::1]:1"}, 200),
        *(({"Host": host}, 403) for host in ("example.org", "localhost.example.org", "192.0.2.1")),
        *(({"Host": host}, 403) for host in ("", "a@localhost", "localhost/x", "localhost:x")),
        *(({"Origin": own}, 403) for own in ("null", "http://example.org", "http://127.0.0.1:1")),
    ],
)
def test_host_and_origin_must_be_the_servers_own(shared_server, headers, status):
    for prefix, route in ("/api", "new_hand"), ("/acpc", "seat"):
        client = shared_server.slumbot(prefix)
        client.headers = headers
        client.post(route)
        assert client.status == status


def test_on_a_network_a_number_is_a_host_and_a_strange_name_is_not():
    guard = Guard(None, Settings(Path(), host="0.0.0.0"))
    hosts = b"192.0.2.1:8000", socket.gethostname().encode(), b"example.org"
    assert list(map(guard._is_own_host, hosts)) == [True, True, False]


def test_a_client_cannot_pass_for_a_house_bot_or_break_a_log(shared_server):
    for name, stored in ("random", "random~client"), ("a:b|c\n~2", "a_b_c__2"):
        shared_server.slumbot().login(name).play(1)
        assert len(shared_server.hands_of(stored)) == 1


@pytest.mark.parametrize("seats", GAMES)
def test_the_real_shuffle_is_uniform(seats):
    """It has no seed, so it fails by chance once in a billion runs."""
    deals = np.array([shuffle(GAMES[seats]) for _ in range(5200)])
    assert all(len(set(deal)) == 2 * seats + 5 for deal in deals.tolist())
    chances = [stats.chisquare(np.bincount(place, minlength=52)).pvalue for place in deals.T]
    gaps = (deals[:, 1:] - deals[:, :-1]) % 52 - 1
    chances += [stats.chisquare(np.bincount(place, minlength=51)).pvalue for place in gaps.T]
    assert min(chances) > 1e-9 / len(chances)


@pytest.mark.real_processes
def test_a_stop_voids_the_hand_in_play_and_leaves_no_process():
    """The servers are real, so they also show that no two deal alike."""
    cards = []
    for number in signal.SIGTERM, signal.SIGKILL:
        bot = f"--bot=parent={mock('leaves-children')}"
        with serving(number.name, bot, is_seeded=False) as server, ThreadPoolExecutor() as pool:
            client = server.slumbot().login("ann")
            cards.append(
                [own for end in client.play(1) for own in end["hole_cards"] + end["board"]]
            )
            client.post("new_hand")
            waiting = pool.submit(server.slumbot("/room/1/api").post, "new_hand")
            eventually(lambda: server.has_room(1))
            eventually(lambda: any("server.workers" in own for own in processes_here()))
            server.process.send_signal(number)
            assert server.process.wait() == (0 if number == signal.SIGTERM else -number)
            if number == signal.SIGTERM:
                assert waiting.result()["error_msg"].endswith("The server is stopping")
            eventually(lambda: not processes_here())
            assert len(server.hands_of("ann")) == 1
    assert cards[0] != cards[1]


def test_a_server_that_stops_ends_a_new_table_and_starts_no_other():
    async def stop():
        lobby, seat = Lobby(None, None, Limits(), None), Scripted("ann")
        seat.close, seat.begin_hand = endings.append, asyncio.Event().wait
        lobby.start([seat, Scripted("bob")], Format())
        await lobby.close()
        with pytest.raises(UnavailableError, match="stopping"):
            lobby.start([seat, Scripted("bob")], Format())
        with pytest.raises(UnavailableError, match="stopping"):
            Rooms(lobby, Limits()).join(1, Terms(), seat)

    endings = []
    asyncio.run(stop())
    assert [ending.text for ending in endings] == ["The server is stopping"]
