# A PHH hand's actions, played under the competition's rules.

from libc.stdint cimport int64_t

from acpc._hand cimport Hand
from acpc._rules cimport Rules
from matches.logs.phh._fields cimport Fields


cdef struct Showing:  # Bit sets of positions.
    unsigned showed, mucked
    unsigned withheld  # They stayed in at the showdown, and showed unknown cards.
    bint has_free_fold  # Whether anybody gave up its cards with nothing to call.


# Why the actions make no finished hand, or None. `scale` is the chips in one unit of their amounts.
cdef str play_actions(
    const Fields* fields, const Rules* rules, double scale, Hand* hand, Showing* showing
)

# An amount in chips, where `inf` is the largest; NO_WHOLE_CHIPS or TOO_MANY_CHIPS if it has none.
cdef int64_t in_chips(double amount, double scale) noexcept nogil
cdef str describe_amount(double amount, double scale)


cdef enum:
    NO_WHOLE_CHIPS = -1
    TOO_MANY_CHIPS = -2
    MOST_CHIPS = 2147483647
