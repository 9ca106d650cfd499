"""Nothing that a client sends may raise anything but a refusal, or harm a running server."""

import contextlib
import json
import random
import socket

import pytest

from acpc import State
from acpc.notations import openholdem, slumbot
from matches.server.protocols import slumbot as routes
from matches.server.protocols.acpc import SeatRequest
from matches.server.protocols.requests import read_body
from matches.server.tables.hands import GAMES
from tests.fuzz.mutation import SCALE, fuzz, mutate
from tests.support.effort import cases
from tests.support.games import random_hand
from tests.support.server import framed, serving

TERMS = {"room_number": 2, "game_number": 3}
OPENINGS = [
    {"info": "connect", "name": "ann", "room_id": 7, **TERMS, "bots": ["RandomAgent"]},
    {"info": "connect", "name": "bob", **TERMS, "room_number": 6, "bots": ["call"] * 5},
    {"info": "observer", "room_id": 7, "token": None},
    {"info": "ai_vs_ai", **TERMS, "bots": ["call", "fold"]},
]
ACTIONS = [{"info": "action", "action": word} for word in ("r300", "bet", "call", "fold")]
READY = {"info": "ready", "status": "start"}
BODIES = {
    routes.Login: {"username": "ann", "password": "x"},
    routes.NewHand: {"token": None},
    routes.Act: {"token": "0f", "incr": "b300"},
    SeatRequest: {"username": "ann", "room": 7, "hands": 3},
}


def encoded(value):
    return json.dumps(value).encode()


def turns(seats):
    hands = (random_hand(GAMES[seats], seed) for seed in range(3))
    return [State(GAMES[seats]), *(state for hand in hands for state in hand[:-1])]


def test_openholdems_frames_in_any_pieces():
    def read(data):
        buffer, bodies, step = bytearray(), [], 1 + len(data) % 50
        for start in range(0, len(data), step):
            buffer += data[start : start + step]
            while (body := openholdem.split_frame(buffer, 1000)) is not None:
                bodies.append(body)
            assert len(buffer) < 1004
        assert b"".join(map(framed, bodies)) + buffer == data

    fuzz(read, [b"".join(map(framed, [own, *ACTIONS, READY])) for own in OPENINGS], 1000)


@pytest.mark.parametrize(
    ("kind", "samples"),
    [(openholdem.Opening, OPENINGS), (openholdem.Act, ACTIONS), (openholdem.Ready, [READY])],
)
def test_openholdems_messages(kind, samples):
    fuzz(lambda data: openholdem.read_message(data, kind), list(map(encoded, samples)), 2000)


@pytest.mark.parametrize("kind", BODIES)
def test_request_bodies(kind):
    fuzz(lambda data: read_body(data, kind), [encoded(BODIES[kind])], 2000)


@pytest.mark.parametrize(
    ("notation", "seats", "samples"),
    [(openholdem, 6, [b"r300", b"r20000", b"bet", b"call"]), (slumbot, 2, [b"b300", b"c", b"f"])],
)
def test_an_action_that_is_read_is_legal(notation, seats, samples):
    def read(data):
        state = states[0] if data in samples else rng.choice(states)
        action = notation.read_action(state, data.decode(errors="replace"))
        assert state.apply(action).history()[-1][1] == action

    states, rng = turns(seats), random.Random(0)
    fuzz(read, samples, 6000)


def request(path, body):
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    return head.encode() + body


def exchange(server, port, data):
    """It ends its side, so the server has dealt with all of it once it closes."""
    with server.connect(port) as connection, contextlib.suppress(ConnectionError):
        connection.sendall(data)
        with contextlib.suppress(OSError):
            connection.shutdown(socket.SHUT_WR)
        while connection.recv(1 << 16):
            pass


def test_a_running_server():
    """Damaged frames and requests, and whole ones around damaged JSON."""
    rng, limits = random.Random(0), ["--limit=starts-per-second=1e6", "--limit=room-hands=9"]
    with serving("data", "--bot=call", "--acpc-hands=3", *limits, is_scored=False) as server:
        client = server.slumbot()
        client.first_turn()
        bodies = {
            "/api/login": BODIES[routes.Login],
            "/bot/raise/api/new_hand": {},
            "/slumbot/api/act": {"token": client.token, "incr": "b300"},
            "/acpc/seat": BODIES[SeatRequest],
        }
        for _ in range(cases(150) * SCALE):
            messages = [rng.choice(OPENINGS), *rng.choices([*ACTIONS, READY], k=4)]
            parts, damaged = list(map(encoded, messages)), rng.randrange(3)
            exchange(server, server.openholdem_port, mutate(b"".join(map(framed, parts)), rng))
            parts[damaged] = mutate(parts[damaged], rng)
            exchange(server, server.openholdem_port, b"".join(map(framed, parts)))
            path, body = rng.choice(list(bodies.items()))
            exchange(server, server.port, mutate(request(path, encoded(body)), rng))
            with server.connect() as connection:
                connection.sendall(request(path, mutate(encoded(body), rng)))
                assert connection.recv(12)[9:] in (b"200", b"400", b"401", b"409", b"413", b"503")
            exchange(server, server.acpc_port, mutate(b"VERSION:2.0.0\r\n# hello\r\n", rng))
            with contextlib.closing(player := server.acpc()):
                player.socket.sendall(mutate(f"{player.turn()}:r300\r\n".encode(), rng))
        assert len(server.slumbot().play(2)) == 2
        assert server.openholdem(**OPENINGS[1]).play()[-1]["info"] == "success"
        assert server.acpc().play()[-1].startswith("MATCHSTATE:0:2:")
