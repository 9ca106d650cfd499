from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acpc import CALL, FOLD, Action, State, load_game
from acpc._policy import query
from bots import load_bot
from bots.catalog import BUILT_IN
from bots.rules._bands import rows_by_band
from evaluator.equity_tables import permuted_hands
from tests.support.commands import acpc_json, refusal
from tests.support.effort import examples
from tests.support.games import dealt, games, random_hand

HUNL = load_game("hunl")
FIRST = "STATE:0::|"
FACING_BET = "STATE:0:cc/r300:|/Kh7d2c"
UNOPENED = "STATE:0:cc/:|/Kh7d2c"


def chances(bot, line, hand=None, game=HUNL):
    """Each action's probability for one hand, or on average."""
    state = State.parse(line, game)
    policy = query(load_bot(bot), state)
    table = np.broadcast_to(policy.probabilities, (len(game.deck.hands), len(policy.actions)))
    row = table[game.deck.index(hand)] if hand else table[game.deck.live(state.board)].mean(0)
    result = {}
    for action, p in zip(policy.actions, row, strict=True):
        if p:
            result[str(action)] = result.get(str(action), 0) + p
    return result


@examples(60)
@given(games().filter(lambda g: g.suits * g.ranks <= 24), st.integers(0, 10**6))
def test_every_bot_plays_legally_in_any_game(game, seed):
    bots = [load_bot(name) for name, bot in BUILT_IN.items() if bot.make]
    for state in random_hand(game, seed)[:-1]:
        for bot in bots:
            assert state.is_legal(bot.act(state.view(state.actor)))


def test_card_blind_bots_follow_their_definitions():
    assert (chances("fold", FIRST), chances("fold", UNOPENED)) == ({"f": 1}, {"c": 1})
    assert chances("call", FACING_BET) == {"c": 1}
    assert chances("raise", FACING_BET) == {"r500": 1}
    assert chances("call-raise", FIRST) == {"c": 0.5, "r200-20000": 0.5}
    assert chances("maniac", FIRST) == {"r200": 0.5, "r300": 0.5}
    assert chances("all-in", FIRST) == chances("all-in", FACING_BET) == {"r20000": 1}
    for bot in "raise", "all-in", "call-raise", "maniac":
        assert chances(bot, "STATE:0:r20000:|") == {"c": 1}


def test_random_counts_each_raise_size_as_one_action_in_one_row():
    policy = load_bot("random").policy(State(HUNL))
    assert policy.probabilities.shape == (1, 3)
    for action in FOLD, CALL, Action("r", 200), Action("r", 12345):
        assert policy.likelihood(action) == pytest.approx(1 / 19803)
    assert chances("random", FIRST, game=load_game("hulh")) == pytest.approx(
        dict.fromkeys(["f", "c", "r20"], 1 / 3)
    )


def test_timid_calls_with_the_nuts_alone():
    assert chances("timid", FACING_BET, "KsKd") == chances("timid", FIRST, "AsAd") == {"c": 1}
    assert chances("timid", FACING_BET, "7s7c") == chances("timid", FIRST, "KsKd") == {"f": 1}
    assert chances("timid", UNOPENED) == {"c": 1}


def test_candid_bets_more_with_more_and_never_bluffs():
    assert chances("candid", UNOPENED, "KsKd") == {"r300": 1}
    assert chances("candid", UNOPENED, "As2d") == {"r200": 1}
    assert chances("candid", UNOPENED, "4s3d") == {"c": 1}
    assert chances("candid", FACING_BET, "4s3d") == {"f": 1}
    assert chances("tight-aggressive", UNOPENED, "4s3d")["c"] < 1


def test_the_four_styles_are_what_their_names_say():
    for tightness in "loose", "tight":
        for temper in "passive", "aggressive":
            played = chances(f"{tightness}-{temper}", FIRST)
            raised = 1 - played["f"] - played["c"]
            assert (played["f"] < 0.15) if tightness == "loose" else (played["f"] > 0.35)
            assert (raised < 0.05) if temper == "passive" else (raised > 0.25)


def test_a_middling_hand_bets_but_does_not_start_a_raising_war():
    board = "|/6cAsTd/8h/Jd"
    assert chances("tight-aggressive", f"STATE:0:cc/cc/cc/:{board}", "QcTh")["c"] < 0.5
    assert chances("tight-aggressive", f"STATE:0:cc/cc/cc/cr300r1500:{board}", "QcTh") == {"f": 1}


def test_fickle_keeps_a_style_for_50_hands():
    seen = [str(chances("fickle", f"STATE:{n}::|")) for n in range(0, 3000, 25)]
    assert seen[::2] == seen[1::2]
    assert len(set(seen)) == 7


def test_bands_agree_with_numpy():
    rng = np.random.default_rng(0)
    strengths, edges, bands = (
        rng.random(500, np.float32),
        np.sort(rng.random(4)),
        rng.random((5, 3)),
    )
    expected = bands[np.searchsorted(edges + (1 - edges) * 0.3, strengths)]
    assert np.array_equal(rows_by_band(strengths, edges, 0.3, bands), expected)


def test_expert_weighs_strength_potential_position_and_pot_odds():
    assert chances("expert", UNOPENED, "KsKd") == {"r250": 1}
    first, last = (f"STATE:0:cc/{line}:|/Kh7h2c" for line in ("", "c"))
    draw, air, air_last = (
        chances("expert", *spot)["r250"]
        for spot in [(first, "4h3h"), (first, "4s3d"), (last, "4s3d")]
    )
    assert draw > air_last > air > 0
    cheap, dear = (f"STATE:0:cc/r{total}:|/Kh7d2c" for total in (200, 2000))
    assert (chances("expert", cheap, "3s2d"), chances("expert", dear, "3s2d")) == (
        {"c": 1},
        {"f": 1},
    )


def test_expert_keeps_its_promise_about_suits():
    clubs, spades = (
        query(load_bot("expert"), State.parse(f"STATE:0:cc/cc/r300:|/{board}", HUNL)).probabilities
        for board in ("Kc7c2d/9h", "Ks7s2h/9d")
    )
    live = HUNL.deck.live("Kc7c2d9h")
    assert np.array_equal(spades[permuted_hands(HUNL.deck, (3, 2, 1, 0))][live], clubs[live])


@pytest.mark.parametrize(("opponent", "lesson"), [("fold", "r"), ("call", "c")])
def test_adaptive_learns_whether_to_bluff(opponent, lesson):
    game, rng = load_game("holdem24"), np.random.default_rng(0)
    bots = [load_bot("adaptive"), load_bot(opponent)]
    for number in range(150):
        state = dealt(game, rng.permutation(52)[:7].tolist(), number).apply(CALL).apply(CALL)
        while not state.finished:
            state = state.apply(bots[state.actor].act(state.view(state.actor)))
        bots[0].hand_over(state.view(0))
    assert bots[0].act(State.parse("MATCHSTATE:0:0:cc/:4s3d|/Kh7d2c", game)).kind == lesson


def test_adaptive_has_no_strategy_to_reveal():
    assert "change as it learns" in refusal("lbr", "adaptive", "--game=leduc")
    result = acpc_json(
        "match", "adaptive", "raise", "--game=leduc", "--hands=600", "--aivat", "--seed=1"
    )
    (ours,) = (player for player in result["players"] if player["name"] == "adaptive")
    assert ours["aivat"]["mbb"] > ours["aivat"]["ci95"]


@pytest.mark.parametrize("bot", ["expert", "tight-aggressive"])
def test_chips_that_a_short_stack_cannot_win_do_not_tempt_it(bot):
    game = replace(HUNL, stacks=(1000, 20000))
    exact, huge = (chances(bot, f"STATE:0:r{total}:|", game=game) for total in (1000, 20000))
    assert exact == huge
    assert exact["f"] > 0.5
