# The betting tree of a two-player game as an array of nodes, with only some of the raise sizes.
#
# A *subtree* is the betting of one round, from one way to reach that round until the next deal.
# Nodes are ordered by round, then by subtree, then breadth first. A *slot* is one action of one
# decision, numbered from 0 in each round.
#
# A `round_number` counts from 1, where a `round` counts from 0 as `State.round` does. The number 0
# is for the chance node at the root of a game that deals board cards before its first round.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from acpc._rules cimport MAX_ROUNDS, Betting, Rulebook


cdef enum:
    MAX_RAISE_SIZES = 30
    MAX_ACTIONS = MAX_RAISE_SIZES + 2
    ROUND_NUMBERS = MAX_ROUNDS + 1

cdef enum:
    DECISION, FOLDED, SHOWDOWN, CHANCE  # After an all-in call, chance nodes lead to the showdown.


cdef struct Node:
    int32_t first  # A decision's children are a fold if it is legal, a call, then rising raises.
    int32_t slot  # A decision's first slot. At a chance node, the number of the next subtree.
    int32_t spent[2]
    uint16_t count  # Of its children.
    uint8_t kind, round_number
    uint8_t call  # The place of the call among the children.
    uint8_t actor  # After a fold, the position that folded.


cdef class Tree:
    cdef Rulebook rulebook
    cdef readonly object game
    cdef Node* nodes
    cdef Betting* states  # While it is being built.
    cdef readonly int32_t size
    cdef int32_t room
    cdef int32_t* roots[ROUND_NUMBERS]  # The first node of each subtree.
    cdef int32_t num_subtrees[ROUND_NUMBERS]
    cdef int64_t num_slots[ROUND_NUMBERS]
    cdef readonly bint omits_raises  # Whether the real game has any that the tree lacks.
    cdef readonly int32_t largest_subtree  # In nodes.

    cdef int32_t add(self, const Betting* betting, int round_number) except -1
    cdef int expand(self, int32_t number, object chooser) except -1


cdef inline float stake_at(const Node* node, int position) noexcept nogil:
    """What a position wins at a fold, or what a showdown is for. It is inline, for inner loops."""
    if node.kind == FOLDED:
        return node.spent[node.actor] * (-1 if node.actor == position else 1)
    return min(node.spent[0], node.spent[1])
