# The betting trees that a search grows on one board, and the traversal that values them.

from libc.stdint cimport int32_t

from abstractions._boards cimport Suits
from abstractions._tree cimport Node
from acpc._state cimport Action, State
from bots.range_evaluation._dealt_board cimport DealtBoard
from bots.range_evaluation._vectors cimport Vector
from bots.traversal._subtrees cimport Context
from evaluator._lanes cimport Lanes


cdef class Root:  # Where a search begins, or where it needs more cards and so begins again.
    cdef readonly State state
    cdef readonly int position  # The responder's.
    cdef readonly Vector reach  # The opponent's; None if the board has blocked it all.
    cdef readonly Vector own  # At a leaf: the hands that the response brings there, or None.
    cdef readonly Root origin  # The root that the caller gave, or None if this is it.
    cdef bint is_estimate  # Whether one size stood for many, or a leaf had a learned value.


cdef class Subtrees:  # The betting from some neighbouring roots, which have the same responder.
    cdef Node* nodes
    cdef const Lanes** reach  # [node]
    cdef int32_t size, room, slots, largest
    cdef int position
    cdef Py_ssize_t first_row  # Of the first root, among all on the board.
    cdef list roots, first_nodes, leaves
    cdef list ranges, actions  # [node]: what `reach` points into, and the action that leads there.

    cdef int32_t add(self, Action action, Vector reach) except -1


cdef class BackUp:
    cdef Context context
    cdef Suits suits
    cdef list keep_alive
    cdef int32_t node_room, slot_room
    cdef float* best_actions  # [slot, hand]

    # Add `factor` times the roots' values to their rows of `totals`, given those of the leaves. If
    # it `chooses`, the board keeps the best actions.
    cdef int add_values(
        self, DealtBoard board, Subtrees trees, const double[:, ::1] below, unsigned symmetries,
        double[:, ::1] totals, double factor, bint chooses,
    ) except -1

    # For its own use.
    cdef int make_room(self, Subtrees trees) except -1
    cdef int keep_choices(
        self, DealtBoard board, Subtrees trees, int32_t number, State state, Vector own
    ) except -1
    cdef list best_of(self, const Node* node, int count)


cdef inline double pot_of(State state) noexcept:
    return <double>state.hand.betting.spent[0] + state.hand.betting.spent[1]
