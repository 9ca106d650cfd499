"""Summaries, habits, all-in values and plots, each beside a plain calculation."""

import itertools
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given

from acpc import load_game
from matches import read_hands, run_match, summarize
from matches.analysis.curves import curves
from matches.analysis.export import write_all_in
from matches.analysis.player_stats import count_stats
from matches.logs.log_set import LogSet
from tests.acpc.test_rules import plain_payoffs
from tests.matches.plain_intervals import half_width, largest_stake
from tests.support.commands import acpc, acpc_json, refusal
from tests.support.effort import examples
from tests.support.games import games
from tests.support.logs import write_log


def test_positions_and_showdowns_over_duplicate_sets_of_three():
    run_match(
        ["candid", "random", "call"],
        game="holdem.limit.3p",
        hands=600,
        seed=1,
        in_process=True,
        out="r",
    )
    sets = defaultdict(lambda: np.zeros(100))
    shown = 0
    for hand in read_hands("r"):
        position, folded = hand.players.index("random"), hand.state().folded
        at_showdown = not folded[position] and folded.count(False) > 1
        shown += at_showdown
        sets[position][hand.hand] += hand.chips[position] * 100 / 2
        sets["shown" if at_showdown else "unshown"][hand.hand] += hand.chips[position] * 100 / 6
    player = next(player for player in summarize("r").players if player.name == "random")
    shares = {
        **dict(enumerate(player.by_position)),
        "shown": player.showdown,
        "unshown": player.no_showdown,
    }
    stake = 100 * largest_stake(read_hands("r"))
    for key, share in shares.items():
        width = half_width(sets[key], stake, 6 if isinstance(key, str) else 2)
        assert (share.mbb, share.ci95) == pytest.approx((sets[key].mean(), width))
    assert (player.showdown.hands, player.no_showdown.hands) == (shown, 600 - shown)
    assert player.showdown.mbb + player.no_showdown.mbb == pytest.approx(player.mbb)


def test_players_merged_at_one_table_are_one_sample_a_hand():
    write_log("m.log", load_game("holdem.nolimit.3p"), 200)
    merged, alone = sorted(summarize("m.log", aliases={"p1": "p0"}).players, key=lambda p: p.name)
    assert (merged.hands, merged.chips) == (400, pytest.approx(-alone.chips))
    assert merged.ci95 == pytest.approx(alone.ci95 / 2)


def test_habits_of_hands_counted_by_eye():
    Path("m.log").write_text(
        "STATE:0:f:2c3c|4c5c:50|-50:a|b\n"
        "STATE:1:r300r900c/r1800f:2c3c|4c5c/AsKsQs:900|-900:a|b\n"
        "STATE:2:r300c/cc/r450c/cr20000c:2c3c|AcAd/AsKsQs/2d/7h:-20000|20000:a|b\n"
        "STATE:3:cc/cc/cc/cc:2c3c|2d3d/AsKsQs/Js/Ts:0|0:a|b\n"
    )
    a, b = count_stats(LogSet("m.log", {"game": "hunl"})).players

    def pairs(frequencies):
        return [(item.count, item.chances) for item in frequencies]

    # VPIP, raise, three-bet, continuation bet, fold to one, went to showdown, won there
    assert pairs(a.frequencies.values()) == [(2, 3), (1, 3), (1, 2), (1, 1), (0, 0), (2, 3), (0, 2)]
    assert pairs(b.frequencies.values()) == [(3, 4), (2, 4), (0, 0), (0, 1), (1, 1), (2, 3), (1, 2)]
    assert pairs(a.aggression) == [(1, 3), (1, 3), (1, 2), (0, 3)]
    assert [item.count for item in a.bet_sizes.values()] == [1, 1, 0, 1, 0, 0]
    assert [item.count for item in b.bet_sizes.values()] == [0, 0, 0, 2, 0, 1]


def test_all_in_matches_the_kits_program(shared):
    case = shared / "conformance/hunl"
    expected = (case / "all-in-expectation.log").read_text()
    assert acpc("log", "all-in", case / "game.game", case / "expected.log").stdout == expected


def plain_expectation(state):
    shown = state.history()[-1][0].board
    unseen = [c for c in state.game.deck.cards if c not in {*shown, *itertools.chain(*state.holes)}]
    boards = itertools.combinations(unseen, len(state.board) - len(shown))
    return np.mean(
        [np.array(plain_payoffs(state.with_cards(board=shown + b)), float) for b in boards], 0
    )


@examples(25)
@given(games(max_players=4))
def test_all_in_is_right_for_short_decks_and_side_pots(game):
    ranks = min(game.ranks, -(-(game.cards_dealt + 2) // game.suits))
    game = replace(
        game,
        ranks=ranks,
        raise_sizes=(),
        stacks=tuple(b + 1 + s % 25 for b, s in zip(game.blinds, game.stacks, strict=True)),
    )
    write_log("m.log", game, 8)
    with Path("mean.log").open("wb") as file:
        write_all_in(LogSet("m.log", {}), file)
    for hand, mean in zip(read_hands("m.log"), read_hands("mean.log", game=game), strict=True):
        assert mean.chips == pytest.approx(plain_expectation(hand.state()), abs=1e-6)


def test_summary_shows_the_adjusted_result():
    Path("m.log").write_text("STATE:0:cc/cc/r20000c/:AsAd|KsKd/2c3c7d/9h/Kh:-20000|20000:a|b\n")
    (_, aces) = acpc_json("log", "summary", "m.log", "--all-in", "--game=hunl")["players"]
    assert (aces["mbb"], aces["all_in"]["mbb"]) == (
        -200_000,
        pytest.approx(200_000 * (42 - 2) / 44),
    )


def test_a_curve_is_the_running_total_with_the_running_interval():
    write_log("m.log", load_game("hulh"), 100)
    (curve,) = curves(LogSet("m.log", {}), ["p0"], False, 10, 6)
    won = np.array([hand.chips[hand.players.index("p0")] / 10 for hand in read_hands("m.log")])
    assert curve.hands.tolist() == list(range(0, 101, 10))
    assert curve.won[1:] == pytest.approx(won.cumsum()[9::10])
    stake, counts = largest_stake(read_hands("m.log")) / 10, range(10, 101, 10)
    assert curve.ci95[1:] == pytest.approx([n * half_width(won[:n], stake) for n in counts])


NAMES = "[red]x", "$\\frac{$\x1b[2J", "a-very-long-name-for-a-poker-playing-program-version-2"


def test_plots_keep_names_as_text():
    write_log("m.log", load_game("holdem.limit.3p"), 50, names=NAMES)
    assert "$\\frac{$\\x1b[2J: " in acpc("log", "plot", "m.log").stdout
    acpc("log", "plot", "m.log", "--out=p.png", "--all-in")
    acpc("log", "plot", "m.log", "--out=p.SVG")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse("p.SVG").getroot().tag.endswith("svg")
    assert "Did you mean '[red]x'" in refusal("log", "plot", "m.log", "--player=redx")


@pytest.mark.parametrize("command", ["summary", "stats"])
def test_tables_fit_80_columns_and_lose_no_digit(command):
    write_log("m.log", load_game("holdem.nolimit.6p"), 2000, names=(*NAMES, "d", "e", "f"))
    output = acpc("log", command, "m.log").stdout
    assert max(map(len, output.splitlines())) <= 80
    assert "[red]x" in output
    assert not {"\x1b", "…"} & set(output)
