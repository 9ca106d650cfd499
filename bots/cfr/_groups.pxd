# The last round between a *responder*, who plays best with each hand, and a *follower*, who plays
# from a sheet. Eight streets of one shape share a vector, so no hand changes lanes.

from libc.stdint cimport int32_t, uint32_t

from abstractions._tree cimport Node
from bots.cfr._shapes cimport Ends, Layout, Shape
from bots.cfr._streets cimport Stage, stake_at
from bots.cfr._sweeps cimport Sweep, sum_bases
from evaluator._lanes cimport Lanes, splat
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


cdef inline const Stage* followed(const Job* job) noexcept nogil:
    return job.parts[RESPONDER].stage.others


cdef inline const Layout* layout_of(const Job* job, const Group* group, int side) noexcept nogil:
    return &group.shape.layouts[job.responder ^ side]


cdef inline Lanes* stakes_of(const Job* job, const Group* group, int side) noexcept nogil:
    return job.stakes + side * 2 * layout_of(job, group, RESPONDER).ending


cdef inline const Node* first_node(const Job* job, const Group* group, int lane) noexcept nogil:
    return job.nodes + followed(job).roots[group.streets[min(lane, group.count - 1)]]


cdef inline void find_stakes(Job* job, const Group* group, int side) noexcept nogil:
    cdef const Layout* layout = layout_of(job, group, side)
    cdef float* stakes = <float*>stakes_of(job, group, side)
    cdef const Node* nodes
    cdef int lane, k, end, node
    for lane in range(8):
        nodes = first_node(job, group, lane)
        for k in range(layout.ending):
            for end in range(2):
                node = layout.ends[k].showdown if end else layout.ends[k].fold
                stakes[8 * (2 * k + end) + lane] = (
                    stake_at(&nodes[node], job.responder ^ side) if node >= 0 else 0
                )


cdef inline void write_factors(
    const Layout* layout, const Lanes* stakes, const Lanes* plan, Lanes* out
) noexcept nogil:
    """From the other's chance to play each of its sequences."""
    cdef const Ends* ends = layout.ends
    cdef Lanes stake
    cdef int k, ending = layout.ending, shown = layout.shown
    for k in range(shown):
        stake = stakes[2 * k + 1] * plan[ends[k].other_at_showdown]
        out[k] = (stakes[2 * k] * plan[max(ends[k].other_at_fold, 0)] - stake) * splat(0.5)
        out[ending + k] = stake
    for k in range(shown, ending):
        out[k] = stakes[2 * k] * plan[ends[k].other_at_fold]


cdef inline void start_sweep(Job* job, const Layout* layout, int side) noexcept nogil:
    cdef Sweep* sweep = &job.sweep
    sweep.sequences, sweep.ending, sweep.shown = layout.sequences, layout.ending, layout.shown
    sweep.weights, sweep.factors = job.parts[side].weights, job.parts[side].factors
    sweep.rows = &job.row_of[0] if side == RESPONDER else &job.in_order[0]
    sum_bases(sweep)
