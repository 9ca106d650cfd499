# The hands that a board leaves, in order of rank, and eight range-against-range payoffs at once.

from libc.stdint cimport uint8_t, uint16_t, uint64_t

from evaluator._lanes cimport Lanes
from evaluator._showdown cimport Showdowns


cdef enum:
    HANDS_ROOM = 1328  # The most hands, in whole blocks of eight.


cdef struct Lineup:
    int count, blocks, hole_cards, places
    uint16_t hands[HANDS_ROOM]  # Rows of `Deck.hands`.
    uint8_t first[HANDS_ROOM]  # Their cards, as in `Showdowns`.
    uint8_t second[HANDS_ROOM]
    int levels  # Runs of hands that tie, on a complete board.
    uint16_t level_ends[HANDS_ROOM]


cdef struct Payoffs:  # Vectors are in the order of the lineup.
    const Lineup* lineup
    bint is_showdown
    const Lanes* ranges[8]
    Lanes* values[8]
    float stakes[8]


# On a complete board the weakest hand comes first, and equals come in the order of `spread`. On
# any other, hands come in the deck's order. Strategy files depend on both.
cdef void line_up(Showdowns deck, const uint8_t* board, int size, Lineup* out) noexcept nogil

# A hand's value is the stake times the weight of the range that it can meet, after a fold, or
# times what it beats of that less what it loses to. A value may overwrite a range.
cdef void pay(Payoffs* payoffs) noexcept nogil


cdef inline uint64_t dead_places(Showdowns deck, const uint8_t* board, int size) noexcept nogil:
    cdef uint64_t dead = 0
    cdef int i
    for i in range(size):
        dead |= 1ULL << deck.place[board[i]]
    return dead


cdef inline bint is_live(Showdowns deck, int hand, uint64_t dead) noexcept nogil:
    return ~(dead >> deck.first[hand] | dead >> deck.second[hand]) & 1
