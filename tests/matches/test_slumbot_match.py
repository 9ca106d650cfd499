"""`slumbot:URL` as a user meets it, against a mock server that behaves."""

import json
import re
from pathlib import Path

import pytest

from acpc import AcpcError, State
from bots.loading.parsing import parse_source
from bots.loading.slumbot_urls import parse_slumbot
from matches import resume, run_exploit, run_lbr, run_match, run_response, run_tournament, summarize
from tests.support.commands import acpc, acpc_json, hands_in, mock, refusal
from tests.support.mock_slumbot import MockSlumbot, at

NOBODY = "slumbot:http://127.0.0.1:1"  # For what is refused before any connection.
RECORDER = """
import socket, sys, os
print(os.environ["ACPC_SLUMBOT_PASSWORD"], open(os.environ["ACPC_GAME"]).read(), file=sys.stderr)
from acpc import State
dealer = socket.create_connection((sys.argv[1], int(sys.argv[2]))).makefile("rw", newline="")
print("VERSION:2.0.0", end="\\r\\n", file=dealer, flush=True)
for line in map(str.strip, dealer):
    print(line)
    state = State.parse(line, "hunl")
    if state.actor == state.position:
        print(f"# thinking\\r\\nstray\\r\\n{line}:f", end="\\r\\n", file=dealer, flush=True)
"""


def everything_in(folder):
    return "".join(path.read_text() for path in Path(folder).rglob("*") if path.is_file())


def test_the_report_and_the_run_folder():
    with MockSlumbot() as server:
        report = acpc(
            "match", f"house={server.bot}", "random", "--hands", 30, "--out", "run"
        ).stdout
    assert len(server.connections) == 1
    assert [line.split(":", 2)[2].rsplit(":", 2)[0] for line in hands_in("run")] == server.finished
    assert f"30 hands (no duplicate), dealt by {server.url}" in report
    assert re.search(rf"Over the baseline(.*\n)+random +\{sum(server.baselines):+,}", report)
    result = acpc_json("resume", "run")
    house, own = result["players"]
    assert (house["name"], own["chips"]) == ("house", sum(server.results))
    assert own["baseline"]["estimator"] == "baseline"
    assert own["baseline"]["mbb"] == pytest.approx(sum(server.baselines) / 30 * 10)  # A chip is 10.
    assert own["baseline"]["ci95"] == house["baseline"]["ci95"] > 0
    assert house["baseline"]["chips"] == -sum(server.baselines)
    assert result["server"]["interrupted_hands"] == 0
    checked = acpc_json("log", "verify", "run")
    assert [checked[key] for key in ("hands", "scores_checked", "deals_checked")] == [30, 1, 0]


def test_a_program_gets_the_dealers_lines_and_no_secret(monkeypatch):
    monkeypatch.setenv("ACPC_SLUMBOT_USERNAME", "ann")
    monkeypatch.setenv("ACPC_SLUMBOT_PASSWORD", "secret-word")
    Path("recorder.py").write_text(RECORDER)
    with MockSlumbot(password="secret-word", rotates=True) as server:
        own, _ = run_match(["recorder.py", server.bot], hands=12, out="run").players
    expected, free_folds = [], 0
    for line in hands_in("run"):
        hand, position = State.parse(line, "hunl"), line.endswith("|recorder")
        assert all(hand.holes)
        states = [before.with_cards(hand.holes) for before, _ in hand.history()]
        expected += [str(state.view(position)) for state in [*states, hand]]
        free_folds += sum(state.actor == position and not state.can_fold for state in states)
    assert Path("run/block-000/recorder.out").read_text().split() == expected
    assert own.conduct.corrected == free_folds > 0
    assert own.conduct.ignored == own.conduct.responses == server.requests["act"]
    assert "secret" not in everything_in("run")
    assert "freeFolds" not in Path("run/block-000/recorder.err").read_text()


def test_a_match_file_with_jobs_and_no_baseline():
    with MockSlumbot(has_baseline=False, prefix="/api") as server:
        bots = ["call", {"name": "far", "command": server.bot}]
        Path("m.yaml").write_text(json.dumps({"bots": bots, "hands": 10, "in_process": True}))
        result = run_match("m.yaml", jobs=2)
    assert [(p.name, p.baseline) for p in result.players] == [("call", None), ("far", None)]
    assert (len(server.connections), result.players[0].chips) == (2, sum(server.results))
    assert summarize(result.folder).hands == 10
    assert "The server sent no baseline." in result._repr_html_()


@pytest.mark.slow
def test_aivat_with_an_interrupted_hand():
    with MockSlumbot(at(act={2: "after"})) as server:
        result = run_match(["call", server.bot], hands=6, aivat=True, in_process=True)
    assert [p.strategy for p in result.players] == ["call", None]
    assert result.players[0].aivat.mbb == -result.players[1].aivat.mbb != result.players[0].mbb
    assert result.server.interrupted_hands == 1


@pytest.mark.parametrize(
    "url",
    ["", "host:80", "ftp://host", "http://", "http://a:99999", "http://[::1", "http://a b",
     "http://ann:secret@host", "http://host/?token=secret", "http://ann:secret/x@host", "http://a..b"],
)  # fmt: skip
def test_wrong_urls(url):
    with pytest.raises(AcpcError, match="slumbot:") as error:
        parse_slumbot(f"slumbot:{url}", Path())
    assert "secret" not in str(error.value)


def test_a_class_in_a_module_named_slumbot_is_still_a_class():
    Path("slumbot.py").write_text("")
    assert parse_source("slumbot:Mine").name == "Mine"


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (lambda: run_match(["call", NOBODY], duplicate=True), "leave out --duplicate"),
        (lambda: run_match(["call", NOBODY], boards=5), "--boards needs both strategies"),
        (lambda: run_match(["call", NOBODY], cluster="x"), "leave out --cluster"),
        (lambda: run_match(["call", NOBODY], game="hulh"), "only hunl"),
        (lambda: run_match(["call", NOBODY], stack=100), "only hunl"),
        (lambda: run_match([NOBODY, NOBODY]), "plays one bot of yours"),
        (lambda: run_match(["call", "call", NOBODY]), "plays one bot of yours"),
        (lambda: run_tournament(["call", NOBODY]), "only be the opponent in a match"),
        (lambda: run_lbr(NOBODY), "only be the opponent in a match"),
        (lambda: run_exploit(NOBODY), "only be the opponent in a match"),
        (lambda: run_response(NOBODY), "only be the opponent in a match"),
    ],
)
def test_refusals_make_no_folder(start, cause):
    with pytest.raises(AcpcError, match=cause):
        start()
    assert not list(Path().iterdir())


@pytest.mark.parametrize("command", ["check", "play"])
def test_other_commands_refuse(command):
    assert "acpc match BOT slumbot:URL" in refusal(command, NOBODY)


def test_logins_that_fail(monkeypatch):
    with MockSlumbot(password="right") as server:
        with pytest.raises(AcpcError, match="To log in, set ACPC_SLUMBOT_USERNAME"):
            run_match(["call", server.bot], in_process=True, out="run")
        monkeypatch.setenv("ACPC_SLUMBOT_PASSWORD", "secret'\\word")
        with pytest.raises(AcpcError, match="set both"):
            resume("run")
        monkeypatch.setenv("ACPC_SLUMBOT_USERNAME", "ann")
        with pytest.raises(AcpcError, match=r"refused the login.*Wrong password: \*\*\*"):
            resume("run", in_process=True)
    assert "secret" not in everything_in("run")


def test_a_bot_that_fails_is_named_and_its_hand_counts():
    with MockSlumbot() as server, pytest.raises(AcpcError, match=r"slow did not answer.*seat 2"):
        run_match({"far": server.bot, "slow": mock("hangs")}, hands=9, t_response=100, out="run")
    assert '"open"' in Path("run/block-000/journal.jsonl").read_text()
