"""Containers' limits, filesystems without locks, and progress without a terminal."""

import errno
import fcntl
import os
import time
from pathlib import Path

import numpy as np
import pytest

from acpc.support import cgroups, processes
from acpc.support.progress import progress_bar
from bots import train
from bots.training import memory
from evaluator.cache import cached_table
from matches import resume, run_match
from matches.folders.locks import new_folder
from tests.support.commands import without_progress
from tests.support.training import write_recipe

V1 = (
    "33 32 0:30 {top} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "35 32 0:32 {top} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
    "36 32 0:33 {top} /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n"
)
V2 = "42 32 0:39 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"
TREES = {
    "a step of a SLURM job, version 2": (
        "0::/slurm/job_7/step_0", V2, 700, 3,
        {
            "slurm/job_7/step_0/memory.max": "max", "slurm/job_7/step_0/memory.current": "10",
            "slurm/job_7/step_0/cpu.max": "max 100000", "slurm/job_7/cpu.max": "250000 100000",
            "slurm/job_7/memory.max": "1000", "slurm/job_7/memory.current": "600",
            "slurm/job_7/memory.stat": "anon 300\ninactive_file 200\nactive_file 100\nfile 300",
            "slurm/memory.max": "5000", "slurm/job_8/memory.max": "1",
        },
    ),
    "a SLURM job, version 1": (
        "4:memory:/slurm/job_7/step_0\n3:cpuset:/x\n2:cpu,cpuacct:/slurm\n0::/",
        V1.format(top="/"), 650, 2,
        {
            "memory/memory.limit_in_bytes": "9223372036854771712",
            "memory/slurm/job_7/memory.limit_in_bytes": "1000",
            "memory/slurm/job_7/memory.usage_in_bytes": "400",
            "memory/slurm/job_7/memory.stat": "inactive_file 9\ntotal_inactive_file 50",
            "cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "100000",
            "cpu,cpuacct/slurm/cpu.cfs_quota_us": "100000",
            "cpu,cpuacct/slurm/cpu.cfs_period_us": "50000",
        },
    ),
    "a container that sees only its own group": (
        "4:memory:/docker/abc/inner\n2:cpu,cpuacct:/docker/abc",
        V1.format(top="/docker/abc"), 800, 1,
        {
            "memory/memory.limit_in_bytes": "1000", "memory/inner/memory.limit_in_bytes": "800",
            "cpu,cpuacct/cpu.cfs_quota_us": "20000", "cpu,cpuacct/cpu.cfs_period_us": "100000",
        },
    ),
    "one over its limit, with no list of mounts": (
        "0::/", "", 0, None, {"memory.max": "100", "memory.current": "120", "cpu.max": "max 9"}
    ),
    "no control groups": ("", "", None, None, {}),
}  # fmt: skip


@pytest.mark.parametrize("name", TREES)
def test_the_tightest_limit_above_a_process_counts(name, tmp_path):
    own, mounts, bytes_left, cores, groups = TREES[name]
    files = {f"sys/fs/cgroup/{path}": text for path, text in groups.items()}
    for path, text in {"proc/self/cgroup": own, "proc/self/mountinfo": mounts, **files}.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(f"{text}\n")
    assert (cgroups.memory_left(tmp_path), cgroups.core_limit(tmp_path)) == (bytes_left, cores)


def test_training_and_jobs_keep_to_those_limits(monkeypatch):
    monkeypatch.setattr(memory, "memory_left", lambda: 1234)
    monkeypatch.setattr(processes, "core_limit", lambda: 3)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (memory.free_memory(), processes.usable_cores()) == (1234, 3)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_work_goes_on_where_files_cannot_be_locked(number, monkeypatch, caplog, tmp_path):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setenv("ACPC_CACHE", str(tmp_path / "cache"))
    run_match(["call", "raise"], game="kuhn", hands=4, in_process=True, out=tmp_path / "run")
    Path("run/block-001/match.log").unlink()
    assert resume(tmp_path / "run", in_process=True).hands == 4
    assert train(write_recipe("kuhn", iterations=1), tmp_path / "k.strategy").file.exists()
    for build in lambda: np.arange(3), None:
        assert cached_table("t", np.int64, (3,), build).tolist() == [0, 1, 2]
    assert caplog.text.count(f"({os.strerror(number)}). Going on without a lock") == 3
    with new_folder(None, ["a", "b"]) as first, new_folder(None, ["a", "b"]) as second:
        assert first != second


def work(monkeypatch, seconds, total):
    now = 0
    monkeypatch.setattr(time, "monotonic", lambda: now)
    with progress_bar("a\x1b vs b", total) as advance:
        for _ in range(seconds):
            now += 1
            advance(10)


def test_a_file_gets_a_line_now_and_then(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    work(monkeypatch, 1, 10)
    assert capsys.readouterr() == ("", "")
    work(monkeypatch, 600, 6000)
    output, lines = capsys.readouterr()
    assert (output, lines.count("\n")) == ("", 16)  # At 2, 7, 12, 18, 27... 140, 200... seconds.
    assert lines.startswith("a\\x1b vs b: 20 of 6,000, about 10 minutes left\n")
    assert without_progress(f"{lines}error: 1 of 2\n") == "error: 1 of 2\n"
    work(monkeypatch, 2, None)
    assert capsys.readouterr().err == "a\\x1b vs b: 20 so far\n"


def test_a_notebook_gets_one_line_that_goes_away(monkeypatch, capsys):
    monkeypatch.setattr("rich.console._is_jupyter", lambda: True)
    work(monkeypatch, 9, 90)
    output, written = capsys.readouterr()
    *shown, last = filter(None, written.split("\r"))
    assert (output, len(shown), "\n" in written) == ("", 8, False)
    assert last == " " * max(map(len, shown))
