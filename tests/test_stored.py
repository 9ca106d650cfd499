"""Samples of every stored format, as the first release wrote them. Each must open for ever."""

import json
import shutil
from pathlib import Path

import pytest

from acpc import load_game
from bots import train
from bots.catalog import REVISION
from dealer._log_writer import LogWriter
from dealer._table import Table
from dealer.settings import TableSettings
from dealer.transaction_log import replay
from matches import resume, run_exploit, run_match, run_tournament, summarize
from tests.support.commands import acpc_json, hands_in, refusal

STORED = Path(__file__).with_name("stored") / "version-1"
EXPECTED = json.loads((STORED / "expected.json").read_text())  # What that release printed.


@pytest.fixture(autouse=True)
def copies(scratch_folder):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def assert_holds(result, expected):
    """Later versions may add keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(result[key], value)
    elif isinstance(expected, list):
        for own, value in zip(result, expected, strict=True):
            assert_holds(own, value)
    else:
        assert result == (pytest.approx(expected) if isinstance(expected, float) else expected)


def without_claims(result, expected):
    """What must still hold of the first release's result, whose intervals ignored skew.

    An interval may be wider and a winner withheld, but nothing may claim more.
    """
    if isinstance(expected, list):
        return [without_claims(*pair) for pair in zip(result, expected, strict=True)]
    if not isinstance(expected, dict):
        return expected
    kept = {}
    for key, value in expected.items():
        if key == "ci95":
            assert result[key] >= value
        elif key in ("bound", "significant"):
            assert result[key] <= value
        elif key == "winner":
            assert result[key] in (value, None)
        else:
            kept[key] = value if key == "leaks" else without_claims(result[key], value)
    return kept


@pytest.mark.parametrize("folder", EXPECTED["runs"])
def test_run_folders(folder):
    result = acpc_json("resume", folder)
    assert_holds(result, without_claims(result, EXPECTED["runs"][folder]))


def test_audits_of_version_2():
    shutil.copytree(STORED.with_name("version-2") / "audits", "audits")
    assert_holds(
        acpc_json("resume", "audits"), json.loads(Path("audits/expected.json").read_text())
    )
    audit = Path("audits/block-000/audit.json")
    audit.write_text(audit.read_text().replace('"version": 2', '"version": 3'))
    assert "format version 3 needs a newer acpc-poker" in refusal("resume", "audits")


def test_an_unfinished_response_within_a_menu():
    shutil.copytree(STORED.with_name("version-2") / "menu", "menu")
    assert resume("menu").chips == pytest.approx(60)  # As worked out in test_exploit.py.


def test_an_unfinished_run():
    whole = hands_in("match")
    shutil.rmtree("match/block-001")
    if REVISION == 1:  # Other built-in bots would rightly be refused.
        resume("match")
        assert hands_in("match") == whole
    assert summarize("lbr").hands == 20


@pytest.mark.parametrize("name", EXPECTED["strategies"])
def test_strategies(name):
    game, chips = EXPECTED["strategies"][name]
    assert run_exploit(name, game=game).chips == pytest.approx(chips, abs=1e-6)


@pytest.mark.parametrize("name", EXPECTED["recipes"])
def test_recipes_go_on_from_their_checkpoints(name, caplog):
    caplog.set_level("INFO")
    result = train(f"{name}.recipe.yaml", f"{name}.strategy", jobs=1)
    assert "Going on from" in caplog.text
    assert result.chips == pytest.approx(EXPECTED["recipes"][name], abs=1e-6)


def test_a_search_recipe():
    info = acpc_json("strategy", "info", "every-key.search.yaml")
    betting = "bets 0.5, all-in; raises 2.5x; up to 2"
    expected = {
        "game": "leduc-nl with stacks of 800", "blueprint": "candid", "solving": "safe",
        "rounds": [{"round": 2, "betting": betting, "iterations": 4}], "first_solve": "blueprint",
        "uniform_share": 0.2, "estimate_share": 0.5, "algorithm": "cfr+",
    }  # fmt: skip
    assert_holds(info, expected)


def test_a_run_of_a_search_recipe():
    shutil.copytree(STORED.with_name("version-2") / "searching", "searching")
    shutil.rmtree("searching/block-001")
    assert [(p.name, p.hands) for p in resume("searching").players] == [("s", 4), ("call", 4)]


def test_match_files():
    assert run_match("one.match.yaml").players[0].aivat.ci95 > 0
    assert run_tournament("many.match.yaml").hands == 8


def test_a_transaction_log():
    settings = TableSettings("m", load_game("leduc"), "g", 20, 1, ("a", "b"))
    with Path("dealer.tlog").open("r+b") as file:
        replay(table := Table(settings, LogWriter()), settings, file, 0)
    assert table.totals == EXPECTED["totals"]


def test_manifests_of_version_2():
    shutil.copytree(STORED.with_name("version-2"), ".", dirs_exist_ok=True)
    assert [(p.name, p.hands) for p in resume("object").players] == [("raise", 2), ("call", 2)]
    whole = hands_in("sources")
    for block in Path("sources").glob("*/block-001"):
        shutil.rmtree(block)
    assert [p.name for p in resume("sources").players] == ["call", "lossless", "B", "me", "acpc"]
    assert hands_in("sources") == whole


def test_runs_on_boards_of_version_3():
    shutil.copytree(STORED.with_name("version-3"), ".", dirs_exist_ok=True)
    expected = json.loads(Path("boards.json").read_text())
    for folder, result in expected.items():
        assert_holds(acpc_json("resume", folder), result)
    assert acpc_json("spot", "boards-learned")["leak"]["mbb"] == pytest.approx(
        expected["boards-learned"]["spots"][0]["mbb"]
    )
    Path("boards-learned/boards/001.npz").unlink()
    assert resume("boards-learned").mbb == pytest.approx(expected["boards-learned"]["mbb"])


def test_a_match_against_a_slumbot_server_of_version_5():
    shutil.copytree(STORED.with_name("version-5") / "slumbot", "slumbot")
    expected = json.loads(Path("slumbot/expected.json").read_text())
    assert_holds(acpc_json("resume", "slumbot"), expected)
    journal = Path("slumbot/block-000/journal.jsonl")
    journal.write_text(journal.read_text().replace('"version":1', '"version":2'))
    assert "format version 2 needs a newer acpc-poker" in refusal("resume", "slumbot")


def test_a_run_of_version_1_opens_after_its_bot_has_gone():
    manifest = Path("match/manifest.json")
    manifest.write_text(manifest.read_text().replace('"random"', '"gone.py:B"'))
    assert resume("match").hands == 20
    shutil.rmtree("match/block-001")
    assert "gone.py: no such file" in refusal("resume", "match")
