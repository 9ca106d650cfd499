# The protocol's and the log's lines, to and from a Hand.
#
# A writer takes the place to write at and returns the place after what it wrote.

from libc.stdint cimport int64_t

from acpc._hand cimport Hand
from acpc._rules cimport Rules


cdef enum:
    LINE_ROOM = 4096  # Holds any state and its values. Names are extra.


cdef enum Fault:
    NO_FAULT
    BAD_START
    BAD_POSITION
    BAD_NUMBER
    BAD_ACTION
    ILLEGAL_ACTION
    BAD_SLASH
    NO_CARDS
    BAD_HOLE_CARDS
    BAD_BOARD
    FOREIGN_CARD
    REPEATED_CARD


cdef struct Cursor:
    const char* at
    const char* end


cdef char* write_number(char* out, int64_t number) noexcept nogil

# Chips as the log has them: at most six decimals, without trailing zeros.
cdef char* write_value(char* out, double value) noexcept nogil

cdef char* write_action(char* out, const Rules* rules, int kind, int64_t size) noexcept nogil
cdef char* write_betting(char* out, const Rules* rules, const Hand* hand) noexcept nogil

# "MATCHSTATE:..." as `viewer` sees the hand, or "STATE:..." with all known cards for NO_VIEWER.
cdef char* write_state(char* out, const Rules* rules, const Hand* hand, int viewer) noexcept nogil

# The card that two letters of any case name, or -1.
cdef int read_card(const char* at) noexcept nogil

# An action in any spelling that the dealer takes. A limit raise has size 0.
cdef bint read_action(Cursor* text, const Rules* rules, int* kind, int64_t* size) noexcept nogil

# Readers stop after their field, or at the fault. `lenient` ignores where the betting has a "/".
cdef Fault read_betting(Cursor* text, const Rules* rules, Hand* hand, bint lenient) noexcept nogil
cdef Fault read_cards(Cursor* text, const Rules* rules, Hand* hand) noexcept nogil
cdef Fault read_state(Cursor* text, const Rules* rules, Hand* hand, bint lenient) noexcept nogil

# What is legal next, and what a reader's fault was, in words.
cdef str describe_options(const Rules* rules, const Hand* hand)
cdef str describe_fault(Fault fault, Cursor text, const Rules* rules, const Hand* hand)


cdef inline bint is_space(char letter) noexcept nogil:
    return letter == b" " or letter == b"\t" or letter == b"\r"
