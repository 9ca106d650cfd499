"""The table's pages and requests, over HTTP. test_page_browser.py runs their scripts."""

import html
import json
import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.commands import PATIENCE, eventually


class Person:
    """The default bot of the shared server calls, and the first hand is played in the big blind."""

    def __init__(self, server):
        self.http = httpx.Client(base_url=server.url, timeout=PATIENCE, verify=False)
        self.bot = self.table = None

    def sit(self, name, bot="call"):
        self.bot = bot
        assert self.http.post("/play/seat", data={"name": name, "bot": bot}).status_code == 303
        return self.look()

    def look(self):
        self.table = self.http.get("/play/state").json()
        return self.table

    def send(self, route, **body):
        reply = self.http.post(f"/play/{route}", json={"seen": self.table["seen"]} | body)
        self.table = reply.json() if reply.is_success else self.table
        return reply

    def deal(self):
        return self.send("deal", bot=self.bot)

    def act(self, action, **more):
        return self.send("act", action=action, **more)


@pytest.fixture
def person(shared_server):
    person = Person(shared_server)
    with person.http:
        yield person


def test_a_hand_is_stored_as_played_and_hides_cards_until_its_end(shared_server, person, name):
    person.sit(name)
    replies = [person.deal(), person.act("raise", amount=300)]
    assert person.table["turn"]["raise"] == {
        "verb": "Bet", "least": 100, "most": 19700,
        "presets": [100, 200, 300, 450, 600, 19700],  # The pot is 600.
    }  # fmt: skip
    replies += [person.act("raise", amount=400), person.act("call")]
    person.act("call")
    (row,) = shared_server.hands_of(name)
    _, _, betting, cards, values, _ = row["line"].split(":")
    assert (betting, row["baseline"]) == ("cr300c/r700c/cc/cc", None)
    won = float(values.split("|")[0])
    assert person.table["result"] == {"id": row["id"], "won": won}
    assert (person.table["hands"], person.table["chips"]) == (1, won)
    dealt = re.findall(r"\w\w", cards)
    for reply, board in zip(replies, (0, 3, 4, 5), strict=True):
        sent = reply.json()
        named = re.findall(r"[2-9TJQKA][cdhs]", sent["seen"].rpartition(":")[2])
        named += re.findall(r'"([2-9TJQKA][cdhs])"', reply.text)
        assert set(named) == {*dealt[:2], *dealt[4 : 4 + board]}
        assert sent["hand"]["seats"][1] == {"name": "call", "cards": [], "holding": None}
    assert set(person.table["hand"]["seats"][1]["cards"]) == set(dealt[2:4])


def test_a_move_for_a_state_that_has_passed_changes_nothing(shared_server, person, name):
    empty = person.sit(name)["seen"]
    preflop = person.deal().json()["seen"]
    flop = person.act("call").json()
    assert person.act("call", seen=preflop).status_code == 409
    assert person.send("deal", bot="call", seen=empty).status_code == 409
    assert person.deal().status_code == 409  # It would have folded the hand.
    assert (person.look(), shared_server.hands_of(name)) == (flop, [])


@pytest.mark.parametrize(
    ("move", "message"),
    [
        ({"action": "raise", "amount": 199}, "from 200 to 20,000"),
        ({"action": "raise", "amount": 20001}, "from 200 to 20,000"),
        ({"action": "raise", "amount": 250.5}, "Expected `int`"),
        ({"action": "fold"}, "you can check"),
        ({"action": "bluff"}, "Cannot read"),
    ],
)
def test_an_illegal_move_is_refused_and_the_hand_goes_on(person, name, move, message):
    person.sit(name)
    before, reply = person.deal().json(), person.act(**move)
    assert (reply.status_code, person.look()) == (400, before)
    assert message in reply.json()["error_msg"]


def test_while_the_bot_thinks_the_state_shows_the_move_just_made(shared_server, person, name):
    person.sit(name, "thinker")
    person.deal()
    hold = shared_server.folder / "hold"
    with ThreadPoolExecutor(1) as pool:
        try:
            hold.touch()
            move = pool.submit(person.act, "raise", amount=500)
            eventually(lambda: "r500" in person.http.get("/play/state").json()["seen"])
            waiting = person.look()
            assert (waiting["waiting"], waiting["turn"]) == (True, None)
            assert waiting["hand"]["steps"][-1]["text"] == "Raise to 500"
            assert (waiting["hand"]["seats"][1]["cards"], waiting["hand"]["board"]) == ([], [])
            assert person.act("call").status_code == 409
        finally:
            hold.unlink()
    assert move.result().json()["hand"]["betting"] == "cr500c/"


def test_the_same_seat_keeps_the_hand_and_another_opponent_folds_it(shared_server, person, name):
    assert 'name="bot"' in person.http.get("/play").text
    person.sit(name)
    dealt = person.deal().json()
    assert 'data-bot="call"' in person.http.get("/play").text
    assert "which you fold" in person.http.get("/play?bot=fold").text
    assert person.sit(name) == dealt
    table = person.sit(name, "fold")
    assert (table["hands"], table["hand"]) == (0, None)
    (row,) = eventually(lambda: shared_server.hands_of(name))
    assert row["line"].split(":")[2] == "cf"


def test_only_a_listed_bot_and_a_fitting_name_get_a_seat(person, name):
    assert person.http.get("/play/state").status_code == 401
    assert person.http.post("/play/seat", data={"bot": "thinker.py:Thinker"}).status_code == 404
    reply = person.http.post("/play/seat", data={"bot": "call", "name": "x" * 500})
    assert (reply.status_code, "A name has 1 to" in reply.text) == (400, True)
    person.sit("", "call")
    assert person.send("deal", bot="cmd:true").status_code == 404
    assert person.deal().json()["hand"]["seats"][0]["name"].startswith("guest~")


def test_the_pages_give_real_addresses_and_no_bots_command(shared_server, person):
    pages = [person.http.get(path) for path in ("/", "/play", "/connect")]
    for page in pages:
        assert page.status_code == 200
        assert not re.search(rf"thinker\.py|mock|cmd:|{shared_server.folder}", page.text)
    addresses = re.findall(r'class="address">([^<]+)', pages[-1].text)
    ports = shared_server.openholdem_port, shared_server.acpc_port
    assert addresses == [f"{shared_server.url}/slumbot/api", *(f"127.0.0.1:{p}" for p in ports)]
    assert "<bdi>thinker</bdi>" in pages[-1].text


def test_the_examples_for_clients_work(shared_server, person):
    text = html.unescape(person.http.get("/connect").text)
    requests = re.findall(r"curl (\S+)[\s\\]+--data '(.*?)'", text)
    replies = [person.http.post(url, content=body).json() for url, body in requests]
    assert ["hole_cards" in replies[0], "port" in replies[1]] == [True, True]
    opening = json.loads(re.search(r'\{"info".*?\}', text, re.DOTALL)[0])
    messages = shared_server.openholdem(**opening | {"game_number": 1}).play()
    assert messages[-1]["info"] == "success"


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/nowhere", 404, "There is no page"),
        ("/static/missing.js", 404, "There is no page"),
        ("/play?bot=<b>", 404, "No house bot is named &#39;&lt;b&gt;&#39;"),
        ("/strategies?amount=lots", 400, "amount: Input should be a valid integer"),
    ],
)
def test_an_error_is_a_page_that_says_why(person, path, status, words):
    reply = person.http.get(path)
    assert (reply.status_code, reply.headers["content-type"][:9]) == (status, "text/html")
    assert words in reply.text
