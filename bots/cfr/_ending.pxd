# The last round between a *responder*, who plays best with each hand, and a *follower*, who plays
# from a sheet. Eight streets of one shape share a vector, so no hand changes lanes.

from libc.stdint cimport int32_t, uint32_t

from abstractions._tree cimport Node
from bots.cfr._shapes cimport Shape, Shapes
from bots.cfr._streets cimport Stage
from bots.cfr._sweeps cimport Sweep
from evaluator._lanes cimport Lanes
from evaluator._lineup cimport HANDS_ROOM


cdef enum:
    RESPONDER, FOLLOWER


cdef struct Group:
    const Shape* shape
    int count
    int32_t streets[8]


cdef struct Part:  # What is kept for one of the two.
    Stage* stage  # It has the other's ranges, and gets this one's values.
    Lanes* ranges  # [group, hand], in the deck's order
    Lanes* values  # Likewise.
    Lanes* weights  # [hand of the lineup]: the ranges of the group in hand.
    Lanes* factors  # What the other's rows bring to this one's sequences.


cdef struct Job:
    const Node* nodes
    int hands, responder, num_groups
    Group* groups
    Part parts[2]
    bint learns  # Whether the follower gets values, and adds to its regrets and sums.
    float factor, weight  # For the values, and for what is learned.
    uint32_t noise
    Sweep sweep
    int num_rows  # Of the follower's sheet, those that this board uses.
    int32_t rows[HANDS_ROOM]
    int32_t row_of[HANDS_ROOM]  # Each hand's place among them.
    int32_t in_order[HANDS_ROOM]
    Lanes* odds  # [row, sequence]: the follower's chance of the action,
    Lanes* plans  # that of getting to take it,
    Lanes* outcomes  # and its value, summed over the row's hands.
    Lanes* stakes  # [2, sequence, 2]: of each part's folds and showdowns.
    Lanes* spare  # [sequence] or [row]


cdef class Ending:
    cdef Job job
    cdef Shapes shapes
    cdef list kept
    cdef int waiting  # Boards whose values are not yet in the stages.

    # Before a level's boards. `followers` is NULL unless the follower learns.
    cdef void enter(self, Stage* responders, Stage* followers, int responder) noexcept nogil
    cdef void visit(self, double factor, float weight, uint32_t noise) noexcept nogil
    cdef void leave(self) noexcept nogil
