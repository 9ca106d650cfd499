# The follower's part in the last round: its plans, its values, and what it learns.
# It is inline, so that `_ending.pyx` builds it for AVX2 too.

from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from bots.cfr._groups cimport (
    FOLLOWER, RESPONDER, Group, Job, first_node, followed, layout_of, stakes_of, start_sweep,
    write_factors
)
from bots.cfr._shapes cimport Decision, Layout
from bots.cfr._sheets cimport Sheet, across, add_fairly, locate
from bots.cfr._streets cimport Stage
from bots.cfr._sweeps cimport value_level
from evaluator._lanes cimport Lanes, if_above, larger, splat
from evaluator._lineup cimport Lineup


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
