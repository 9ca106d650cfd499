"""A linear model of what a hand wins at the end of a round, beyond its check-down value.

A hand's counterfactual value at a leaf is the stake times its net wins plus the weighted sum of its
features. The features are a piecewise linear function of its equity against the range, times the
reach that it can meet, and its nut wins. `_check_down.pxd` defines those vectors.
"""

from libc.stdint cimport int32_t

from bots.range_evaluation._check_down cimport check_down
from bots.range_evaluation._dealt_board cimport DealtBoard
from bots.range_evaluation._grown_trees cimport Root
from bots.range_evaluation._vectors cimport Vector
from evaluator._showdown_sweep cimport HANDS_ROOM

import numpy as np


cdef enum:
    KNOTS = 7
    WIDTH = KNOTS + 1

FEATURES = WIDTH

cdef float[KNOTS + 2] EQUITIES = [-1, 0, 0.25, 0.45, 0.62, 0.78, 0.9, 1, 2]  # With an outer pair.
cdef int RUNOUTS = 96, FIRST_RUNOUTS = 600  # The latter before any card, where one search serves.


def leaf_values(DealtBoard board not None, list leaves not None, const double[:, ::1] weights):
    """[leaf, hand], from [leaf, feature]."""
    cdef float features[WIDTH][HANDS_ROOM]
    cdef float values[HANDS_ROOM]
    cdef const int32_t* hands = &board.rounds[0].deck_index[0]
    cdef Root leaf
    cdef Py_ssize_t row
    cdef int feature, i
    cdef float weight, stake
    if weights is None or weights.shape[0] != len(leaves) or weights.shape[1] != WIDTH:
        raise ValueError("need the weights of each leaf")
    check_down(board, [leaf.reach for leaf in leaves], RUNOUTS if board.cards else FIRST_RUNOUTS)
    result = np.zeros((len(leaves), board.deck.num_hands))
    cdef double[:, ::1] out = result
    for row, leaf in enumerate(leaves):
        find_features(leaf.reach, board.count, features)
        for i in range(board.count):
            values[i] = leaf.reach.net_wins.of[i]
        for feature in range(WIDTH):
            weight = weights[row, feature]
            for i in range(board.count):
                values[i] += weight * features[feature][i]
        stake = stake_of(leaf)
        for i in range(board.count):
            out[row, hands[i]] = stake * values[i]
    return result


def normal_equations(
    DealtBoard board not None, Root leaf not None, DealtBoard after not None,
    const double[::1] cf_values not None,
):
    """[feature, feature + 1]: XᵀX and Xᵀy, from the values that a leaf had after one deal.

    Each hand weighs as much as the reach that it can meet, and all together weigh one.
    """
    cdef float features[WIDTH][HANDS_ROOM]
    cdef Vector reach = leaf.reach
    cdef double row[WIDTH + 1]
    cdef double total = 0, stake = stake_of(leaf), mass
    cdef int i, hand, first, second
    if reach is None or reach.net_wins is None or cf_values.shape[0] != board.deck.num_hands:
        raise ValueError("need a leaf that has been valued, and a value for each hand")
    find_features(reach, board.count, features)
    result = np.zeros((WIDTH, WIDTH + 1))
    cdef double[:, ::1] out = result
    for i in range(board.count):
        hand, mass = board.rounds[0].deck_index[i], reach.mass.of[i]
        if after.rounds[0].sorted_index[hand] == after.count or mass <= 1e-4 * reach.total:
            continue
        for first in range(WIDTH):
            row[first] = features[first][i]
        row[WIDTH] = cf_values[hand] / stake - reach.net_wins.of[i]
        total += mass
        for first in range(WIDTH):
            if row[first]:
                for second in range(WIDTH + 1):
                    out[first, second] += row[first] / mass * row[second]
    return result / (total or 1)


cdef inline float stake_of(Root leaf) noexcept:
    return max(1, min(leaf.state.hand.betting.spent[0], leaf.state.hand.betting.spent[1]))


cdef void find_features(Vector reach, int count, float (*features)[HANDS_ROOM]) noexcept:
    """A knot's feature rises from the knot before it, and falls to the next."""
    cdef float equities[HANDS_ROOM]
    cdef const float* mass = reach.mass.of
    cdef const float* net_wins = reach.net_wins.of
    cdef float least = 1e-6 * reach.total, one = 1, zero = 0, half = 0.5
    cdef float low, high, rise, fall, share
    cdef int knot, i
    for i in range(count):
        equities[i] = min(one, max(zero, half + half * net_wins[i] / max(mass[i], least)))
        features[KNOTS][i] = reach.nut_wins.of[i]
    for knot in range(KNOTS):
        low, high = EQUITIES[knot], EQUITIES[knot + 2]
        rise, fall = 1 / (EQUITIES[knot + 1] - low), 1 / (high - EQUITIES[knot + 1])
        for i in range(count):
            share = min((equities[i] - low) * rise, (high - equities[i]) * fall)
            features[knot][i] = mass[i] * max(zero, share)
