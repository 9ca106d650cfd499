import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluator import Deck, equities, equity, matchups, parse_cards, strengths
from tests.support.effort import examples
from tests.support.plain_cards import matchup, peer_value

HOLDEM = Deck()


@pytest.mark.parametrize(
    ("hand", "board", "expected"),
    [  # Computed by a program that shares nothing with this one.
        ("AsKs", "", 0.670446),
        ("AhKd", "", 0.653201),
        ("AsKs", "Td9d6h", 0.482438),
        ("AsKs", "Qs7h2d", 0.580426),
        ("AsKs", "Td9d6hQc", 0.466941),
    ],
)
def test_known_equities_by_all_three_routes(hand, board, expected):
    row = HOLDEM.index(hand)
    found = equity(hand, board), equities(board)[row], strengths(board)[row]
    assert found == pytest.approx([expected] * 3, abs=5.5e-7)


@pytest.mark.parametrize(
    "board", ["Td9d6h", "Js8s3s", "7c7d7h", "As5s4s2s", "QcQdQhQs", "Kh9h5h3h2h", "AcKdQhJsTc"]
)
def test_matchups_agree_with_phevaluator(board):
    board, hand = parse_cards(board), parse_cards("Ah6s")
    found, live = matchups(hand, board), HOLDEM.live(hand + board)
    assert not found[~live].any()
    for row in np.flatnonzero(live)[:: 13 if len(board) == 3 else 1]:
        other = HOLDEM.hands[row].tolist()
        assert found[row] == pytest.approx(
            matchup(hand, other, board, HOLDEM, peer_value), abs=1e-12
        )


@pytest.mark.parametrize("hand", ["AsKs", "7d2c", "5h5c"])
def test_the_preflop_table_agrees_with_phevaluator_over_every_three_card_board(hand):
    deck = Deck(board_cards=3)
    hand = parse_cards(hand)
    for row in np.flatnonzero(deck.live(hand))[::401]:
        expected = matchup(hand, deck.hands[row].tolist(), (), deck, peer_value)
        assert matchups(hand, (), deck)[row] == pytest.approx(expected, abs=1e-12)


@st.composite
def situations(draw):
    suits, hole = draw(st.integers(1, 4)), draw(st.integers(1, 2))
    ranks = draw(st.integers(-(-2 * hole // suits), min(13, 14 // suits)))
    board = draw(st.integers(0, min(7, suits * ranks - 2 * hole)))
    deck = Deck(suits, ranks, hole, board)
    shown = draw(st.permutations(deck.cards))[: draw(st.integers(max(0, board - 3), board))]
    return deck, shown, np.random.default_rng(draw(st.integers(0, 999)))


@pytest.mark.filterwarnings("ignore:.* is read as a board of two cards")
@examples(150)
@given(situations())
def test_any_deck_and_range_agree_with_the_plain_version(situation):
    deck, board, rng = situation
    weights = rng.random(len(deck.hands)) * (rng.random(len(deck.hands)) < 0.6)
    everyone = equities(board, weights, deck)
    assert np.isnan(everyone[~deck.live(board)]).all()
    for row in rng.choice(np.flatnonzero(deck.live(board)), 2):
        hand = deck.hands[row].tolist()
        others = np.flatnonzero(deck.live(hand + board) & (weights > 0))
        if not len(others):
            assert np.isnan(everyone[row])
            continue
        results = [matchup(hand, deck.hands[other].tolist(), board, deck) for other in others]
        expected = np.average(results, weights=weights[others])
        assert [everyone[row], equity(hand, board, weights, deck)] == pytest.approx([expected] * 2)


@pytest.mark.parametrize("board", ["", "Td9d6h", "8s8d3s2s", "Kh9h5h3h2h"])
def test_all_hands_at_once_equal_one_hand_at_a_time(board):
    weights = np.random.default_rng(1).random(1326) ** 4
    everyone = equities(board, weights)
    for row in np.flatnonzero(HOLDEM.live(board))[::17]:
        assert everyone[row] == pytest.approx(equity(HOLDEM.hands[row], board, weights), abs=1e-12)


def test_the_flop_table_renames_suits_rightly():
    rng = np.random.default_rng(2)
    for _ in range(30):
        flop = rng.choice(52, 3, replace=False)
        np.testing.assert_allclose(strengths(flop), equities(flop), atol=1e-7)


@pytest.mark.parametrize("deck", [Deck(4, 4), Deck(3, 4), Deck(2, 5, 1), Deck(1, 11)])
def test_the_flop_table_of_any_deck_holds_the_equities_of_every_flop(deck):
    for flop in itertools.combinations(deck.cards, 3):
        np.testing.assert_allclose(strengths(flop, deck), equities(flop, deck=deck), atol=1e-7)


def test_a_range_of_one_blocked_hand_has_no_equity():
    weights = np.zeros(1326)
    weights[HOLDEM.index("AsAd")] = 1
    assert np.isnan(equities("2c3c4d", weights)[HOLDEM.index("AsKs")])
    with pytest.raises(ValueError, match="no weight"):
        equity("AsKs", "2c3c4d", weights)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("AsKs", "As2c3c"), "As appears twice"),
        (("As", "2c3c4c"), "2 cards"),
        (("As", ""), "2 cards"),
        (("AsKs", "2c3c4c5c6c7c"), "at most 5"),
        (("AsKs", "2c3c4c", [1, 2]), "1326 weights"),
        (("AsKs", "2c3c4c", [-1] * 1326), "not negative"),
        (("AsKs", "2c3c4c", [np.nan] * 1326), "finite"),
        (("As2s", "", None, Deck(ranks=6)), "2s is not in this deck"),
        (("AsKsQs", "", None, Deck(hole_cards=3)), "one or two hole cards"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        equity(*arguments)


@pytest.mark.parametrize("deck", [HOLDEM, Deck(2, 3, 1, 1), Deck(3, 9, 3, 4)])
def test_index_finds_every_hand(deck):
    assert [deck.index(hand[::-1]) for hand in deck.hands] == list(range(len(deck.hands)))
