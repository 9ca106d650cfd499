"""Evaluation on boards beside the matches that measure the same thing, and its best bound."""

import json
import resource
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import bots
from benchmarks.measuring import Options, Row, acpc

_EXAMPLES = Path(bots.__file__).with_name("examples")
_BOARDS = 1000
_BEST = "--early=learn", "--bets=0.5,1,all-in", "--bets=4=0.25,0.5,1,2,4,all-in"


def sooner(_: Options) -> Iterator[Row]:
    acpc("lbr", "call", "--hands", 2)  # Builds the tables, if this is a first run.
    yield _sooner("LBR fcpa 3-4, cfr", ["lbr", "cfr"], ["--hands", 30_000, "--in-process"], 10)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "query_bot")
        subprocess.run(["cc", "-O2", "-o", program, _EXAMPLES / "query_bot.c"], check=True)
        command = "lbr", "--strategy", f"{program} --serve"
        yield _sooner("The same, the C example", command, [program, "--hands", 12_000], 5, 200)
    command = "match", "cfr", "tight-aggressive"
    flags = "--hands", 12_000, "--aivat", "--in-process"
    yield _sooner("cfr against tight-aggressive", command, flags, 10)


def best_bound(_: Options) -> Iterator[Row]:
    plain, _seconds = _timed("lbr", "cfr", "--boards", _BOARDS)
    best, seconds = _timed("lbr", "cfr", "--boards", 1100, "--training-boards", 2400, *_BEST)
    ratio = best["bound"] / plain["mbb"]
    yield Row(
        f"The bound on cfr, {' '.join(_BEST)}", f"{_rate(best)} in {seconds:.0f} s",
        f"plain: {_rate(plain)}", f"{ratio:.2f}×", "1.5× in 600 s", ratio >= 1.5 and seconds <= 600,
    )  # fmt: skip


def _sooner(
    work: str,
    command: Sequence[object],
    hands: Sequence[object],
    target: int,
    boards: int = _BOARDS,
) -> Row:
    """The time to a given interval is in proportion to a run's time and its interval squared."""
    ours, seconds = _timed(*command, "--boards", boards)
    theirs, their_seconds = _timed(*command, *hands)
    ratio = theirs["ci95"] ** 2 * their_seconds / (ours["ci95"] ** 2 * seconds)
    return Row(
        work, f"{_rate(ours)} in {seconds:.1f} s", f"{_rate(theirs)} in {their_seconds:.1f} s",
        f"{ratio:.0f}× sooner", f"{target}×", ratio >= target,
    )  # fmt: skip


def _timed(*args: object) -> tuple[Any, float]:
    """The first player's result by its narrowest estimator, and the CPU time of all processes."""
    began = _cpu_seconds()
    result = json.loads(acpc(*args, "--seed=1", "--jobs=1", "--json"))
    own = result["players"][0] if "players" in result else result
    return min(own, own.get("aivat") or own, key=lambda rate: rate["ci95"]), _cpu_seconds() - began


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _rate(result: Any) -> str:
    return f"{result['mbb']:,.0f} ± {result['ci95']:,.0f}"
