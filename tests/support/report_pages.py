"""Hands put straight into a server's database, and the pages read as a script would."""

import html
import http.client
import json
import random
import re
from dataclasses import dataclass
from urllib.parse import urlencode

from acpc import CALL, FOLD, Action
from matches.server.storage.hand_writer import HandRow, add_hands, last_hand
from matches.server.tables.hands import GAMES, deal
from tests.support.commands import PATIENCE

FIRST_TIME = 1_800_000_000  # 2027-01-15 08:00:00 UTC. A hand is played each second from then.
HOSTILE_NAMES = [
    "<script>alert(1)</script>", "\"'><img/src=x>", "');DROP/**/TABLE/**/hands;--", "=1+1", "..",
    "../../etc/passwd", "a?b#c%2Fd&e=f+g", "🂡ü{{7*7}}",
]  # fmt: skip


def store_hands(database, names, count, house=(), seed=0):
    """Hands of random play, with the positions rotating. `house` are the names of house bots."""
    rng, game, rows = random.Random(f"{names} {seed}"), GAMES[len(names)], []
    with database.engine.begin() as connection:
        first = last_hand(connection) + 1
        for number in range(count):
            seated = [names[(p + number) % len(names)] for p in range(len(names))]
            state = deal(game, number, rng.sample(game.deck.cards, game.cards_dealt))
            while not state.finished:
                state = state.apply(_random_action(state, rng))
            values = "|".join(f"{won:.6f}".rstrip("0").rstrip(".") for won in state.payoffs())
            in_house = sum((name in house) << p for p, name in enumerate(seated))
            line = f"{state}:{values}:{'|'.join(seated)}"
            terms = game.name, line, max(state.spent), None, in_house, 0, None, None, None
            rows.append(HandRow(FIRST_TIME + first + number, *terms))
        add_hands(connection, first, rows, [])


def _random_action(state, rng):
    draw, owes = rng.random(), max(state.spent) > state.spent[state.actor]
    if draw < 0.3 and (sizes := state.raise_range):
        return Action("r", min(sizes[0] + rng.randrange(state.pot), sizes[1]))
    return FOLD if owes and draw > 0.75 else CALL


@dataclass
class Reply:
    status: int
    headers: dict
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        return json.loads(self.body)

    def part(self, name):
        """The section with this id."""
        return re.search(rf'id="{name}">(.*?)</section>', self.text, re.S)[1]

    def links(self, start):
        return [html.unescape(own) for own in re.findall(rf'href="({start}[^"]*)"', self.text)]


def get(server, path, headers=None, **query):
    """The path is sent as it is written, which few clients allow."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port, PATIENCE)
    try:
        connection.request(
            "GET", f"{path}?{urlencode(query)}" if query else path, None, headers or {}
        )
        response = connection.getresponse()
        return Reply(response.status, dict(response.getheaders()), response.read())
    finally:
        connection.close()


def words(markup):
    """What a reader sees, with single spaces and plain minus signs."""
    text = re.sub(r"<svg.*?</svg>|<[^>]*>", " ", markup, flags=re.S)
    return " ".join(html.unescape(text).replace("−", "-").split())
