import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import ROOT

pytestmark = pytest.mark.slow


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs_a_match_and_lbr_from_another_folder(route, monkeypatch):
    """`make wheel` builds from the source distribution. That wheel must need no compiler."""
    source = [f"git+file://{ROOT}"]
    if route == "wheel":
        run("git", "clone", "--quiet", ROOT, "clone")
        run("make", "--directory=clone", "wheel", f"PYTHON={sys.executable}")
        (wheel,) = Path("clone/dist").glob("*manylinux*.whl")
        source = ["--only-binary=:all:", wheel]
        Path("tools").mkdir()
        for tool in "grep", "cut", "sleep":  # All that a match needs of the system.
            Path("tools", tool).symlink_to(shutil.which(tool))
        monkeypatch.setenv("PATH", str(Path("tools").absolute()))
    run(sys.executable, "-m", "venv", "env")
    run("env/bin/pip", "install", "--quiet", *source)
    Path("dealer.py").write_text("raise SystemExit('the wrong module')")
    match = json.loads(run("env/bin/acpc", "match", "candid", "maniac", "--hands=200", "--json"))
    for bot, game in ("cfr", "hunl"), ("psopti1", "hulh"), ("cfr-br", "hulh"):
        assert json.loads(run("env/bin/acpc", "strategy", "info", bot, "--json"))["game"] == game
    Path("exact.yaml").write_text("game: kuhn\nalgorithm: lp")
    assert b"-0.0555556" in run("env/bin/acpc", "train", "exact.yaml", "--out=exact")
    lbr = json.loads(run("env/bin/acpc", "lbr", "fold", "--hands=200", "--json"))
    assert (match["hands"], lbr["mbb"]) == (200, 750)
    assert (
        b"the extra `serve`"
        in subprocess.run(["env/bin/acpc", "serve"], capture_output=True).stderr
    )
    (installed,) = Path("env").glob("lib/*/site-packages")
    tracked = run("git", "-C", ROOT, "ls-files", "matches/server").decode().split()
    assert {".html", ".js", ".css"} <= {Path(file).suffix for file in tracked}
    assert [file for file in tracked if not (installed / file).exists()] == []
