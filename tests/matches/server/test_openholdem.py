"""OpenHoldem's socket, against a plain model of its server."""

import itertools
import json
import random
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from acpc.notations.openholdem import HOUSE_NAMES
from bots.catalog import BUILT_IN
from tests.matches.server.plain_holdem import STACK, PlainHand, random_word
from tests.support.commands import eventually
from tests.support.server import framed

SUCCESS = {"info": "success", "text": "Complete playing"}


def replayed(message):
    hand, history = PlainHand(len(message["players"]), cap=4), message["action_history"]
    for entry in (entry for entries in history for entry in entries):
        assert re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}", entry["timestamp"])
        hand.play(entry["action"])
    assert [[(e["position"], e["action"]) for e in own] for own in history] == hand.rounds
    assert len(message["public_card"]) == hand.board_cards
    players = [(p["position"], p["money_left"], p["total_money"]) for p in message["players"]]
    assert players == [(position, left, STACK) for position, left in enumerate(hand.left)]
    return hand


def cards_in(message):
    return set(re.findall(r'"([2-9TJQKA][cdhs])"', json.dumps(message)))


def hands_of(messages):
    """Each hand's states, and its result."""
    hands, states = [], []
    for message in messages[:-1]:
        if message["info"] == "result":
            hands.append((states, message))
            states = []
        else:
            states.append(message)
    assert not states
    return hands


def check_player(states, result):
    own, hole = states[0]["position"], states[0]["private_card"]
    for actions, state in enumerate(states):
        hand = replayed(state)
        assert sum(map(len, hand.rounds)) == actions
        assert (state["position"], state["action_position"]) == (own, hand.actor)
        assert (state["legal_actions"], state["raise_range"]) == (
            hand.legal_actions,
            hand.raise_range,
        )
        assert cards_in(state) == {*hole, *result["public_card"][: hand.board_cards]}
    assert (hand.actor, replayed(result).rounds, "position" in result) == (-1, hand.rounds, False)
    check_result(result, hand.live if hand.is_showdown else {own})
    assert result["player_card"][own] in (hole, [])
    return hand


def check_result(result, shown):
    players, holes = result["players"], result["player_card"]
    assert {position for position, hole in enumerate(holes) if hole} == shown
    payoffs = replayed(result).payoffs(holes, result["public_card"])
    assert [p["win_money"] for p in players] == pytest.approx(payoffs)
    assert all((p["moneyLeft"], p["totalMoney"]) == (p["money_left"], STACK) for p in players)


def names_in(message):
    return [player["name"] for player in message["players"]]


def at_random(seed):
    rng = random.Random(seed)
    return lambda state: random_word(replayed(state), rng)


@pytest.mark.parametrize(
    ("clients", "bots"),
    [
        (1, ["raise"]),
        (1, ["RandomAgent"]),
        (2, []),
        (2, ["CallAgent", "CallAgent", "raise", "FoldAgent"]),
        (6, []),
    ],
)
def test_every_message_agrees_with_the_model(shared_server, room, clients, bots):
    seats = clients + len(bots)
    terms = {"room_id": room, "room_number": seats, "game_number": 60 // seats, "bots": bots}
    players = [shared_server.openholdem(name=f"p{n}", **terms) for n in range(clients)]
    with ThreadPoolExecutor(clients) as pool:
        seen = list(pool.map(lambda n: players[n].play(at_random(n)), range(clients)))
    for number, messages in enumerate(seen):
        hands, order = hands_of(messages), names_in(messages[0])
        assert (len(hands), messages[-1], len(set(order))) == (60 // seats, SUCCESS, seats)
        for states, result in hands:
            check_player(states, result)
            assert (names_in(result), order[states[0]["position"]]) == (order, f"p{number}")
            order = order[1:] + order[:1]


def test_a_round_has_four_raises_and_a_fifth_is_illegal(shared_server):
    """In the small blind the client meets the cap before the flop, and in the big blind on it."""
    client = shared_server.openholdem(name="a", game_number=2, bots=["raise"])
    messages = client.play(lambda state: f"r{max(replayed(state).in_round) + 100}")
    ((states, result),) = hands_of(messages)
    words = [word for _, word in check_player(states, result).rounds[-1]]
    assert ([word[0] for word in words], messages[-1]["info"]) == (list("rrrrf"), "error")


def test_bet_is_a_raise_of_the_pot_up_to_all_in(shared_server):
    messages = shared_server.openholdem(name="a", game_number=2, bots=["raise"]).play(
        lambda state: "bet" if state["raise_range"] else state["legal_actions"][1]
    )
    sizes = []
    for states, result in hands_of(messages):
        check_player(states, result)
        for before, after in itertools.pairwise(states):
            if before["action_position"] == before["position"] and before["raise_range"]:
                hand = replayed(before)
                size = min(max(hand.in_round) + hand.pot + hand.owed, hand.raise_range[1])
                assert after["action_history"][-1][-1]["action"] == f"r{size}"
                sizes.append(size == hand.raise_range[1])
    assert set(sizes) == {False, True}


def test_a_fold_with_nothing_owed_is_legal(shared_server, name):
    messages = shared_server.openholdem(name=name, game_number=2, bots=["CallAgent"]).play(
        lambda state: state["legal_actions"][1].replace("check", "fold")
    )
    for states, result in hands_of(messages):
        check_player(states, result)
        assert result["players"][states[0]["position"]]["win_money"] == -100
    assert messages[-1] == SUCCESS
    assert [row["forfeits"] for row in shared_server.hands_of(name)] == [0, 0]


@pytest.mark.parametrize(
    ("sent", "text"),
    [
        (framed({"info": "action", "action": "check"}), "'check' is illegal"),
        (framed({"info": "action", "action": "r1"}), "'r1' is illegal"),
        (framed({"info": "action", "action": "r20001"}), "'r20001' is illegal"),
        (framed({"info": "action"}), "action"),
        (framed(b"[" * 9), "Cannot read"),
        (b"\xff\xff\xff\xff", "states -1"),
        (b"\x09\0\0\0half", "has disconnected"),
    ],
)
def test_a_bad_action_is_a_fold_and_then_ends_the_room(shared_server, room, sent, text):
    clients = [shared_server.openholdem(name=n, room_id=room, game_number=9) for n in "ab"]
    firsts = [client.receive() for client in clients]
    culprit, other = clients if firsts[0]["position"] == 0 else clients[::-1]
    culprit.socket.sendall(sent)
    culprit.socket.shutdown(socket.SHUT_WR)
    for client in culprit, other:
        closing, result, end = (client.receive() for _ in range(3))
        assert (closing["action_position"], replayed(result).rounds) == (-1, [[(0, "fold")]])
        assert (end["info"], text in end["text"], client.file.read()) == ("error", True, b"")


@pytest.mark.parametrize("how", ["exit", "disconnect"])
def test_a_player_who_leaves_between_hands_ends_the_room(shared_server, name, how):
    client = shared_server.openholdem(name=name, game_number=9, bots=["raise"])
    client.turn()
    client.send(info="action", action="fold")
    assert client.turn()["info"] == "result"
    client.send(info="ready", status="exit") if how == "exit" else client.socket.shutdown(1)
    end = client.receive()
    assert (end["info"], end["text"].startswith(f"{name} has ")) == ("error", True)
    assert len(shared_server.hands_of(name)) == 1


@pytest.mark.parametrize(
    ("opening", "info", "text"),
    [
        ({"name": "a"}, "Unhandled error", "game_number"),
        ({"info": "dance"}, "Unhandled error", "dance"),
        ({"name": "a", "game_number": 0}, "error", "from 1 to"),
        ({"name": "a", "game_number": 1, "room_number": 3}, "error", "2 or 6"),
        ({"name": "a", "game_number": 1, "bots": ["Nobody"]}, "error", "No house bot"),
        ({"name": "a", "game_number": 1, "bots": ["call"] * 2}, "error", "no seat left"),
        ({"name": "a", "game_number": 1, "bots": ["cfr"], "room_number": 6}, "error", "heads-up"),
        ({"info": "observer", "room_id": 1}, "error", "does not exist"),
        ({"info": "ai_vs_ai", "game_number": 1, "bots": ["call"]}, "error", "as many bots"),
    ],
)
def test_a_bad_opening_is_told_why(shared_server, opening, info, text):
    (end,) = shared_server.openholdem(**opening).play()
    assert (end["info"], text in end["text"]) == (info, True), end


def test_a_room_is_full_until_its_hands_are_played(shared_server, room):
    terms = {"name": "a", "room_id": room, "game_number": 1, "bots": ["CallAgent"]}
    first = shared_server.openholdem(**terms)
    first.file.peek()
    assert shared_server.openholdem(**terms).play()[0]["text"] == f"Room {room} is full."
    assert first.play()[-1] == shared_server.openholdem(**terms).play()[-1] == SUCCESS


def test_clients_that_name_no_room_are_seated_together(shared_server):
    clients = [shared_server.openholdem(name="twin", game_number=2) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        for messages in pool.map(lambda client: client.play(), clients):
            assert (sorted(names_in(messages[0])), messages[-1]) == (["twin", "twin1"], SUCCESS)
    assert len(shared_server.hands_of("twin~2")) == 4


def test_a_client_that_leaves_a_waiting_room_is_not_dealt_in(shared_server, room):
    early = shared_server.openholdem(name="early", room_id=room, game_number=1)
    early.socket.shutdown(socket.SHUT_WR)
    assert early.receive()["info"] == "error"
    late = shared_server.openholdem(name="late", room_id=room, game_number=1, bots=["call"])
    assert sorted(names_in(late.play()[0])) == ["call", "late"]


def check_observer(messages):
    totals = {}
    for played, (states, result) in enumerate(hands_of(messages), 1):
        for state in states:
            hand = replayed(state)
            last = [own[-1] for own in hand.rounds if own] or [("", "")]
            assert (state["action_player"], state["current_action"]) == last[-1]
            assert (state["round_raise"], state["action_position"]) == (hand.in_round, hand.actor)
            assert not state.keys() & {"position", "private_card", "legal_actions", "raise_range"}
            assert hand.is_showdown or cards_in(state) == set(state["public_card"])
        check_result(result, hand.live if hand.is_showdown else set())
        for player in result["players"]:
            totals[player["name"]] = totals.get(player["name"], 0) + player["win_money"]
        assert result["total_money"] == pytest.approx([totals[n] for n in names_in(result)])
        assert result["times"] == [played] * hand.seats
    assert messages[-1] == SUCCESS


def test_an_observer_sees_no_cards_but_those_of_a_showdown(shared_server, room):
    terms = {"name": "a", "room_id": room, "game_number": 20, "bots": ["call-raise"]}
    player = shared_server.openholdem(**terms)
    while player.turn()["info"] != "result":
        player.send(info="action", action="fold")
    observer = shared_server.openholdem(info="observer", room_id=room)
    shared_server.slumbot().login("later")  # The server has then read the observer's message.
    player.send(info="ready", status="start")
    player.play(at_random(0))
    hands = hands_of(observer.play())
    assert len(hands) >= 15
    for states, result in hands:
        assert all(cards_in(state) == set(state["public_card"]) for state in states[:-1])
        check_result(result, {0, 1} if replayed(result).is_showdown else set())


@pytest.mark.parametrize("bots", [["raise", "call"], ["call", "raise", "fold"] * 2])
def test_bots_alone_play_each_deal_in_every_rotation(shared_server, bots):
    size = len(bots)
    host = shared_server.openholdem(
        info="ai_vs_ai", room_number=size, game_number=2 * size, bots=bots
    )
    check_observer(messages := host.play())
    rows = [row for row in shared_server.hands_of("raise") if row["house_positions"] == 2**size - 1]
    lines = [row["line"].split(":") for row in rows[-2 * size :]]
    for rotation in lines[:size], lines[size:]:
        assert len({line[3] for line in rotation}) == 1
        assert len({line[5] for line in rotation}) == size
    assert lines[0][3] != lines[size][3]
    assert len(hands_of(messages)) == 2 * size


def test_messages_may_be_split_or_joined_in_any_way(shared_server, name):
    client = shared_server.openholdem()
    client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    terms = {"info": "connect", "name": name, "room_number": 2, "game_number": 3, "bots": ["raise"]}
    for byte in framed(terms):
        client.socket.sendall(bytes([byte]))
    hand = framed({"info": "action", "action": "fold"}) + framed(
        {"info": "ready", "status": "start"}
    )
    client.socket.sendall(3 * hand)
    assert eventually(lambda: client.receive() == SUCCESS)
    assert len(shared_server.hands_of(name)) == 3


def test_only_ascii_is_sent(shared_server):
    """The client decodes every message as ASCII."""
    client = shared_server.openholdem(name="牌手é" + " " * 9000, game_number=1, bots=["call"])
    *_, result, end = client.play(lambda state: "过")
    assert ("牌手é" in names_in(result), "'过' is illegal" in end["text"]) == (True, True)


def test_each_of_its_house_bots_has_one_of_ours():
    assert set(HOUSE_NAMES.values()) <= set(BUILT_IN)
