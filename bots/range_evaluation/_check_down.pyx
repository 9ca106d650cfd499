"""Check-down values: the showdown sweep on each runout of a board, for eight ranges at once.

For very many ranges on a board with many runouts, as with 56 bets on the flop, it is quicker to
count once what each hand wins from each other hand. The values are then a product of matrices.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int16_t, int32_t, uint8_t

from bots.range_evaluation._vectors cimport Vector, blank
from bots.traversal._traversal cimport allocate
from evaluator._bits cimport choose
from evaluator._lanes cimport Lanes, larger, splat, transpose
from evaluator._showdown_sweep cimport HANDS_ROOM, SortedHands, evaluate_showdowns, sort_hands

import itertools
import math
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from evaluator.equity_tables import preflop_boards, preflop_scores


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(add_runouts)
    ACPC_BUILD_TWICE(count_wins)
    """
    void run_add_runouts(void* sums) nogil
    void run_count_wins(void* wins) nogil


cdef float NUTS = 0.6  # Wins less losses, at an equity of 80%.
cdef int MOST_SORTED = 1300  # Runouts whose sorted hands are held at once. A flop has 1,176.
cdef int TABLE_RANGES = 100, TABLE_RUNOUTS = 200  # With fewer of either, sweeps are quicker.
cdef int16_t BLOCKED = 32767  # As a hand's rank: no hand beats it.


cdef struct Sums:  # Eight ranges as [hand, range], with the hands in the board's order.
    const SortedHands* runouts
    int count
    bint has_nuts  # If not, the nut wins stay at zero.
    Lanes reach[HANDS_ROOM]
    Lanes nut_edge[HANDS_ROOM]  # What a hand must win on a runout for more to count as nut wins.
    Lanes net_wins[HANDS_ROOM]
    Lanes nut_wins[HANDS_ROOM]
    Lanes on_runout[HANDS_ROOM]  # In the runout's order.


cdef struct Wins:
    int runouts, hands
    const int16_t* ranks  # [runout, hand]
    int16_t* counts  # [hand, other hand]


@cython.final
cdef class Runouts:
    """The ways to complete one board, or a sample of them."""

    cdef const uint8_t[:, ::1] cards  # [runout, card]: the whole board.
    cdef SortedHands* sorted  # Of the runouts from `first` on. Their hands are the board's places.
    cdef Py_ssize_t first
    cdef Sums* sums
    cdef Vector scale  # One over the runouts that each hand and an opponent's hand both allow.
    cdef float survival  # The chance that a runout which one hand allows allows another too.
    cdef list keep_alive
    cdef object shares  # Once they are worth their time: what hand i wins from hand j, as [i, j].
    cdef readonly Py_ssize_t nbytes

    def __cinit__(self, DealtBoard board not None, int most):
        deck = board.canonical.game.deck
        unseen = [card for card in deck.cards if card not in board.cards]
        cdef int i, due = deck.board_cards - len(board.cards), left = len(unseen) - deck.hole_cards
        if 0 < most < math.comb(len(unseen), due):
            dealt = even_sample(unseen, due, most, sorted(board.cards))
        else:
            dealt = np.fromiter(itertools.combinations(unseen, due), (np.uint8, (due,)))
        known = np.frombuffer(board.cards, np.uint8)
        self.cards = np.hstack([np.tile(known, (len(dealt), 1)), dealt])
        self.survival = choose(left - deck.hole_cards, due) / choose(left, due)
        self.first, self.keep_alive, self.scale = -1, [], blank(board.count)
        self.sums = <Sums*>allocate(self.keep_alive, sizeof(Sums))
        self.sums.has_nuts = most > 0
        self.keep_alive.append(np.empty(min(len(dealt), MOST_SORTED) * sizeof(SortedHands), "u1"))
        self.sorted = <SortedHands*><size_t>self.keep_alive[1].ctypes.data
        self.nbytes = sizeof(Sums) + self.keep_alive[1].nbytes
        cdef const double[::1] allowed = runouts_allowed(dealt, deck.hands)
        for i in range(board.count):
            self.scale.of[i] = 1 / (self.survival * max(allowed[board.rounds[0].deck_index[i]], 1))

    cdef void sort_from(self, DealtBoard board, Py_ssize_t first) noexcept:
        cdef SortedHands* sorted
        cdef int runout, i
        self.sums.runouts = self.sorted
        self.sums.count = min(MOST_SORTED, self.cards.shape[0] - first)
        for runout in range(self.sums.count if first != self.first else 0):
            sorted = &self.sorted[runout]
            sort_hands(board.deck, &self.cards[first + runout, 0], self.cards.shape[1], sorted)
            for i in range(sorted.count):
                sorted.hands[i] = board.rounds[0].sorted_index[sorted.hands[i]]
        self.first = first

    cdef object count_shares(self, DealtBoard board):
        """For all runouts, of which there are at most MOST_SORTED."""
        cdef int runout, group, i, start, runouts = self.cards.shape[0]
        cdef const SortedHands* sorted
        cdef int16_t[:, ::1] ranks = np.full((runouts, board.count), BLOCKED, np.int16)
        cdef int16_t[:, ::1] counts = np.zeros((board.count, board.count), np.int16)
        self.sort_from(board, 0)
        for runout in range(runouts):
            sorted, start = &self.sorted[runout], 0
            for group in range(sorted.tie_groups):
                for i in range(start, sorted.tie_group_ends[group]):
                    ranks[runout, sorted.hands[i]] = group
                start = sorted.tie_group_ends[group]
        cdef Wins wins = Wins(runouts, board.count, &ranks[0, 0], &counts[0, 0])
        run_count_wins(&wins)
        hands = board.canonical.game.deck.hands[
            [board.rounds[0].deck_index[i] for i in range(board.count)]
        ]
        masks = np.bitwise_or.reduce(1 << hands.astype(np.int64), axis=1)
        net_wins = (np.asarray(counts) - np.asarray(counts).T) * (masks[:, None] & masks == 0)
        return net_wins * np.float32(self.scale.of[0])

    cdef int evaluate(self, DealtBoard board, list ranges) except -1:
        """Up to eight ranges, which have their masses."""
        cdef Sums* sums = self.sums
        cdef int i, blocks = board.rounds[0].sorted.blocks
        cdef Py_ssize_t first
        cdef Vector reach
        to_lanes(ranges, sums.reach, blocks)
        to_lanes([reach.mass for reach in ranges], sums.nut_edge, blocks)
        for i in range(8 * blocks):
            sums.nut_edge[i] *= splat(NUTS * self.survival)
            sums.net_wins[i] = sums.nut_wins[i] = splat(0)
        for first in range(0, self.cards.shape[0], MOST_SORTED):
            PyErr_CheckSignals()
            self.sort_from(board, first)
            run_add_runouts(sums)
        for i in range(board.count):
            sums.net_wins[i] *= splat(self.scale.of[i])
            sums.nut_wins[i] *= splat(self.scale.of[i])
        net_wins, nut_wins = from_lanes(sums.net_wins, blocks), from_lanes(sums.nut_wins, blocks)
        for i, reach in enumerate(ranges):
            reach.net_wins, reach.nut_wins = net_wins[i], nut_wins[i]
        return 0


cdef int check_down(DealtBoard board, list ranges, int most_runouts) except -1:
    cdef Vector reach
    cdef Runouts runouts
    cdef Py_ssize_t start
    ranges = [reach for reach in dict.fromkeys(ranges) if reach.net_wins is None]
    for reach, mass in zip(ranges, board.terminal_values(ranges, False)):
        reach.mass = mass
    if len(board.cards) == board.deck.board_cards:
        for reach, net_wins in zip(ranges, board.terminal_values(ranges, True)):
            reach.net_wins = net_wins
    elif ranges and not board.cards and not most_runouts:  # Its order of hands is the deck's.
        from_shares(ranges, preflop_shares(board.canonical.game.deck))
    elif ranges:
        runouts = board.runouts = board.runouts or Runouts(board, most_runouts)
        if runouts.shares is None and not most_runouts and len(ranges) >= TABLE_RANGES:
            if TABLE_RUNOUTS <= runouts.cards.shape[0] <= MOST_SORTED:
                runouts.shares = runouts.count_shares(board)
        if runouts.shares is not None and not most_runouts:
            return from_shares(ranges, runouts.shares)
        for start in range(0, len(ranges), 8):
            runouts.evaluate(board, ranges[start:start + 8])
    return 0


def check_down_values(DealtBoard board not None, const float[:, ::1] ranges not None):
    """[range, hand]: the net wins over all runouts. Both arrays are in the deck's order."""
    cdef const int32_t* hands = &board.rounds[0].deck_index[0]
    cdef list vectors = [blank(board.count) for _ in range(ranges.shape[0])]
    cdef Vector reach
    cdef Py_ssize_t row, i
    if ranges.shape[1] != board.deck.num_hands:
        raise ValueError("need a weight for each hand")
    for row, reach in enumerate(vectors):
        for i in range(board.count):
            reach.of[i] = ranges[row, hands[i]]
    check_down(board, vectors, 0)
    result = np.zeros((ranges.shape[0], ranges.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    for row, reach in enumerate(vectors):
        for i in range(board.count):
            out[row, hands[i]] = reach.net_wins.of[i]
    return result


cdef void add_runouts "add_runouts"(void* argument) noexcept nogil:
    cdef Sums* sums = <Sums*>argument
    cdef const SortedHands* sorted
    cdef int runout, i, hand, count
    for runout in range(sums.count):
        sorted = &sums.runouts[runout]
        count = sorted.count
        for i in range(count):
            sums.on_runout[i] = sums.reach[sorted.hands[i]]
        evaluate_showdowns(sorted, sums.on_runout)
        for i in range(count):
            sums.net_wins[sorted.hands[i]] += sums.on_runout[i]
        for i in range(count if sums.has_nuts else 0):
            hand = sorted.hands[i]
            sums.nut_wins[hand] += larger(sums.on_runout[i] - sums.nut_edge[hand], splat(0))


cdef void count_wins "count_wins"(void* argument) noexcept nogil:
    cdef Wins wins = (<Wins*>argument)[0]
    cdef int16_t row[HANDS_ROOM]
    cdef const int16_t* ranks
    cdef int16_t own
    cdef int hand, runout, other
    for hand in range(wins.hands):
        for other in range(wins.hands):
            row[other] = 0
        for runout in range(wins.runouts):
            ranks = wins.ranks + runout * wins.hands
            own = ranks[hand]
            for other in range(wins.hands if own != BLOCKED else 0):
                row[other] += own > ranks[other]
        for other in range(wins.hands):
            wins.counts[hand * wins.hands + other] = row[other]


cdef int to_lanes(list vectors, Lanes* by_hand, int blocks) except -1:
    cdef const Lanes* sources[8]
    cdef Lanes* rows[8]
    cdef int lane
    for lane in range(8):
        sources[lane] = <Lanes*>(<Vector>vectors[lane % len(vectors)]).of
        rows[lane] = by_hand + lane
    transpose(sources, 1, rows, 8, blocks)
    return 0


cdef list from_lanes(const Lanes* by_hand, int blocks):
    cdef const Lanes* rows[8]
    cdef Lanes* targets[8]
    cdef int lane
    cdef list vectors = [blank(8 * blocks) for _ in range(8)]
    for lane in range(8):
        rows[lane], targets[lane] = by_hand + lane, <Lanes*>(<Vector>vectors[lane]).of
    transpose(rows, 8, targets, 1, blocks)
    return vectors


cdef int from_shares(list ranges, shares) except -1:
    """It leaves the nut wins at zero."""
    cdef int i, count = len(shares)
    cdef Vector reach
    cdef const float[::1] values
    weights = np.array([np.asarray(<float[:count]>(<Vector>own).of) for own in ranges])
    with thread_pools().limit(limits=1):  # Each process has one core.
        net_wins = (weights @ shares.T).astype(np.float32)
    for reach, values in zip(ranges, net_wins):
        reach.net_wins, reach.nut_wins = blank(count), blank(count)
        for i in range(count):
            reach.net_wins.of[i], reach.nut_wins.of[i] = values[i], 0
    return 0


thread_pools = cache(ThreadpoolController)


@cache
def preflop_shares(deck):
    """[i, j]: what hand i wins from hand j, for a stake of one."""
    scores = preflop_scores(deck).astype(np.float64)
    return (scores - scores.T) / (2 * preflop_boards(deck))


def even_sample(unseen, due, count, seed):
    """[runout, card]. The unseen cards are shuffled and dealt out, so all come equally often."""
    each = len(unseen) // due
    decks = np.tile(np.array(unseen, np.uint8), (-(-count // each), 1))
    decks = np.random.default_rng([len(seed), *seed]).permuted(decks, axis=1)
    return decks[:, :each * due].reshape(-1, due)


def runouts_allowed(dealt, hands):
    """For each hand, how many of the runouts hold none of its cards."""
    together = np.zeros((52, 52))
    for first, second in itertools.product(dealt.T, repeat=2):
        np.add.at(together, (first, second), 1)
    low, high = hands[:, 0], hands[:, hands.shape[1] - 1]
    return len(dealt) - together[low, low] - together[high, high] + together[low, high]
