import hashlib
import json
import os
import resource
import shlex
import shutil
import signal
import time
from pathlib import Path

import pytest

from acpc import AcpcError, load_game
from acpc.game_files import format_game
from bots.catalog import BUILT_IN, REVISION
from bots.shipped import FILES, POLICY_GAMES, SEARCH_GAMES
from matches import resume, run_lbr, run_match, run_tournament
from tests.support.commands import (
    acpc,
    acpc_json,
    background,
    eventually,
    finished_blocks,
    hands_in,
    mock,
    processes_here,
    refusal,
)

TERMS = "--hands=120", "--block-size=20", "--seed=4", "--jobs=2"
SLOW_MATCH = "match", f"a={mock('slow', 0.003)}", "random", *TERMS


@pytest.fixture
def unbroken():
    run_match(
        [f"a={mock('calls')}", "random"],
        hands=120,
        block_size=20,
        seed=4,
        in_process=True,
        out="whole",
    )
    return hands_in("whole")


@pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM, pytest.param(signal.SIGHUP, marks=pytest.mark.slow)]
)
def test_an_interrupted_run_prints_the_command_that_finishes_it(number, unbroken):
    with background(*SLOW_MATCH, "--out=my run") as runner:
        eventually(lambda: finished_blocks("my run"))
        os.killpg(runner.pid, number)
        assert runner.wait() == 130
    assert not processes_here()
    kept = {log: log.stat().st_mtime_ns for log in Path("my run").glob("*/match.log")}
    assert 0 < len(kept) < 6
    command = Path("stderr").read_text().splitlines()[-1].strip()
    assert command == "acpc resume 'my run' --jobs 2"
    assert acpc_json(*shlex.split(command)[1:])["failed_attempts"] == 0
    assert hands_in("my run") == unbroken
    assert kept == {log: log.stat().st_mtime_ns for log in kept}


@pytest.mark.parametrize("kills", [3, pytest.param(100, marks=pytest.mark.slow)])
def test_sigkill_at_any_moment_leaves_no_bot_and_loses_no_block(kills, unbroken):
    for attempt in range(kills):
        is_started, before = Path("r/manifest.json").exists(), finished_blocks("r")
        with background(*(["resume", "r"] if is_started else [*SLOW_MATCH, "--out=r"])) as runner:
            eventually(Path("r/manifest.json" if attempt else "r").exists)
            time.sleep(attempt * 0.237 % 1.5)
            runner.kill()
        eventually(lambda: not processes_here())
        assert finished_blocks("r") >= before
        if finished_blocks("r") == 6 and attempt < kills - 6:
            assert hands_in("r") == unbroken
            shutil.rmtree("r")
    acpc("resume", "r")
    assert hands_in("r") == unbroken


@pytest.mark.parametrize("flags", [pytest.param([], marks=pytest.mark.slow), ["--in-process"]])
def test_a_full_disk_stops_the_run_and_it_can_go_on(flags):
    """A limit on file size fails writes as a full disk does."""
    command = "lbr", "random", "--game=leduc", "--hands=2000", "--seed=1", *flags
    whole = acpc_json(*command, "--out=whole")
    message = refusal(
        *command,
        "--out=r",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000,) * 2),
    )
    assert "match.log.part: File too large" in message
    assert "acpc resume r" in message
    assert not processes_here()
    assert acpc_json("resume", "r")["imaginary"] == whole["imaginary"]
    assert hands_in("r") == hands_in("whole")


def test_a_second_runner_is_refused():
    with background("match", mock("hangs"), "call", "--hands=20", "--out=r"):
        eventually(lambda: any(path.read_text() for path in Path("r").glob("*/*.err")))
        assert "Another runner is at work in r" in refusal("resume", "r")
        assert "already exists" in refusal("match", "call", "call", "--out=r")
    eventually(lambda: not processes_here())


@pytest.fixture
def unfinished():
    Path("g.game").write_text(format_game(load_game("hunl")))
    Path("helper.py").write_text("import acpc\nACTION = acpc.CALL\n")
    Path("b.py").write_text(
        "import acpc, helper\nclass B(acpc.Player):\n act = lambda *_: helper.ACTION\n"
    )
    Path("run.sh").write_text(f'#!/bin/sh\nshift\nexec {mock("calls")} "$@"\n')
    Path("run.sh").chmod(0o755)
    for name in "weights", "book":
        Path(name).write_text("1")
    Path("m.yaml").write_text(
        "game: g.game\nhands: 4\nbots:\n- b.py:B\n"
        "- {command: ./run.sh --weights=weights, files: [book]}\n"
    )
    run_match("m.yaml", out="r", in_process=True)
    shutil.rmtree("r/block-001")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("g.game", "100 50", "200 50", "g.game has changed"),
        ("r/game.game", "100 50", "200 50", "r/game.game has changed"),
        ("b.py", "class", "\nclass", "B is not the bot that this run began with"),
        ("helper.py", "CALL", "FOLD", "helper.py has changed"),
        ("run.sh", "shift", "shift;", "run is not the bot"),
        ("weights", "1", "2", "weights has changed"),
        ("book", "1", "2", "book has changed"),
        ("m.yaml", "b.py:B", "fold", "The game or a bot in"),
    ],
)
def test_a_changed_game_or_bot_is_refused_until_it_is_put_back(unfinished, file, old, new, message):
    text = Path(file).read_text()
    Path(file).write_text(text.replace(old, new))
    with pytest.raises(AcpcError, match=message):
        resume("r")
    Path(file).write_text(text)
    assert resume("r", in_process=True).hands == 4


def test_a_module_run_with_dash_m_is_part_of_the_bot():
    Path("mine.py").write_text("import acpc.cli; acpc.cli.main()")
    run_match(["python -m mine bot call", "call"], hands=2, out="r")
    shutil.rmtree("r/block-001")
    Path("mine.py").write_text("")
    with pytest.raises(AcpcError, match=r"mine\.py has changed"):
        resume("r")


def test_a_file_that_the_bot_writes_can_be_ignored(unfinished):
    Path("weights").write_text("2")
    assert "pass --ignore" in refusal("resume", "r")
    assert acpc_json("resume", "r", "--ignore=weights")["hands"] == 4


def test_a_log_in_the_wrong_block_is_refused():
    run_match(["call", "random"], hands=4, in_process=True, out="r")
    shutil.copy("r/block-000/match.log", "r/block-001")
    with pytest.raises(AcpcError, match="seating of another block\nRemove r/block-001"):
        resume("r")


def test_a_run_resumes_from_another_folder(unfinished, monkeypatch):
    monkeypatch.chdir("r")
    assert acpc_json("resume", ".")["hands"] == 4


def test_a_bot_that_changes_during_the_run_stops_it():
    Path("run.sh").write_text(f'#!/bin/sh\necho >> run.sh\nexec {mock("calls")} "$@"\n')
    Path("run.sh").chmod(0o755)
    assert "run.sh has changed" in refusal("match", "./run.sh", "call", "--hands=4", "--jobs=1")


def test_built_in_bots_play_as_their_revision_says():
    """If this fails, raise REVISION and record the new digest, so that no run mixes the two."""
    for game in "hunl", "hulh":
        bots = [name for name in BUILT_IN if game in FILES.get(name, ["hunl"])]
        bots = [name for name in bots if name not in SEARCH_GAMES]  # They take far longer.
        bots = [name for name in bots if name not in (*POLICY_GAMES, "all-in")]  # See below.
        Path("t.yaml").write_text(f"pairing: gauntlet\nbots: [x=call-raise, {', '.join(bots)}]")
        run_tournament("t.yaml", game=game, hands=200, seed=1, in_process=True, out=f"r/{game}")
    run_lbr("fickle", hands=200, seed=1, rounds="1-4", in_process=True, out="r/lbr")
    digest = hashlib.sha256("".join(hands_in("r")).encode()).hexdigest()[:16]
    assert (REVISION, digest) == (1, "b66b4602035a9a85")

    manifest = json.loads(Path("r/lbr/manifest.json").read_text())
    manifest["origin"]["built_in_revision"] = REVISION + 1
    Path("r/lbr/manifest.json").write_text(json.dumps(manifest))
    assert resume("r/lbr").hands == 200  # A finished run still opens.
    shutil.rmtree("r/lbr/block-000")
    with pytest.raises(AcpcError, match="play differently"):
        resume("r/lbr")


def test_ppo_plays_as_its_revision_says():
    run_match(["ppo", "call-raise"], hands=60, seed=1, in_process=True, out="r", jobs=1)
    digest = hashlib.sha256("".join(hands_in("r")).encode()).hexdigest()[:16]
    assert (REVISION, digest) == (1, "1dcbd7c38c8156e1")


def test_all_in_plays_as_its_revision_says():
    run_match(["all-in", "call"], hands=8, in_process=True, out="r", jobs=1)
    bettings = {hand.split(":")[2] for hand in hands_in("r")}
    assert (REVISION, bettings) == (1, {"r20000c///", "cr20000c///"})


def test_a_tournament_resumes_from_any_point():
    Path("t.yaml").write_text(
        "hands: 40\nblock_size: 10\nin_process: yes\nbots: [call, random, raise]"
    )
    whole = run_tournament("t.yaml", out="r")
    hands = hands_in("r")
    shutil.rmtree("r/003-random-vs-raise")
    shutil.rmtree("r/001-call-vs-random/block-002")
    assert resume("r", in_process=True).crosstable == whole.crosstable
    assert hands_in("r") == hands


def test_what_is_no_run_is_refused():
    assert ". is not a run folder" in refusal("resume", ".")
