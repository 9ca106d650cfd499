import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import AcpcError, load_game
from matches.analysis.verification import verify
from matches.logs.log_set import LogSet
from tests.support.commands import acpc, acpc_json
from tests.support.effort import examples
from tests.support.games import games
from tests.support.logs import write_log

LOG = """\
# name/game/hands/seed m hunl 3 0
STATE:0:r300c/cc/cc/cc:5d5c|9hQd/8dAs8s/4h/6d:300|-300:a|b
STATE:1:f:6sKs|5dJd:50|-50:b|a
STATE:2:cr200f:Ah8s|2h4c:100|-100:a|b
SCORE:350|-350:a|b
"""


def faults(text):
    Path("m.log").write_text(text)
    return verify(LogSet("m.log", {}, quiet=True)).faults


@examples(60)
@given(games())
def test_whatever_the_dealer_writes_is_sound(game):
    write_log("m.log", game, 30)
    result = verify(LogSet("m.log", {}, quiet=True))
    assert (result.faults, result.hands, result.deals_checked, result.scores_checked) == (
        [],
        30,
        30,
        1,
    )


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("r300c", "r150c", "line 2: betting: 'r150' is illegal in round 1"),
        ("cc/cc:5d", "cc/c:5d", "line 2: betting: the hand is not over"),
        ("9hQd", "9h5d", "line 2: cards: 5d appears twice"),
        ("9hQd", "", "line 2: cards: a hand at the showdown is missing"),
        ("/6d", "", "line 2: cards: the betting is in round 4"),
        ("/6d", "/6dx", "line 2: cards: 'x' is not a card"),
        (
            "300|-300",
            "-300|300",
            "line 2: values: the log has -300|300, and the rules give 300|-300",
        ),
        ("6sKs", "6sKc", "line 3: cards: seed 0 deals 6sKs5dJd"),
        ("/4h", "/3h", "line 2: cards: seed 0 deals"),
        ("hunl 3 0", "hunl 3 1", "line 2: no hand from here on has the cards of seed 1"),
        ("STATE:1:", "# STATE:1:", "line 4: hand 2, where hand 1 was due"),
        ("STATE:2:", "STATE:4000000000:", "line 4: hand 4000000000, where hand 2 was due"),
        ("STATE:2:", "STATE:0:", "line 4: hand 0, where hand 2 was due"),
        ("350|-350", "351|-351", "line 5: the score gives a 351, but the hands add up to 350"),
        ("350|-350", "nan|nan", "line 5: the score gives a nan"),
        ("350|-350", "350", "line 5: 'SCORE:350:a|b' is not SCORE:totals:names"),
        ("STATE:1:f:", "STATE:1:", "line 3: it has 5 of the 6 fields"),
    ],
)
def test_each_kind_of_fault_is_found_with_its_line(old, new, fault):
    assert faults(LOG) == []
    assert faults(LOG.replace(old, new))[0].startswith(f"m.log, {fault}")


def test_a_short_match_is_noted_and_a_score_without_hands_is_a_fault():
    assert faults(LOG + "SCORE:1|-1:a|b\n") == ["m.log, line 6: a score without hands"]
    assert faults(LOG.partition("STATE:2")[0]) == []
    assert "fewer hands than their header planned: 1." in acpc("log", "verify", "m.log").stdout


def test_a_resumed_match_is_one_match():
    header = LOG.partition("\n")[0]
    assert (
        faults(LOG.replace("STATE:2", f"{header}\nSTATE:2").replace("SCORE", f"{header}\nSCORE"))
        == []
    )
    assert faults(LOG + LOG) == []


@given(st.integers(0, 10**6), st.sampled_from("0123456789cfr/|:AKQsh\n"))
def test_no_change_of_one_letter_in_a_hand_goes_unnoticed(place, letter):
    places = [
        i for hand in re.finditer(r"(?<=STATE:).*(?=:.\|.\n)", LOG) for i in range(*hand.span())
    ]
    at = places[place % len(places)]
    try:
        assert bool(faults(LOG[:at] + letter + LOG[at + 1 :])) == (LOG[at] != letter) or (
            LOG[at] + letter in ("cK", "Kc")  # Another spelling of a check.
        )
    except AcpcError as error:
        assert "m.log" in str(error)


def test_the_exit_status_and_the_count_of_many_faults():
    write_log("m.log", load_game("hunl"), 100)
    assert acpc("log", "verify", "m.log").stdout.endswith("No faults.\n")
    Path("m.log").write_text(re.sub(r":(-?\d+)\|", r":\g<1>1|", Path("m.log").read_text()))
    output = acpc("log", "verify", "m.log", ok=False).stdout
    assert "... and 81 more." in output
    assert output.endswith("101 faults.\n")


def test_real_logs_are_sound_once_the_pluribus_stacks_are_given(shared):
    others = "lbr-paper", "deepstack", "kuhn-3p-duplicate", "dealer-2012"
    paths = [
        *(shared / "corpus" / name for name in others),
        *shared.glob("conformance/*/expected.log"),
    ]
    assert acpc_json("log", "verify", *paths)["hands"] == 125_293
    assert (
        "Pass --stack 10000" in acpc("log", "verify", shared / "corpus/pluribus", ok=False).stderr
    )
    assert acpc_json("log", "verify", shared / "corpus/pluribus", "--stack=10000")["hands"] == 3389
