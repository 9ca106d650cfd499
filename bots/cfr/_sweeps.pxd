# The payoffs of all of one player's sequences in the last round, for eight streets at once.
#
# A *sequence* is an action of the player's, or the way into the street. Before the player acts
# again, it can end in at most one fold and one showdown. What the other's hand brings to those ends
# is its weight on entering times a row of *factors*: a base for each of the `ending` sequences,
# then a stake for each of the `shown` ones, which come first. With F and S for the stake of the
# fold and of the showdown, each times the hand's chance to get there, the stake is S, and the base
# is (F - S) / 2 if there is a showdown and F if not.

from libc.stdint cimport int32_t

from evaluator._lanes cimport Lanes, splat
from evaluator._lineup cimport Lineup


cdef struct Sweep:  # Vectors are in the order of the lineup.
    const Lineup* lineup
    int sequences, ending, shown
    const Lanes* weights  # [hand]
    const Lanes* factors  # [row, ending + shown]
    const int32_t* rows  # [hand]
    Lanes* by_card  # [place in the deck, ending]: each card's part of the totals.
    Lanes* totals  # [ending]
    Lanes* values  # [hand of the level, sequences]


cdef inline void sum_bases(const Sweep* sweep) noexcept nogil:
    """The first step. Then come the levels of the lineup, from the weakest up."""
    # With the counts of limit hold'em fixed, the compiler unrolls every loop.
    if sweep.ending == 13 and sweep.shown == 9 and sweep.lineup.hole_cards == 2:
        sum_bases_of(sweep[0], 13, 9, True)
    else:
        sum_bases_of(sweep[0], sweep.ending, sweep.shown, sweep.lineup.hole_cards == 2)


cdef inline void value_level(const Sweep* sweep, int start, int end) noexcept nogil:
    """Fill in `values` for the hands of the next level. A sequence with no end gets zero."""
    cdef Sweep own = sweep[0]
    cdef Lanes totals[13]  # For the compiler to keep in registers.
    cdef int k
    if sweep.sequences == 14 and sweep.ending == 13 and sweep.shown == 9 and (
        sweep.lineup.hole_cards == 2
    ):
        own.totals = totals
        for k in range(13):
            totals[k] = sweep.totals[k]
        value_level_of(own, start, end, 14, 13, 9, True)
        for k in range(9):
            sweep.totals[k] = totals[k]
    else:
        value_level_of(
            own, start, end, own.sequences, own.ending, own.shown, own.lineup.hole_cards == 2
        )


cdef inline void sum_bases_of(Sweep sweep, int ending, int shown, bint has_two) noexcept nogil:
    cdef const Lineup* lineup = sweep.lineup
    cdef const Lanes* bases
    cdef Lanes* first
    cdef Lanes* second
    cdef Lanes weight, amount
    cdef int i, k, count = lineup.count, places = lineup.places
    for i in range((places + 1) * ending):
        sweep.by_card[i] = splat(0)
    for i in range(count):
        weight, bases = sweep.weights[i], sweep.factors + sweep.rows[i] * (ending + shown)
        first = sweep.by_card + lineup.first[i] * ending
        second = sweep.by_card + lineup.second[i] * ending
        for k in range(ending):
            amount = weight * bases[k]
            first[k] += amount
            if has_two:
                second[k] += amount
    for k in range(ending):
        amount = splat(0)
        for i in range(places):
            amount += sweep.by_card[i * ending + k]
        sweep.totals[k] = amount * splat(0.5 if has_two else 1)


cdef inline void value_level_of(
    Sweep sweep, int start, int end, int sequences, int ending, int shown, bint has_two
) noexcept nogil:
    """A showdown is worth the stakes below the level and through it, less all of them. Hands that
    share a card are taken out by card, which takes a two-card hand's own fold out twice."""
    cdef const Lineup* lineup = sweep.lineup
    cdef const Lanes* factors
    cdef Lanes* first
    cdef Lanes* second
    cdef Lanes* values
    cdef Lanes weight, amount
    cdef int i, k
    for i in range(start, end):
        first = sweep.by_card + lineup.first[i] * ending
        second = sweep.by_card + lineup.second[i] * ending
        values = sweep.values + (i - start) * sequences
        for k in range(shown):
            values[k] = sweep.totals[k] - (first[k] + second[k])
    for i in range(start, end):
        weight, factors = sweep.weights[i], sweep.factors + sweep.rows[i] * (ending + shown)
        first = sweep.by_card + lineup.first[i] * ending
        second = sweep.by_card + lineup.second[i] * ending
        for k in range(shown):
            amount = weight * factors[ending + k]
            sweep.totals[k] += amount
            first[k] += amount
            if has_two:
                second[k] += amount
    for i in range(start, end):
        weight = sweep.weights[i] if has_two else splat(0)
        factors = sweep.factors + sweep.rows[i] * (ending + shown)
        first = sweep.by_card + lineup.first[i] * ending
        second = sweep.by_card + lineup.second[i] * ending
        values = sweep.values + (i - start) * sequences
        for k in range(shown):
            amount = weight * (factors[k] + factors[k] + factors[ending + k])
            values[k] += sweep.totals[k] - (first[k] + second[k]) + amount
        for k in range(shown, ending):
            values[k] = sweep.totals[k] - (first[k] + second[k]) + weight * factors[k]
        for k in range(ending, sequences):
            values[k] = splat(0)
