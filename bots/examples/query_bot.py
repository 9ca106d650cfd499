#!/usr/bin/env python3
"""A heads-up no-limit bot that plays, and that answers queries. It needs only Python.

    query_bot.py HOST PORT    plays
    query_bot.py --serve      answers queries on its standard streams

Both go through `choices`, so it plays what it reveals. query_bot.c is the same bot.
"""

import itertools
import os
import random
import re
import socket
import sys

STACK, BIG_BLIND = 20000, 100
RANKS = "23456789TJQKA"
DECK = [rank + suit for rank in RANKS for suit in "cdhs"]
# By strength: the chances to fold, call and raise.
UNOPENED = [(0, 0.85, 0.15), (0, 0.8, 0.2), (0, 0.4, 0.6), (0, 0.2, 0.8)]
FACING_A_BET = [(0.7, 0.25, 0.05), (0.2, 0.75, 0.05), (0.05, 0.8, 0.15), (0, 0.4, 0.6)]


class Betting:
    def __init__(self, text: str) -> None:
        spent, actor = [BIG_BLIND, BIG_BLIND // 2], 1
        for word in re.findall(r"/|[fc]|r\d+", text):
            if word == "/":
                actor = 0
            else:
                spent[actor] = int(word[1:]) if word[0] == "r" else max(spent)
                actor = 1 - actor
        last = text.rpartition("/")[2]
        is_river = text.count("/") == 3
        is_closed = (len(last) > 1 and last[-1] == "c") or min(spent) == STACK
        self.actor = None if text.endswith("f") or (is_river and is_closed) else actor
        self.faces_bet = spent[actor] < max(spent)
        self.can_raise = max(spent) < STACK
        self.actions = ["f", "c", f"r{min(3 * max(spent), STACK)}"]  # The raise is the pot.


def strength(hole: list[str], board: list[str]) -> int:
    """From 0 to 3."""
    first, second = (RANKS.index(card[0]) for card in hole)
    if not board:
        return 3 if first == second else (first >= 8) + (second >= 8)
    matches = sum(card[0] == other[0] for card in hole for other in board) + (first == second)
    return min(matches + 1, 3) if matches else int(max(first, second) == 12)


def choices(betting: Betting, hole: list[str], board: list[str]) -> tuple[float, ...]:
    fold, call, bet = (FACING_A_BET if betting.faces_bet else UNOPENED)[strength(hole, board)]
    return (fold, call, bet) if betting.can_raise else (fold, call + bet, 0)


def read_state(line: str) -> tuple[Betting, list[str], list[str]]:
    """The betting, any hole cards, and the board."""
    betting, cards = line.split(":")[-2:]
    holes, _, board = cards.partition("/")
    return Betting(betting), re.findall(r"\w\w", holes), re.findall(r"\w\w", board)


def play(host: str, port: int) -> None:
    random.seed(os.environ.get("ACPC_SEED"))
    with socket.create_connection((host, port)) as dealer:
        dealer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        dealer.sendall(b"VERSION:2.0.0\r\n")
        for line in map(str.strip, dealer.makefile()):
            if line.startswith("MATCHSTATE:"):
                betting, hole, board = read_state(line)
                if betting.actor == int(line.split(":")[1]):
                    (action,) = random.choices(betting.actions, choices(betting, hole, board))
                    dealer.sendall(f"{line}:{action}\r\n".encode())


def serve() -> None:
    for line in map(str.strip, sys.stdin):
        if line.startswith("QUERIES:"):
            print("QUERIES:1 all-hands one-hand ignores-suit-names")
        elif line.startswith("MATCHSTATE:"):
            betting, hole, board = read_state(line)
            pairs = zip(betting.actions, choices(betting, hole, board), strict=True)
            print(*itertools.chain(*pairs))
        else:
            betting, _, board = read_state(line)
            rows = [" ".join(["ACTIONS", *betting.actions])]
            for hand in itertools.combinations([card for card in DECK if card not in board], 2):
                odds = choices(betting, list(hand), board)
                rows.append(" ".join(["".join(hand), *map(str, odds)]))
            print("\n".join([*rows, "END"]))
        sys.stdout.flush()


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    elif len(sys.argv) == 3:
        play(sys.argv[1], int(sys.argv[2]))
    else:
        sys.exit(__doc__)
