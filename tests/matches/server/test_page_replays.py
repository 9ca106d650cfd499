"""The steps of a hand. The expected amounts follow from the games' blinds and stacks."""

import json
import pickle
import random
from dataclasses import replace

import pytest

from acpc import CALL, FOLD, Game, State
from acpc.game_files import BUILT_IN_GAMES
from evaluator import parse_cards
from matches.server.pages.poker_words import hand_name
from matches.server.pages.replays import replay_data

HUNL = BUILT_IN_GAMES["hunl"]
GAMES = {
    **BUILT_IN_GAMES,
    "ten seats": Game(blinds=(1, 2, *[0] * 8), board_cards=(0, 3, 1, 1), stacks=range(20, 120, 10)),
    "board first": Game(blinds=(1, 1, 1), board_cards=(2, 5), raise_sizes=(2, 4), hole_cards=3),
}


def replay(line, game=HUNL, **options):
    return replay_data(State.parse(line, game), "abcdefghij"[: game.num_players], **options)


def random_hand(game, rng):
    cards, size = rng.sample(list(game.deck.cards), game.cards_dealt), game.hole_cards
    holes = [[cards.pop() for _ in range(size)] for _ in range(game.num_players)]
    state = State(game).with_cards(holes, cards)
    while not state.finished:
        raised = state.pot_raise(rng.choice([0.5, 9]))
        state = state.apply(rng.choice([CALL, CALL, raised, *[FOLD] * state.can_fold]))
    return state


def test_amounts_count_their_own_round_and_an_all_in_deals_each_round():
    hand = replay("STATE:1:r300c/cr900r20000c//:AsKd|5h5c/2c3d4h/5s/9c")
    assert [(step["text"], step["bets"], step["dealt"]) for step in hand["steps"]] == [
        ("Preflop", [100, 50], 0), ("Raise to 300", [100, 300], 0), ("Call 200", [300, 300], 0),
        ("Flop", [0, 0], 3), ("Check", [0, 0], 3), ("Bet 600", [0, 600], 3),
        ("All-in 19,700", [19700, 600], 3), ("Call 19,100, all-in", [19700, 19700], 3),
        ("Turn", [0, 0], 4), ("River", [0, 0], 5), ("Showdown", [0, 0], 5),
    ]  # fmt: skip
    result = hand["steps"][-1]
    assert result["labels"] == ["Straight, five high", "Three fives"]
    assert (result["stacks"], hand["button"]) == ([40000, 0], 1)
    assert set(result["best"]) == {"As", "2c", "3d", "4h", "5s"}


@pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)
def test_any_game_gives_steps_that_keep_every_chip(game):
    rng = random.Random(1)
    for _ in range(8):
        state = random_hand(game, rng)
        hand = replay_data(state, "abcdefghij"[: game.num_players])
        assert json.loads(json.dumps(hand)) == pickle.loads(pickle.dumps(hand)) == hand
        *steps, result = hand["steps"]
        assert [step["seat"] for step in steps if step["kind"] == "action"] == [
            before.actor for before, _ in state.history()
        ]
        assert (result["payoffs"], result["dealt"]) == (list(state.payoffs()), len(state.board))
        ends = [a for a, b in zip(steps, hand["steps"][1:], strict=True) if b["kind"] != "action"]
        assert tuple(map(sum, zip(*(end["bets"] for end in ends), strict=True))) == state.spent
        if not game.is_limit:
            assert {sum(step["stacks"]) + step["pot"] for step in steps} == {sum(game.stacks)}


def test_a_showdown_with_hidden_cards_takes_its_payoffs_from_the_log():
    line = "MATCHSTATE:0:1:cc/cc/cc/cc:AsKd|/2c3d4h/9s/9c"
    assert replay(line)["steps"][-1]["payoffs"] is None
    hand = replay(line, payoffs=[-100, 100])
    assert hand["seats"][1] == {"name": "b", "cards": [], "holding": None}
    assert (hand["steps"][-1]["stacks"], hand["steps"][-1]["best"]) == ([19900, 20100], [])


def test_a_forfeit_is_told_from_a_fold():
    line = "STATE:1:f:AsKd|5h5c"
    assert [replay(line, forfeits=own)["steps"][1]["text"] for own in ([], [1])] == [
        "Fold", "Forfeit"
    ]  # fmt: skip


def test_the_low_deck_is_shown_as_its_log_writes_it():
    hand = replay("STATE:1:cc/cc:4c|2d/2c", replace(BUILT_IN_GAMES["leduc"], low_deck=True))
    assert [seat["cards"] for seat in hand["seats"]] + [hand["board"]] == [["4c"], ["2d"], ["2c"]]
    assert hand["steps"][-1]["labels"] == ["Four high", "Pair of twos"]


@pytest.mark.parametrize(
    ("cards", "name"),
    [
        ("Ks", "King high"),
        ("6s6dAc9h2d", "Pair of sixes"),
        ("5s5dAcAh2d2cKs", "Two pair, aces and fives"),
        ("AsKdQcJhTd9c", "Straight, ace high"),
        ("2s9s4sJs7sAd", "Flush, jack high"),
        ("2s2d2cKhKd", "Full house, twos over kings"),
        ("7s7d7c7hAd", "Four sevens"),
        ("As2s3s4s5s6d", "Straight flush, five high"),
    ],
)
def test_hands_have_their_usual_names(cards, name):
    assert hand_name(parse_cards(cards), HUNL) == name
