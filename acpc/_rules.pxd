# The betting rules of every game. Legality is decided here and nowhere else.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t


cdef enum:
    MAX_PLAYERS = 10
    MAX_ROUNDS = 4
    MAX_ROUND_ACTIONS = 64
    MAX_HOLE = 3
    MAX_BOARD = 7

cdef enum:
    FOLDS, CALLS, RAISES


cdef struct Rules:
    int players, rounds, hole_cards
    bint is_limit
    bint free_folds  # Whether a fold is legal even with nothing to call.
    int64_t big_blind  # At least one chip.
    uint64_t deck  # Bit c is set if card c is in the deck. Bit 63: lines write the low deck.
    int32_t blinds[MAX_PLAYERS]
    int32_t stacks[MAX_PLAYERS]
    int32_t raise_sizes[MAX_ROUNDS]
    int first_players[MAX_ROUNDS]
    int max_raises[MAX_ROUNDS]
    int board_seen[MAX_ROUNDS]  # Board cards face up in each round.


cdef struct Betting:  # All that the rules remember of a hand so far.
    int32_t spent[MAX_PLAYERS]
    int32_t max_spent
    int64_t min_raise
    unsigned folded, able  # Bit sets of positions. Those able to act have chips and cards.
    int round, actor  # The actor is -1 once the hand is over.
    int actions, raises  # In this round.
    int matched  # Players able to act who have matched the current bet.


cdef class Rulebook:
    cdef Rules rules
    cdef int num_hands
    cdef const uint64_t[::1] hand_masks  # Each private hand as a bit set of cards. They rise.

    cdef int hand_index(self, const uint8_t* hole) noexcept


cdef inline uint64_t card_set(const uint8_t* cards, int count) noexcept nogil:
    cdef uint64_t bits = 0
    cdef int i
    for i in range(count):
        bits |= 1ULL << cards[i]
    return bits


cdef void begin(const Rules* rules, Betting* betting) noexcept nogil

cdef bint can_fold(const Betting* betting) noexcept nogil

# Whether the actor may raise, and if so the least and greatest totals. In limit they are equal.
cdef bint raise_range(
    const Rules* rules, const Betting* betting, int32_t* low, int32_t* high
) noexcept nogil

cdef bint is_legal(
    const Rules* rules, const Betting* betting, int kind, int64_t size
) noexcept nogil

# Turn any action into a legal one, as the dealer does. Returns whether it had to change.
cdef bint make_legal(
    const Rules* rules, const Betting* betting, int* kind, int64_t* size
) noexcept nogil

# The legal total nearest to a call plus `fraction` of the pot after it. A raise must be legal.
cdef int32_t pot_raise(const Rules* rules, const Betting* betting, double fraction) noexcept nogil

# Take a legal action.
cdef void advance(const Rules* rules, Betting* betting, int kind, int32_t size) noexcept nogil

cdef bint is_showdown(const Rules* rules, const Betting* betting) noexcept nogil

# Each position's winnings in a finished hand. `ranks` is read for those in a showdown.
cdef void settle(
    const Rules* rules, const Betting* betting, const int* ranks, double* values
) noexcept nogil
