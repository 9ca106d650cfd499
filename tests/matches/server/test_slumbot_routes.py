"""Slumbot's routes, against a plain model of its notation and its payoffs."""

import json
import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.matches.server.plain_holdem import from_slumbot, random_word
from tests.support.commands import eventually
from tests.support.server import check_or_call

WAITING_KEYS = {"old_action", "action", "client_pos", "hole_cards", "board"}
LAST_KEYS = WAITING_KEYS | {
    "bot_hole_cards", "winnings", "won_pot", "baseline_winnings", "session_num_hands",
    "session_total", "session_baseline_total",
}  # fmt: skip


def check_reply(reply):
    hand, own = from_slumbot(reply["action"]), 1 - reply["client_pos"]
    assert reply.keys() - {"token"} == (WAITING_KEYS if hand.waiting else LAST_KEYS)
    assert hand.actor in (own, -1)
    assert len(reply["board"]) == hand.board_cards
    cards = reply["hole_cards"] + reply["board"] + reply.get("bot_hole_cards", [])
    assert len(set(cards)) == len(cards)
    assert sorted(cards[:2], key=lambda card: "AKQJT98765432".index(card[0])) == cards[:2]
    if not hand.waiting:
        holes = {own: reply["hole_cards"], 1 - own: reply["bot_hole_cards"]}
        won = hand.payoffs(holes, reply["board"])[own]
        assert (reply["winnings"], type(reply["winnings"])) == (won, int)
        assert reply["won_pot"] == (hand.pot if won > 0 else -hand.pot if won else 0)
    return hand


def play_checked(client, hands, rng):
    ends = []
    for number in range(hands):
        reply = client.post("new_hand")
        assert (reply["old_action"], reply["client_pos"]) == ("", number % 2)
        while (hand := check_reply(reply)).waiting:
            word = random_word(hand, rng)
            passive = "c" if hand.owed else "k"
            incr = f"b{word[1:]}" if word[0] == "r" else "f" if word == "fold" else passive
            incr = incr if hand.owed else incr.replace("f", "k")
            before, reply = reply, client.act(incr)
            assert reply["old_action"] == before["action"]
            assert re.match(rf"{before['action']}{incr}(\D|$)", reply["action"])
            assert reply["hole_cards"] == before["hole_cards"]
            assert reply["board"][: len(before["board"])] == before["board"]
        ends.append(reply)
        assert reply["session_num_hands"] == len(ends)
        assert reply["session_total"] == sum(end["winnings"] for end in ends)
        assert reply["session_baseline_total"] == sum(end["baseline_winnings"] for end in ends)
    return ends


@pytest.mark.parametrize(
    ("prefix", "house"),
    [
        ("/api", "call"),
        ("/slumbot/api", "call"),
        ("/bot/cfr/slumbot/api", "cfr"),
        ("/bot/random/api", "random"),
        ("/bot/raise/api", "raise"),
        ("/bot/all-in/api", "all-in"),
        ("/bot/fold/api", "fold"),
    ],
)
def test_every_reply_agrees_with_the_model_and_is_stored(shared_server, name, prefix, house):
    ends = play_checked(shared_server.slumbot(prefix).login(name), 30, random.Random(0))
    for end, row in zip(ends, shared_server.hands_of(name), strict=True):
        *_, cards, values, names = row["line"].split(":")
        own = end["client_pos"]
        assert (names.split("|")[own], row["house"]) == (name, house)
        assert set(re.findall("..", re.split("[|/]", cards)[own])) == set(end["hole_cards"])
        assert int(values.split("|")[own]) == end["winnings"]
        assert end["baseline_winnings"] == end["winnings"] - row["baseline"]


def test_two_clients_in_a_room_get_mirrored_replies(shared_server, room):
    clients = [shared_server.slumbot(f"/room/{room}{p}") for p in ("/api", "/slumbot/api")]
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda client: client.play(6), clients)
    for one, other in zip(first, second, strict=True):
        check_reply(one), check_reply(other)
        assert (one["hole_cards"], one["winnings"]) == (other["bot_hole_cards"], -other["winnings"])


@pytest.mark.parametrize(
    "action", ["b200b1250c/kb750b18650b18750", "b200b1103c/b940c/b778b6957b13136b17957"]
)
def test_a_short_all_in_after_the_flop_is_legal(shared_server, room, action):
    """Old copies of the sample client reject these two."""

    def choose(reply):
        assert f"{action}c".startswith(reply["action"])
        return re.match(r"b\d+|.", f"{action}c"[len(reply["action"]) :])[0]

    clients = [shared_server.slumbot(f"/room/{room}/api") for _ in range(2)]
    with ThreadPoolExecutor() as pool:
        for (end,) in pool.map(lambda client: client.play(1, choose), clients):
            assert end["action"].rstrip("/") == f"{action}c"
            assert check_reply(end).pot == 40_000


@pytest.mark.parametrize(
    ("incr", "message"),
    [
        *((more, "one action") for more in ("cf", "c/k", "b400f", "b400c", "ck", "cc", "c/", "")),
        *((digits, "one action") for digits in ("0", "00", "0c", "b", "b-400", "b٤٣٣", "b400\n")),
        ("k", "Illegal check"),
        ("b1", "Bet size too small"),
        ("b299", "Bet size too small"),
        ("b20001", "Bet size too big"),
    ],
)
def test_incr_is_one_legal_action_and_a_refusal_changes_nothing(shared_server, incr, message):
    """The real server once let a client move for Slumbot, or add digits to its bet."""
    client = shared_server.slumbot("/bot/raise/api")
    assert client.post("new_hand")["action"] == "b200"
    refusal = client.act(incr)
    assert (client.status, refusal.keys()) == (200, {"old_action", "error_msg"})
    assert (refusal["old_action"], message in refusal["error_msg"]) == ("b200", True)
    assert client.act("c")["action"] == "b200c/"
    assert [client.act(word)["error_msg"] for word in "cf"] == ["Illegal call", "Illegal fold"]


@pytest.mark.parametrize("next_prefix", ["/api", "/bot/fold/api"])
def test_an_abandoned_hand_is_a_fold_even_with_nothing_to_call(shared_server, name, next_prefix):
    client = shared_server.slumbot().login(name)
    client.post("new_hand")
    assert client.act("b5000")["action"] == "cb5000c/"
    client.prefix = next_prefix
    (end,) = client.play(1)
    assert (end["session_num_hands"], end["session_total"]) == (2, end["winnings"] - 5000)
    row = shared_server.hands_of(name)[0]
    assert (row["line"].split(":")[2::2], row["forfeits"]) == (["cr5000c/f", "-5000|5000"], 0b01)
    assert row["game"] == "hunl:free-folds"


def test_changing_opponents_does_not_keep_a_client_the_button(shared_server):
    client, positions = shared_server.slumbot(), []
    for bot in "fold", "call", "fold", "call", "call", "call":
        client.prefix = f"/bot/{bot}/api"
        positions.append(client.play(1)[0]["client_pos"])
    assert positions == [0, 0, 0, 0, 1, 0]


def as_the_program(reply):
    """It answers r1000 to everything, which the server mends to the nearest legal raise."""
    hand = from_slumbot(reply["action"])
    if not hand.raise_range:
        return "c"
    earlier = 20_000 - hand.raise_range[1]
    return f"b{max(hand.raise_range[0], 1000 - earlier)}"


def all_in(reply):
    return "c" if reply["action"] else "b20000"


@pytest.mark.parametrize(
    ("house", "choose"), [("call", check_or_call), ("all-in", all_in), ("program", as_the_program)]
)
def test_the_baseline_is_0_for_a_client_that_plays_as_the_house(shared_server, house, choose):
    ends = shared_server.slumbot(f"/bot/{house}/api").play(8, choose)
    assert any(end["winnings"] for end in ends)
    assert [end["baseline_winnings"] for end in ends] == [0] * 8


def test_the_baseline_takes_off_what_the_house_wins_against_itself(shared_server):
    """`call` checks down against itself, for 100. This client gets 20,000 to the same showdown."""
    for end in shared_server.slumbot().play(8, lambda reply: "b20000"):
        assert end["baseline_winnings"] == end["winnings"] - end["winnings"] // 200


def test_a_client_that_disconnects_from_a_waiting_room_is_not_dealt_in(shared_server, room, name):
    client = shared_server.slumbot().login(name)
    body = json.dumps({"token": client.token})
    client.connection.request("POST", f"/room/{room}/api/new_hand", body)
    eventually(lambda: shared_server.has_room(room))
    client.connection.close()
    eventually(lambda: not shared_server.has_room(room))
    assert client.play(1)[0]["session_num_hands"] == 1


def test_a_second_request_at_once_is_refused_and_plays_nothing(shared_server, room, name):
    first = shared_server.slumbot(f"/room/{room}/api").login(name)
    second = shared_server.slumbot(first.prefix, first.token)
    with ThreadPoolExecutor() as pool:
        playing = pool.submit(first.play, 1)
        eventually(lambda: "still being answered" in second.act("f")["error_msg"])
        assert "still being answered" in second.post("new_hand")["error_msg"]
        assert second.status == 409
        shared_server.slumbot(first.prefix).play(1)
        assert playing.result()[0]["action"] == "ck/kk/kk/kk"
    assert len(shared_server.hands_of(name)) == 1


@pytest.mark.parametrize(
    ("path", "body", "status", "message"),
    [
        ("/api/act", {"token": "none", "incr": "c"}, 401, "Unknown token"),
        ("/api/new_hand", {"token": "none"}, 401, "Unknown token"),
        ("/api/new_hand", {"token": "acpc_none"}, 401, "Unknown token"),
        ("/api/act", {"token": "none"}, 400, "incr"),
        ("/api/act", {"token": "none", "incr": 200}, 400, "incr"),
        ("/api/login", {"username": " "}, 400, "1 to 60 characters"),
        ("/bot/cal/api/new_hand", {}, 404, "Did you mean 'call'?"),
        ("/room/-1/api/new_hand", {}, 400, "whole number"),
    ],
)
def test_a_bad_request_is_told_why(shared_server, path, body, status, message):
    client = shared_server.slumbot("")
    assert message in client.post(path[1:], **body)["error_msg"]
    assert client.status == status


def test_no_action_is_taken_between_hands(shared_server):
    client = shared_server.slumbot()
    client.play(1)
    assert (client.act("c"), client.status) == ({"error_msg": "No hand is in progress."}, 409)
