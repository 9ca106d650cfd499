# A best response for all hands, over a menu of bets, from some states on.

from acpc._state cimport State
from bots.range_evaluation._vectors cimport Vector


cdef class Root:  # Where a search begins, or where it needs more cards and so begins again.
    cdef readonly State state
    cdef readonly int position  # The responder's.
    cdef readonly Vector reach  # The opponent's; None if the board has blocked it all.
    cdef readonly Vector own  # At a leaf: the hands that the response brings there, or None.
    cdef readonly Root origin  # The root that the caller gave, or None if this is it.
    cdef bint is_estimate  # Whether one size stood for many, or a leaf had a learned value.


cdef inline double pot_of(State state) noexcept:
    return <double>state.hand.betting.spent[0] + state.hand.betting.spent[1]
