"""The ranking of spots, and `acpc spot`."""

import shlex
from pathlib import Path

import pytest

from acpc import CALL, Policy, Strategy, load_game
from bots.range_evaluation.scores import Spot
from matches import run_lbr, run_match
from matches.scoring.spots import ranked_spots
from tests.support.commands import acpc, acpc_json, refusal


def test_spots_are_summed_over_blocks_and_ranked():
    """Over four boards, the spot "c" wins 1, 3, 0 and 4 chips."""
    first = {"c": Spot(4, 10, 1, 3, "c", "Ks"), "-": Spot(99, 99, 1, 9, "", "")}
    second = {"c": Spot(4, 16, 1, 4, "c", "Qs"), "r": Spot(-1, 1, 1, 0, "r", "")}
    second["cc/"] = Spot(12, 144, 0.4, 12, "cc/", "As")
    top, other = ranked_spots([first, second], 4, load_game("leduc"))
    assert (top.rank, top.betting, top.round, top.mbb, top.reach) == (1, "cc/", 2, 3000, 0.1)
    assert (other.mbb, other.reach, other.example_board) == (2000, 0.5, "Qs")
    assert other.ci95 == pytest.approx(3.182446 * (10 / 3 / 4) ** 0.5 * 1000)  # Student's, by hand.


def test_the_commands_of_a_report_draw_its_spots(monkeypatch):
    report = acpc("lbr", "candid", "--game=leduc", "--boards=9", "--out=my run").stdout
    words = shlex.split(report.splitlines()[-1])
    assert words == ["acpc", "spot", "my run", "--rank", "3"]
    view = acpc_json(*words[1:])
    assert view["leak"] == acpc_json("resume", "my run")["spots"][2]
    where = "--betting", view["betting"], "--board", view["board"]
    assert view["bot"] == acpc_json("strategy", "show", "candid", "--game=leduc", *where)
    assert view["response"]["position"] == 1 - view["bot"]["position"]
    for columns, is_side_by_side in (200, True), (40, False):
        monkeypatch.setenv("COLUMNS", str(columns))
        titles = [line for line in acpc(*words[1:]).stdout.splitlines() if "in position" in line]
        assert len(titles) == 2 - is_side_by_side


@pytest.mark.parametrize("length", [{"boards": 1}, {"hands": 2, "in_process": True}])
def test_the_charts_show_the_known_response_to_a_caller(length):
    """In Kuhn poker, one bets the best card into a caller and checks the worst."""
    run_lbr("call", game="kuhn", out="r", **length)
    view = acpc_json("spot", "r")  # It loses as much in either position.
    assert (view["betting"] in ("r", "cr"), view["response"]["actions"]) == (True, ["c", "r"])
    best, *_, worst = view["response"]["classes"].values()
    assert (best, worst) == ([0, 1], [1, 0])
    assert set(view["bot"]["reach"].values()) == {1}
    opening = acpc_json("spot", "r", "--betting=")  # LBR has had no decision, so its next is shown.
    assert opening["response"]["state"].split(":")[2] == "c"


def test_a_chart_shows_how_much_of_each_class_gets_there():
    """`call-raise` checks half of the time, and `raise` never does."""
    run_lbr("call-raise", game="kuhn", boards=1, out="r")
    assert set(acpc_json("spot", "r", "--betting=cr")["bot"]["reach"].values()) == {0.5}
    assert "█  50.0%  of a class gets here" in acpc("spot", "r", "--betting=cr").stdout
    run_lbr("raise", game="kuhn", boards=1, out="s")
    assert "raise never gets here" in acpc("spot", "s", "--betting=cr").stdout
    assert acpc_json("spot", "s", "--betting=r", "--actor=response")["bot"]["position"] == 0


def test_learned_values_are_kept_for_drawing():
    run_lbr("call", game="leduc", boards=20, seed=1, lookahead=2, early="learn", out="r", jobs=1)
    chart = acpc_json("spot", "r", "--betting=", "--actor=response")["response"]
    assert next(iter(chart["classes"].values()))[chart["actions"].index("r")] == 1
    Path("r/values-0.npz").write_text("")
    assert "values-0.npz: damaged" in refusal("spot", "r")


def test_refusals():
    class Caller(Strategy):
        def policy(self, state):
            return Policy([CALL], [[1]])

    run_lbr("call", game="leduc", boards=9, out="r")
    run_match(["call", "call"], game="kuhn", boards=1, out="m")
    assert not run_lbr(Caller, game="kuhn", boards=1, out="o").can_draw
    assert "no spot 999" in refusal("spot", "r", "--rank=999")
    assert "not by both" in refusal("spot", "r", "--rank=1", "--betting=c")
    assert "--board needs 1 cards" in refusal("spot", "r", "--betting=cc/")
    assert "no run of `acpc lbr`" in refusal("spot", "m")
    assert "existed only in the Python process" in refusal("spot", "o")
