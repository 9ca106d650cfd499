import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluator import Deck
from evaluator.ranges import parse_range

DECK = Deck()


@pytest.mark.parametrize(
    ("text", "hands"),
    [
        ("all", 1326), ("AA", 6), ("AKs", 4), ("ka", 16), ("AKo", 12), ("QQ+", 18), ("TT-77", 24),
        ("ATs+", 16), ("A5s-A2s", 16), ("T9s-76s", 16), ("AhKh", 1), ("all AA:0", 1320),
        ("AA:0.5,KK", 9), ("", 0),
    ],
)  # fmt: skip
def test_ranges_hold_the_usual_numbers_of_hands(text, hands):
    assert parse_range(text, DECK).sum() == hands


def test_the_hands_are_the_named_ones():
    weights = parse_range("A5s-A2s", DECK)
    assert [weights[DECK.index(hand)] for hand in ("As3s", "As3h", "As6s")] == [1, 0, 0]
    assert parse_range("K+", Deck(2, 3, 1, 1)).tolist() == [0, 0, 1, 1, 1, 1]


@pytest.mark.parametrize(
    "text", ["AAs", "A", "AK-Q9", "AA-K", "AhAh", "AA:2", "AA:", "XY", "AKs-AQo"]
)
def test_nonsense_is_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        parse_range(text, DECK)


@given(st.text("AKQ2shdo+-:,. 015", max_size=12))
def test_any_text_gives_weights_or_an_error(text):
    try:
        weights = parse_range(text, DECK)
    except ValueError:
        return
    assert ((weights >= 0) & (weights <= 1)).all()
