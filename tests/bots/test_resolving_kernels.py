"""The kernels under the resolver, each against plain NumPy or Python."""

import itertools
import re

import numpy as np
import pytest

from abstractions._tree import MAX_SIZES, RaisesFromSizes, Tree, WithFirstRaise
from abstractions.abstract_game import Root
from abstractions.bet_sizes import ALL_IN, Multiple, sized_raise
from abstractions.betting import decisions, tree_with
from abstractions.cards import LOSSLESS, CardAbstraction, CardSpec
from acpc import Game, load_game
from acpc.state_parsing import public_state
from bots.resolving._last_round_model import LastRoundModel
from bots.resolving._next_boards import NextBoards
from bots.traversal._traversal import Traversal
from bots.traversal.parallel import UpdateRule
from evaluator import rank_batch

GAME = Game(blinds=(2, 2), stacks=(16, 16), board_cards=(0, 1, 1), suits=2, ranks=4, hole_cards=2)
START = public_state(GAME, "cc/", "Ks")
TREE = Tree(START, RaisesFromSizes([([1, ALL_IN], [ALL_IN], 2)] * 3))
DECK = GAME.deck


def can_meet(deck):
    """[hand, hand]"""
    return ~(deck.hands[:, None, :, None] == deck.hands[None, :, None, :]).any(axis=(2, 3))


@pytest.mark.parametrize(
    ("game", "board", "ranges"), [("hunl", "Td9d6hQc", 11), ("leduc", "", 1), (GAME, "Ks", 8)]
)
def test_next_boards_sum_between_hands_and_buckets(game, board, ranges):
    deck, rng, buckets = load_game(game).deck, np.random.default_rng(0), 5
    shown = deck.parse(board)
    boards = np.array([[*shown, card] for card in deck.cards if card not in shown], np.uint8)
    bucket_of = rng.integers(buckets, size=(len(boards), len(deck.hands)))
    kernel = NextBoards(deck, boards, bucket_of, buckets)
    live = np.array([deck.live(own) for own in boards.tolist()])
    member = (bucket_of == np.arange(buckets)[:, None, None]) & live  # [bucket, board, hand]
    reach = rng.random((ranges, len(deck.hands)), np.float32)
    sums = kernel.to_buckets(reach)
    expected = np.einsum("rh,kbh->rkb", reach, member)
    np.testing.assert_allclose(sums[:, :, : len(boards)], expected, rtol=1e-4)
    assert not sums[:, :, len(boards) :].any()
    values = rng.random(sums.shape, np.float32)
    expected = np.einsum("rkb,kbh->rh", values[:, :, : len(boards)], member)
    np.testing.assert_allclose(kernel.to_hands(values), expected, rtol=1e-4)
    np.testing.assert_allclose(kernel.masses(reach), reach @ can_meet(deck), rtol=1e-4)
    rows = kernel.rows(boards[2].tobytes())
    assert (rows == bucket_of[2] * sums.shape[2] + 2)[live[2]].all()


def leaf_states(state=START, node=0):
    """By the node where the next round begins, the state there."""
    if state.round > START.round or (state.finished and not any(state.folded)):
        yield node, state
    elif not state.finished:
        for action, child in TREE.branches(node)[1]:
            yield from leaf_states(state.apply(action), child)


LEAVES = [(node, dict(leaf_states())[node]) for node in TREE.leaves()[:, 0].tolist()]


def test_a_tree_lists_its_leaves():
    assert len(LEAVES) == len(list(leaf_states()))
    assert TREE.leaves()[:, 1:].tolist() == [[s.spent[0], not s.finished] for _, s in LEAVES]


def stake(state, position):
    """What a fold wins, or what a showdown is for."""
    if not any(state.folded):
        return min(state.spent)
    return -state.spent[position] if state.folded[position] else state.spent[1 - position]


def test_the_last_round_model_is_cfr_over_buckets_without_card_removal():
    buckets, boards, rng = 3, 16, np.random.default_rng(1)
    shape = TREE.slots[-1], buckets * boards
    tables = rng.normal(size=shape).astype(np.float32), rng.random(shape, np.float32)
    regrets, sums = (table.astype(float).reshape(-1, buckets, boards) for table in tables)
    model, wins = (
        LastRoundModel(TREE, buckets, *tables),
        np.sign(np.subtract.outer(*[range(3)] * 2)),
    )

    def walk(state, node, traverser, reach, rule):
        if state.finished:
            matrix = np.ones((buckets, buckets)) if any(state.folded) else wins
            return stake(state, traverser) * matrix @ reach
        slot, branches = TREE.branches(node)
        own = np.s_[slot : slot + len(branches)]
        weights = np.maximum(regrets[own], 0)
        weights += ~weights.any(axis=0)
        strategy = weights / weights.sum(axis=0)
        reaches = [reach] * len(branches) if state.actor == traverser else strategy * reach
        values = np.array([
            walk(state.apply(action), child, traverser, after, rule)
            for (action, child), after in zip(branches, reaches, strict=True)
        ])  # fmt: skip
        if state.actor != traverser:
            sums[own] += rule[2] * reaches
            return values.sum(axis=0)
        value = (strategy * values).sum(axis=0)
        regrets[own] = regrets[own] * np.where(regrets[own] > 0, *rule[:2]) + values - value
        return value

    subtrees = [number for number, (_, state) in enumerate(LEAVES) if not state.finished][::-1]
    for traverser, rule in (0, (0.9, 0.5, 4)), (1, (1, 0, 1)), (0, (1, 1, 9)):
        vectors = rng.random((len(subtrees), buckets, boards), np.float32)
        expected = [
            walk(*LEAVES[number][::-1], traverser, reach.astype(float), rule)
            for number, reach in zip(subtrees, vectors, strict=True)
        ]
        model.update(traverser, UpdateRule(*rule), subtrees, vectors)
        for found, plain in zip([vectors, *tables], [expected, regrets, sums], strict=True):
            np.testing.assert_allclose(found.ravel(), np.ravel(plain), atol=1e-3)


class Plain:
    """Arbitrary strategies in TREE, and their counterfactual values by recursion over states."""

    def __init__(self):
        rng = np.random.default_rng(2)
        self.ranges = rng.random((2, len(DECK.hands)), np.float32) * DECK.live(START.board)
        start = Root(START, self.ranges, ignores_suit_names=False).start
        self.cards = CardAbstraction(start, CardSpec((LOSSLESS,) * 3), {})
        sizes = [buckets.size if buckets else 0 for buckets in self.cards.rounds]
        shapes = zip(TREE.slots, sizes, strict=True)
        self.tables = [rng.random(shape, np.float32) + np.float32(0.01) for shape in shapes]
        self.meet = can_meet(DECK)

    def traversal(self, ranges):
        traversal = Traversal(TREE, self.cards, ranges)
        traversal.set_strategy(self.tables)
        return traversal

    def strategy(self, state, node):
        """[action, hand]"""
        slot, branches = TREE.branches(node)
        rows = self.cards.rows(bytes(state.board), state.round)
        weights = self.tables[state.round][slot : slot + len(branches), rows]
        return weights / weights.sum(axis=0)

    def values(self, state, node, position, reach, responds, at_leaves=None):
        live = DECK.live(state.board)
        reach = reach * live
        if any(state.folded):
            return stake(state, position) * (self.meet @ reach) * live
        if len(state.board) < 2 and (state.finished or state.round == 2):
            if at_leaves:
                return at_leaves(node, reach)
            cards = [card for card in DECK.cards if card not in state.board]
            dealt = (state.with_cards(board=[*state.board, card]) for card in cards)
            total = sum(self.values(s, node, position, reach, responds) for s in dealt)
            return total / (len(cards) - 4)
        if state.finished:
            ranks = np.zeros(len(live), int)
            ranks[live] = rank_batch([[*hand, *state.board] for hand in DECK.hands[live].tolist()])
            wins = np.sign(np.subtract.outer(ranks, ranks)) * self.meet
            return stake(state, position) * (wins @ reach) * live
        strategy, is_own = self.strategy(state, node), state.actor == position
        values = np.array([
            self.values(
                state.apply(action), child, position, reach if is_own else reach * chances,
                responds, at_leaves,
            )
            for (action, child), chances in zip(TREE.branches(node)[1], strategy, strict=True)
        ])  # fmt: skip
        if is_own:
            return values.max(axis=0) if responds else (strategy * values).sum(axis=0)
        return values.sum(axis=0)


MODES = list(itertools.product(["evaluate", "best-response"], [0, 1]))


@pytest.mark.parametrize(("mode", "position"), MODES)
def test_a_depth_limited_traversal_gives_the_reach_at_leaves_and_backs_up_values(mode, position):
    plain, reached, live = Plain(), {}, DECK.live(START.board)
    given = np.random.default_rng(3).normal(size=(len(LEAVES), len(live))) * live
    nodes = [node for node, _ in LEAVES]

    def at_leaves(node, reach):
        reached[node] = reach
        return given[nodes.index(node)]

    reach = plain.ranges[1 - position]
    expected = plain.values(START, 0, position, reach, mode != "evaluate", at_leaves)
    traversal = plain.traversal(plain.ranges)
    traversal.begin(mode, position)
    np.testing.assert_allclose(traversal.reach_at_leaves(), [reached[n] for n in nodes], atol=1e-6)
    np.testing.assert_allclose(traversal.back_up(given), expected, atol=1e-4)


@pytest.mark.parametrize(("mode", "position"), MODES)
@pytest.mark.parametrize(
    ("line", "board"), [("", "Ks"), ("cr6", "Ks"), ("r6c", "Ks"), ("r6c", "KsAh"), ("ccr6", "KsJs")]
)
def test_a_traversal_with_a_moved_root_values_the_game_from_there(line, board, mode, position):
    plain, node, state = Plain(), 0, START
    for word in re.findall(r"c|r\d+", line):
        action, node = next(b for b in TREE.branches(node)[1] if str(b[0]) == word)
        state = state.apply(action)
    state = state.with_cards(board=board)
    ranges = plain.ranges * DECK.live(state.board)
    traversal = plain.traversal(ranges)
    traversal.move_root(node, bytes(state.board))
    traversal.begin(mode, position)
    expected = plain.values(state, node, position, ranges[1 - position], mode != "evaluate")
    assert expected.any()
    np.testing.assert_allclose(traversal.traverse(), expected, atol=1e-3)


@pytest.mark.parametrize(
    ("betting", "total"),
    [("cc/", 200), ("cc/", 300), ("cc/", 777), ("cc/", 1200), ("cc/r200", 555), ("r300", 1100)],
)
def test_a_first_raise_is_added_at_the_root_and_nowhere_else(betting, total):
    game = load_game("leduc-nl")
    start = public_state(game, betting, "As" * ("/" in betting))
    bets, raises = [0.75, 1], [1.0, Multiple(2.5)]

    def raises_at(state):
        sizes = [] if state.raises >= 2 else raises if state.raises else bets
        totals = {a.size for size in sizes if (a := sized_raise(state, size)).kind == "r"}
        return sorted(totals | ({total} if state.betting == betting else set()))

    tree = Tree(start, WithFirstRaise(RaisesFromSizes([(bets, raises, 2)] * 2), total))
    assert list(decisions(tree, start)) == list(decisions(tree_with(start, raises_at), start))


def test_a_first_raise_fits_beside_a_full_menu():
    start = public_state(load_game("hunl"), "cc/cc/cc/", "Td9d6hQc2s")
    menu = RaisesFromSizes([(range(1, MAX_SIZES + 1), [], 1)] * 4)
    _, branches = Tree(start, WithFirstRaise(menu, 555)).branches(0)
    totals = [action.size for action, _ in branches[1:]]
    assert (555 in totals, len(totals), totals) == (True, MAX_SIZES, sorted(set(totals)))
