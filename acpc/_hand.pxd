# One hand as plain data: its betting so far and the cards that somebody can see.

from libc.stdint cimport int32_t, uint8_t, uint32_t

from acpc._rules cimport MAX_BOARD, MAX_HOLE, MAX_PLAYERS, Betting, Rules


cdef enum:
    MAX_MOVES = 256  # MAX_ROUNDS * MAX_ROUND_ACTIONS
    NO_VIEWER = -1


cdef struct Move:
    int32_t size  # The total after a raise, in limit too.
    uint8_t kind, round, actor


cdef struct Hand:
    Betting betting
    uint32_t number
    int viewer
    unsigned shown  # Bit set of the positions whose hole cards are known.
    int board_known
    int num_moves
    uint8_t hole[MAX_PLAYERS][MAX_HOLE]
    uint8_t board[MAX_BOARD]
    Move moves[MAX_MOVES]  # Last, so that a copy can stop after those made.


cdef void start_hand(const Rules* rules, Hand* hand, uint32_t number) noexcept nogil
cdef void copy_hand(Hand* target, const Hand* source) noexcept nogil

# Give the hand all its cards: hole cards by position, then the board.
cdef void deal(const Rules* rules, Hand* hand, const uint8_t* cards) noexcept nogil

# Take and record a legal action.
cdef void play(const Rules* rules, Hand* hand, int kind, int32_t size) noexcept nogil

# The positions whose hole cards `viewer` may see.
cdef unsigned visible_to(const Rules* rules, const Hand* hand, int viewer) noexcept nogil

# Forget all that `viewer` may not see. NO_VIEWER keeps the board and no hole cards.
cdef void restrict_to(const Rules* rules, Hand* hand, int viewer) noexcept nogil

# A finished hand's winnings by position. False if a card that decides them is unknown.
cdef bint payoffs(const Rules* rules, const Hand* hand, double* values) noexcept nogil
