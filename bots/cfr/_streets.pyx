"""The range-vector traversal between two deals. `_streets.pxd` has its terms."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from abstractions._tree cimport DEAL, DECISION, FOLDED
from bots.cfr._choices cimport Choice, mix_outcomes, share_out
from bots.cfr._sheets cimport FLOATS, Sheet, add, blocks_in_place, gather, load, locate, store
from evaluator._bits cimport lowest_bit
from evaluator._lanes cimport if_above, larger, splat
from evaluator._lineup cimport Payoffs, pay


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(walk_streets)
    """
    void run_walk_streets(void* job) nogil


cdef struct Queue:  # Ends of hands, waiting for the lanes to fill.
    Payoffs payoffs
    int count
    const Item* last  # The latest to join, in this group.


cdef bint find_exits(Pass* job) noexcept nogil:
    cdef Stage* after = job.stage + 1
    cdef int32_t street
    memset(after.is_reached, 0, after.streets)
    job.looks_ahead = True
    run_walk_streets(job)
    for street in range(after.streets):
        if after.is_reached[street]:
            return True
    return False


cdef void add_values(Pass* job) noexcept nogil:
    job.looks_ahead = False
    run_walk_streets(job)


cdef void walk_streets "walk_streets"(void* argument) noexcept nogil:
    cdef Pass* job = <Pass*>argument
    cdef const Stage* stage = job.stage
    cdef Queue queues[2]
    cdef int starts[GROUP]
    cdef int32_t streets[GROUP]
    cdef int32_t street = 0
    cdef int i, taken, count
    for i in range(2):
        queues[i].payoffs.lineup, queues[i].payoffs.is_showdown = &stage.lineup, i
        queues[i].count = 0
    while street < stage.streets:
        taken = count = 0
        queues[0].last = queues[1].last = NULL
        while count < GROUP and street < stage.streets:
            if stage.is_reached[street]:
                starts[taken], streets[taken] = count, street
                taken += 1
                count = go_down(job, street, count, queues)
            street += 1
        if job.looks_ahead:
            continue
        for i in range(2):
            flush(job, &queues[i])
        for i in range(count - 1, -1, -1):
            if job.items[i].node and job.items[i].node.kind == DECISION:
                come_up(job, &job.items[i])
            elif job.items[i].node != NULL and job.items[i].first >= 0:
                pay_alike(job, &job.items[i])
        for i in range(taken):
            hand_over(job, streets[i], job.items[starts[i]].values)


cdef inline Lanes* spare(const Pass* job, int number) noexcept nogil:
    return job.vectors + number * job.stride


cdef inline Item* new_item(Pass* job, int number, int32_t node) noexcept nogil:
    cdef Item* item = &job.items[number]
    item.node, item.first = &job.nodes[node], -1
    item.range = item.values = job.vectors + <size_t>(SPARE_VECTORS + number) * job.stride
    return item


cdef inline int go_down(Pass* job, int32_t street, int count, Queue* queues) noexcept nogil:
    """Append a street's items, each with its range. Returns the new number of items."""
    cdef const Lineup* lineup = &job.stage.lineup
    cdef const float* entering = job.stage.ranges + <size_t>street * job.hands
    cdef Item* item = new_item(job, count, job.stage.roots[street])
    cdef const Node* node
    cdef int i, number = count
    for i in range(lineup.blocks):
        item.values[i] = gather(entering, &job.stage.hands[8 * i])
    for i in range(lineup.count, 8 * lineup.blocks):
        (<float*>item.values)[i] = 0
    count += 1
    while number < count:
        item, node = &job.items[number], job.items[number].node
        number += 1
        if not node:
            continue
        if node.kind == DECISION:
            item.first = count
            for i in range(node.count):
                new_item(job, count + i, node.first + i)
                if node.actor == job.player:
                    job.items[count + i].range = item.range
            count += node.count
            if node.actor != job.player and not pass_range_on(job, item):
                split_range(job, item)
        elif node.kind == DEAL:
            cross_deal(job, item)
        elif not job.looks_ahead:
            enqueue(job, item, &queues[node.kind != FOLDED])
    return count


cdef inline bint pass_range_on(Pass* job, const Item* item) noexcept nogil:
    """If a round has one bucket, and that takes one action, its child shares the range."""
    cdef const Sheet* weights = &job.stage.others.weights
    cdef Item* children = &job.items[item.first]
    cdef int action, taken = -1
    if weights.rows > 1 or weights.kind != FLOATS or job.stage.others.holds_regrets:
        return False
    for action in range(item.node.count):
        if (<const float*>weights.cells)[item.node.slot + action] > 0:
            taken = action if taken == -1 else -2
    for action in range(item.node.count if taken >= 0 else 0):
        children[action].range = item.range
        if action != taken:
            children[action].node, children[action].values = NULL, spare(job, 0)
    return taken >= 0


cdef inline void split_range(Pass* job, const Item* item) noexcept nogil:
    cdef const Stage* stage = job.stage.others
    cdef const Node* node = item.node
    cdef Item* children = &job.items[item.first]
    cdef Choice choice
    cdef int action, blocks = stage.lineup.blocks
    cdef int in_place = blocks_in_place(&stage.weights, &stage.places)
    choice.count, choice.fallback = node.count, -1 if stage.holds_regrets else node.call
    for action in range(node.count):
        choice.weights[action] = <Lanes*>locate(&stage.weights, node.slot + action, &stage.places)
        choice.out[action] = children[action].values
    share_out(&choice, item.range, 0, in_place)
    for action in range(node.count):
        choice.weights[action] = choice.out[action]
        if in_place < blocks:
            load(&stage.weights, node.slot + action, &stage.places, choice.out[action])
    share_out(&choice, item.range, in_place, blocks)
    for action in range(node.count):
        if is_empty(choice.out[action], blocks):
            children[action].node, children[action].values = NULL, spare(job, 0)
        elif job.averages and not job.looks_ahead:
            add_to_average(job, node.slot + action, choice.out[action])


cdef inline bint is_empty(const Lanes* vector, int blocks) noexcept nogil:
    cdef uint64_t words[4]
    while blocks:  # The strongest hands are the likeliest to be there.
        blocks -= 1
        memcpy(words, &vector[blocks], sizeof(words))
        if words[0] | words[1] | words[2] | words[3]:
            return False
    return True


cdef inline void add_to_average(Pass* job, int32_t slot, const Lanes* range_) noexcept nogil:
    cdef const Stage* stage = job.stage.others
    cdef Lanes* sums = spare(job, 1)
    cdef Lanes weight = splat(job.rule.average_weight)
    cdef int block
    if stage.adds:
        add(
            &stage.sums, slot, &stage.places, range_, job.rule.average_weight * stage.chance,
            noise(job, slot),
        )
        return
    cdef Lanes* cells = <Lanes*>locate(&stage.sums, slot, &stage.places)
    cdef int in_place = blocks_in_place(&stage.sums, &stage.places)
    for block in range(in_place):
        cells[block] += weight * range_[block]
    load(&stage.sums, slot, &stage.places, sums)
    for block in range(in_place, stage.lineup.blocks):
        sums[block] += weight * range_[block]
    store(&stage.sums, slot, &stage.places, sums, noise(job, slot))


cdef inline uint32_t noise(const Pass* job, int32_t slot) noexcept nogil:
    return job.noise + <uint32_t>(slot + job.stage.places.start) * 0x85EBCA6BU


cdef inline void come_up(Pass* job, const Item* item) noexcept nogil:
    cdef const Node* node = item.node
    cdef const Item* children = &job.items[item.first]
    cdef const Lanes* more
    cdef const Lanes* so_far = children[0].values
    cdef Lanes* values = item.values
    cdef int action, block, blocks = job.stage.lineup.blocks
    if node.actor == job.player and job.task != RESPOND:
        mix_values(job, item)
        return
    for action in range(node.count > 1, node.count):
        more = children[action].values
        if node.actor == job.player or node.count == 1:
            for block in range(blocks):
                values[block] = larger(so_far[block], more[block])
        else:
            for block in range(blocks):
                values[block] = so_far[block] + more[block]
        so_far = values
    if node.actor == job.player and job.stage.keeps_choices:
        keep_choice(job, item)


cdef inline void keep_choice(Pass* job, const Item* item) noexcept nogil:
    """Mark the actions with the best value. A hand that has a call among them gets no mark."""
    cdef const Stage* stage = job.stage
    cdef const Item* children = &job.items[item.first]
    cdef const Lanes* calls = children[item.node.call].values
    cdef Lanes* marks
    cdef Lanes best
    cdef int action, block
    for action in range(item.node.count):
        marks = <Lanes*>locate(&stage.weights, item.node.slot + action, &stage.places)
        for block in range(stage.lineup.blocks):
            best = item.values[block]
            marks[block] = if_above(
                best, children[action].values[block], splat(0),
                if_above(best, calls[block], splat(1), splat(0)),
            )


cdef inline void mix_values(Pass* job, const Item* item) noexcept nogil:
    cdef const Stage* stage = job.stage
    cdef const Node* node = item.node
    cdef Choice choice
    cdef int action, count = node.count
    cdef int in_place = blocks_in_place(&stage.weights, &stage.places)
    choice.count, choice.fallback = count, -1 if stage.holds_regrets else node.call
    choice.keep_positive = 0 if stage.adds else job.rule.keep_positive
    choice.keep_negative = 0 if stage.adds else job.rule.keep_negative
    for action in range(count):
        choice.weights[action] = <Lanes*>locate(&stage.weights, node.slot + action, &stage.places)
        choice.outcomes[action] = job.items[item.first + action].values
        choice.out[action] = spare(job, 2 + action)
        if job.task == LEARN and not stage.adds:
            choice.out[action] = choice.weights[action]
    mix_outcomes(&choice, item.values, 0, in_place)
    for action in range(count):
        choice.weights[action] = choice.out[action] = spare(job, 2 + action)
        if in_place < stage.lineup.blocks:
            load(&stage.weights, node.slot + action, &stage.places, choice.out[action])
    mix_outcomes(&choice, item.values, in_place, stage.lineup.blocks)
    for action in range(count if job.task == LEARN else 0):
        if stage.adds:
            add(
                &stage.regrets, node.slot + action, &stage.places, choice.out[action],
                job.rule.regret_weight * stage.chance, noise(job, node.slot + action),
            )
        else:
            store(
                &stage.regrets, node.slot + action, &stage.places, choice.out[action],
                noise(job, node.slot + action),
            )


cdef inline void pay_alike(const Pass* job, const Item* item) noexcept nogil:
    cdef const Item* model = &job.items[item.first]
    cdef Lanes ratio = splat(stake_at(item.node, job.player) / stake_at(model.node, job.player))
    cdef int block
    for block in range(job.stage.lineup.blocks):
        item.values[block] = ratio * model.values[block]


cdef inline void enqueue(Pass* job, Item* item, Queue* queue) noexcept nogil:
    cdef const Item* last = queue.last
    if last != NULL and last.range == item.range and stake_at(last.node, job.player) != 0:
        item.first = last - job.items
        return
    queue.payoffs.ranges[queue.count], queue.payoffs.values[queue.count] = item.range, item.values
    queue.payoffs.stakes[queue.count], queue.last = stake_at(item.node, job.player), item
    queue.count += 1
    if queue.count == 8:
        flush(job, queue)


cdef inline void flush(Pass* job, Queue* queue) noexcept nogil:
    cdef int lane
    if not queue.count:
        return
    for lane in range(queue.count, 8):
        queue.payoffs.ranges[lane], queue.payoffs.values[lane] = spare(job, 0), spare(job, 1)
        queue.payoffs.stakes[lane] = 0
    pay(&queue.payoffs)
    queue.count = 0


cdef inline void cross_deal(Pass* job, const Item* item) noexcept nogil:
    """Hand the range to the next level, or take the values from it."""
    cdef const Lineup* lineup = &job.stage.lineup
    cdef Stage* after = job.stage + 1
    cdef size_t start = <size_t>item.node.slot * job.hands
    cdef uint32_t renamings
    cdef int i
    if job.looks_ahead:
        after.is_reached[item.node.slot] = True
        memset(after.values + start, 0, job.hands * sizeof(double))
        for i in range(lineup.count):
            after.ranges[start + lineup.hands[i]] = (<const float*>item.range)[i]
        return
    item.values[lineup.blocks - 1] = splat(0)
    # Another thread may have changed the strategy since the range was handed over.
    renamings = job.symmetries if after.is_reached[item.node.slot] else 0
    for i in range(lineup.count):
        (<float*>item.values)[i] = sum_images(job, after.values + start, lineup.hands[i], renamings)


cdef inline double sum_images(
    const Pass* job, const double* values, int hand, uint32_t renamings
) noexcept nogil:
    cdef double total = 0
    while renamings:
        total += values[job.renamed[lowest_bit(renamings)][hand]]
        renamings &= renamings - 1
    return total


cdef inline void hand_over(Pass* job, int32_t street, Lanes* values) noexcept nogil:
    cdef double* totals = job.stage.values + <size_t>street * job.hands
    cdef Lanes* in_order = spare(job, 1)
    cdef double factor = job.factor
    cdef int i
    (<float*>values)[job.stage.lineup.count] = 0
    for i in range((job.hands + 7) // 8):
        in_order[i] = gather(<const float*>values, &job.stage.positions[8 * i])
    for i in range(job.hands):
        totals[i] += factor * (<const float*>in_order)[i]
