"""LBR beside PokerRL's. Ours is timed as the whole command, with every process that it starts."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bots
from benchmarks.measuring import Options, Row, acpc, best_seconds, on_two_cores, rates

_EXAMPLES = Path(bots.__file__).with_name("examples")


def against_pokerrl(options: Options) -> Iterator[Row]:
    theirs = None
    if options.pokerrl:
        script = Path(__file__).parent / "peers" / "pokerrl_lbr.py"
        theirs = float(subprocess.check_output([options.pokerrl, script, "400"]).split()[-1])
    for how, flags, target in ("over TCP", [], 60), ("in process", ["--in-process"], 400):
        ours = _hands_per_second("call", 60_000, *flags)
        yield rates(f"LBR fcpa 3-4, call, {how}", "hands/s", ours, "PokerRL", theirs, target)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "query_bot")
        subprocess.run(["cc", "-O2", "-o", program, _EXAMPLES / "query_bot.c"], check=True)
        ours = _hands_per_second(str(program), 12_000, "--strategy", f"{program} --serve")
    yield rates("LBR fcpa 3-4, the C example", "hands/s", ours, "PokerRL, call", theirs, 10)
    ours = _hands_per_second("cfr", 24_000)
    yield rates("LBR fcpa 3-4, cfr, over TCP", "hands/s", ours, "PokerRL, call", theirs, 25)


def many_bets(_: Options) -> Iterator[Row]:
    few, many = (_hands_per_second("tight-aggressive", 12_000, "--bets", b) for b in ("fcpa", "56"))
    yield Row(
        "LBR 56 bets, tight-aggressive", f"{many:,.0f} hands/s", f"fcpa: {few:,.0f}",
        f"{few / many:.2f}× the time", "at most 4×", few / many <= 4,
    )  # fmt: skip


def largest_run(_: Options) -> Iterator[Row]:
    """The largest of Lisý and Bowling."""
    command = "lbr", "cfr", "--hands", 100_000, "--bets=56", "--rounds=3-4", "--seed=1"
    with on_two_cores():
        seconds = best_seconds(lambda: acpc(*command), 1)
    work = "LBR 56 bets, cfr, 100,000 hands, TCP, two cores"
    yield Row(work, f"{seconds:.0f} s", "", "", "300 s", seconds <= 300)


def _hands_per_second(bot: str, hands: int, *flags: str) -> float:
    acpc("lbr", "call", "--hands", 2)  # Builds the tables, if this is a first run.
    command = ("lbr", bot, "--hands", hands, "--seed", 1, "--jobs", 1, *flags)
    return hands / best_seconds(lambda: acpc(*command), 1)
