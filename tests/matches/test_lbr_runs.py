import math
from pathlib import Path

import pytest

from benchmarks import lbr_table
from matches import run_lbr
from tests.matches.plain_intervals import half_width
from tests.support.commands import acpc, acpc_json, mock, refusal


@pytest.mark.parametrize("hands", [1000, pytest.param(300_000, marks=pytest.mark.slow)])
def test_all_cells_agree_with_the_independent_computation(hands):
    cells = list(lbr_table.measure(hands))
    assert len(cells) == 14
    assert [cell for cell in cells if not cell.agrees] == []


def test_fold_loses_exactly_750_over_tcp():
    result = acpc_json("lbr", "fold", "--hands=400")
    assert (result["hands"], result["estimator"]) == (400, "imaginary")
    # No deal differs, but a rare one might have lost the three big blinds that LBR bets.
    rate = {"mbb": 750, "ci95": pytest.approx(half_width([750] * 200, stake=3000, size=2))}
    assert result["raw"] == rate == {key: result[key] for key in ("mbb", "ci95")}


@pytest.mark.parametrize("hands", [600, pytest.param(2000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("game", ["hunl", "hulh", "holdem24", "leduc", "kuhn"])
def test_the_estimators_agree_and_the_narrower_one_leads(game, hands):
    bot = "call" if game == "hunl" else "loose-aggressive"  # Every other hand is an all-in.
    result = run_lbr(bot, game=game, hands=hands, seed=1, in_process=True)
    raw, imaginary = result.raw, result.imaginary
    assert abs(imaginary.mbb - raw.mbb) < imaginary.ci95 + raw.ci95
    name, best = ("imaginary", imaginary) if game == "hunl" else ("raw", raw)
    assert (result.estimator, result.mbb) == (name, best.mbb)
    assert result.ci95 == min(raw.ci95, imaginary.ci95)


def test_the_report():
    output = acpc("lbr", "fold", "--hands=200", "--bets=56", "--rounds=4", "--in-process").stdout
    assert output.startswith("LBR against fold: bets 56, rounds 4\nhunl: 200 duplicate hands")
    bound = math.floor(750 - half_width([750] * 100, stake=2000, size=2))
    assert f"fold is exploitable for at least {bound} mbb/hand" in output
    assert "no hand risked over 2 big blinds" in output
    assert "found no clear leak" in acpc("lbr", "call", "--hands=20", "--bets=fc").stdout


def test_a_program_is_measured_with_a_stated_strategy():
    result = acpc_json("lbr", mock("calls"), "--strategy=call", "--hands=20", "--bets=0.5")
    assert (result["bot"], result["imaginary"].keys()) == ("mock_bot", {"mbb", "ci95"})


def test_a_wrong_strategy_leaves_only_raw_chips():
    done = acpc("lbr", "maniac", "--strategy=timid", "--hands=100", "--in-process")
    assert "maniac does not play the strategy that was given for it" in done.stderr
    assert "raw chips" in done.stdout
    assert "imaginary" not in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([mock("calls")], "a program does not reveal it"),
        (["b.py:Acts"], "Derive it from acpc.Strategy"),
        (["broken.py:Bot"], "ModuleNotFoundError: No module named 'nowhere'"),
        (["call", "--bets=big"], "'big' is not a bet"),
        (["call", "--game=leduc", "--rounds=3-4"], "from 1 to 2, which are those of leduc"),
        (["call", "--game=kuhn.limit.3p"], "LBR needs two players"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(arguments, message):
    Path("b.py").write_text("import acpc\nclass Acts(acpc.Player):\n  act = print")
    Path("broken.py").write_text("import nowhere")
    assert message in refusal("lbr", *arguments)
    assert not Path("runs").exists()
