# A board with its hands in order, and what has been asked and decided on it.

from libc.stdint cimport int64_t, uint64_t

from acpc._state cimport Action, State
from bots.range_evaluation._vectors cimport Vector
from bots.traversal._subtrees cimport RoundState
from evaluator._showdown cimport Showdowns


cdef class Branch:  # An action, or a run of raise sizes, and how often each hand takes it.
    cdef Action action
    cdef Vector chances  # None if the cards do not matter.
    cdef double share  # A factor for all hands.


cdef class Choice:  # What a responder does at one state.
    cdef list branches
    cdef Vector cf_values  # Of the rest of the hand, if a search has found them exactly.


cdef class DealtBoard:
    cdef Showdowns deck
    cdef readonly object canonical  # Its `CanonicalBoard`.
    cdef readonly bytes cards
    cdef readonly int count  # Of the hands that it leaves.
    cdef RoundState rounds[2]  # For the solvers' traversal: its own, and that of the next deal.
    cdef dict answers  # By strategy and betting.
    cdef readonly dict choices  # By betting.
    cdef int64_t kept_bytes, most_bytes  # Of the answers.
    cdef object runouts  # For `_check_down`.

    # The strategy's branches. It is asked only if its answer has not been kept.
    cpdef list answer(self, strategy, State state)
    cdef int forget(self, strategy, State state) except -1

    # A range from the board before this one; None if this board blocks all of it.
    cdef Vector carried(self, Vector reach, DealtBoard before)

    # From the deck's order.
    cdef Vector gathered(self, const double* numbers, Py_ssize_t step)

    # For each range, every hand's counterfactual value at a fold or a showdown, for one chip.
    cdef list terminal_values(self, list ranges, bint is_showdown)


cdef class Boards:
    cdef readonly object game
    cdef readonly bint has_every_size  # Whether each size of a run of raises is followed.
    cdef readonly bint is_pilot  # Whether one deal stands for all, to find what they would cost.
    cdef bint keeps_all
    cdef dict kept  # By their cards.
    cdef unsigned hand_number
    cdef object empty
    cdef uint64_t number_reads

    cpdef DealtBoard at(self, canonical, bint keeps_answers)


cdef Branch make_branch(Action action, Vector chances, double share)

# Whether the hand goes on, or is shown down, only after more cards.
cdef bint needs_cards(State state) noexcept
