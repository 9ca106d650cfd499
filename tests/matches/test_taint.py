"""One lie, anywhere in a run or a suite, leaves only raw chips everywhere."""

import re
import shutil
from pathlib import Path

import pytest

from matches import resume, run_lbr_suite, run_match, summarize
from matches.reports.runs import show_result

TERMS = {"game": "kuhn", "seed": 1, "in_process": True, "aivat": True, "jobs": 1}


def put_lie_in(block, lying_block):
    """The same block of a run with the same seed, in which another bot played."""
    shutil.rmtree(block)
    shutil.copytree(lying_block, block)


@pytest.fixture
def suite():
    """Only one block of the last setting lies."""
    for bot, out in ("call-raise", "r"), ("raise", "lies"):
        result = run_lbr_suite(f"x={bot}", strategy="call-raise", hands=120, out=out, **TERMS)
    assert resume("r").settings[0].aivat
    last = result.settings[-1].folder.name
    put_lie_in(Path("r", last, "block-001"), Path("lies", last, "block-001"))
    return resume("r")


def test_one_setting_taints_the_suite_and_each_of_its_folders(suite, capsys, caplog):
    assert suite.dishonesty.startswith(f"in block-001 of setting {len(suite.settings)}, ")
    assert (suite.estimator, suite.assumes_strategy, suite.bound) == ("raw", False, suite.raw_bound)
    first = suite.settings[0].folder
    for own in [*suite.settings, resume(first)]:
        assert (own.estimator, own.imaginary, own.aivat) == ("raw", None, None)
        assert (own.dishonesty, own.assumes_strategy) == (suite.dishonesty, False)

    caplog.clear()
    show_result(resume("r"), as_json=False)
    report = capsys.readouterr().out
    assert caplog.text.count("does not play the strategy") == 1
    assert report.count("raw chips") > len(suite.settings)
    assert "x DOES NOT PLAY ITS STRATEGY" in report
    assert "imaginary" not in report
    assert "AIVAT" not in report

    for logs in "r", first, first / "block-000" / "match.log":
        players = summarize(logs, aivat=True).players
        assert {p.name: (p.dishonesty, p.aivat) for p in players} == {
            "lbr": (None, None),
            "x": (suite.dishonesty, None),
        }


def test_a_run_that_merely_lies_in_a_suites_folder_is_not_tainted(suite):
    shutil.copytree(suite.settings[0].folder, "r/copy")
    assert resume("r/copy").dishonesty is None


def test_one_block_taints_a_match_until_the_right_strategy_is_given(caplog):
    for bot, out in ("call-raise", "r"), ("raise", "lies"):
        told = {"x": "call-raise"}
        run_match([f"x={bot}", "call"], strategies=told, hands=400, block_size=50, out=out, **TERMS)
    put_lie_in("r/block-006", "lies/block-006")
    result = resume("r")
    assert result.players[0].dishonesty.startswith("in block-006, it ")
    assert (result.estimator, result.players[1].aivat) == ("raw", None)
    for options in {}, {"aivat": True, "strategies": told}:
        assert [bool(p.dishonesty) for p in summarize("r", **options).players if p.name == "x"] == [
            True
        ]
    assert all(p.aivat for p in summarize("lies", aivat=True, strategies={"x": "raise"}).players)

    Path("r/block-000/audit.json").write_text("{")
    assert summarize("r").hands == 400
    assert "audit.json: damaged" in caplog.text


def test_copies_of_one_run_share_their_draws_and_accuse_no_honest_bot():
    run_match(["x=call-raise", "call"], hands=40, out="0", **TERMS)
    copies = ["0", *(shutil.copytree("0", str(number)) for number in range(1, 60))]

    def finding():
        players = summarize(copies, aivat=True, strategies={"x": "call-raise"}).players
        return next(player.dishonesty for player in players if player.name == "x")

    assert finding() is None
    # Under other seeds the same hands would be independent, and so evidence of a lie.
    for seed, log in enumerate(Path().glob("*/block-*/match.log")):
        text = re.sub(r"(# name/game/hands/seed .*) \d+\n", rf"\1 {seed}\n", log.read_text())
        log.write_text(text)
    assert finding()
