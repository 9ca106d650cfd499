import json

import pytest

from acpc import State, load_game
from matches.checking.answers import judge
from tests.support.commands import acpc, acpc_json, mock, processes_here


@pytest.mark.parametrize("game", ["hunl", "hulh", "holdem.nolimit.3p"])
def test_a_correct_bot_passes_and_meets_every_situation(game):
    result = acpc_json("check", "raise", "--game", game, "--hands=1")
    assert (result["passed"], result["findings"]) == (True, [])
    assert all(result["situations"].values())
    assert {"position 1", "capped betting", "the end of a match"} < result["situations"].keys()


def test_what_a_bot_avoids_is_not_passed_off_as_checked():
    output = acpc("check", "fold", "--hands=1").stdout
    assert " ".join(output.split()).count("capped betting not reached") == 1


def test_sizes_counted_by_round_are_recognised():
    output = acpc("check", f"b={mock('counts-by-round')}", "--hands=1", ok=False).stdout
    assert "Violation: sizes counted for the round, not for the hand" in output
    assert (
        "  The dealer sent: MATCHSTATE:0:0:cc/:5d5c|/8dAs8s\n"
        "  The bot sent:   'MATCHSTATE:0:0:cc/:5d5c|/8dAs8s:r100'\n"
        "  Here position 0 may check or raise to a total from 200 to 20000. A size is the total "
        "for the hand. With the 100 of earlier rounds, r100 would be r200.\n"
    ) in output
    assert output.endswith("b broke 1 rule.\n")


@pytest.mark.parametrize(
    ("bot", "kind", "explanation"),
    [
        (mock("always", "f"), "fold with nothing to call", "To check, send c"),
        (mock("always", "r"), "unreadable action", "r with a size"),
        (mock("plays", "r99999"), "raise too large", "from 200 to 20000"),
        (mock("out-of-turn"), "answer out of turn", "Position 1 was to act"),
        (mock("no-echo"), "answer without the state", "exactly as it came"),
        (mock("no-newline"), "unended line", "CRLF"),
        (mock("hangs"), "no answer", "about to misbehave"),
        (mock("floods"), "no answer", "500 ms"),
        (mock("endless-line"), "endless line", "4096 bytes"),
        (mock("exits"), "left the match", "exited with status 3"),
        (mock("rude"), "wrong greeting", "VERSION:2.0.0"),
        (mock("lingers"), "does not exit", "play_match.pl would hang"),
        (mock("crashes-at-the-end"), "unclean end", "EOFError"),
        ("false", "no connection", "exited with status 1 before connecting"),
    ],
    ids=lambda text: text.split(".py ")[-1][:20],
)
def test_each_violation_is_named(bot, kind, explanation):
    done = acpc("check", bot, "--hands=1", "--t-response=500", "--json", ok=False)
    finding = json.loads(done.stdout)["findings"][0]
    assert finding["kind"] == kind
    assert explanation in finding["explanation"]
    assert not processes_here()


@pytest.mark.parametrize(
    ("game", "line", "answer", "kind", "played"),
    [
        ("hunl", "r300:AsKs|", "r400", "raise too small", "r500"),
        ("hunl", "r20000:AsKs|", "r20000", "raise when none is legal", "c"),
        ("hulh", "rrr:AsKs|", "r", "raise when none is legal", "c"),
        ("hunl", "r300c/:AsKs|/2c3c4c", "r19700", "perhaps sizes counted", "r19700"),
        ("hunl", "r300c/:AsKs|/2c3c4c", "B600 # why not", "", "r600"),
    ],
)
def test_answers_are_played_as_the_dealer_would(game, line, answer, kind, played):
    judgement = judge(State.parse(f"MATCHSTATE:0:0:{line}", load_game(game)), answer)
    assert (judgement.kind[:21], str(judgement.action)) == (kind[:21], played)
