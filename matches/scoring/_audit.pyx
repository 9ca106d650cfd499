"""Sums that compare a player's actions with its revealed strategy. `honesty.py` judges them."""

from libc.stdint cimport int16_t

from acpc._policy cimport Policy
from acpc._rules cimport CALLS, FOLDS, MAX_ROUNDS, RAISES, can_fold
from acpc._state cimport Action, State
from evaluator._showdown cimport BLOCKED, RANKS_ROOM, Showdowns


cdef enum:  # What is measured of an action, from 0 to 1. The first three are its kind.
    SIZE = RAISES + 1  # The chance of a smaller raise, plus half that of an equal one; else 0.
    LIKELIHOOD  # Of its kind.
    NUM_MEASURES

cdef enum:  # Where: anywhere; by round and whether there is a bet; by round and strength.
    BY_BET = 1
    BY_STRENGTH = BY_BET + 2 * MAX_ROUNDS
    NUM_PLACES = BY_STRENGTH + 3 * MAX_ROUNDS

SHAPE = NUM_PLACES, NUM_MEASURES, 3  # The sum seen, the sum expected, and its variance.
FIRST_BY_STRENGTH = BY_STRENGTH


def observe(
    double[:, :, ::1] sums not None,
    Showdowns deck not None,
    State view not None,
    Policy policy not None,
    Action taken not None,
):
    """Add the viewer's action to the sums, unless its probability is zero. Returns if it did."""
    cdef double kinds[3]
    cdef double seen[NUM_MEASURES]
    cdef double means[NUM_MEASURES]
    cdef double variances[NUM_MEASURES]
    cdef double width, exactly = 0, below = 0
    cdef Action listed
    cdef int i, place
    if (
        view.hand.viewer < 0 or policy.rows not in (1, deck.num_hands)
        or view.book.num_hands != deck.num_hands
        or (sums.shape[0], sums.shape[1], sums.shape[2]) != SHAPE
    ):
        raise ValueError("the sums, the deck, the view and the policy do not fit each other")
    cdef int hand = view.book.hand_index(view.hand.hole[view.hand.viewer])
    cdef const double* row = policy.table + (hand if policy.rows > 1 else 0) * policy.columns
    kinds[FOLDS] = kinds[CALLS] = kinds[RAISES] = 0
    for i in range(policy.columns):
        listed = policy.actions[i]
        kinds[listed.code] += row[i]
        if listed.code == taken.code:
            width = listed.max_size - listed.size + 1
            exactly += row[i] / width * (listed.size <= taken.size <= listed.max_size)
            below += row[i] / width * min(max(taken.size - listed.size, 0), width)
    if exactly <= 0:
        return False

    means[LIKELIHOOD] = variances[LIKELIHOOD] = 0
    for i in range(3):
        seen[i], means[i], variances[i] = taken.code == i, kinds[i], kinds[i] * (1 - kinds[i])
        means[LIKELIHOOD] += kinds[i] ** 2
        variances[LIKELIHOOD] += kinds[i] ** 3
    seen[LIKELIHOOD] = kinds[taken.code]
    variances[LIKELIHOOD] -= means[LIKELIHOOD] ** 2
    seen[SIZE] = means[SIZE] = variances[SIZE] = 0
    if taken.code == RAISES and exactly < kinds[RAISES]:  # Given a raise, it varies at most this.
        seen[SIZE] = (below + exactly / 2) / kinds[RAISES]
        means[SIZE], variances[SIZE] = 0.5, 1 / 12.0

    cdef int round = view.hand.betting.round
    for place in (
        0,
        BY_BET + 2 * round + can_fold(&view.hand.betting),
        BY_STRENGTH + 3 * round + third(deck, view, hand),
    ):
        for i in range(NUM_MEASURES):
            sums[place, i, 0] += seen[i]
            sums[place, i, 1] += means[i]
            sums[place, i, 2] += max(variances[i], 0)
    return True


cdef int third(Showdowns deck, State view, int hand) noexcept:
    """Of all hands by their rank on the board so far, from the weakest."""
    cdef int16_t ranks[RANKS_ROOM]
    cdef int other, live = 0, points = 0
    deck.rank_hands(view.hand.board, view.hand.board_known, ranks)
    for other in range(deck.num_hands):
        live += ranks[other] != BLOCKED
        points += (ranks[other] < ranks[hand]) + (ranks[other] <= ranks[hand])
    return min(3 * points // (2 * live), 2)
