"""A real scheduler and two workers, all on loopback, each in a folder of its own."""

import contextlib
import json
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest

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

LOOPBACK = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"


@contextlib.contextmanager
def dask(folder, *args):
    folder.mkdir()
    with (folder / "log").open("w") as log:
        environment = os.environ | {"TMPDIR": str(folder)}
        process = subprocess.Popen(
            ["dask", *args, *LOOPBACK], cwd=folder, stderr=log, env=environment
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    root = tmp_path_factory.mktemp("cluster")
    with dask(root / "scheduler", "scheduler", "--port=0", f"--scheduler-file={root}/address"):
        eventually(
            lambda: (root / "address").exists() and (root / "address").read_text().endswith("}")
        )
        address = json.loads((root / "address").read_text())["address"]
        with dask(root / "steady", "worker", address, "--nthreads=1", "--no-nanny"):
            yield address, root


@pytest.mark.slow
def test_a_worker_killed_midway_changes_no_hand(cluster):
    address, root = cluster
    terms = "random", "--hands=160", "--block-size=20", "--seed=3"
    acpc("match", f"a={mock('calls')}", *terms, "--in-process", "--out=local")
    with (
        dask(root / "doomed", "worker", address, "--nthreads=1", "--no-nanny") as doomed,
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


def test_an_exact_best_response_gives_the_known_value(cluster):
    result = acpc_json("exploit", "random", "--game=leduc", "--cluster", cluster[0], "--out=r")
    assert result["chips"] == pytest.approx(2.373611, abs=5e-7)


def test_a_bots_fault_and_its_output_come_back(cluster):
    message = refusal(
        "match", mock("exits"), "call", "--cluster", cluster[0], "--out=r", "--jobs=1"
    )
    assert "exited with status 3 (block-000, seat 1, hand 3)" in message
    assert "about to misbehave" in Path("r/block-000/mock_bot.err").read_text()
    assert f"acpc resume r --jobs 1 --cluster {cluster[0]}" in message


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
