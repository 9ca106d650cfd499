import ctypes
import gc
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")
# Before NumPy is imported. The threads of OpenBLAS slow every start, and spin while they wait.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# A shell's `&` leaves Ctrl-C ignored, and the commands that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

RUNS = "run_match", "run_lbr", "run_response", "run_tournament"


def is_slow_run(config):
    return config.option.markexpr == "slow"


def pytest_configure(config):
    from tests.support.effort import ALL_EXAMPLES, USUAL_EXAMPLES

    is_thorough = is_slow_run(config) or "ACPC_FUZZ" in os.environ
    settings.register_profile(
        "seeded",
        max_examples=ALL_EXAMPLES if is_thorough else USUAL_EXAMPLES,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")
    config.addinivalue_line(
        "markers", "real_processes: `acpc` and its bots start afresh, and not from the fork server"
    )


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Importing the tests makes millions of objects, and few of them are garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.enable()


def pytest_itemcollected(item):
    """Property tests and fuzzing run again among the slow tests, with all their cases."""
    is_random = hasattr(item.function, "hypothesis") or item.path.parent.name == "fuzz"
    if is_random and is_slow_run(item.config) and not item.get_closest_marker("extras"):
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    """A run forks this process for each block, and a fork costs in proportion to its size.

    So the modules that start runs go first, before others have filled caches or imported large
    libraries. For the same reason, tests import pandas and Polars where they use them.
    """

    def starts_runs(item):
        return any(hasattr(item.module, name) for name in RUNS)

    items.sort(key=lambda item: "cluster" in item.fixturenames or not starts_runs(item))


@pytest.fixture(scope="session", autouse=True)
def environment(tmp_path_factory):
    """Tables are built afresh by the code under test, and `acpc` is the one under test."""
    with pytest.MonkeyPatch.context() as patch:
        base = tmp_path_factory.getbasetemp()
        is_one_of_several = "PYTEST_XDIST_WORKER" in os.environ
        patch.setenv("ACPC_CACHE", str((base.parent if is_one_of_several else base) / "cache"))
        patch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        patch.setenv("COLUMNS", "80")
        for name in "ACPC_GAME", "ACPC_SEED", "FORCE_COLOR":
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session")
def fork_server(environment):
    from tests.support.fork_server import prepare_for_forks, running

    with running() as server:
        prepare_for_forks()
        yield server


@pytest.fixture(autouse=True)
def forked_commands(request, monkeypatch):
    if sys.platform == "linux" and not request.node.get_closest_marker("real_processes"):
        from tests.support.fork_server import usual_seed

        pid, client = request.getfixturevalue("fork_server")
        monkeypatch.setenv("PATH", str(client.parent), prepend=os.pathsep)
        monkeypatch.setattr("matches.running.seating.ACPC_COMMAND", (str(client),))
        monkeypatch.setattr("secrets.randbits", usual_seed)
        monkeypatch.setattr("tests.support.commands.FORK_SERVER_PID", pid)


@pytest.fixture(scope="module", autouse=True)
def freed_memory():
    """glibc keeps what large arrays took, and every later fork would copy its page table."""
    yield
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not os.environ.get("ACPC_SHARED"):
        pytest.skip("ACPC_SHARED does not name the folder of recordings and real logs")
    return Path(os.environ["ACPC_SHARED"])
