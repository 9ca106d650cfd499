"""A Slumbot server that drops, refuses, forgets and lies, and runs that are stopped against it."""

import contextlib
import json
import random
import signal
import threading
from pathlib import Path

import pytest

from acpc import CALL, AcpcError, Player, State
from bots.loading.slumbot_urls import parse_slumbot
from matches import read_hands, resume, run_match
from matches.folders.slumbot_journal import OpenHand
from matches.running.slumbot import connection
from matches.running.slumbot.interruptions import settle
from matches.running.slumbot.replies import decode_reply, state_after
from matches.running.slumbot.session import Charge, Session
from tests.support.commands import acpc, acpc_json, background, eventually, hands_in
from tests.support.mock_slumbot import MockSlumbot, at

START = State("hunl")


class MinRaiser(Player):
    def act(self, state):
        return state.raise_to(0)


def calling(_):
    return CALL


def first_hand(url):
    with contextlib.closing(Session(url, is_first_contact=True)) as session:
        return session.new_hand(START)[0]


def play(server, bot="raise", hands=6, **options):
    result = run_match([bot, server.bot], hands=hands, in_process=True, out="run", **options)
    assert max(server.arrivals.values()) == 1
    assert len(hands_in("run")) == result.hands == hands
    return result


def test_many_drops_cost_what_the_server_has_counted():
    chance = random.Random(1)

    def fault(route, _):  # The last hands finish, so that the totals are seen.
        faults = ["before", "after", 502, 400, 429] if len(server.results) < 40 else []
        return chance.choice([None] * 15 + faults[: 3 if route == "new_hand" else 5])

    with MockSlumbot(fault) as server:
        run = acpc("match", "random", server.bot, "--hands", 50, "--out", "run")
    result = acpc_json("resume", "run")
    own, lost = result["players"][0], result["server"]
    assert max(server.arrivals.values()) == 1
    assert (own["chips"], own["baseline"]["chips"]) == (sum(server.results), sum(server.baselines))
    assert result["hands"] + lost["unseen_hands"] == len(server.results)
    assert lost["interrupted_hands"] > lost["unseen_hands"] > lost["unconfirmed_hands"] == 0
    assert f"Interrupted: {lost['interrupted_hands']} hands" in run.stdout
    assert "secret" not in run.stdout + run.stderr
    assert acpc_json("log", "verify", "run")["fault_count"] == 0
    logged = acpc_json("log", "summary", "run")["players"]
    chips = next(player["chips"] for player in logged if player["name"] == "random")
    assert own["chips"] - chips == lost["unlogged_chips"] != 0
    assert f"differs by {lost['unlogged_chips']:+,.0f} chips" in acpc("log", "stats", "run").stderr
    assert len(list(read_hands("run"))) == 50


# The server limps, and the bot raises to 200. So it has put in 100 before that, and 200 after.
@pytest.mark.parametrize(
    ("fault", "counts_abandoned", "chips", "unconfirmed"),
    [
        ("before", True, -100, 0),
        ("after", True, -200, 0),
        (503, True, -200, 0),
        ("before", False, -200, 1),
        (400, False, -100, 1),
        ("forget", True, -100, 1),
    ],
)
def test_one_interrupted_hand(fault, counts_abandoned, chips, unconfirmed):
    with MockSlumbot(
        at(act={0: fault}), counts_abandoned=counts_abandoned, opponent=calling
    ) as server:
        lost = play(server, MinRaiser, 2).server
    assert (lost.interrupted_hands, lost.unconfirmed_hands) == (1, unconfirmed)
    assert (lost.interrupted_chips, lost.unlogged_chips) == (chips, chips + 100)
    assert hands_in("run")[0].startswith("STATE:0:cf:")


@pytest.mark.parametrize(
    ("state", "sent", "possible"),
    [  # By the rules: not applied, abandoned later, a fold of the server, and showdowns.
        ("1:0::|AsKs", "f", {-50}),
        ("1:0::|AsKs", "c", {-50, -100}),
        ("1:0::|AsKs", "b300", {-50, -300, 100}),
        ("0:0:r300:AsKs|", "b20000", {-100, -20000, 300, 0, 20000}),
        ("0:0:r300c/cc/cc/:AsKs|/2c3c4c/5d/9d", "k", {-300, 0, 300}),
        ("1:0:r300c/cc/cc/r900:|AsKs/2c3c4c/5d/9d", "c", {-300, -900, 0, 900}),
    ],
)
def test_totals_count_only_if_the_hand_can_have_ended_so(state, sent, possible):
    hand = OpenHand(0, f"MATCHSTATE:{state}", sent)
    for chips in {0, 50, 100, 300, 900, 20000, -50, -100, -300, -900, -20000}:
        lost = settle([hand], Charge(1, chips, None, 0), START.game, ("a", "b"))
        expected = (True, chips) if chips in possible else (False, min(possible))
        assert (lost.is_confirmed, lost.chips) == expected


@pytest.mark.slow
def test_a_reply_that_never_comes(monkeypatch):
    monkeypatch.setattr(connection, "REPLY_SECONDS", 0.5)
    with MockSlumbot(at(act={1: "hang"}), opponent=calling) as server:
        assert play(server).server.interrupted_hands >= 1


def test_a_new_token_in_a_lost_reply():
    with MockSlumbot(at(act={1: "after"}), rotates=True, opponent=calling) as server:
        assert play(server).server.unconfirmed_hands == 1
    assert len(server.sessions) == 2


@pytest.mark.slow
def test_a_server_that_closes_each_connection_unannounced():
    with MockSlumbot(lambda *_: "close") as server:
        assert play(server, "call", 12).server.interrupted_hands <= 4


def test_too_many_requests_cost_no_hand():
    with MockSlumbot(at(act={0: 429, 1: 429}, new_hand={1: 429})) as server:
        result = play(server)
    assert (result.server.interrupted_hands, result.players[0].chips) == (0, sum(server.results))


def test_a_restart_between_two_requests_costs_no_hand():
    with MockSlumbot(opponent=calling) as server:
        session = Session(server.url, is_first_contact=False)
        view = session.new_hand(START)[0].view(0)
    with contextlib.ExitStack() as stack, contextlib.closing(session):
        (restart := threading.Timer(0.1, stack.enter_context, [server])).start()
        state, _ = session.act("k", view.apply(CALL))
        restart.join()
    assert (state.betting, server.requests["act"]) == ("cc/", 1)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda *_: 500, "status 500. The longest wait is 0.1 seconds"),
        (lambda *_: 429, "too many requests. The longest wait is"),
        (lambda *_: 307, "No redirect is followed"),
        (lambda *_: 404, "has no Slumbot routes"),
        (lambda *_: lambda _: b"<html>", "is no Slumbot server"),
        (lambda *_: lambda _: b'{"a":' + b"[" * 50_000, "is no Slumbot server"),
        (lambda *_: lambda reply: reply | {"a": "x" * 70_000}, "more than 65,536 bytes"),
        (lambda *_: lambda _: {"error_msg": "\x1b[2J\n"}, r"'\\x1b\[2J\\n'"),
        (lambda *_: lambda reply: reply | {"action": reply["token"]}, r"wrong reply.*'\*\*\*'"),
    ],
)
def test_a_server_that_cannot_be_played(fault, cause, monkeypatch):
    for name in "PATIENCE_SECONDS", "FIRST_CONTACT_SECONDS", "BUSY_SECONDS":
        monkeypatch.setattr(connection, name, 0.1)
    with MockSlumbot(fault) as server, pytest.raises(AcpcError, match=cause) as error:
        first_hand(server.url)
    assert "secret" not in str(error.value)


def test_a_server_that_refuses_every_action():
    with (
        MockSlumbot(lambda route, _: 400 if route == "act" else None) as server,
        pytest.raises(AcpcError, match=r"(?s)10 interrupted hands in a row.*acpc resume run"),
    ):
        play(server, hands=100)
    assert server.requests["act"] == 10


@pytest.mark.parametrize(
    ("path", "prefix"),
    [
        ("/api/", "/api"),
        ("/slumbot", "/slumbot/api"),
        ("/bot/expert", "/bot/expert/slumbot/api"),
        ("/room/3/slumbot/api/new_hand", "/room/3/slumbot/api"),
    ],
)
def test_the_routes_are_found(path, prefix):
    with MockSlumbot(prefix=prefix, opponent=calling) as server:
        assert first_hand(parse_slumbot(server.bot + path, Path()).url).betting == "c"


def test_a_server_that_goes_away_and_comes_back_later(monkeypatch):
    monkeypatch.setattr(connection, "FIRST_CONTACT_SECONDS", 0.05)
    with MockSlumbot() as server:
        pass
    with pytest.raises(AcpcError, match="cannot connect"):
        play(server)
    with server:
        assert resume("run", in_process=True).players[0].chips == sum(server.results)


KNOWN = State.parse("MATCHSTATE:0:0:r300c/cr900:AsKs|/2c3c4c", "hunl")
ENDED = {"action": "b300c/kb600b19700c//", "board": ["2c", "3c", "4c", "9d", "Td"]}
SHOWN = ENDED | {"bot_hole_cards": ["Ac", "Kc"], "winnings": -20000}  # A flush beats ace high.


def reply_to_all_in(changes):
    reply = {"client_pos": 0, "hole_cards": ["Ks", "As"]} | changes
    return state_after(decode_reply(json.dumps(reply).encode()), KNOWN.apply(KNOWN.raise_to(1e9)))


def test_a_sound_reply():
    assert str(reply_to_all_in(SHOWN)) == "STATE:0:r300c/cr900r20000c//:AsKs|AcKc/2c3c4c/9d/Td"
    hidden = {"action": "b300c/kb600b19700f", "board": ["4c", "3c", "2c"], "winnings": 900}
    assert str(reply_to_all_in(hidden)) == "STATE:0:r300c/cr900r20000f:AsKs|/2c3c4c"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"winnings": 20000}, "the rules give -20000"),
        ({"winnings": None}, "is over, but has no winnings"),
        ({"client_pos": 1}, "client_pos has changed"),
        ({"client_pos": 2}, "client_pos"),
        ({"action": "b300c/kb600c/"}, "does not continue"),
        ({"action": "b300c/kb600b19700"}, "still to act"),
        ({"action": "b300c/kb600b19700k"}, "Illegal check"),
        ({"hole_cards": ["As", "Qs"]}, "have changed"),
        ({"hole_cards": ["As"]}, "two cards"),
        ({"hole_cards": ["As", "Xx"]}, "cards are wrong"),
        ({"board": ["2c", "3c", "5c", "9d", "Td"]}, "have changed"),
        ({"board": ["2c", "3c", "4c"]}, "5 are due"),
        ({"bot_hole_cards": None}, "two cards"),
        ({"bot_hole_cards": ["As", "Kc"]}, "cards are wrong"),
        ({"baseline_winnings": 1e300}, "baseline_winnings"),
    ],
)
def test_wrong_replies(changes, cause):
    with pytest.raises(AcpcError, match=cause):
        reply_to_all_in(SHOWN | changes)


def test_a_server_may_not_act_for_us():
    reply = decode_reply(b'{"action":"cb200f","client_pos":1,"hole_cards":[],"winnings":-100}')
    with pytest.raises(AcpcError, match="never sent"):
        state_after(reply, START)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stop_in_mid_hand_keeps_every_hand(stop):
    with MockSlumbot(at(act={10: "hang"}), opponent=calling) as server:
        words = "call", server.bot, "--hands", 8, "--in-process", "--out", "run"
        with background("match", *words) as run:
            eventually(lambda: server.requests["act"] == 11)
            run.send_signal(stop)
            run.wait()
        before = Path("run/block-000/match.log.part").read_text()
        with Path("run/block-000/journal.jsonl").open("a") as journal:
            journal.write('{"type":"sett')
        result = resume("run", in_process=True)
    assert before.count("STATE") == 2  # A hand of checks takes four actions.
    assert Path("run/block-000/match.log").read_text().startswith(before)
    assert (server.deals, max(server.arrivals.values())) == (8, 1)
    assert (result.server.unconfirmed_hands, result.server.interrupted_chips) == (1, -100)
    assert result.players[0].chips == sum(server.results) - 100
    assert result.players[0].conduct.responses == 7 * 4


def test_a_retry_goes_on_where_the_block_failed():
    with MockSlumbot(at(act={5: lambda reply: reply | {"board": []}}), opponent=calling) as server:
        result = play(server, "call", retries=1)
    assert (result.failed_attempts, result.server.unconfirmed_hands, server.deals) == (1, 1, 6)
    assert "the board has 0 cards" in Path("run/failed/block-000.1/error.txt").read_text()
