"""The solvers, the exact best response and the card abstraction."""

import contextlib
import json
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from acpc import load_game
from benchmarks.measuring import (
    Options,
    Row,
    acpc,
    best_seconds,
    on_two_cores,
    resources,
    seconds_and_megabytes,
    times,
)
from bots import shipped, train
from bots.best_response.public_tree import public_tree
from bots.loading import make_strategy
from bots.sources import parse_source

_SHIPPED = Path(shipped.__file__).with_name("cfr-hunl.yaml")
_TURN = """
game: hunl
subgame: {betting: cc/cc/, board: Td9d6hQc, stack: 900}
betting: {bets: [0.5, pot, all-in]}
target: 0.5%
probabilities: byte
"""
_FLOPS = 10


def leduc(_: Options) -> Iterator[Row]:
    import pyspiel

    game = pyspiel.load_game("leduc_poker")
    peer, theirs = pyspiel.CFRPlusSolver(game), 0.0
    while not theirs or pyspiel.exploitability(game, peer.average_policy()) > 1e-4:
        theirs += best_seconds(lambda: [peer.evaluate_and_update_policy() for _ in range(20)], 1)
    for algorithm in "dcfr", "cfr+":
        with _recipe(f"game: leduc\nalgorithm: {algorithm}\ntarget: 1e-4 chips") as recipe:
            ours = best_seconds(lambda: train(recipe, recipe.with_name("out"), restart=True))
        yield times(f"Leduc to 1e-4, {algorithm}", ours, "OpenSpiel CFR+", theirs, 100)


def turn(options: Options) -> Iterator[Row]:
    peer = options.postflop_solver and resources([options.postflop_solver])
    for precision in "single", "half":
        with _recipe(f"{_TURN}precision: {precision}") as recipe:
            seconds, megabytes = seconds_and_megabytes("train", recipe, "--out=out")
        work = f"Turn subgame to 0.5%, {precision}"
        yield times(work, seconds, "postflop-solver", peer and peer[0], 1)
        if peer:
            ratio = megabytes / peer[1]
            yield Row(
                "Its memory", f"{megabytes:.0f} MB", f"{peer[1]:.0f} MB", f"{ratio:.2f}×",
                "at most 1×", ratio <= 1,
            )  # fmt: skip


def best_response(_: Options) -> Iterator[Row]:
    strategy = make_strategy(parse_source("cfr"))
    tree = public_tree(strategy, load_game("hulh"))
    step = -(-tree.boards // _FLOPS)
    began = time.process_time()
    tree.part(step // 2, step, lambda _: None)
    hours = (time.process_time() - began) / _FLOPS * tree.boards / 3600
    work = f"Best response to cfr in hulh, from {_FLOPS} flops"
    yield Row(work, f"{hours:.1f} CPU-hours", "2011: 1,824", "", "48", hours <= 48)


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


@contextlib.contextmanager
def _recipe(text: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "recipe.yaml").write_text(text)
        yield Path(folder, "recipe.yaml")
