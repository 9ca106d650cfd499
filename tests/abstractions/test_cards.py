import itertools
import random
from collections import defaultdict
from functools import cache

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import wasserstein_distance

from abstractions._earth_movers_distance import Histograms, count_successors, nearest_cdfs
from abstractions._hand_strength import HandStrength
from abstractions.cards import Bucketing, CardAbstraction, CardSpec, Start, rows_by_round, suits_of
from abstractions.clustering import k_means, percentile_cuts
from abstractions.fitting import build_cards, with_tables
from acpc import Game, load_game
from evaluator import Deck, HandIndexer, parse_cards, strengths
from tests.support import plain_cards
from tests.support.games import all_deals

HOLDEM = load_game("hulh")
SMALL = Game(blinds=(1, 1), raise_sizes=(1,) * 4, board_cards=(0, 2, 1, 1), suits=2, ranks=6)
LOSSLESS = Bucketing("lossless")
METHODS = {
    "ehs": Bucketing("ehs", (3,)),
    "ehs2": Bucketing("ehs2", (3,)),
    "nested": Bucketing("nested", (2, 2)),
    "potential-aware": Bucketing("potential-aware", (4,), 2),
}


def test_lossless_sizes_are_the_known_numbers_of_hands():
    spec = CardSpec((LOSSLESS,) * 4)
    assert rows_by_round(Start.of(HOLDEM), spec) == [169, 1_286_792, 55_190_538, 2_428_287_420]


@pytest.mark.slow
def test_lossless_rows_of_holdem_are_its_classes_on_every_round():
    cards, rng = CardAbstraction(Start.of(HOLDEM), CardSpec((LOSSLESS,) * 4), {}), random.Random(0)
    boards = [rng.sample(range(52), 5) for _ in range(10)] + [parse_cards("AsAhAd2s2h")]
    boards += [[card ^ 1 for card in board] for board in boards]
    for round_, size in enumerate([0, 3, 4, 5]):
        indexer, pairs = HandIndexer([2, *HOLDEM.board_cards[1 : round_ + 1]]), set()
        for board in boards:
            live = HOLDEM.deck.live(board[:size])
            deals = [[*hand, *board[:size]] for hand in HOLDEM.deck.hands[live]]
            rows = cards.rows(bytes(board), round_)[live]
            pairs |= set(zip(rows, indexer.index_batch(deals), strict=True))
        rows, indices = zip(*pairs, strict=True)
        assert len(set(rows)) == len(set(indices)) == len(pairs)
        assert max(rows) < cards.rounds[round_].size == indexer.size


def final_strengths(deck, hand, board):
    unseen = [card for card in deck.cards if card not in (*hand, *board)]
    for runout in itertools.combinations(unseen, deck.board_cards - len(board)):
        others = itertools.combinations(set(unseen) - set(runout), deck.hole_cards)
        yield np.mean([plain_cards.matchup(hand, o, (*board, *runout), deck) for o in others])


@pytest.mark.parametrize("deck", [Deck(2, 5, 2, 3), Deck(3, 3, 1, 2), Deck(1, 9, 2, 4)], ids=str)
@pytest.mark.parametrize("shown", [0, 1, 2])
def test_strengths_and_their_distributions_agree_with_enumeration(deck, shown):
    strength, board = HandStrength(suits_of(deck), 2), bytes(deck.cards[3 : 3 + shown])
    symmetries = 1 if shown else suits_of(deck).everything
    moments, cdfs = (f(board, symmetries) for f in (strength.all_moments, strength.all_cdfs))
    rows = np.flatnonzero(deck.live(board))[::3]
    finals = [np.array(list(final_strengths(deck, deck.hands[r].tolist(), board))) for r in rows]
    for row, final in zip(rows, finals, strict=True):
        assert moments[row] == pytest.approx([final.mean(), (final**2).mean()])
        distance = np.abs(cdfs[row].astype(int) - cdfs[rows[0]]).sum() / (255 * 32)
        exact = wasserstein_distance(final**2, finals[0] ** 2)
        assert exact - 1 / 32 <= distance <= exact + 1 / 255  # A slice; the rounding of heights.


@pytest.mark.parametrize("board", ["Td9d6hQc", "AsKsQsJs", "7c7d7h7s2c", "2h5h9hJhKh"])
def test_expected_strength_in_holdem_is_the_equity(board):
    means = HandStrength(suits_of(HOLDEM.deck)).all_moments(bytes(parse_cards(board)), 1)[:, 0]
    np.testing.assert_allclose(means, np.nan_to_num(strengths(board)), atol=1e-7)


def test_percentiles_split_the_weight_evenly_and_keep_ties_together():
    assert percentile_cuts(np.arange(12.0), np.ones(12), 4).tolist() == [3, 6, 9]
    assert percentile_cuts(np.array([1.0, 2, 3]), np.array([6.0, 1, 5]), 2).tolist() == [2]
    assert percentile_cuts(np.array([5.0, 5]), np.ones(2), 3).tolist() == [5, np.inf]


@cache
def small_cards(method, recall):
    return build_cards(Start.of(SMALL), CardSpec((METHODS[method],) * 4, recall))


@pytest.mark.parametrize("recall", ["imperfect", "perfect"])
@pytest.mark.parametrize("method", ["ehs", "ehs2", "nested"])
def test_percentile_buckets_are_ordered_and_even_over_every_deal(method, recall):
    cards, count = small_cards(method, recall), METHODS[method].count
    strength, groups = HandStrength(suits_of(SMALL.deck)), defaultdict(list)
    for flop, turn in all_deals(SMALL.deck.cards, [2, 1]):
        board = bytes(flop + turn)
        live = SMALL.deck.live(board)
        for row, own in zip(
            cards.rows(board, 2)[live], strength.all_moments(board, 1)[live], strict=True
        ):
            groups[row].append(own)
    assert len(groups) == (count**3 if recall == "perfect" else count)
    for row in (row for row in groups if (row + 1) % count):
        by_square = method == "ehs2" or (method == "nested" and row % 2 == 1)
        below, above = (np.array(groups[r])[:, int(by_square)] for r in (row, row + 1))
        assert below.max() < above.min()
        if recall == "imperfect":
            assert len(below) == pytest.approx(len(above), rel=0.05)


@pytest.mark.parametrize(
    ("method", "recall"),
    [
        *((method, "imperfect") for method in METHODS),
        *((method, "perfect") for method in METHODS if method != "potential-aware"),
        pytest.param("potential-aware", "perfect", marks=pytest.mark.slow),
    ],
)
def test_buckets_ignore_suit_names_and_remember_only_with_perfect_recall(method, recall):
    cards, rng, deck = small_cards(method, recall), random.Random(0), SMALL.deck
    tabulated, count = with_tables(cards), METHODS[method].count
    swapped = [deck.index([card ^ 1 for card in hand]) for hand in deck.hands.tolist()]
    for _ in range(20):
        board = bytes(rng.sample(deck.cards, 4))
        live = deck.live(board)
        for round_ in range(1, 4):
            rows = cards.rows(board, round_)
            assert (rows == cards.rows(bytes(c ^ 1 for c in board), round_)[swapped])[live].all()
            assert (rows == tabulated.rows(board, round_))[live].all()
            if recall == "perfect":
                assert (rows // count == cards.rows(board, round_ - 1))[live].all()
        if recall == "imperfect":
            assert (rows == cards.rows(board[::-1], 3))[live].all()


def test_the_buckets_do_not_depend_on_the_threads():
    one = small_cards("potential-aware", "imperfect")
    two = build_cards(one.start, one.spec, jobs=2)
    assert {name: array.tobytes() for name, array in one.arrays.items()} == {
        name: array.tobytes() for name, array in two.arrays.items()
    }


def test_the_pruned_search_finds_the_nearest_profile():
    rng = np.random.default_rng(0)
    points, centres = (np.sort(rng.integers(0, 256, (n, 32), np.uint8)) for n in (300, 40))
    distances = np.abs(points[:, None].astype(int) - centres).sum(axis=2)
    labels, least = nearest_cdfs(points, centres)
    assert least.tolist() == distances.min(axis=1).tolist()
    assert least.tolist() == distances[np.arange(300), labels].tolist()


def earth_movers(source, target, ground):
    size = len(source)
    sums = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    return linprog(ground.ravel(), A_eq=sums, b_eq=[*source, *target]).fun


def test_the_greedy_distance_is_a_close_upper_bound_and_its_search_misses_nothing():
    rng = np.random.default_rng(0)
    cdfs = np.sort(rng.random((12, 32)) ** rng.uniform(0.3, 3, (12, 1))) * 255
    ground = np.abs(cdfs[:, None] - cdfs).sum(axis=2)
    points, centres = (rng.dirichlet([a] * 12, n) for a, n in ((0.3, 8), (1, 6)))
    points32 = points.astype(np.float32)
    each = np.array([Histograms(c[None], ground, cdfs).nearest(points32)[1] for c in centres])
    ratios = each / [[earth_movers(p, c, ground) for p in points] for c in centres]
    assert ratios.min() > 0.9999
    assert ratios.mean() < 1.2
    labels, least = Histograms(centres, ground, cdfs).nearest(points32)
    assert (labels.tolist(), least.tolist()) == (each.argmin(0).tolist(), each.min(0).tolist())


def test_potential_tells_apart_hands_that_learn_their_fate_at_different_times():
    """The example of Ganzfried and Sandholm: both end as winners half the time."""
    lost, won = np.full(32, 255.0), np.zeros(32)
    cdfs = np.array([lost, (lost + won) / 2, won])
    ground = np.abs(cdfs[:, None] - cdfs).sum(axis=2)
    early, late = np.array([[0.5, 0, 0.5], [0, 1, 0]], np.float32)
    assert (early @ cdfs == late @ cdfs).all()
    assert Histograms(late[None], ground, cdfs).nearest(early[None])[1] == [255 * 32 / 2]


def test_a_hand_is_described_by_the_labels_of_its_successors():
    labels, board = small_cards("ehs", "imperfect").rounds[2], bytes(SMALL.deck.cards[2:6:3])
    expected = np.zeros((len(SMALL.deck.hands), 3))
    for turn in (bytes([card]) for card in SMALL.deck.cards if card not in board):
        live = SMALL.deck.live(board + turn)
        expected[live, labels.rows(board + turn)[live]] += 1 / 8
    np.testing.assert_allclose(count_successors(labels, board), expected)


def test_k_means_finds_clear_clusters_and_their_weighted_means():
    points = np.array([[0.0], [1], [100], [104], [500]])

    def nearest(points, centres):
        return np.abs(points - centres.T).argmin(axis=1), np.abs(points - centres.T).min(axis=1)

    rng, weights = np.random.default_rng(0), np.array([1.0, 1, 3, 1, 1])
    assert sorted(k_means(points, weights, 3, nearest, rng)[:, 0]) == [0.5, 101, 500]
    assert len(k_means(points, weights, 9, nearest, rng)) == 5


@pytest.mark.slow
@pytest.mark.parametrize("recall", ["imperfect", "perfect"])
@pytest.mark.parametrize("method", ["nested", "potential-aware"])
def test_every_round_of_the_full_deck(method, recall):
    bucketing, rng = METHODS[method], random.Random(0)
    cards = build_cards(Start.of(HOLDEM), CardSpec((bucketing,) * 4, recall), jobs=2)
    boards = [bytes(rng.sample(range(52), 5)) for _ in range(300)]
    for round_, size in enumerate([0, 3, 4, 5]):
        live = np.concatenate([HOLDEM.deck.live(board[:size]) for board in boards])
        rows = np.concatenate([cards.rows(board, round_) for board in boards])[live]
        equities = np.concatenate([strengths(board[:size]) for board in boards])[live]
        shares = np.bincount(rows % 4) / len(rows)
        if method == "nested":
            assert shares == pytest.approx([0.25] * 4, abs=0.02)
        else:  # Clusters are uneven: the best split of the flop by E[HS²] puts 53% in the weakest.
            assert (len(shares), shares.min() > 0.01) == (4, True)
        means = np.bincount(rows % 4, equities) / np.bincount(rows % 4)
        assert (np.diff(means) > 0).all()


def test_the_centre_of_a_million_equal_profiles_is_that_profile():
    points = np.tile(np.array([3, 255], np.uint8), (1_000_000, 1))

    def nearest(own, centres):
        return np.zeros(len(own), np.int32), np.abs(own - centres[0]).sum(axis=1)

    weights, rng = np.ones(len(points), np.float32), np.random.default_rng(0)
    assert k_means(points, weights, 1, nearest, rng).tolist() == [[3, 255]]
