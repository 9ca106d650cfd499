# Equities for a learner's features. All are counted in whole numbers, so that one hand alone and
# all hands together get the same values, on every machine.

from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t

from evaluator._ranks cimport RankTables
from evaluator._showdown cimport Showdowns


cdef struct Strength:
    float now  # Against a random hand, if no more cards came.
    float equity  # Against a random hand, over the cards to come.


cdef class Strengths:
    cdef const RankTables* tables
    cdef Showdowns deck
    cdef list decks  # By the size of the board, a deck whose boards are complete at that size.
    cdef const uint32_t[:, ::1] preflop_scores
    cdef const float[::1] preflop_equities
    cdef double preflop_best
    cdef bint has_flop_table
    cdef const float[:, ::1] flop_equities  # [canonical flop, hand]
    cdef int16_t[:, :, ::1] flop_rows  # By the rising cards of a canonical flop.

    cdef int hand_of(self, const uint8_t* hole) noexcept
    cdef const float* flop_row(self, const uint8_t* board, int* new_suits) noexcept
    cdef int renamed(self, int hand, const int* new_suits) noexcept

    # In hold'em, a few microseconds on the turn, and less than one elsewhere.
    cdef Strength of_hand(self, int hand, const uint8_t* board, int size) noexcept
    cdef float after_next_card(self, int hand, const uint8_t* board, int size) noexcept

    # The entries of hands that the board blocks mean nothing.
    cdef void of_all_hands(self, const uint8_t* board, int size, Strength* out) noexcept

    # One hand's equity against another. Where the runouts are many, it draws some of them.
    cdef double matchup(
        self, const uint8_t* hole, const uint8_t* other, const uint8_t* board, int size,
        uint64_t* random,
    ) noexcept
