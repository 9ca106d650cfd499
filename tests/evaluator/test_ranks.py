import itertools
import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from phevaluator import evaluate_cards

from evaluator import category, format_cards, parse_cards, rank, rank_batch
from evaluator.ranks import CATEGORIES
from tests.support.effort import examples
from tests.support.plain_cards import value


def random_hands(count, size, seed=0):
    decks = np.tile(np.arange(52, dtype=np.uint8), (count, 1))
    return np.ascontiguousarray(np.random.default_rng(seed).permuted(decks, axis=1)[:, :size])


@pytest.fixture(scope="module")
def fives():
    """All five-card hands, ordered by their lowest card."""
    cards = itertools.chain.from_iterable(itertools.combinations(range(52), 5))
    return np.fromiter(cards, np.uint8).reshape(-1, 5)


def test_five_card_hands_have_7462_classes(fives):
    assert len(np.unique(rank_batch(fives))) == 7462


def test_all_seven_card_hands_have_the_textbook_counts(fives):
    counts = np.zeros(10_000, np.int64)
    for second in range(1, 47):
        rest = fives[np.searchsorted(fives[:, 0], second + 1) :]
        hands = np.empty((len(rest), 7), np.uint8)
        hands[:, 1], hands[:, 2:] = second, rest
        for first in range(second):
            hands[:, 0] = first
            counts += np.bincount(rank_batch(hands), minlength=len(counts))
    by_category = Counter()
    for found in np.flatnonzero(counts):
        by_category[category(found)] += counts[found]
    assert (counts.sum(), np.count_nonzero(counts)) == (133_784_560, 4824)
    assert by_category == {
        "straight flush": 41_584,
        "quads": 224_848,
        "full house": 3_473_184,
        "flush": 4_047_644,
        "straight": 6_180_020,
        "trips": 6_461_620,
        "two pair": 31_433_400,
        "pair": 58_627_800,
        "high card": 23_294_460,
    }


@pytest.mark.parametrize(
    ("size", "count"),
    [(7, 100_000), (6, 50_000), (5, 50_000), pytest.param(7, 1_000_000, marks=pytest.mark.slow)],
)
def test_order_agrees_with_phevaluator(size, count):
    hands = random_hands(count, size)
    theirs = np.array([-evaluate_cards(*hand) for hand in hands.tolist()])
    places = [np.unique(ranks, return_inverse=True)[1] for ranks in (rank_batch(hands), theirs)]
    assert np.array_equal(*places)


# Few ranks or few suits make quads, flushes and their clashes common.
DECKS = [range(52), range(32, 52), [*range(16), *range(48, 52)], range(0, 52, 2)]
HANDS = st.sampled_from(DECKS).flatmap(
    lambda deck: st.tuples(st.permutations(deck), st.integers(1, 10))
)


@examples(600)
@given(HANDS, HANDS)
def test_any_sizes_compare_as_the_plain_version(first, second):
    a, b = first[0][: first[1]], second[0][: second[1]]
    assert category(rank(a)) == CATEGORIES[value(a)[0]]
    assert (rank(a) > rank(b), rank(a) == rank(b)) == (value(a) > value(b), value(a) == value(b))


@pytest.mark.parametrize("size", range(1, 11))
def test_a_batch_equals_single_ranks(size):
    hands = random_hands(700, size, seed=size)
    expected = [rank(hand) for hand in hands]
    assert rank_batch(hands).tolist() == expected
    assert rank_batch(np.asfortranarray(hands.astype(int))).tolist() == expected
    assert rank_batch(hands[:0]).tolist() == []


def test_the_portable_path_gives_the_same_answers():
    np.save("hands.npy", random_hands(20_000, 7))
    script = (
        "import numpy as np, evaluator as e, evaluator._showdown as s, zlib;"
        "results = (e.rank_batch(np.load('hands.npy')), e.matchups('AsKs', 'Td9d6s'),"
        " s.Showdowns(e.Deck()).count_wins(np.load('hands.npy')[:99, :5].copy()));"
        "print(s.vector_path(), *map(zlib.crc32, results))"
    )
    usual, portable = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | extra).split()
        for extra in ({}, {"ACPC_PORTABLE": "1"})
    )
    assert portable == [b"portable", *usual[1:]]


@pytest.mark.parametrize(("first", "second"), list(itertools.combinations(range(7), 2)))
def test_a_repeated_card_is_found_in_any_two_places(first, second):
    hands = random_hands(300, 7)
    row = 64 + first * 7 + second
    hands[row, second] = hands[row, first]
    with pytest.raises(ValueError, match=f"row {row}: .. appears twice"):
        rank_batch(hands)


@pytest.mark.parametrize("size", [2, 7, 10])
@pytest.mark.parametrize(("card", "dtype"), [(52, "u1"), (128, "u1"), (-1, "i1"), (256, "i8")])
def test_a_number_that_is_no_card_is_found(size, card, dtype):
    hands = random_hands(300, size).astype(dtype)
    hands[70, -1] = card
    with pytest.raises(ValueError, match=f"row 70: {card} is not a card"):
        rank_batch(hands)


@pytest.mark.parametrize("cards", ["", "AsAs", "As K", "1s", range(11), [52]])
def test_bad_hands_are_refused(cards):
    with pytest.raises(ValueError, match=r"card|twice"):
        rank(cards)


def test_cards_read_as_people_type_them():
    assert parse_cards("2c As") == (0, 51)
    assert format_cards("as, 10D kh") == "AsTdKh"
