from libc.stdint cimport int64_t

from acpc._hand cimport Hand
from acpc._rules cimport MAX_PLAYERS, Rules


cdef enum:
    CENTS = 100  # In a chip.


cdef struct Pots:  # Amounts are in cents.
    int count  # The main pot is the first.
    int64_t awards[MAX_PLAYERS][MAX_PLAYERS]  # [pot][position]
    int64_t sizes[MAX_PLAYERS]  # After any rake.
    int64_t won[MAX_PLAYERS]  # By position, from all pots.
    int64_t total, rake, uncalled
    int bettor  # Who gets the uncalled bet back.
    int ranks[MAX_PLAYERS]  # Of the hands that are shown, and otherwise 0.
    bint has_cents


# Share out a finished hand's chips. False if that does not give the `logged` values.
cdef bint share_out(
    const Rules* rules, const Hand* hand, const double* logged, bint is_stated, Pots* pots
) noexcept
