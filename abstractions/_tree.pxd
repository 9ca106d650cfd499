# A two-player game's betting as an array of nodes, with only some of the raise sizes.
#
# A *street* is the betting from one way to reach a round until the next deal. Nodes are ordered by
# round, then by street, then breadth first. Level 0 comes before the first round, and level r + 1
# is round r. A *slot* is one action of one decision, numbered from 0 in each round.

from libc.stdint cimport int32_t, int64_t, uint8_t

from acpc._rules cimport MAX_ROUNDS, Betting, Rulebook


cdef enum:
    MAX_RAISE_SIZES = 30
    MAX_ACTIONS = MAX_RAISE_SIZES + 2
    LEVELS = MAX_ROUNDS + 1

cdef enum:
    DECISION, FOLDED, SHOWDOWN, DEAL  # After an all-in call, deals lead to the showdown.


cdef struct Node:
    int32_t first  # A decision's children are a fold if it is legal, a call, then rising raises.
    int32_t slot  # A decision's first slot. For a deal, the next street's number in its level.
    int32_t spent[2]
    uint8_t kind, level, count, call  # `call` is the place of the call among the children.
    uint8_t actor  # After a fold, the position that folded.


cdef class Tree:
    cdef Rulebook book
    cdef readonly object game
    cdef Node* nodes
    cdef Betting* states  # While it is being built.
    cdef readonly int32_t size
    cdef int32_t room
    cdef int32_t* roots[LEVELS]  # The first node of each street.
    cdef int32_t num_streets[LEVELS]
    cdef int64_t num_slots[LEVELS]
    cdef readonly bint omits_raises  # Whether the real game has any that the tree lacks.
    cdef readonly int32_t widest  # The most nodes in one street.

    cdef int32_t add(self, const Betting* betting, int level) except -1
    cdef int expand(self, int32_t number, object chooser) except -1
