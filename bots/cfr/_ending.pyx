"""A best response in the last round, and a follower's learning from it. See `_groups.pxd`."""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memset

from abstractions._tree cimport Tree
from bots.cfr._follower cimport follow, learn, read_plans
from bots.cfr._groups cimport (
    FOLLOWER, RESPONDER, Group, Part, find_stakes, followed, layout_of, stakes_of, start_sweep,
    write_factors
)
from bots.cfr._memory cimport allocate
from bots.cfr._shapes cimport Decision, Layout, Shape
from bots.cfr._sheets cimport Places
from bots.cfr._sweeps cimport value_level
from evaluator._bits cimport prefetch
from evaluator._lanes cimport Lanes, if_above, larger, splat
from evaluator._lineup cimport HANDS_ROOM, Lineup


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(play_groups)
    """
    void run_play_groups(void* job) nogil


cdef enum:
    MOST_WAITING = 64  # Boards that are summed in single precision.
    HASHES = 4096


@cython.final
cdef class Ending:
    def __cinit__(self, Tree tree not None, Shapes shapes not None, bint can_learn):
        cdef Job* job = &self.job
        cdef size_t vector = 32 * tree.book.num_hands, most = shapes.most_sequences
        cdef int i
        self.shapes, self.kept = shapes, [tree]
        job.nodes, job.hands = tree.nodes, tree.book.num_hands
        job.groups = <Group*>allocate(self.kept, shapes.groups * sizeof(Group))
        for i in range(1 + can_learn):
            job.parts[i].ranges = <Lanes*>allocate(self.kept, shapes.groups * vector)
            job.parts[i].values = <Lanes*>allocate(self.kept, shapes.groups * vector)
            job.parts[i].weights = <Lanes*>allocate(self.kept, vector)
            job.parts[i].factors = <Lanes*>allocate(self.kept, 2 * most * vector)
        job.odds, job.plans, job.outcomes, job.sweep.values = (
            <Lanes*>allocate(self.kept, most * vector), <Lanes*>allocate(self.kept, most * vector),
            <Lanes*>allocate(self.kept, most * vector), <Lanes*>allocate(self.kept, most * vector),
        )
        job.stakes = <Lanes*>allocate(self.kept, 4 * most * 32)
        job.spare = <Lanes*>allocate(self.kept, most * 32 + vector)
        job.sweep.by_card = <Lanes*>allocate(self.kept, 53 * most * 32)
        job.sweep.totals = <Lanes*>allocate(self.kept, most * 32)
        for i in range(HANDS_ROOM):
            job.in_order[i] = i

    cdef void enter(self, Stage* responders, Stage* followers, int responder) noexcept nogil:
        cdef Job* job = &self.job
        cdef const Shape* shape
        cdef Group* group
        cdef int number, i, street
        job.parts[RESPONDER].stage, job.parts[FOLLOWER].stage = responders, followers
        job.responder, job.learns, job.num_groups = responder, followers != NULL, 0
        for number in range(self.shapes.count):
            shape, group = &self.shapes.of[number], NULL
            for i in range(shape.num_streets):
                street = shape.streets[i]
                if responders.is_reached[street] or (job.learns and followers.is_reached[street]):
                    if group == NULL or group.count == 8:
                        group = &job.groups[job.num_groups]
                        group.shape, group.count = shape, 0
                        job.num_groups += 1
                    group.streets[group.count] = street
                    group.count += 1
        for i in range(1 + job.learns):
            for number in range(job.num_groups):
                take_ranges(job, &job.parts[i], number)

    cdef void visit(self, double factor, float weight, uint32_t noise) noexcept nogil:
        self.job.factor, self.job.weight, self.job.noise = factor, weight, noise
        list_rows(&self.job)
        run_play_groups(&self.job)
        self.waiting += 1
        if self.waiting == MOST_WAITING:
            self.leave()

    cdef void leave(self) noexcept nogil:
        cdef int i, number
        for i in range(1 + self.job.learns if self.waiting else 0):
            for number in range(self.job.num_groups):
                give_values(&self.job, &self.job.parts[i], number)
        self.waiting = 0


cdef void take_ranges(const Job* job, const Part* part, int number) noexcept nogil:
    cdef const Group* group = &job.groups[number]
    cdef float* lanes = <float*>(part.ranges + <size_t>number * job.hands)
    cdef const float* entering
    cdef int lane, hand
    memset(lanes, 0, 32 * job.hands)
    for lane in range(group.count):
        entering = part.stage.ranges + <size_t>group.streets[lane] * job.hands
        for hand in range(job.hands if part.stage.is_reached[group.streets[lane]] else 0):
            lanes[8 * hand + lane] = entering[hand]


cdef void give_values(const Job* job, const Part* part, int number) noexcept nogil:
    cdef const Group* group = &job.groups[number]
    cdef float* lanes = <float*>(part.values + <size_t>number * job.hands)
    cdef double* totals
    cdef int lane, hand
    for lane in range(group.count):
        totals = part.stage.values + <size_t>group.streets[lane] * job.hands
        for hand in range(job.hands):
            totals[hand] += lanes[8 * hand + lane]
    memset(lanes, 0, 32 * job.hands)


cdef void list_rows(Job* job) noexcept nogil:
    """A row whose hash another has taken since is listed again, which only costs time."""
    cdef const Places* places = &followed(job).places
    cdef int32_t latest[HASHES]
    cdef int i, row
    memset(latest, -1, sizeof(latest))
    job.num_rows = 0
    for i in range(places.count):
        row = places.of[i]
        if latest[row % HASHES] < 0 or job.rows[latest[row % HASHES]] != row:
            latest[row % HASHES], job.rows[job.num_rows] = job.num_rows, row
            job.num_rows += 1
        job.row_of[i] = latest[row % HASHES]


cdef void play_groups "play_groups"(void* argument) noexcept nogil:
    cdef Job* job = <Job*>argument
    cdef const Lineup* lineup = &followed(job).lineup
    cdef const Group* group
    cdef const Lanes* ranges
    cdef Lanes* weights
    cdef int number, side, i
    job.sweep.lineup = lineup
    for number in range(job.num_groups):
        group = &job.groups[number]
        for side in range(1 + job.learns):
            ranges = job.parts[side].ranges + <size_t>number * job.hands
            weights = job.parts[side].weights
            for i in range(lineup.count):
                weights[i] = ranges[lineup.hands[i]]
            find_stakes(job, group, side)
        read_plans(job, group)
        respond(job, number)
        if job.learns:
            follow(job, number)
            learn(job, group)


cdef inline void respond(Job* job, int number) noexcept nogil:
    cdef const Group* group = &job.groups[number]
    cdef Layout layout = layout_of(job, group, RESPONDER)[0]
    cdef const Lineup* lineup = job.sweep.lineup
    cdef Lanes* totals = job.parts[RESPONDER].values + <size_t>number * job.hands
    cdef const Lanes* ranges = job.parts[RESPONDER].ranges + <size_t>number * job.hands
    cdef int ahead = job.hands  # To the next group's, which would come from far in the cache.
    cdef Lanes* values = job.sweep.values
    cdef Lanes factor = splat(job.factor)
    cdef int level, i, end, start = 0, size = layout.sequences
    start_sweep(job, &layout, RESPONDER)
    for level in range(lineup.levels):
        end = lineup.level_ends[level]
        value_level(&job.sweep, start, end)
        for i in range(layout.num_decisions - 1, -1, -1):
            add_best(values, size, end - start, layout.decisions[i], layout.actions)
        for i in range(start, end):
            totals[lineup.hands[i]] += factor * values[(i - start) * size + layout.entry]
            prefetch(totals + ahead + i * 5 // 4)
            prefetch(ranges + ahead + i * 5 // 4)
        for i in range(start, end if job.learns else start):
            choose(job, group, values + (i - start) * size, i)
        start = end


cdef inline void add_best(
    Lanes* values, int size, int hands, Decision decision, const int32_t* actions
) noexcept nogil:
    """Add the value of each hand's best action to that of the sequence before."""
    actions += decision.actions
    cdef int first = actions[0], middle = actions[decision.count // 2]
    cdef int last = actions[decision.count - 1], action
    cdef Lanes best
    for _ in range(hands):
        best = larger(larger(values[first], values[middle]), values[last])
        for action in range(1, decision.count - 1 if decision.count > 3 else 0):
            best = larger(best, values[actions[action]])
        values[decision.parent] += best
        values += size


cdef inline void choose(Job* job, const Group* group, const Lanes* values, int hand) noexcept nogil:
    """Give the follower the factors of a hand's best actions. Among equals, it calls."""
    cdef const Layout* layout = layout_of(job, group, RESPONDER)
    cdef const Layout* facing = layout_of(job, group, FOLLOWER)
    cdef const int32_t* actions
    cdef Decision decision
    cdef Lanes* plan = job.spare
    cdef Lanes best, left, taken
    cdef int number, action
    plan[layout.entry] = splat(1)
    for number in range(layout.num_decisions):
        decision = layout.decisions[number]
        actions, left = layout.actions + decision.actions, plan[decision.parent]
        best = values[actions[0]]
        for action in range(1, decision.count):
            best = larger(best, values[actions[action]])
        for action in range(decision.call, decision.count):
            taken = if_above(best, values[actions[action]], splat(0), left)
            plan[actions[action]], left = taken, left - taken
        if decision.call:
            plan[actions[0]] = left
    write_factors(
        facing, stakes_of(job, group, FOLLOWER), plan,
        job.parts[FOLLOWER].factors + hand * (facing.ending + facing.shown),
    )
