"""A heads-up bot without dependencies that calls, or misbehaves on request.

usage: mock_bot.py BEHAVIOUR [ARGUMENT] HOST PORT
"""

import socket
import sys
import time

behaviour, *arguments, host, port = sys.argv[1:]
BAD_HAND = 3


def is_my_turn(line):
    """Right for hold'em as long as nobody is all-in."""
    _, position, _, betting, cards = line.split(":")
    rounds = betting.split("/")
    actions = sum(map(rounds[-1].count, "cr"))
    is_over = betting.endswith("f") or all(cards.split("/")[0].split("|"))
    return not is_over and (actions + (len(rounds) == 1)) % 2 == int(position)


def misbehave(connection):
    print("about to misbehave", file=sys.stderr, flush=True)
    if behaviour == "exits":
        sys.exit(3)
    if behaviour == "hangs":
        time.sleep(600)


def main():
    if behaviour == "never-connects":
        time.sleep(600)
    connection = socket.create_connection((host, int(port)))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.sendall(b"VERSION:2.0.0\r\n")
    for line in map(str.strip, connection.makefile()):
        if is_my_turn(line):
            if int(line.split(":")[2]) == BAD_HAND:
                misbehave(connection)
            action = arguments[0] if behaviour == "plays" and line.split(":")[3] == "" else "c"
            connection.sendall(f"{line}:{action}\r\n".encode())


main()
