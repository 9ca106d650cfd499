# The features of a hand's cards. Each lies between -1 and 1, and none depends on the suits' names
# or on the order of the cards within a round.

from libc.stdint cimport uint8_t

from bots.observations._strengths cimport Strength


cdef enum:
    PRIVATE_FEATURES = 24
    BOARD_FEATURES = 12


cdef void write_private_features(
    const uint8_t* hole, int hole_cards, const uint8_t* board, int size, int lowest_rank,
    Strength strength, float* out,
) noexcept nogil

# The cards from `earlier` on are those of the latest deal.
cdef void write_board_features(
    const uint8_t* board, int size, int earlier, int lowest_rank, float* out
) noexcept nogil
