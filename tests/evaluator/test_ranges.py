import itertools
import json
from collections import Counter, OrderedDict, defaultdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluator import Deck, format_cards, parse_cards
from evaluator.range_syntax import as_text
from evaluator.ranges import parse_range
from tests.support.effort import examples

DECK = Deck()
KUHN = Deck(1, 3, 1, 0)
RANKS = "23456789TJQKA"
CARDS = [rank + suit for rank in RANKS for suit in "cdhs"]
# As PioSolver's show_hand_order lists them: 2d2c 2h2c 2h2d 2s2c ...
HANDS = [high + low for place, high in enumerate(CARDS) for low in CARDS[:place]]
CLASSES = {
    hand: hand[0] + hand[2] + ("" if hand[0] == hand[2] else "os"[hand[1] == hand[3]])
    for hand in HANDS
}


def read(given, deck=DECK, board=""):
    return parse_range(given, deck, pytest.fail, parse_cards(board))


def doubts(given, board=""):
    said = []
    parse_range(given, DECK, said.append, parse_cards(board))
    return " ".join(said)


def spelled_out(weights):
    return [weights.get(hand, weights.get(CLASSES[hand], 0)) for hand in HANDS]


@pytest.mark.parametrize(
    ("text", "hands"),
    [
        ("all", 1326), ("AA", 6), ("AKs", 4), ("ka", 16), ("AKo", 12), ("QQ+", 18), ("TT-77", 24),
        ("ATs+", 16), ("A5s-A2s", 16), ("T9s-76s", 16), ("AhKh", 1), ("all AA:0", 1320),
        ("AA:0.5,KK", 9), ("", 0), ("22+", 78), ("A2s-A5s", 16), ("KQo-K9o", 48), ("AKs+", 4),
        ("Random", 1326), ("100%", 1326), ("22 33 44", 18), ("22, 33", 12), ("[22, 33]", 12),
        ("AA, 75", 22), ("['AA', '75']", 22), ("A10s, 1010", 10), ("As Ks", 1), ("A♠K♠", 1),
        ("AhKh-AhTh", 4), ("KsTh+", 3), ("A5s \N{EN DASH} A2s;\N{NO-BREAK SPACE}KK", 22),
        ("KK,[50]AJs,ATs[/50],22", 16), ("[12.5]AK[/12.5],[100]99[/100]", 8), ("[50]22[/50]", 3),
        ("[50%] AA [/50%]", 3), ("AA:50%", 3), ("AA@50", 3), ("AA : 5E-1", 3), ("AA:1.", 6),
        ("{88+, 7h7s, ATs+}", 59), ("#Range0#AA:0.5,KK", 9), ("AA,0.5\r\n22,1\r\n", 9),
        ("{'QQ+, AKs': 0.5}", 11), ("[(43, 42)]", 1), ("[[43 42]]", 1), ("[[22, 0.5]]", 3),
    ],
)  # fmt: skip
def test_ranges_hold_the_usual_numbers_of_hands(text, hands):
    assert read(text).sum() == hands


def test_the_hands_are_the_named_ones():
    expected = {"A3s": 1, "A2s": 1, "AJs": 0.4, "ATs": 0.4, "Kh9d": 1, "Kh8d": 1}
    assert read("a2s-A3s,[40]AJs,ATs[/40],Kh9d-Kh8d").tolist() == spelled_out(expected)
    assert read("K+", Deck(2, 3, 1, 1)).tolist() == [0, 0, 1, 1, 1, 1]


@pytest.mark.parametrize(
    "given", ["Q:0.5, A", "0.5 0 1", [0.5, 0, 1], {"Qs": 0.5, "A": 1}, {40 + 3: 0.5, 51: 1}]
)
def test_a_hand_may_be_one_card(given):
    assert read(given, KUHN).tolist() == [0.5, 0, 1]


def as_floats(weights):
    return {name: np.float64(weight) for name, weight in weights.items()}


def as_series(weights):
    import pandas

    return pandas.Series(weights)


OBJECTS = [
    dict,
    as_floats,
    OrderedDict,
    Counter,
    as_series,
    lambda weights: defaultdict(float, weights),
    lambda weights: list(weights.items()),
    lambda weights: weights.items(),
    lambda weights: [[np.str_(name), weight] for name, weight in as_floats(weights).items()],
]
TEXTS = [
    json.dumps,
    lambda weights: json.dumps(list(weights.items()), indent=1),
    lambda weights: ",".join(f"{name}:{weight}" for name, weight in weights.items()),
    lambda weights: "\n".join(f"{name.lower()}: {weight:e}" for name, weight in weights.items()),
    lambda weights: ",".join(f"[{100 * w:g}]{name}[/{100 * w:g}]" for name, w in weights.items()),
]
SHARES = st.sampled_from([0, 0.03125, 0.25, 0.4, 0.75, 1])


def some(names):
    return st.dictionaries(st.sampled_from(sorted(set(names))), SHARES, min_size=1, max_size=5)


@examples(60)
@given(some(CLASSES.values()) | some(HANDS))
def test_every_way_to_write_a_range_gives_the_same_weights(weights):
    objects = [make(weights) for make in OBJECTS]
    texts = *map(str, objects), *map(as_text, objects), *(write(weights) for write in TEXTS)
    for form in *objects, *texts:
        np.testing.assert_allclose(read(form), spelled_out(weights), err_msg=repr(form))


@examples(40)
@given(some(HANDS))
def test_a_hand_may_be_its_cards_or_their_numbers(weights):
    for split in parse_cards, lambda hand: (hand[:2], hand[2:]):
        table = {split(hand): weight for hand, weight in weights.items()}
        for form in table, str(table), list(table.items()), str(list(table.items())):
            assert read(form).tolist() == spelled_out(weights), form
        assert read(np.array(list(table))).tolist() == spelled_out(dict.fromkeys(weights, 1))


@examples(10)
@given(some(CLASSES.values()))
def test_a_weight_for_each_hand_is_in_piosolvers_order(weights):
    listed = spelled_out(weights)
    array = np.array(listed, np.float32)
    with np.printoptions(threshold=2000):
        texts = [str(array), repr(array), str(listed), str(list(array))]
    for form in *texts, " ".join(map(str, listed)), listed, array, as_series(listed):
        np.testing.assert_allclose(read(form), listed, 1e-6)
    assert read(str(list(array > 0))).tolist() == (array > 0).tolist()


@pytest.mark.parametrize(("order", "suits"), [("combinations", "cdhs"), ("libratus", "shdc")])
def test_another_order_is_named_and_can_be_asked_for(order, suits):
    cards = [rank + suit for rank in RANKS for suit in suits]
    rows = [DECK.index(a + b) for a, b in itertools.combinations(cards, 2)]
    board = "Qs7h2d"
    weights = np.random.default_rng(0).random(1326) * DECK.live(board)
    text = " ".join(map(str, weights[rows]))
    with pytest.raises(ValueError, match=f"put the word '{order}' before them"):
        read(text, board=board)
    assert "PioSolver's order" in doubts(text)
    assert read(f"{order} {text}").tolist() == weights.tolist()
    assert read(str(weights.tolist()), board=board).tolist() == weights.tolist()
    assert read(f"PioSolver {weights[rows].tolist()}").tolist() == weights[rows].tolist()


@pytest.mark.parametrize(
    ("text", "other_reading"),
    [("T9s+", "write AKs-T9s"), ("[0.5]AA[/0.5]", "write [50]"), ("AA:0,75", "weight of 0.75")],
)
def test_a_doubtful_entry_is_read_with_a_warning(text, other_reading):
    assert other_reading in doubts(text)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("AKs:40", "If it is a percentage, write 40% or 0.4"),
        ({"AKs": 75}, "If it is a percentage"),
        ("[('AKs', 75)]", "If it is a percentage"),
        ("('AKs', 75)", "If it is a percentage"),
        ("15%", "may mean the best hands up to that share"),
        ("AA, top 15%", "may mean the best hands up to that share"),
        ("[40]AJs", "lacks a closing [/40]"),
        ("[40]AJs[/50]", "where [/40] is due"),
        ("[140]AJs[/140]", "no number from 0 to 1"),
        (str(np.ones(1326)), ".tolist()"),
        (np.ones((13, 13)), "13 × 13 grid"),
        ("1 " * 1325, "1326 weights, one for each hand, not 1325"),
        ("nan " * 1326, "finite"),
        ("(" * 100, "nested at most"),
        pytest.param("AA," * 400_000, "at most 1,048,576 characters", id="long"),
        ([None], "not a NoneType"),
        (Path("absent.txt"), "absent.txt: cannot read it"),
        *((text, "") for text in ["AAs", "A", "AK-Q9", "AA-K", "AhAh", "AKs-AQo", "XY"]),
        *((text, "weight") for text in ["AA:2", "AA:", "AA:-1", "AA:1:1", "AA:nan"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_nonsense_and_what_is_ambiguous_are_refused(given, message):
    with pytest.raises(ValueError, match=r"\w") as refused:
        read(given)
    assert message in str(refused.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_as_people_save_it(encoding):
    Path("r.txt").write_bytes("AA:0.5,\r\n\r\nkK\r\n".encode(encoding))
    assert read(Path("r.txt")).tolist() == spelled_out({"AA": 0.5, "KK": 1})


def test_our_own_order_is_that_of_piosolver():
    assert [format_cards(hand[::-1]) for hand in DECK.hands] == HANDS


@examples(500)
@given(st.text("AKQ2shdo+-:,. 015[]/%'(){}@e", max_size=16), st.sampled_from([DECK, KUHN]))
def test_any_text_gives_weights_or_an_error(text, deck):
    try:
        weights = parse_range(text, deck, lambda _: None)
    except ValueError:
        return
    assert ((weights >= 0) & (weights <= 1)).all()
