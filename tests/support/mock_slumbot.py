"""A Slumbot server on loopback that misbehaves on request, and keeps count of what arrives."""

import contextlib
import json
import random
import socket
import threading
from collections import Counter
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from acpc import CALL, FOLD, State
from acpc.notations.slumbot import read_action, write_betting
from evaluator import format_cards


@dataclass
class Session:
    hand: State | None = None
    position: int = 1
    hands: int = 0
    total: float = 0
    baseline_total: float = 0


class MockSlumbot:
    """`fault(route, number)` says what happens to the `number`th request to a route, from 0.

    It gives None, "before" or "after" to drop the connection before or after applying the request,
    "hang" to apply it and say nothing, "close" to close the connection unannounced after the reply,
    "forget" to lose all sessions first, a status to refuse with, or a function that changes the
    reply into another object or into bytes. A status from 500 up comes after applying the request.
    """

    def __init__(
        self, fault=lambda route, number: None, *, prefix="/slumbot/api", has_baseline=True,
        counts_abandoned=True, rotates=False, password=None, opponent=None,
    ):  # fmt: skip
        self.fault, self.prefix, self.has_baseline = fault, prefix, has_baseline
        self.counts_abandoned, self.rotates, self.password = counts_abandoned, rotates, password
        self.opponent, self.random = opponent or self._any_action, random.Random(1)
        self.sessions, self.tokens, self.requests = {}, [], Counter()
        self.results, self.baselines, self.finished = [], [], []
        self.arrivals = Counter()  # Of actions, by the hand and the betting that the client knew.
        self.connections, self.port, self.deals, self._told = [], 0, 0, {}
        self.lock, self.released = threading.Lock(), threading.Event()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def bot(self):
        return f"slumbot:{self.url}"

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), _Handler)
        self._server.mock, self.port = self, self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.005,)).start()
        return self

    def __exit__(self, *_):
        self.released.set()
        self._server.shutdown()
        for connection in self.connections:
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
        self._server.server_close()

    def answer(self, route, body):
        """The status, the reply or None, and whether to close the connection."""
        fault = self.fault(route, self.requests[route])
        self.requests[route] += 1
        if route == "act" and fault != 429:
            self.arrivals[self._told[body["token"]]] += 1
        if fault == "forget":
            self.sessions.clear()
        if fault == "before":
            return 0, None, True
        if isinstance(fault, int) and fault < 500:
            return fault, {"error_msg": f"No, {body}"}, False
        status, reply = self._apply(route, body)
        if fault in ("after", "hang"):
            return -(fault == "hang"), None, True
        if isinstance(fault, int):
            return fault, b"<html>Bad gateway</html>", False
        return status, fault(reply) if callable(fault) else reply, fault == "close"

    def _apply(self, route, body):
        token = body.get("token")
        if route == "login" and body["password"] != self.password:
            return 401, {"error_msg": f"Wrong password: {body['password']}"}
        if route == "login":
            return 200, {"token": self._issue(Session())}
        if not token and self.password:
            return 401, {"error_msg": "Log in first"}
        if token and token not in self.sessions:
            return 400, {"error_msg": f"Unknown token {token}"}
        session = self.sessions[token] if token else Session()
        if route == "new_hand":
            self._deal(session)
        else:
            session.hand = session.hand.apply(read_action(session.hand, body["incr"]))
        while session.hand.actor == 1 - session.position:
            session.hand = session.hand.apply(self.opponent(session.hand))
        reply = self._describe(session)
        if self.rotates or not token:
            self.sessions.pop(token, None)
            reply["token"] = token = self._issue(session)
        self._told[token] = session.hand.hand_number, session.hand.betting
        return 200, reply

    def _issue(self, session):
        self.tokens.append(token := f"secret-token-{len(self.tokens)}-")
        self.sessions[token] = session
        return token

    def _deal(self, session):
        if session.hand and not session.hand.finished and self.counts_abandoned:
            self._count(session, -session.hand.spent[session.position])
        cards = self.random.sample(range(52), 9)
        session.hand = State("hunl", self.deals).with_cards([cards[:2], cards[2:4]], cards[4:])
        session.position, self.deals = 1 - session.position, self.deals + 1

    def _count(self, session, chips):
        self.results.append(chips)
        self.baselines.append(chips - self.random.randrange(-100, 101))
        session.hands, session.total = session.hands + 1, session.total + chips
        session.baseline_total += self.baselines[-1]

    def _describe(self, session):
        hand, position = session.hand, session.position
        reply = {
            "action": write_betting(hand), "client_pos": position,
            "hole_cards": _listed(hand.holes[position]), "board": _listed(hand.board),
        }  # fmt: skip
        if hand.finished:
            self._count(session, int(hand.payoffs()[position]))
            self.finished.append(str(hand).split(":", 2)[2])
            reply |= {
                "winnings": self.results[-1], "bot_hole_cards": _listed(hand.holes[1 - position]),
                "session_num_hands": session.hands, "session_total": session.total,
            }  # fmt: skip
        if hand.finished and self.has_baseline:
            reply["baseline_winnings"] = self.baselines[-1]
            reply["session_baseline_total"] = session.baseline_total
        return reply

    def _any_action(self, state):
        fold = FOLD if state.can_fold else CALL
        return self.random.choice([fold, CALL, CALL, state.pot_raise(self.random.choice([0.5, 9]))])


def _listed(cards):
    return [format_cards([card]) for card in cards]


class _Handler(BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def handle(self):
        self.server.mock.connections.append(self.connection)
        with contextlib.suppress(OSError):
            super().handle()

    def do_POST(self):
        mock, (prefix, _, route) = self.server.mock, self.path.rpartition("/")
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status, reply, closes = 404, {"detail": "Not Found"}, False
        if prefix == mock.prefix:
            with mock.lock:
                status, reply, closes = mock.answer(route, body)
        self.close_connection |= closes
        if status < 0:
            mock.released.wait()
        if reply is None:
            return
        data = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(data)))
        if 300 <= status < 400:
            self.send_header("Location", f"{mock.url}/elsewhere")
        if self.headers["Connection"] == "close":
            self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


def at(**faults):
    """A `fault` from a dictionary for each route, by the request's number."""
    return lambda route, number: faults.get(route, {}).get(number)
