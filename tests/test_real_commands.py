"""Other tests run most commands in forks. Here each starts afresh, and does its own imports."""

import shlex
import shutil
from pathlib import Path

import pytest

from acpc.cli import COMMANDS
from matches import run_lbr, run_match
from tests.support.commands import REAL_ACPC, acpc, mock

pytestmark = pytest.mark.real_processes

TERMS = "--game=kuhn --hands=80 --seed=1 --in-process"
JOBS = {
    "match": (f"candid call {TERMS}", "kuhn: 80 hands"),
    "tournament": (f"t.yaml {TERMS}", "candid"),
    "resume": ("r --in-process", "kuhn: 80 hands"),
    "lbr": (f"fold {TERMS}", "LBR against fold"),
    "respond": ("call --game=kuhn --hands=8 --in-process --out=r", "A response to call"),
    "exploit": ("random --game=kuhn", "0.458333"),
    "spot": ("r", "LBR in position"),
    "solve": ("--board=Td9d6hQc2s --pot=200 --stack=100", "The spot with a pot of 200"),
    "log": ("summary r", "raise"),
    "check": (shlex.quote(mock("calls")), "mock_bot"),
    "play": ("call --game=kuhn --seed=1", "call"),
    "equity": ("AsKs --board=Td9d6hQc", "46.69"),
    "bots": ("", "tight-aggressive"),
    "games": ("", "leduc"),
    "train": ("recipe.yaml --out=s", "kuhn"),
    "strategy": ("show candid --game=kuhn", "candid"),
    "account": ("token ann", "acpc_"),
    "play-match": ("m kuhn 2 1 a 'acpc bot call' b 'acpc bot raise'", "SCORE:"),
}


@pytest.mark.parametrize("command", JOBS)
def test_a_command_does_a_small_job(command):
    assert shutil.which("acpc") == REAL_ACPC
    Path("t.yaml").write_text("bots: [candid, call]")
    Path("recipe.yaml").write_text("game: kuhn\niterations: 1")
    if command in ("resume", "log"):
        run_match(["raise", "call"], game="kuhn", hands=80, in_process=True, out="r")
    if command == "spot":
        run_lbr("candid", game="kuhn", boards=1, out="r")
    if command == "respond":  # It is trained already, so only a new match is played.
        shutil.copytree(Path(__file__).with_name("stored") / "version-4/response-known", "r")
    if command == "resume":
        shutil.rmtree("r/block-001")
    words, expected = JOBS[command]
    assert expected in acpc(command, *shlex.split(words), input="").stdout


def test_no_command_is_left_out():
    """`play-match` starts `bot` here, and their own tests start `dealer` and `serve` afresh."""
    assert {*JOBS, "bot", "dealer", "serve"} == set(COMMANDS)
