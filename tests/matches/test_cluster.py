"""A real scheduler and two workers, all on loopback, each in a folder of its own."""

import contextlib
import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from acpc import AcpcError
from acpc.support.name_clashes import PACKAGES
from matches import run_match
from matches.running import installation
from matches.running.cluster import run_on_cluster
from tests.support.commands import (
    ROOT,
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

LOOPBACK = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
ONE_THREAD = "--nthreads=1", "--no-nanny"


@contextlib.contextmanager
def dask(folder, *args, **variables):
    folder.mkdir()
    with (folder / "log").open("w") as log:
        environment = os.environ | {"TMPDIR": str(folder)} | variables
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *args, *LOOPBACK],
            cwd=folder,
            stderr=log,
            env=environment,
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def scheduler(root, **variables):
    options = "--port=0", f"--scheduler-file={root}/address"
    with dask(root / "scheduler", "scheduler", *options, **variables):
        eventually(
            lambda: (root / "address").exists() and (root / "address").read_text().endswith("}")
        )
        yield json.loads((root / "address").read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    root = tmp_path_factory.mktemp("cluster")
    with scheduler(root) as address, dask(root / "steady", "worker", address, *ONE_THREAD):
        yield address, root


@pytest.mark.slow
def test_a_worker_killed_midway_changes_no_hand(cluster):
    address, root = cluster
    terms = "random", "--hands=160", "--block-size=20", "--seed=3"
    acpc("match", f"a={mock('calls')}", *terms, "--in-process", "--out=local")
    with (
        dask(root / "doomed", "worker", address, *ONE_THREAD) as doomed,
        background(
            "match", f"a={mock('slow', 0.003)}", *terms, "--cluster", address, "--out=r"
        ) as runner,
    ):
        eventually(lambda: finished_blocks("r") and any(root.glob("doomed/acpc-*/run/*/*.part")))
        doomed.send_signal(signal.SIGKILL)
        assert runner.wait() == 0, Path("stderr").read_text()
    assert hands_in("r") == hands_in("local")
    assert not processes_here()
    assert not any(root.glob("steady/acpc-*"))


def test_lbr_gives_the_local_result(cluster):
    command = "lbr", "candid", "--game=leduc", "--hands=200", "--seed=1"
    local, remote = acpc_json(*command), acpc_json(*command, "--cluster", cluster[0])
    assert (local["raw"], local["imaginary"]) == (remote["raw"], remote["imaginary"])


@pytest.mark.slow
def test_a_run_on_boards_takes_its_learned_values_along(cluster):
    command = "lbr", "candid", "--game=leduc", "--boards=20", "--block-size=2", "--seed=1"
    command += "--early=learn", "--lookahead=2"
    local, remote = acpc_json(*command), acpc_json(*command, "--cluster", cluster[0])
    assert remote == local | {"folder": remote["folder"]}


def test_an_exact_best_response_gives_the_known_value(cluster):
    result = acpc_json("exploit", "random", "--game=leduc", "--cluster", cluster[0], "--out=r")
    assert result["chips"] == pytest.approx(2.373611, abs=5e-7)


def test_a_bots_fault_and_its_output_come_back(cluster):
    message = refusal(
        "match", mock("exits"), "call", "--cluster", cluster[0], "--out=r", "--jobs=1"
    )
    assert "exited with status 3 (block-000, seat 1, hand 3)" in message
    assert "about to misbehave" in Path("r/block-000/mock_bot.err").read_text()
    assert "Once the bot is mended, start a new run" in message
    hung = refusal(
        "match",
        mock("hangs"),
        "call",
        "--t-response=300",
        "--out=h",
        "--jobs=1",
        "--cluster",
        cluster[0],
    )
    assert f"acpc resume h --jobs 1 --cluster {cluster[0]}" in hung


def test_a_killed_runner_leaves_no_bot_on_the_workers(cluster):
    with background("match", mock("hangs"), "call", "--cluster", cluster[0]):
        eventually(lambda: any("hangs 127.0.0.1" in command for command in processes_here()))
    eventually(lambda: not processes_here())


@pytest.mark.slow
def test_an_address_without_a_scheduler():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        message = refusal(
            "match", "call", "call", f"--cluster=127.0.0.1:{reserved.getsockname()[1]}"
        )
    assert "Cannot reach a Dask scheduler at 127.0.0.1:" in message


def test_the_callers_logging_and_warnings_are_left_as_they_were(cluster, caplog):
    pytest.importorskip("distributed")  # Which sets its own level.
    caplog.set_level(logging.WARNING, "distributed")
    filters = list(warnings.filters)
    assert not list(run_on_cluster(cluster[0], iter([]), 1, print))
    assert (logging.getLogger("distributed").level, warnings.filters) == (logging.WARNING, filters)


@pytest.mark.parametrize("name", ["bots/lbr/player.py", "bots/shipped/psopti0.strategy"])
def test_a_worker_with_another_file_is_refused(cluster, name, monkeypatch):
    digests = installation.file_digests()
    assert name in digests
    monkeypatch.setattr(installation, "file_digests", lambda: digests | {name: b"other"})
    with pytest.raises(AcpcError, match=rf"The worker at tcp://.* differs in {name}\. Install"):
        run_match(["call", "fold"], hands=2, cluster=cluster[0])


def test_a_worker_of_another_revision_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(installation, "REVISION", 0)
    with pytest.raises(AcpcError, match=r"and the runner \S+ \(bots of revision 0\)"):
        run_match(["call", "fold"], hands=2, cluster=cluster[0])


@pytest.mark.slow
def test_a_worker_whose_built_in_bot_was_edited_plays_no_hand():
    root = Path.cwd()
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, root / "copy" / package, ignore=shutil.ignore_patterns("*.c")
        )
    with Path("copy/bots/rules/card_blind.py").open("a") as file:
        file.write("Call.policy = Raise.policy\n")
    with (
        scheduler(root) as address,
        dask(root / "other", "worker", address, *ONE_THREAD, PYTHONPATH=str(root / "copy")),
    ):
        message = refusal("match", "call", "random", "--cluster", address, "--out=r")
    assert "differs in bots/rules/card_blind.py." in message
    assert not hands_in("r")


@pytest.mark.slow
def test_a_block_that_outlives_too_many_workers_stops_the_run():
    root = Path.cwd()
    with (
        scheduler(root, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0") as address,
        dask(root / "doomed", "worker", address, *ONE_THREAD) as doomed,
        background("match", mock("hangs"), "call", "--cluster", address, "--jobs=1") as runner,
    ):
        eventually(lambda: any("hangs 127.0.0.1" in command for command in processes_here()))
        doomed.kill()
        assert runner.wait() == 1
    assert "distributed.scheduler.allowed-failures" in Path("stderr").read_text()
