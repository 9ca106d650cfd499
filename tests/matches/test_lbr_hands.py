"""`acpc log explain`."""

import shutil
from pathlib import Path

import pytest

from acpc import AcpcError, Game, State
from bots import load_bot
from matches import read_hands, run_lbr, run_match
from matches.analysis.lbr_decisions import ExplainingLbr
from matches.analysis.lbr_hands import explain_hand, find_hand
from tests.support.commands import acpc, acpc_json

TWO_CARDS = Game(blinds=(2, 1), stacks=(40, 40), board_cards=(0, 1, 1), suits=2, ranks=5)
KINGS = """
from acpc import CALL, FOLD, Policy, Strategy

class Kings(Strategy):
    def policy(self, state):
        print("asked")
        is_good = state.game.deck.hands.max(axis=1) // 4 >= 11
        return Policy([FOLD if state.can_fold else CALL, CALL], [[not g, g] for g in is_good])
"""


def played(bot, **options):
    options = {"game": "leduc", "hands": 8, "seed": 1, "in_process": True, "jobs": 1} | options
    return run_lbr(bot, out="r", **options)


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ({"game": TWO_CARDS}, {"call", "check-down"}),
        ({"game": "leduc-nl", "bets": "0.5,2;2=all-in", "lookahead": 1}, {"lookahead"}),
        (
            {"early": "mirror", "lookahead": 2, "block_size": 4, "hands": 16},
            {"mirror", "lookahead"},
        ),
    ],
)
def test_the_best_valued_action_is_the_one_in_the_log(options, methods):
    played("loose-aggressive", **options)
    decisions = [own for hand in read_hands("r") for own in explain_hand(hand).decisions]
    assert {own.method for own in decisions} == methods
    for decision in decisions:
        assert decision.rebuilt == decision.taken
        assert sum(own.probability for own in decision.range.values()) == pytest.approx(1)
        assert decision.real_hand.probability > 0
        if values := {own.action: own.chips for own in decision.actions}:
            best = next(a for a, chips in values.items() if chips > max(values.values()) - 1e-6)
            assert best == decision.taken


@pytest.mark.parametrize("lookahead", [None, 2])
def test_the_figures_are_those_worked_out_by_hand(lookahead):
    """The bot has called a raise, so it holds As, Ah or Kh. LBR's Ks ties with the last."""
    Path("b.py").write_text(KINGS)
    hand = State.parse("STATE:0:rc/cc:Ks|Ah/Qs", "leduc")
    lbr = ExplainingLbr("leduc", load_bot("b.py:Kings"), lookahead=lookahead)
    first, second = lbr.decisions(hand, 0)
    assert first.actions[-1].fold_rate == pytest.approx(2 / 5)
    assert {name: own.probability for name, own in second.range.items()} == pytest.approx(
        {"A": 2 / 3, "K": 1 / 3, "Q": 0}
    )
    assert (second.equity, second.real_hand.probability) == pytest.approx((1 / 6, 1 / 3))
    assert (second.real_hand.likelier, second.real_hand.equity) == (0, 0)
    assert [own.chips for own in second.actions] == pytest.approx([-2, -14 / 3])


def test_the_report_offers_the_command_and_a_changed_bot_is_refused():
    Path("b.py").write_text(KINGS)
    played("b.py:Kings", hands=200)
    lines = acpc("resume", "r").stdout.splitlines()
    (command,) = [line.split()[1:] for line in lines if "acpc log explain" in line]
    text = acpc(*command).stdout
    assert "Likeliest classes" in text and "taken" in text and "asked" not in text
    assert acpc_json(*command)["decisions"][0]["state"].startswith("MATCHSTATE")
    Path("b.py").write_text(KINGS + "\n")
    with pytest.raises(AcpcError, match=r"Kings is not the bot .*b\.py has changed"):
        explain_hand(find_hand("r", 0))


def test_it_warns_where_it_cannot_rebuild_lbr_exactly(caplog):
    played("random", samples=1, hands=2)
    assert explain_hand(find_hand("r", 0)).decisions
    assert "new draws" in caplog.text
    shutil.rmtree("r")
    played("call")
    manifest = Path("r/manifest.json")
    manifest.write_text(manifest.read_text().replace("fcpa", "fc"))
    for hand in read_hands("r"):
        explain_hand(hand)
    assert "does not play this hand as the log has it" in caplog.text


def test_what_cannot_be_explained_is_refused():
    played(load_bot("call"), hands=2)
    run_match(["call", "call"], game="kuhn", hands=2, in_process=True, out="m")
    shutil.copy("r/block-000/match.log", "copy.log")
    for path, number, message in [
        ("r", 1, "r has no hand 1"),
        ("r", 0, "existed only in the Python process"),
        ("m", 0, "not in a run folder of `acpc lbr`"),
        ("copy.log", 0, "not in a run folder of `acpc lbr`"),
    ]:
        with pytest.raises(AcpcError, match=message):
            explain_hand(find_hand(path, number))
