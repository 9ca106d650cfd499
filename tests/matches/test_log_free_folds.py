"""Every `acpc log` command on a server's log: free folds, no seed, and tables of two sizes."""

import csv
import io
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from pokerkit import HandHistory

from acpc import load_game
from acpc.game_files import format_game
from acpc.notations.free_folds import has_free_fold
from matches import read_hands, summarize
from matches.analysis.curves import curves
from matches.analysis.export import write_all_in
from matches.analysis.player_stats import count_stats
from matches.analysis.search import Query, find_hands
from matches.analysis.verification import verify
from matches.logs.log_set import LogSet
from tests.matches.plain_pokerstars import read_history, split_histories
from tests.support.commands import acpc
from tests.support.exports import exported_text, pokerkit_gains
from tests.support.phh import essence, exported, faults, saved
from tests.support.random_logs import write_server_log

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FREE_FOLD = "STATE:0:cf:AsKs|2c7d:-100|100:a|b\n"


@pytest.fixture(params=[None, 0], ids=["all cards", "hidden cards"])
def hands(request, caplog):
    """The hands of m.log, each as (state, names). No command may warn of anything in them."""
    hands = write_server_log("m.log", 30, request.param)
    assert {state.game.num_players for state, _ in hands if has_free_fold(state)} == {2, 6}
    yield hands
    assert not caplog.get_records("call")


def gains(state, names):
    return pytest.approx(dict(zip(names, state.payoffs(), strict=True)), abs=1e-5)


def test_it_is_verified_without_its_deals(hands):
    result = verify(LogSet("m.log", {}, quiet=True))
    assert (result.hands, result.match_count, result.deals_checked) == (len(hands), 2, 0)
    assert (result.faults, result.unfinished) == ([], 0)
    assert [game.name for game in result.games] == ["hunl with free folds", "openholdem-6p"]


def test_the_summary_the_plot_and_the_habits_count_every_hand(hands):
    chips, played = Counter(), Counter(name for _, names in hands for name in names)
    for state, names in hands:
        chips.update(dict(zip(names, state.payoffs(), strict=True)))
    summary = summarize("m.log", all_in=True)
    assert {player.name: player.chips for player in summary.players} == pytest.approx(chips)
    assert {player.name: player.hands for player in summary.players} == played
    assert summary.duplicate_sets == 0
    assert {p.name: p.hands for p in count_stats(LogSet("m.log", {})).players} == played
    (curve,) = curves(LogSet("m.log", {}), ["ann"], False, 400, 1)
    assert curve.won[-1] == pytest.approx(chips["ann"] / 100)


def test_hands_are_found_and_exported_with_their_pots_and_showdowns(hands):
    found, _ = find_hands(LogSet("m.log", {}), Query(limit=len(hands), min_pot=1))
    assert [hand.state().betting for hand in found] == [state.betting for state, _ in hands]
    rows = csv.DictReader(io.StringIO(exported_text("m.log", "csv")))
    assert [(row["player"], int(row["pot"]), row["showdown"]) for row in rows] == [
        (name, state.pot, str(not folded and state.folded.count(False) > 1))
        for state, names in hands
        for name, folded in zip(names, state.folded, strict=True)
    ]


def test_the_log_with_all_ins_at_their_mean_is_read_under_the_same_games(hands, caplog):
    with Path("means.log").open("wb") as file:
        write_all_in(LogSet("m.log", {}), file)
    means, whole = summarize("means.log"), summarize("m.log", all_in=True)
    assert means.games == whole.games
    assert {p.name: p.mbb for p in means.players} == pytest.approx(
        {p.name: p.all_in.mbb for p in whole.players}
    )
    assert all("has all-ins at their mean" in message for message in caplog.messages)
    caplog.clear()


def test_phh_reads_back_and_pokerkit_replays_both_kinds_of_history(hands):
    assert essence(exported("m.log")) == essence("m.log")
    assert faults("m.phhs") == []
    assert [hand.state().betting for hand in read_hands("m.phhs")] == [s.betting for s, _ in hands]
    phh = HandHistory.loads_all(Path("m.phhs").read_text())
    texts = split_histories(exported_text("m.log", "pokerstars", hero="ann"))
    for history, text, (state, names) in zip(phh, texts, hands, strict=True):
        assert read_history(text).positions == names
        if has_free_fold(state):
            (stars,) = HandHistory.from_pokerstars(text + "\n", error_status=True)
            assert pokerkit_gains(history) == gains(state, names)
            assert pokerkit_gains(stars) == gains(state, names)


def test_a_hand_with_a_free_fold_is_shown():
    saved("# name/game/hands/seed room hunl:free-folds 1 -\n" + FREE_FOLD, "m.log")
    assert "b calls 50\n  a folds\n" in acpc("log", "hands", "m.log").stdout


def test_a_known_players_forfeit_counts_by_raw_chips_and_is_no_dishonesty(caplog):
    saved("# name/game/hands/seed room hunl:free-folds 1 -\n" + FREE_FOLD, "m.log")
    players = summarize("m.log", aivat=True, strategies={"a": "call"}).players
    assert {p.name: (p.aivat.mbb, p.dishonesty) for p in players} == {
        "a": (-1000, None),
        "b": (1000, None),
    }
    assert "count by raw chips: 1 here. The first: m.log, line 2" in caplog.text


@pytest.mark.parametrize("order", [("free", "strict"), ("strict", "free")])
@pytest.mark.parametrize("options", [{}, {"stack": 500}, {"low_deck": True}])
def test_equal_games_of_one_name_keep_their_own_folds(order, options):
    """A short deck, as the low deck is looked up in a cache too."""
    for folder in order:
        Path(folder).mkdir()
        game = replace(load_game("hunl"), ranks=12, free_folds=folder == "free")
        saved(format_game(game), f"{folder}/g.game")
        hand = FREE_FOLD.replace("AsKs", "9s8s")
        saved("# name/game/hands/seed room g.game 1 -\n" + hand, f"{folder}/m.log")
    (fault,) = faults([f"{folder}/m.log" for folder in order], **options)
    assert fault.startswith("strict/m.log, line 2: betting")
