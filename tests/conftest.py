import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support")


@pytest.fixture(scope="session", autouse=True)
def environment(tmp_path_factory):
    """Tables are built afresh by the code under test, and `acpc` is the one under test."""
    with pytest.MonkeyPatch.context() as patch:
        base = tmp_path_factory.getbasetemp()
        is_one_of_several = "PYTEST_XDIST_WORKER" in os.environ
        patch.setenv("ACPC_CACHE", str((base.parent if is_one_of_several else base) / "cache"))
        patch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        patch.setenv("COLUMNS", "80")
        patch.setenv("OPENBLAS_NUM_THREADS", "1")  # Its unused threads slow every start.
        for name in "ACPC_GAME", "ACPC_SEED", "FORCE_COLOR":
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shared():
    if not os.environ.get("ACPC_SHARED"):
        pytest.skip("ACPC_SHARED does not name the folder of recordings and real logs")
    return Path(os.environ["ACPC_SHARED"])
