import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.dealer.harness import dealer
from tests.support.commands import acpc, refusal

ONE_HAND = "m", "hunl", 1, 0, "a", "b"
START = "MATCHSTATE:1:0::|9hQd"  # Seed 0 deals 5d5c and 9hQd, then 8dAs8s 4h 6d.


def test_every_recording_of_the_competitions_dealer(shared):
    cases = sorted(path.parent for path in shared.glob("conformance/*/args"))
    command = [sys.executable, shared / "conformance/replay.py", "acpc dealer", *cases]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, done.returncode) == (f"{len(cases)} passed, 0 failed\n", 0)


@pytest.mark.real_processes
def test_two_hands_from_ports_to_score():
    with dealer("m", "hunl", 2, 0, "a", "b") as table:
        a, b = table.connect()
        assert (a.read(), b.read()) == ("MATCHSTATE:0:0::5d5c|", START)
        b.send(f"{START}:r20000")
        a.send(f"{a.read()}:c")
        b.read()
        assert a.read() == "MATCHSTATE:0:0:r20000c///:5d5c|9hQd/8dAs8s/4h/6d"
        assert b.read() == "MATCHSTATE:1:0:r20000c///:5d5c|9hQd/8dAs8s/4h/6d"
        a.send(f"{a.read()}:f")
        assert a.read() == "MATCHSTATE:1:1:f:|5dJd"
        status, output, errors = table.finish()
    assert (status, output) == (0, "SCORE:19950|-19950:a|b\n")
    assert Path("m.log").read_text().splitlines() == [
        "# name/game/hands/seed m hunl 2 0",
        "#--t_response 600000",
        "#--t_hand 600000",
        "#--t_per_hand 7000",
        "STATE:0:r20000c///:5d5c|9hQd/8dAs8s/4h/6d:20000|-20000:a|b",
        "STATE:1:f:6sKs|5dJd:50|-50:b|a",
        "SCORE:19950|-19950:a|b",
    ]
    events = re.sub(r" at \d+\.\d{6}", "", errors).splitlines()
    assert events[4:8] == [
        "STARTED",
        "TO 1 MATCHSTATE:0:0::5d5c|",
        f"TO 2 {START}",
        f"FROM 2 {START}:r20000",
    ]
    assert events[-2:] == ["FINISHED", "SCORE:19950|-19950:a|b"]


@pytest.mark.parametrize(
    ("reply", "betting", "warning"),
    [
        (f"{START}:K\n", "c", ""),
        (f"{START}:B300 because\r\n", "r300", ""),
        (f"# hm\r\n;\r\n{START}:f\r\n", "f", ""),
        (f"{START.replace('9hQd', '9Hqd')}:f\r\n", "f", ""),
        (f"hello\r\n{START}:f\r\n", "f", "bad state format in response"),
        (f"{'x' * 200_000}\r\n{START}:f\r\n", "f", "bad state format in response"),
        (f"MATCHSTATE:1:7::|9hQd:c\r\n{START}:f\r\n", "f", "ignoring un-requested response"),
        (f"{START}:r101\r\n", "r200", "raise of 101 increased to 200"),
        (f"{START}:r-5\r\n", "r200", "raise of -5 increased to 200"),
        (f"{START}:r99999999999\r\n", "r20000", "raise of 99999999999 decreased to 20000"),
        (f"{START}:r\r\n", "c", "bad action format in response, changed to call"),
        (f"{START}\r\n", "c", "bad action format in response, changed to call"),
    ],
    ids=lambda value: value[-24:].strip(),
)
def test_sloppy_replies(reply, betting, warning):
    with dealer(*ONE_HAND, "-q") as table:
        a, b = table.connect()
        b.send(reply[:9].encode())
        time.sleep(0.01)
        b.send(reply[9:].encode())
        assert (a.read(), a.read())[1] == f"MATCHSTATE:0:0:{betting}:5d5c|"
        a.close()
        errors = table.finish()[2]
    assert re.findall("WARNING: (.*)", errors) == ([warning] if warning else [])
    assert "TO 1" not in errors


def test_options_go_anywhere():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with dealer("-fl", "m", "hunl", "-p", f"0,{port}", 2, 0, "a", "b") as table:
        assert table.ports[1] == port
        _, b = table.connect()
        for _ in range(2):
            b.send(f"{b.read()}:f")
            b.read()
        assert table.finish()[:2] == (0, "SCORE:100|-100:a|b\n")
    assert not Path("m.log").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_listens_on_loopback_alone():
    with dealer(*ONE_HAND) as table:
        rows = [row.split() for row in Path("/proc/net/tcp").read_text().splitlines()]
        listening = {row[1] for row in rows if row[3] == "0A"}
        assert {f"0100007F:{port:04X}" for port in table.ports} <= listening


@pytest.mark.parametrize(
    ("option", "messages"),
    [
        ("--t_response", ["could not get action from seat 2", "b did not answer within 100 ms"]),
        ("--t_hand", ["seat 2 ran out of time", "b used up its 100 ms for the hand"]),
        ("--t_per_hand", ["seat 2 ran out of time", "b used up its time for all hands"]),
    ],
)
def test_each_clock_ends_the_match(option, messages):
    with dealer(*ONE_HAND, option, 100) as table:
        table.connect()
        status, output, errors = table.finish()
    assert (status, output) == (1, "")
    assert all(message in errors for message in messages)
    assert f"#{option} 100\n" in Path("m.log").read_text()


@pytest.mark.parametrize("seat", [0, 1])
def test_a_seat_that_leaves_is_noticed_whoever_is_to_act(seat):
    with dealer(*ONE_HAND) as table:
        leaver = table.connect()[seat]
        leaver.read()
        leaver.close()
        status, _, errors = table.finish()
    assert status == 1
    assert f"{'ab'[seat]} closed its connection (seat {seat + 1}, hand 0)." in errors


def test_a_wrong_greeting_is_quoted():
    with dealer(*ONE_HAND) as table:
        table.connect(b"GET / HTTP/1.1\r\n")
        status, _, errors = table.finish()
    assert status == 1
    assert "a began with 'GET / HTTP/1.1' instead of VERSION:2.0.0" in errors


def test_the_start_timeout():
    done = acpc("dealer", *ONE_HAND, "--start_timeout", 50, ok=False)
    assert "ERROR: timed out waiting for seat 1 to connect" in done.stderr


def test_bad_arguments():
    assert "needs 2 player names, not 1" in refusal("dealer", *ONE_HAND[:-1])
    assert "HANDS must be a whole number from 1" in refusal("dealer", "m", "hunl", 0, 0, "a", "b")
    assert "option -x not recognized" in refusal("dealer", *ONE_HAND, "-x")
    assert "no/m.log: No such file" in refusal("dealer", "no/m", *ONE_HAND[1:])
    with socket.create_server(("127.0.0.1", 0)) as taken:
        message = refusal("dealer", *ONE_HAND, "-p", taken.getsockname()[1])
    assert "Cannot listen on 127.0.0.1, port" in message


def test_a_waiting_seat_gets_its_state_while_the_actor_thinks():
    with dealer("m", "hunl", 1, 0, "a", "b") as table:
        waiting, actor = table.connect()
        assert waiting.read() == "MATCHSTATE:0:0::5d5c|"
        actor.send(f"{actor.read()}:f")
        assert waiting.read() == "MATCHSTATE:0:0:f:5d5c|"


def test_a_waiting_seat_gets_every_state_before_the_actor_leaves():
    with dealer("m", "hunl", 2, 0, "a", "b", "-f") as table:
        waiting, actor = table.connect(b"")
        actor.send(b"VERSION:2.0.0\r\nMATCHSTATE:1:0::|9hQd:f\r\n")
        actor.socket.shutdown(socket.SHUT_WR)
        waiting.send("VERSION:2.0.0")
        assert [line.split(b":")[2:4] for line in waiting.reader] == [
            [b"0", b""], [b"0", b"f"], [b"1", b""],
        ]  # fmt: skip
        assert table.finish()[0] == 1
