"""PHH files of many hands: their duplicate seatings, and their order where games are mixed."""

import io
import itertools
import re
from pathlib import Path

import pytest
from pokerkit import HandHistory, NoLimitTexasHoldem

from matches import read_columns, read_hands, run_match, summarize
from matches.analysis.curves import curves
from matches.analysis.export import (
    write_all_in,
)
from matches.analysis.search import Query, find_hands
from matches.logs.log_set import LogSet
from tests.support.phh import HAND, exported, mixed_tables, saved

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_competitions_seatings_are_paired_in_files_one_file_or_a_folder_of_hands():
    match = run_match(["random", "call"], hands=40, seed=3, in_process=True, out="r")
    game = NoLimitTexasHoldem((), True, 0, (50, 100), 100)
    texts = []
    for number in range(2):  # As the competition's logs were converted.
        lines = Path(f"r/block-00{number}/match.log").read_text()
        histories = list(HandHistory.from_acpc_protocol(game, 20000, lines))
        texts.append(HandHistory.dumps_all(histories))
        Path(f"hands/{number}").mkdir(parents=True)
        for history in histories:
            saved(history.dumps(), f"hands/{number}/{history.hand}.phh")
    assert "_results = " in texts[0]
    files = [saved(text, f"{number}.phhs") for number, text in enumerate(texts)]
    for paths in files, saved("\n".join(texts), "both.phhs"), "hands", exported("r"):
        result = summarize(paths)
        assert (result.hands, result.duplicate_sets, result.skipped_lines) == (40, 20, 0)
        assert result.players[0].ci95 == pytest.approx(summarize(match.folder).players[0].ci95)
    assert read_columns("hands")["log"][2::40] == ["hands/0/1.phh", "hands/1/1.phh"]


def test_hands_without_cards_are_no_seatings_of_one_deal():
    hidden = HAND.replace("p1 AcAs", "p1 ????").replace("Kd9c", "????").partition("'p2 cbr 300'")[0]
    text = "".join(f"[{n}]\n{hidden}'p2 f']\nplayers = ['a', 'b']\n" for n in range(10))
    assert summarize([saved(text, "a.phhs"), saved(text, "b.phhs")]).duplicate_sets == 0


@pytest.mark.parametrize("lost", [({3}, set()), (set(), {0, 1}), ({0, 5, 9}, {2, 6, 12})])
def test_seatings_that_lack_some_of_their_first_hands_are_paired(lost):
    def table(seed, seating):
        run_match(["random", "call"], hands=40, seed=seed, in_process=True, out=f"{seed}{seating}")
        text = Path(exported(f"{seed}{seating}/block-00{seating}/match.log")).read_text()
        hands = enumerate(re.split(r"(?m)^(?=\[)", text)[1:])
        return "".join(hand for number, hand in hands if number not in lost[seating])

    first, second, other = table(3, 0), table(3, 1), table(4, 1)
    assert summarize(saved(first + second)).duplicate_sets == 20 - len(lost[0] | lost[1])
    assert summarize(saved(first + other)).duplicate_sets == 0


def test_mixed_tables_keep_the_order_of_their_file():
    hands = mixed_tables()
    bettings = [hand.betting for hand in hands]
    assert [hand.betting for hand in read_hands("mixed.phhs")] == bettings
    assert [hand.betting for hand in read_hands(exported("mixed.phhs"))] == bettings
    columns = read_columns("mixed.phhs")
    assert columns["chips"].tolist() == [chips for hand in hands for chips in hand.chips]
    assert columns["hole"] == [hole for hand in hands for hole in hand.holes]
    found, _ = find_hands(LogSet("mixed.phhs", {}), Query(limit=7))
    assert [hand.betting for hand in found] == bettings[:7]
    write_all_in(LogSet("mixed.phhs", {}), file := io.BytesIO())
    assert [line.split(":")[2] for line in file.getvalue().decode().splitlines()] == bettings
    name = hands[0].players[0]
    (curve,) = curves(LogSet("mixed.phhs", {}), [name], False, 400, 1)
    won = [h.chips[h.players.index(name)] / h.game.big_blind for h in hands if name in h.players]
    assert curve.won.tolist() == pytest.approx([0, *itertools.accumulate(won)])
