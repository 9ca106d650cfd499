"""The solvers, the exact best response and the card abstraction."""

import importlib.util
import json
import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest import mock

from acpc import load_game
from benchmarks.measuring import (
    Options,
    Row,
    acpc,
    best_seconds,
    on_two_cores,
    recipe_file,
    resources,
    seconds_and_megabytes,
    times,
)
from bots import shipped, train
from bots.best_response.public_tree import best_response_to
from bots.loading.parsing import parse_source
from bots.loading.players import make_strategy

_SHIPPED = Path(shipped.__file__).with_name("cfr-hunl.yaml")
_TURN = """
game: hunl
subgame: {betting: cc/cc/, board: Td9d6hQc, stack: 900}
betting: {bets: [0.5, pot, all-in]}
"""
_ENDGAME = """
game: hunl
betting: {bets: [0.5, pot, all-in], raises: [pot, all-in]}
"""
_SOLVER = """
algorithm: scaled-dcfr
target: 0.5%
probabilities: byte
"""
_CFR_BR = "game: hulh\ncards: {method: ehs2, buckets: 16}\nalgorithm: cfr-br\ntrunk: 2"
_FLOPS = 10


def leduc(_: Options) -> Iterator[Row]:
    import pyspiel

    game = pyspiel.load_game("leduc_poker")
    peer, theirs = pyspiel.CFRPlusSolver(game), 0.0
    while not theirs or pyspiel.exploitability(game, peer.average_policy()) > 1e-4:
        theirs += best_seconds(lambda: [peer.evaluate_and_update_policy() for _ in range(20)], 1)
    for algorithm in "dcfr", "cfr+":
        work = f"Leduc to 1e-4, {algorithm}"
        yield times(work, _leduc_seconds(algorithm), "OpenSpiel CFR+", theirs, 100)


def lite_efg(_: Options) -> Iterator[Row]:
    theirs = None
    if importlib.util.find_spec("LiteEFG"):
        from benchmarks.peers.lite_efg import leduc_seconds

        theirs = min(leduc_seconds(1e-4) for _ in range(3))
    ours = _leduc_seconds("scaled-dcfr")
    yield times("Leduc to 1e-4, scaled-dcfr", ours, "LiteEFG CFR+", theirs, 10)


def _leduc_seconds(algorithm: str) -> float:
    with recipe_file(f"game: leduc\nalgorithm: {algorithm}\ntarget: 1e-4 chips") as recipe:
        return best_seconds(lambda: train(recipe, recipe.with_name("out"), restart=True))


def turn(options: Options) -> Iterator[Row]:
    peer = options.postflop_solver and resources([options.postflop_solver])
    return _to_half_a_percent("Turn subgame", _TURN, peer)


def endgame(options: Options) -> Iterator[Row]:
    work = "Libratus turn endgame"
    if not options.endgame:
        return iter([Row(work, "needs --endgame", "", "", "3×", None)])
    path = options.endgame.resolve()
    stated = dict(line.split(maxsplit=1) for line in path.read_text().splitlines())
    weights = stated["-reach"].split()
    ranges = [f"libratus {' '.join(own)}" for own in (weights[:1326], weights[1326:])]
    subgame = {"pot": int(stated["-pot"]), "board": stated["-board"], "ranges": ranges}
    peer = options.postflop_solver and resources([options.postflop_solver, path])
    return _to_half_a_percent(work, f"{_ENDGAME}subgame: {json.dumps(subgame)}\n", peer)


def _to_half_a_percent(name: str, spot: str, peer: tuple[float, float] | None) -> Iterator[Row]:
    """The targets are for half precision. Single precision is shown beside it."""
    for precision in "half", "single":
        with recipe_file(f"{spot}{_SOLVER}precision: {precision}") as recipe:
            seconds, megabytes = seconds_and_megabytes("train", recipe, "--out=out")
        work = f"{name} to 0.5%, {precision}"
        rows = [times(work, seconds, "postflop-solver", peer[0] if peer else None, 3)]
        if peer:
            ratio = megabytes / peer[1]
            sizes = f"{megabytes:.0f} MB", f"{peer[1]:.0f} MB", f"{ratio:.2f}×"
            rows.append(Row("Its memory", *sizes, "at most 1×", ratio <= 1))
        yield from (
            row if precision == "half" else replace(row, target="", met=None) for row in rows
        )


def best_response(_: Options) -> Iterator[Row]:
    strategy = make_strategy(parse_source("cfr"))
    tree = best_response_to(strategy, load_game("hulh"))
    step = -(-tree.boards // _FLOPS)
    began = time.process_time()
    tree.part(step // 2, step, lambda _: None)
    hours = (time.process_time() - began) / _FLOPS * tree.boards / 3600
    work = f"Best response to cfr in hulh, from {_FLOPS} flops"
    yield Row(work, f"{hours:.1f} CPU-hours", "2011: 1,824", "", "12", hours <= 12)


def cfr_br(_: Options) -> Iterator[Row]:
    """The trunk's memory counts once it is touched, which going on from a checkpoint does."""
    with recipe_file(_CFR_BR) as recipe, on_two_cores():
        command = "train", recipe, "--out", recipe.with_name("out")
        acpc(*command, "--iterations=2")
        megabytes = seconds_and_megabytes(*command, "--iterations=4")[1]
        before, after = (train(recipe, command[-1], iterations=n).seconds for n in (4, 44))
    yield Row(
        "CFR-BR in hulh, two-round trunk, two threads",
        f"{40 / (after - before):.1f} iterations/s, {megabytes:,.0f} MB", "the paper: 1,070 MB", "",
        "under 2 GB", megabytes < 2000,
    )  # fmt: skip


def training(_: Options) -> Iterator[Row]:
    with (
        tempfile.TemporaryDirectory() as cache,
        mock.patch.dict(os.environ, ACPC_CACHE=cache),
        on_two_cores(),
    ):
        command = "train", _SHIPPED, "--out=out"
        seconds, megabytes = seconds_and_megabytes(*command, "--iterations=1")
        one, two = (
            json.loads(acpc(*command, "--iterations=3000000", "--jobs", jobs, "--json"))["seconds"]
            for jobs in (1, 2)
        )
    yield Row(
        "The buckets of cfr, two cores", f"{seconds:.0f} s, {megabytes:,.0f} MB", "", "",
        "30 min, 8 GB", seconds <= 1800 and megabytes < 8000,
    )  # fmt: skip
    yield times("3M iterations of cfr, two threads", two, "one thread", one, 1.7)
