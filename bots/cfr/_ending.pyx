"""A best response in the last round, and learning from it. `_ending.pxd` has its terms."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from abstractions._tree cimport Tree
from bots.cfr._memory cimport allocate
from bots.cfr._shapes cimport Decision, Ends, Layout
from bots.cfr._sheets cimport Places, Sheet, across, add_fairly, locate
from bots.cfr._streets cimport stake_at
from bots.cfr._sweeps cimport sum_bases, value_level
from evaluator._bits cimport prefetch
from evaluator._lanes cimport if_above, larger, splat
from evaluator._lineup cimport Lineup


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


cdef inline const Stage* followed(const Job* job) noexcept nogil:
    return job.parts[RESPONDER].stage.others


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


cdef inline void read_plans(Job* job, const Group* group) noexcept nogil:
    cdef const Layout* layout = layout_of(job, group, FOLLOWER)
    cdef const Layout* facing = layout_of(job, group, RESPONDER)
    cdef const Stage* stage = followed(job)
    cdef const Decision* decision
    cdef const int32_t* actions
    cdef const char* slots[8]
    cdef Lanes* odds
    cdef Lanes* plan
    cdef Lanes total, scale
    cdef int number, action, lane, row, size = layout.sequences, kind = stage.weights.kind
    for number in range(layout.num_decisions):
        decision = &layout.decisions[number]
        for action in range(decision.count):
            odds = job.odds + layout.actions[decision.actions + action]
            for lane in range(8):
                slots[lane] = locate(
                    &stage.weights, first_node(job, group, lane).slot + decision.slot + action,
                    &stage.places,
                )
            for row in range(job.num_rows):
                odds[size * row] = across(slots, kind, job.rows[row])
    for row in range(job.num_rows):
        odds, plan = job.odds + size * row, job.plans + size * row
        plan[layout.entry] = splat(1)
        for number in range(layout.num_decisions):
            decision, total = &layout.decisions[number], splat(0)
            actions = layout.actions + decision.actions
            for action in range(decision.count):
                odds[actions[action]] = larger(odds[actions[action]], splat(0))
                total += odds[actions[action]]
            scale = splat(1) / total
            for action in range(decision.count):
                odds[actions[action]] = if_above(
                    total, splat(1e-30), odds[actions[action]] * scale,
                    splat(
                        <float>1 / decision.count if stage.holds_regrets
                        else <float>(action == decision.call)
                    ),
                )
                plan[actions[action]] = plan[decision.parent] * odds[actions[action]]
        write_factors(
            facing, stakes_of(job, group, RESPONDER), plan,
            job.parts[RESPONDER].factors + row * (facing.ending + facing.shown),
        )


cdef inline void start_sweep(Job* job, const Layout* layout, int side) noexcept nogil:
    cdef Sweep* sweep = &job.sweep
    sweep.sequences, sweep.ending, sweep.shown = layout.sequences, layout.ending, layout.shown
    sweep.weights, sweep.factors = job.parts[side].weights, job.parts[side].factors
    sweep.rows = &job.row_of[0] if side == RESPONDER else &job.in_order[0]
    sum_bases(sweep)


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


cdef inline void follow(Job* job, int number) noexcept nogil:
    cdef Layout layout = layout_of(job, &job.groups[number], FOLLOWER)[0]
    cdef const Lineup* lineup = job.sweep.lineup
    cdef Lanes* totals = job.parts[FOLLOWER].values + <size_t>number * job.hands
    cdef const Lanes* values
    cdef const Lanes* plan
    cdef Lanes* outcomes
    cdef Lanes factor = splat(job.factor), total
    cdef int level, i, k, end, start = 0, size = layout.sequences
    memset(job.outcomes, 0, <size_t>job.num_rows * size * 32)
    start_sweep(job, &layout, FOLLOWER)
    for level in range(lineup.levels):
        end = lineup.level_ends[level]
        value_level(&job.sweep, start, end)
        for i in range(start, end):
            values, total = job.sweep.values + (i - start) * size, splat(0)
            plan, outcomes = job.plans + job.row_of[i] * size, job.outcomes + job.row_of[i] * size
            for k in range(layout.ending):
                total += plan[k] * values[k]
                outcomes[k] += values[k]
            totals[lineup.hands[i]] += factor * total
        start = end


cdef inline void learn(Job* job, const Group* group) noexcept nogil:
    cdef const Layout* layout = layout_of(job, group, FOLLOWER)
    cdef const Stage* stage = followed(job)
    cdef const Decision* decision
    cdef const int32_t* actions
    cdef Lanes* outcomes
    cdef Lanes* masses = job.spare
    cdef Lanes value
    cdef int row, number, action, size = layout.sequences
    memset(masses, 0, job.num_rows * 32)
    for number in range(stage.places.count):
        masses[job.row_of[number]] += job.parts[RESPONDER].weights[number]
    for row in range(job.num_rows):
        outcomes = job.outcomes + row * size
        for number in range(layout.num_decisions - 1, -1, -1):
            decision, value = &layout.decisions[number], splat(0)
            actions = layout.actions + decision.actions
            for action in range(decision.count):
                value += job.odds[row * size + actions[action]] * outcomes[actions[action]]
            for action in range(decision.count):
                outcomes[actions[action]] -= value
                job.plans[row * size + actions[action]] *= masses[row]
            outcomes[decision.parent] += value
    add_to(job, group, &stage.regrets, job.outcomes)
    add_to(job, group, &stage.sums, job.plans)


cdef inline void add_to(
    Job* job, const Group* group, const Sheet* sheet, const Lanes* amounts
) noexcept nogil:
    """`amounts` is [row, sequence]."""
    cdef const Layout* layout = layout_of(job, group, FOLLOWER)
    cdef const Decision* decision
    cdef const float* own
    cdef float* cells
    cdef int64_t slot
    cdef uint32_t noise = job.noise
    cdef float weight = job.weight
    cdef int lane, number, action, row, size = layout.sequences
    for lane in range(group.count):
        for number in range(layout.num_decisions):
            decision = &layout.decisions[number]
            for action in range(decision.count):
                slot = first_node(job, group, lane).slot + decision.slot + action
                cells = <float*>locate(sheet, slot, &followed(job).places)
                own = <const float*>(amounts + layout.actions[decision.actions + action]) + lane
                for row in range(job.num_rows):
                    noise += 0x9E3779B1U
                    add_fairly(&cells[job.rows[row]], weight * own[8 * size * row], noise)
    job.noise = noise
