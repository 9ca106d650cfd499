"""An `acpc dealer` process with the test in every seat."""

import contextlib
import socket
import subprocess
from pathlib import Path

from tests.support.commands import PATIENCE


class Seat:
    def __init__(self, port, greeting):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.reader = self.socket.makefile("rb")
        self.socket.sendall(greeting)

    def read(self):
        line = self.reader.readline()
        assert line.endswith(b"\r\n"), line
        return line[:-2].decode()

    def send(self, text):
        self.socket.sendall(text if isinstance(text, bytes) else f"{text}\r\n".encode())

    def close(self):
        self.reader.close()
        self.socket.close()


class Dealer:
    def __init__(self, process):
        self.process, self.seats = process, []
        self.ports = list(map(int, process.stdout.readline().split()))

    def connect(self, greeting=b"VERSION:2.0.0\r\n"):
        self.seats = [Seat(port, greeting) for port in self.ports]
        return self.seats

    def finish(self):
        """(exit status, the rest of standard output, standard error)"""
        output = self.process.stdout.read()
        return self.process.wait(PATIENCE), output, Path("stderr").read_text(errors="replace")


@contextlib.contextmanager
def dealer(*args):
    command = ["acpc", "dealer", *map(str, args)]
    with (
        Path("stderr").open("wb") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        running = Dealer(process)
        try:
            yield running
        finally:
            process.kill()
            for seat in running.seats:
                seat.close()
