"""A hand in PHH, and ways to save, export and read such hands."""

import itertools
import re
from pathlib import Path

from acpc import load_game
from matches import read_hands
from matches.analysis.export import (
    write_phh,
)
from matches.analysis.verification import verify
from matches.logs.log_set import LogSet
from tests.support.logs import write_log

HAND = """\
variant = 'NT'
antes = [0, 0]
blinds_or_straddles = [50, 100]
min_bet = 100
starting_stacks = [20000, 20000]
actions = ['d dh p1 AcAs', 'd dh p2 Kd9c', 'p2 cbr 300', 'p1 cc', 'd db QdJd6c', 'p1 cc', \
'p2 cbr 600', 'p1 cc', 'd db 2s', 'p1 cc', 'p2 cc', 'd db 3s', 'p1 cc', 'p2 cc', 'p1 sm AcAs', \
'p2 sm']
hand = 7
players = ['ann', 'bob']
"""
READ = 7, ("ann", "bob"), (900, -900), "r300c/cr900c/cc/cc", ("AcAs", "Kd9c"), "QdJd6c/2s/3s"


def saved(text, name="h.phh"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def essence(path, **options):
    return [
        (h.hand, h.players, h.chips, h.betting, h.holes, h.board)
        for h in read_hands(path, **options)
    ]


def exported(path, name="m.phhs", **options):
    with Path(name).open("wb") as file:
        write_phh(LogSet(path, options), file)
    return name


def faults(path, **options):
    return verify(LogSet(path, options, quiet=True)).faults


def mixed_tables():
    """Hands of three games in turn, saved together and as plain logs of one hand each."""
    tables, logs = [], []
    for number, name in enumerate(["hunl", "hulh", "holdem.nolimit.3p"]):
        write_log("part", load_game(name), 20, game_file=name)
        tables.append(re.split(r"(?m)^\[\d+\]\n", Path(exported("part")).read_text())[1:])
        logs.append(list(read_hands("part")))
        assert len(tables[number]) == 20
    turns = list(itertools.chain(*zip(*tables, strict=True)))
    saved("".join(f"[{n}]\n{table}" for n, table in enumerate(turns)), "mixed.phhs")
    return list(itertools.chain(*zip(*logs, strict=True)))
