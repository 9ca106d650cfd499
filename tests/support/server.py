"""A real `acpc serve` on loopback, and plain clients for it that share no code with it."""

import atexit
import contextlib
import functools
import http.client
import json
import os
import re
import socket
import sqlite3
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.support import fork_server
from tests.support.commands import PATIENCE, REAL_ACPC, eventually

# The server takes no seed, so the tests put a seeded generator in the place of the system's. They
# can also spare it the workers that keep totals and AIVAT, each of which takes a second to start.
SETUP = """
import os, random, types
import alembic.command, alembic.config, matches.server.serving, sqlalchemy.dialects.sqlite
from matches.server.scoring import Scoring
from matches.server.tables import hands, rooms
seeded, score = random.Random(1), Scoring.hand_stored
hands.os = types.SimpleNamespace(urandom=seeded.randbytes)
rooms.random = types.SimpleNamespace(SystemRandom=lambda: seeded)
Scoring.hand_stored = lambda *given: "UNSCORED" in os.environ or score(*given)
"""


@functools.cache
def seeded_acpc():
    """The command. On Linux each run is a fork, which saves two seconds of imports."""
    if sys.platform != "linux":
        return [sys.executable, "-P", "-c", f"{SETUP}from acpc.cli import main; main()"]
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return [stack.enter_context(fork_server.running(SETUP))[1]]


@dataclass
class Server:
    process: subprocess.Popen
    folder: Path
    output: Path
    port: int
    openholdem_port: int
    acpc_port: int | None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def slumbot(self, prefix="/slumbot/api", token=None):
        return SlumbotClient(self.port, prefix, token)

    def openholdem(self, **opening):
        return OpenHoldemClient(self.openholdem_port, opening)

    def acpc(self, **request):
        """A client at the standing port, or at one that it asks for with this request."""
        if not request:
            return AcpcClient(self.acpc_port)
        reply = self.slumbot("/acpc").post("seat", **request)
        assert "port" in reply, reply
        return AcpcClient(reply["port"])

    def connect(self, port=None):
        return socket.create_connection(("127.0.0.1", port or self.port), PATIENCE)

    def has_room(self, number):
        """It asks to fill the room with too few bots, which is refused in either case."""
        (end,) = self.openholdem(info="ai_vs_ai", room_id=number, game_number=1, bots=[]).play()
        return "is full" in end["text"]

    def hands_of(self, name):
        """The rows of a player's hands, from the folder's own database."""
        with contextlib.closing(sqlite3.connect(self.folder / "server-data/server.sqlite3")) as db:
            db.row_factory = sqlite3.Row
            rows = db.execute("SELECT * FROM hands WHERE instr(line, ?) ORDER BY id", [name])
            return [row for row in rows if name in row["line"].rpartition(":")[2].split("|")]


@contextlib.contextmanager
def serving(folder, *options, port=0, is_seeded=True, is_scored=True, **popen):
    """The server, once it takes clients. It must have printed no traceback when it is left.

    Only one that is not seeded is a process of its own, for tests of signals.
    """
    acpc = seeded_acpc() if is_seeded else [REAL_ACPC]
    if not is_scored:
        popen["env"] = {**popen.get("env", os.environ), "UNSCORED": "1"}
    command = [*acpc, "serve", folder, "--port", port, "--openholdem-port", 0, *options]
    if not {"--accounts", "--public-url"} & set(options):
        command += ["--acpc-port", 0]
    with tempfile.NamedTemporaryFile() as file:
        output = Path(file.name)
        process = subprocess.Popen(map(str, command), stdout=file, stderr=file, **popen)
        try:
            eventually(lambda: "Ctrl-C" in output.read_text() or process.poll() is not None)
            assert process.poll() is None, output.read_text()
            ports = dict(re.findall(r"^(\w+) +(?:http://)?[\d.]+:(\d+)", output.read_text(), re.M))
            acpc_port = int(ports["ACPC"]) if "--acpc-port" in command else None
            http, openholdem = int(ports["Slumbot"]), int(ports["OpenHoldem"])
            yield Server(process, Path(folder), output, http, openholdem, acpc_port)
            assert not re.search("^Traceback|has failed: \\w+Error", output.read_text(), re.M), (
                output.read_text()
            )
        finally:
            process.kill()
            process.wait()


class SlumbotClient:
    def __init__(self, port, prefix, token):
        self.headers = {}
        self.connection = http.client.HTTPConnection("127.0.0.1", port, PATIENCE)
        self.prefix, self.token, self.status = prefix, token, None

    def post(self, route, **body):
        data = json.dumps({"token": self.token} | body if self.token else body).encode()
        self.connection.request("POST", f"{self.prefix}/{route}", data, self.headers)
        response = self.connection.getresponse()
        reply, self.status = json.loads(response.read()), response.status
        self.token = reply.get("token", self.token)
        return reply

    def login(self, name, password=""):
        assert "token" in self.post("login", username=name, password=password)
        return self

    def act(self, incr):
        return self.post("act", incr=incr)

    def first_turn(self):
        """Deal until a hand gives the client a turn."""
        while "winnings" in (reply := self.post("new_hand")):
            pass
        return reply

    def finish(self, reply, choose=None):
        """The last reply of the hand. By default the client checks or calls."""
        while "winnings" not in reply:
            assert "error_msg" not in reply, reply
            reply = self.act((choose or check_or_call)(reply))
        return reply

    def play(self, hands, choose=None):
        return [self.finish(self.post("new_hand"), choose) for _ in range(hands)]


def check_or_call(reply):
    return "c" if not reply["action"] or reply["action"][-1].isdigit() else "k"


def framed(message):
    body = message if isinstance(message, bytes) else json.dumps(message).encode()
    return struct.pack("<i", len(body)) + body


class OpenHoldemClient:
    def __init__(self, port, opening):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.file = self.socket.makefile("rb")
        if opening:
            self.send(**{"info": "connect", "room_number": 2} | opening)

    def send(self, **message):
        self.socket.sendall(framed(message))

    def receive(self):
        (size,) = struct.unpack("<i", self.file.read(4))
        return json.loads(self.file.read(size).decode("ascii"))

    def turn(self):
        """The next message that needs an answer, or the last one."""
        while (message := self.receive())["info"] == "state":
            if message["position"] == message["action_position"]:
                break
        return message

    def play(self, choose=lambda state: state["legal_actions"][1]):
        """Every message up to the last. By default the client checks or calls."""
        messages = []
        while (message := self.receive())["info"] in ("state", "result"):
            messages.append(message)
            if message["info"] == "result" and "times" not in message:
                self.send(info="ready", status="start")
            elif message.get("position", -2) == message.get("action_position"):
                self.send(info="action", action=choose(message))
        self.close()
        return [*messages, message]

    def close(self):
        self.file.close()
        self.socket.close()


class AcpcClient:
    def __init__(self, port, greeting=b"VERSION:2.0.0\r\n"):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.file, self.lines = self.socket.makefile("rb"), []
        self.socket.sendall(greeting)

    def turn(self):
        """The next line that needs an answer, or None at the end. `lines` keeps them all."""
        while line := self.file.readline().decode().strip():
            self.lines.append(line)
            if line[0] != "#" and _is_to_act(*line.split(":")[1:]):
                return line
        return None

    def answer(self, action):
        self.socket.sendall(f"{self.lines[-1]}:{action}\r\n".encode())

    def play(self, choose=lambda line: "c"):
        while line := self.turn():
            self.answer(choose(line))
        self.close()
        return self.lines

    def close(self):
        self.file.close()
        self.socket.close()


def _is_to_act(position, _, betting, cards):
    rounds = betting.split("/")
    is_over = betting.endswith("f") or all(cards.split("/")[0].split("|"))
    actions = sum(map(rounds[-1].count, "cr"))
    return not is_over and (actions + (len(rounds) == 1)) % 2 == int(position)
