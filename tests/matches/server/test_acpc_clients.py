"""The competition's protocol, and rooms that it shares with the other two."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from acpc import State
from tests.support.commands import acpc, eventually
from tests.support.server import AcpcClient


def check_lines(lines):
    """The last state of each hand. All must be legal, and hide the opponent's cards until then."""
    states = [State.parse(line, "hunl") for line in lines if line[0] != "#"]
    for state, line in zip(states, lines, strict=False):
        is_showdown = state.finished and not any(state.folded)
        shown = len(re.findall("[2-9TJQKA][cdhs]", line.rpartition(":")[2]))
        assert shown == (9 if is_showdown else 2 + [0, 3, 4, 5][state.round])
    return [state for state in states if state.finished]


def test_the_standing_port_deals_a_guest_its_hands(shared_server):
    ends = check_lines(shared_server.acpc().play())
    assert [(end.hand_number, end.position) for end in ends] == [(n, n % 2) for n in range(6)]
    assert {end.betting for end in ends} == {"cc/cc/cc/cc"}


def test_our_own_client_plays_at_a_port_that_was_asked_for(shared_server, name):
    reply = shared_server.slumbot("/acpc").post("seat", username=name, bot="raise", hands=10)
    assert (reply["name"], reply["hands"]) == (name, 10)
    acpc("bot", "random", "127.0.0.1", reply["port"])
    assert [row["house"] for row in shared_server.hands_of(name)] == ["raise"] * 10
    with pytest.raises(ConnectionRefusedError):
        shared_server.connect(reply["port"])


def test_a_port_has_one_seat(shared_server):
    port = shared_server.slumbot("/acpc").post("seat", hands=1)["port"]
    late, early = AcpcClient(port, b""), AcpcClient(port)
    early.file.peek()
    late.socket.sendall(b"VERSION:2.0.0\r\n")
    assert late.play() == ["# This port's seat is taken."]
    assert len(check_lines(early.play())) == 1


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"hands": 0}, "from 1 to"),
        ({"bot": "call", "room": 1}, "not for both"),
        ({"bot": "nobody"}, "No house bot"),
        ({"hand": 1}, "unknown field"),
    ],
)
def test_a_bad_request_for_a_seat_is_told_why(shared_server, request_, message):
    assert message in shared_server.slumbot("/acpc").post("seat", **request_)["error_msg"]


def test_a_wrong_greeting_is_told_why(shared_server):
    (line,) = AcpcClient(shared_server.acpc_port, b"# a comment\r\nhello\r\n").play()
    assert line == "# The client began with 'hello', not with VERSION:2.0.0"


def test_as_at_a_dealer_stray_lines_are_passed_over_and_actions_mended(shared_server):
    client = shared_server.acpc(hands=1)
    for action in "r1", "f", "nonsense", "r99999":
        client.turn()
        client.socket.sendall(b"# thinking\r\nMATCHSTATE:0:7::AsKs|:f\r\n")
        client.answer(action)
    assert check_lines(client.play())[0].betting == "cr200c/cc/cc/r20000c"


def test_a_client_that_disconnects_has_folded(shared_server, name):
    client = shared_server.acpc(username=name)
    client.turn()
    client.answer("r7000")
    client.turn()
    client.close()
    (row,) = eventually(lambda: shared_server.hands_of(name))
    assert row["line"].split(":")[2::2] == ["cr7000c/f", "-7000|7000"]


def test_it_shares_a_room_with_a_client_of_slumbots(shared_server, room):
    client = shared_server.acpc(room=room)
    with ThreadPoolExecutor() as pool:
        lines = pool.submit(client.play, lambda line: "r0")
        other = shared_server.slumbot(f"/room/{room}/api")
        replies = other.play(4)
        other.prefix = "/api"
        other.post("new_hand")
        ends = check_lines(lines.result())
    assert [end.payoffs()[1 - end.position] for end in ends] == [r["winnings"] for r in replies]
    assert [abs(reply["winnings"]) in (0, 500) for reply in replies] == [True] * 4


def test_a_free_fold_is_shown_as_a_fold_to_a_bet_that_wins_the_same(shared_server, room, name):
    other = shared_server.openholdem(name=name, room_id=room, game_number=2)
    client = shared_server.acpc(room=room, hands=2)
    with ThreadPoolExecutor() as pool:
        pool.submit(other.play, lambda state: state["legal_actions"][1].replace("check", "fold"))
        ends = check_lines(client.play())
    assert sorted(end.betting for end in ends) == ["cc/r200f", "r200f"]
    assert [end.payoffs()[end.position] for end in ends] == [100, 100]
    assert sorted(row["line"].split(":")[2] for row in shared_server.hands_of(name)) == [
        "cc/cf",
        "cf",
    ]


def raising(state):
    return f"r{state['raise_range'][0]}" if state["raise_range"] else state["legal_actions"][1]


def test_beyond_the_cap_of_an_openholdem_client_a_raise_is_a_call(shared_server, room):
    other = shared_server.openholdem(name="a", room_id=room, game_number=2)
    client = shared_server.acpc(room=room, hands=2)
    with ThreadPoolExecutor() as pool:
        pool.submit(other.play, raising)
        ends = check_lines(client.play(lambda line: "r0"))
    assert [re.sub(r"\d", "", end.betting) for end in ends] == ["/".join(["rrrrc"] * 4)] * 2


def test_beyond_that_cap_a_client_of_slumbots_is_refused(shared_server, room):
    other = shared_server.openholdem(name="a", room_id=room, game_number=1)
    client = shared_server.slumbot(f"/room/{room}/api")
    with ThreadPoolExecutor() as pool:
        messages = pool.submit(other.play, raising)
        reply = client.post("new_hand")
        while "error_msg" not in reply:
            top = re.search(r"(\d*)$", reply["action"])[1] or (0 if reply["action"] else 100)
            reply = client.act(f"b{int(top) + 100}")
        assert reply["error_msg"] == "Illegal bet"
        assert reply["old_action"].split("/")[-1].count("b") == 4
        assert client.act("f")["winnings"] < 0
        client.prefix = "/api"
        client.post("new_hand")
        assert messages.result()[-2]["info"] == "result"


def test_only_openholdems_clients_sit_at_six_seats(shared_server, room):
    terms = {"name": "a", "room_id": room, "room_number": 6, "game_number": 1}
    waiting = [shared_server.openholdem(**terms, bots=["call"] * 5)]
    waiting[0].file.peek()
    assert "is full" in shared_server.slumbot(f"/room/{room}/api").post("new_hand")["error_msg"]
    waiting.append(shared_server.openholdem(**terms | {"room_id": -room}))
    eventually(lambda: shared_server.has_room(-room))
    assert "has six seats" in shared_server.acpc(room=-room).play()[0]
