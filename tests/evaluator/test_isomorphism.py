import itertools

import numpy as np
import pytest

from evaluator import Deck, HandIndexer
from tests.evaluator.test_ranks import random_hands
from tests.support.games import all_deals


@pytest.mark.parametrize(
    ("groups", "size"),
    [  # Waugh, "A Fast and Optimal Hand Isomorphism Algorithm"
        ((2,), 169),
        ((2, 3), 1_286_792),
        ((2, 3, 1), 55_190_538),
        ((2, 3, 1, 1), 2_428_287_420),
        ((2, 5), 123_156_254),
    ],
)
def test_known_sizes_and_round_trips(groups, size):
    indexer = HandIndexer(groups)
    indices = np.append(np.random.default_rng(0).integers(size, size=50_000), [0, size - 1])
    assert indexer.size == size
    assert np.array_equal(indexer.index_batch(indexer.representatives(indices)), indices)


@pytest.mark.parametrize(
    ("suits", "ranks", "groups"),
    [
        (4, 13, (2,)),
        (4, 3, (2, 2, 1)),
        (3, 4, (1, 0, 3)),
        (2, 3, (1, 1)),
        (1, 5, (2, 2)),
        (4, 2, (0,)),
    ],
)
def test_two_deals_share_an_index_exactly_when_suits_can_be_renamed(suits, ranks, groups):
    deck = Deck(suits, ranks, 1, 0)
    indexer, pairs = HandIndexer(groups, deck), set()
    for deal in all_deals(deck.cards, groups):
        by_suit = [tuple(tuple(c // 4 for c in g if c % 4 == s) for g in deal) for s in range(4)]
        pairs.add((indexer.index(itertools.chain(*deal)), tuple(sorted(by_suit))))
    assert sorted(index for index, _ in pairs) == list(range(indexer.size))
    assert len({shape for _, shape in pairs}) == indexer.size


def test_renaming_suits_and_reordering_a_group_keep_the_index():
    indexer, hands = HandIndexer((2, 3, 1, 1)), random_hands(5000, 7)
    for renaming in itertools.permutations(range(4)):
        renamed = (hands - hands % 4 + np.array(renaming)[hands % 4])[:, [1, 0, 4, 2, 3, 5, 6]]
        assert np.array_equal(indexer.index_batch(renamed), indexer.index_batch(hands))


def test_bad_input_is_refused():
    indexer = HandIndexer((2,), Deck(ranks=6))
    with pytest.raises(ValueError, match="row 1: 2cAs holds a card that is not in the deck"):
        indexer.index_batch([[50, 51], [0, 51]])
    with pytest.raises(ValueError, match="row 0: As appears twice"):
        indexer.index_batch([[51, 51]])
    with pytest.raises(ValueError, match="2 cards here, not 1"):
        indexer.index("As")
    with pytest.raises(ValueError, match="from 0 to 35"):
        indexer.representatives([36])
    with pytest.raises(ValueError, match="at most 10"):
        HandIndexer((6, 6))
