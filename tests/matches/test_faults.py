"""Bots that misbehave. Each fault must end the run with a report, and leave nothing running."""

import json
import re
import resource
from pathlib import Path

import pytest

from acpc import AcpcError
from matches import resume, run_match
from matches.folders.manifest import read_manifest
from tests.support.commands import (
    acpc,
    acpc_json,
    hands_in,
    mock,
    peak_megabytes,
    processes_here,
    refusal,
)

SHORT = "--hands=20", "--seed=1", "--out=r", "--jobs=1"


@pytest.mark.parametrize("behaviour", ["hangs", "trickles", "floods", "endless-line", "noise"])
def test_nothing_that_a_bot_sends_resets_its_clock_or_grows_the_dealer(behaviour):
    size, message = peak_megabytes(
        "match", f"bad={mock(behaviour)}", "call", *SHORT, "--t-response=700", ok=False
    )
    assert message.startswith(
        "error: bad did not answer within 700 ms (block-000, seat 1, hand 3).\n"
        "It was sent MATCHSTATE:1:3::|"
    )
    assert "`acpc check` explains" in message or behaviour == "hangs"
    assert message.endswith(
        "Its last output: about to misbehave\n"
        "Full output: r/block-000/bad.err\n"
        "Nothing was scored. Finished work is kept. To go on:\n"
        "  acpc resume r --jobs 1\n"
    )
    assert size < 100
    assert sum(path.stat().st_size for path in Path("r").rglob("*")) < 100_000
    assert (processes_here(), hands_in("r")) == ([], [])


@pytest.mark.parametrize("behaviour", ["exits", "exits-and-a-child-holds-the-socket"])
def test_a_dead_bot_is_noticed_without_waiting_for_its_ten_minutes(behaviour):
    message = refusal("match", "call", f"bad={mock(behaviour)}", *SHORT)
    assert "bad exited with status 3 (block-000, seat 2, hand 3)." in message
    assert "Its last output: about to misbehave" in message
    assert not processes_here()


def test_a_bot_that_never_connects():
    bots = f"bad={mock('never-connects')}", mock("calls")
    message = refusal("match", *bots, *SHORT, "--start-timeout=1000")
    assert "bad did not connect within 1,000 ms (block-000, seat 1)." in message
    assert not processes_here()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def act(self, state):\n  sum(range(10**15))", "Bad did not answer within 300 ms"),
        ("def act(self, state):\n  import os; os.abort()", "Bad was killed by SIGABRT"),
    ],
)
@pytest.mark.real_processes
def test_a_users_class_cannot_hang_or_crash_the_dealer_even_with_in_process(code, message):
    Path("b.py").write_text(f"import acpc\nclass Bad(acpc.Player):\n {code}")
    assert message in refusal(
        "match", "b.py:Bad", "call", *SHORT, "--in-process", "--t-response=300"
    )


def test_a_strategy_that_never_loads():
    Path("b.py").write_text("import time; time.sleep(600)")
    assert "still loading after 300 ms" in refusal("lbr", "b.py:Bad", "--start-timeout=300")
    assert not processes_here()


def test_a_wrong_answer_is_quoted_and_both_streams_are_shown():
    Path("go").write_text(f'#!/bin/sh\necho out; echo err >&2\nexec {mock("no-echo")} "$@"')
    Path("go").chmod(0o755)
    message = refusal("match", "./go", "call", *SHORT, "--t-response=500")
    assert "Its last line, which is no answer to that: 'c'" in message
    assert "Its last output: out\nAnd on standard error: err\n" in message


def test_a_crash_after_the_last_hand_is_scored_but_not_silently():
    done = acpc("match", f"b={mock('crashes-at-the-end')}", "call", *SHORT)
    assert "b ended with an error after its last hand in 2 blocks" in done.stderr


def test_answers_out_of_turn_are_passed_over_and_counted():
    eager, call = acpc_json("match", mock("out-of-turn"), "call", *SHORT)["players"]
    assert (eager["chips"], eager["conduct"]["responses"], call["conduct"]["ignored"]) == (0, 80, 0)
    assert eager["conduct"]["ignored"] >= 80


def test_children_end_with_their_bot_even_in_another_session():
    acpc("match", mock("leaves-children"), mock("lingers"), "--no-duplicate", *SHORT)
    assert not processes_here()


def test_response_times_and_corrections_are_shown_for_each_bot():
    bots = f"slow={mock('slow', 0.01)}", f"sloppy={mock('plays', 'x')}"
    output = acpc("match", *bots, *SHORT).stdout
    assert float(re.search(r"^slow +(\d+\.\d\d) +\d+ +0 +0$", output, re.MULTILINE)[1]) >= 10
    assert re.search(r"^sloppy +\d+\.\d\d +\d+ +10 +0$", output, re.MULTILINE)


def test_retries_replay_a_failed_block_and_say_so():
    acpc("match", f"b={mock('calls')}", "random", "--hands=20", "--seed=1", "--out=whole")
    flaky = f"b={mock('exits-once', 'marker')}"
    done = acpc("match", flaky, "random", *SHORT, "--retries=1", "--json")
    assert hands_in("r") == hands_in("whole")
    assert json.loads(done.stdout)["failed_attempts"] == 1
    assert "r/block-000 failed: b exited with status 3" in done.stderr
    assert "about to misbehave" in Path("r/failed/block-000.1/b.err").read_text()


def test_retries_run_out():
    message = refusal("match", mock("exits"), "call", *SHORT, "--retries=2")
    assert (message.count("Retry"), len(list(Path("r/failed").iterdir()))) == (2, 2)


def test_a_failure_stays_on_record_after_resuming():
    refusal("match", mock("exits-once", "marker"), "call", *SHORT)
    assert "1 attempt at a block failed" in acpc("resume", "r").stderr


@pytest.mark.parametrize("hands", [35_000, pytest.param(1_000_000, marks=pytest.mark.slow)])
def test_memory_and_open_files_stay_flat(hands):
    command = "match", "call", "random", "--in-process", "--block-size=500", "--jobs=2"
    small, _ = peak_megabytes(*command, "--hands=2000")
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (60, limits[1]))  # Far fewer than its blocks.
    try:
        large, _ = peak_megabytes(*command, f"--hands={hands}")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert large < min(small + 5, 200)


def test_the_advice_fits_the_cause():
    Path("b.py").write_text(
        "import acpc, os\nclass B(acpc.Player):\n"
        " def act(self, state):\n"
        "  return acpc.CALL if os.environ['ACPC_SEED'] == open('seed').read() else 0\n"
    )
    Path("seed").write_text("")
    with pytest.raises(AcpcError, match="Once the bot is mended, start a new run") as refused:
        run_match(["b.py:B", "call"], hands=2, seed=1, jobs=1, in_process=True, out="r")
    assert "resume" not in str(refused.value)
    plan = read_manifest(Path("r")).plan
    Path("seed").write_text(str(plan.bot_seed(plan.group(0)[0], 0)))  # The first block succeeds.
    with pytest.raises(
        AcpcError, match="by chance, go on from the finished work:\n  acpc resume r"
    ):
        resume("r", jobs=1, in_process=True)
    with pytest.raises(AcpcError, match="with a larger --t-per-hand"):
        run_match([mock("slow", 0.05), "call"], hands=2, t_per_hand=1, in_process=True)
