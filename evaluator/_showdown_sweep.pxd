# The showdown sweep: every hand's counterfactual value at a terminal node, in linear time.
#
# The two tests of cards at the end are inline, as they run once for each hand.

from libc.stdint cimport uint8_t, uint16_t, uint64_t

from evaluator._lanes cimport Lanes
from evaluator._showdown cimport Showdowns


cdef enum:
    HANDS_ROOM = 1328  # The most hands, in whole blocks of eight.


cdef struct SortedHands:  # The hands that a board leaves.
    int count, blocks, hole_cards, num_cards  # A block is eight hands.
    uint16_t hands[HANDS_ROOM]  # Rows of `Deck.hands`.
    uint8_t first[HANDS_ROOM]  # Their cards, as in `Showdowns`.
    uint8_t second[HANDS_ROOM]
    int tie_groups  # Runs of hands of one rank, on a complete board.
    uint16_t tie_group_ends[HANDS_ROOM]


cdef struct TerminalNodes:  # Eight folds or eight showdowns. Vectors are in the sorted order.
    const SortedHands* sorted
    bint is_showdown
    const Lanes* reach[8]  # The opponent's reach probabilities.
    Lanes* cf_values[8]
    float stakes[8]


# On a complete board the weakest hand comes first, and equals come in the order of `by_card_sum`.
# On any other, hands come in the deck's order. Strategy files depend on both.
cdef void sort_hands(
    Showdowns deck, const uint8_t* board, int size, SortedHands* out
) noexcept nogil

# After a fold, a hand's value is the stake times the reach of the hands that it can meet. At a
# showdown, it is the stake times the reach that it beats less the reach that it loses to. The
# values may overwrite the reach.
cdef void evaluate_terminals(TerminalNodes* terminals) noexcept nogil

# The same for eight showdowns of one chip that come as [hand, node], and so need no transposing.
cdef void evaluate_showdowns(const SortedHands* sorted, Lanes* by_hand) noexcept nogil


cdef inline uint64_t dead_places(Showdowns deck, const uint8_t* board, int size) noexcept nogil:
    cdef uint64_t dead = 0
    cdef int i
    for i in range(size):
        dead |= 1ULL << deck.place[board[i]]
    return dead


cdef inline bint is_live(Showdowns deck, int hand, uint64_t dead) noexcept nogil:
    return ~(dead >> deck.first[hand] | dead >> deck.second[hand]) & 1
