import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from evaluator.cache import cached_table

TABLE = np.arange(1000, dtype=np.uint32)


@pytest.fixture(autouse=True)
def own_cache(monkeypatch):
    monkeypatch.setenv("ACPC_CACHE", "cache")


def load(builds):
    return cached_table("t", np.uint32, (1000,), lambda: builds.append(1) or TABLE)


def test_a_table_is_built_once():
    builds = []
    assert np.array_equal(load(builds), load(builds))
    assert len(builds) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data + b"\0",
        lambda data: data[:99] + b"\xff" + data[100:],
        lambda data: bytes(len(data)),
    ],
)
def test_a_damaged_table_is_rebuilt_and_stored(damage):
    builds = []
    load(builds)
    (file,) = Path("cache").glob("*.table")
    file.write_bytes(damage(file.read_bytes()))
    assert np.array_equal(load(builds), TABLE)
    assert np.array_equal(load(builds), TABLE)
    assert len(builds) == 2


def test_processes_that_start_together_share_one_build():
    script = (
        "import logging, evaluator; logging.basicConfig(level='INFO'); input();"
        "print(evaluator.equity('AsKs', deck=evaluator.Deck(board_cards=3)))"
    )
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    processes = [subprocess.Popen([sys.executable, "-c", script], **pipes) for _ in range(3)]
    for process in processes:
        process.stdin.write(b"\n")
        process.stdin.flush()
    results, messages = zip(*(process.communicate() for process in processes), strict=True)
    assert len({float(result) for result in results}) == 1
    assert b"".join(messages).count(b"Building") == 1


def test_a_cache_that_cannot_be_written_costs_only_time(caplog):
    Path("cache").write_text("a file is in the way")
    assert np.array_equal(load([]), TABLE)
    assert "Set ACPC_CACHE" in caplog.text
