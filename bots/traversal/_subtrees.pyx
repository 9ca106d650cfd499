"""The betting of one round on one board: reach probabilities down, counterfactual values up.

The showdown sweep values eight terminal nodes at once, one in each lane. So that those lanes fill,
small subtrees are taken together in a *batch*. The batch's nodes are listed breadth first on the
way down, terminal nodes wait in a queue, and the list is read backwards on the way up. Each node
has one vector, which first holds its reach probabilities and then its values, so that a batch
stays in the cache.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from abstractions._tree cimport CHANCE, DECISION, FOLDED, stake_at
from bots.traversal._large_tables_inline cimport (
    Run, add_to_groups, all_groups, has_any, is_large, load_run, prefetch_groups, reached_groups,
    take_run
)
from bots.traversal._regret_matching_inline cimport ActionVectors, find_scaled_regrets, split_reach
from bots.traversal._tables_inline cimport (
    FLOATS, add_to_table, blocks_in_place, gather, load, locate, store
)
from evaluator._bits cimport lowest_bit
from evaluator._lanes cimport if_above, larger, splat
from evaluator._showdown_sweep cimport TerminalNodes, evaluate_terminals, sort_hands


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(traverse_subtrees)
    """
    void run_traverse_subtrees(void* context) nogil


cdef struct Queue:  # Folds, or showdowns, that wait for the lanes to fill.
    TerminalNodes terminals
    int count
    const NodeVectors* last  # The latest to join, in this batch.


cdef void order_hands(
    Showdowns deck, const uint8_t* board, int size, RoundState* state
) noexcept nogil:
    cdef int i
    sort_hands(deck, board, size, &state.sorted)
    for i in range((deck.num_hands + 7) & ~7):
        state.sorted_index[i] = state.sorted.count
    for i in range(state.sorted.count):
        state.deck_index[i] = state.sorted.hands[i]
        state.sorted_index[state.sorted.hands[i]] = i
    for i in range(state.sorted.count, 8 * state.sorted.blocks):
        state.deck_index[i] = 0


cdef bint propagate_reach(Context* context) noexcept nogil:
    cdef RoundState* after = context.state + 1
    cdef int32_t subtree
    memset(after.is_reached, 0, after.num_subtrees)
    context.reach_only = True
    run_traverse_subtrees(context)
    for subtree in range(after.num_subtrees):
        if after.is_reached[subtree]:
            return True
    return False


cdef void add_cf_values(Context* context) noexcept nogil:
    context.reach_only = False
    run_traverse_subtrees(context)


cdef void traverse_subtrees "traverse_subtrees"(void* argument) noexcept nogil:
    cdef Context* context = <Context*>argument
    cdef const RoundState* state = context.state
    cdef Queue queues[2]
    cdef int starts[BATCH_NODES]
    cdef int32_t subtrees[BATCH_NODES]
    cdef int32_t subtree = 0
    cdef int i, taken, count
    for i in range(2):
        queues[i].terminals.sorted, queues[i].terminals.is_showdown = &state.sorted, i
        queues[i].count = 0
    while subtree < state.num_subtrees:
        taken = count = 0
        queues[0].last = queues[1].last = NULL
        while count < BATCH_NODES and subtree < state.num_subtrees:
            if state.is_reached[subtree]:
                starts[taken], subtrees[taken] = count, subtree
                taken += 1
                count = go_down(context, subtree, count, queues)
            subtree += 1
        if context.reach_only:
            continue
        for i in range(2):
            flush(context, &queues[i])
        for i in range(count - 1, -1, -1):
            if context.batch[i].node and context.batch[i].node.kind == DECISION:
                back_up(context, &context.batch[i])
            elif context.batch[i].node != NULL and context.batch[i].first >= 0:
                scale_earlier_terminal(context, &context.batch[i])
        for i in range(taken):
            add_to_round(context, subtrees[i], context.batch[starts[i]].cf_values)


cdef inline Lanes* spare(const Context* context, int number) noexcept nogil:
    return context.vectors + number * context.stride


cdef inline NodeVectors* add_node(Context* context, int number, int32_t node) noexcept nogil:
    cdef NodeVectors* added = &context.batch[number]
    added.node, added.first = &context.nodes[node], -1
    added.reach = added.cf_values = (
        context.vectors + <size_t>(SPARE_VECTORS + number) * context.stride
    )
    if context.known_reach:
        added.reach = context.known_reach[node]
    return added


cdef inline int go_down(Context* context, int32_t subtree, int count, Queue* queues) noexcept nogil:
    """Append a subtree's nodes to the batch, each with its reach. Returns the batch's new size."""
    cdef NodeVectors* here = add_node(context, count, context.state.roots[subtree])
    cdef const RoundState* opponent = context.state.opponent
    cdef const Node* node
    cdef int i, number = count
    if not context.known_reach:
        gather_root_reach(context, subtree, here.cf_values)
    count += 1
    while number < count:
        here, node = &context.batch[number], context.batch[number].node
        number += 1
        if not node:
            continue
        if node.kind == DECISION:
            here.first = count
            for i in range(node.count):
                add_node(context, count + i, node.first + i)
                if node.actor == context.traverser:
                    context.batch[count + i].reach = here.reach
            count += node.count
            if node.actor == context.traverser:
                prefetch_own_strategy(context, node)
            elif context.known_reach:
                continue
            elif is_large(&opponent.strategy, &opponent.rows) and not opponent.accumulates:
                follow_large_strategy(context, here)
            elif not follow_pure_action(context, here):
                follow_strategy(context, here)
        elif node.kind == CHANCE:
            cross_chance_node(context, here)
        elif not context.reach_only:
            enqueue(context, here, &queues[node.kind != FOLDED])
    return count


cdef inline void gather_root_reach(
    const Context* context, int32_t subtree, Lanes* reach
) noexcept nogil:
    cdef const SortedHands* sorted = &context.state.sorted
    cdef const float* in_deck_order = context.state.reach + <size_t>subtree * context.num_hands
    cdef int i
    for i in range(sorted.blocks):
        reach[i] = gather(in_deck_order, &context.state.deck_index[8 * i])
    for i in range(sorted.count, 8 * sorted.blocks):
        (<float*>reach)[i] = 0


cdef inline void prefetch_own_strategy(const Context* context, const Node* node) noexcept nogil:
    """It is needed on the way up."""
    cdef const RoundState* state = context.state
    cdef int slot
    if context.mode != BEST_RESPONSE and is_large(&state.strategy, &state.rows):
        for slot in range(node.slot, node.slot + node.count):
            prefetch_groups(&state.strategy, slot, &state.rows, all_groups(&state.rows))


cdef inline bint follow_pure_action(Context* context, const NodeVectors* here) noexcept nogil:
    """If the opponent has one bucket, and that takes one action, its child shares the reach."""
    cdef const Table* strategy = &context.state.opponent.strategy
    cdef NodeVectors* children = &context.batch[here.first]
    cdef int action, taken = -1
    if strategy.num_rows > 1 or strategy.cell_size != FLOATS or (
        context.state.opponent.plays_regrets
    ):
        return False
    for action in range(here.node.count):
        if (<const float*>strategy.cells)[here.node.slot + action] > 0:
            taken = action if taken == -1 else -2
    for action in range(here.node.count if taken >= 0 else 0):
        children[action].reach = here.reach
        if action != taken:
            children[action].node, children[action].cf_values = NULL, spare(context, 0)
    return taken >= 0


cdef inline void follow_strategy(Context* context, const NodeVectors* here) noexcept nogil:
    """Split the opponent's reach among its actions, and prune those that no hand takes."""
    cdef const RoundState* state = context.state.opponent
    cdef const Node* node = here.node
    cdef NodeVectors* children = &context.batch[here.first]
    cdef ActionVectors actions
    cdef int action, blocks = state.sorted.blocks
    cdef int in_place = blocks_in_place(&state.strategy, &state.rows)
    actions.count, actions.fallback = node.count, -1 if state.plays_regrets else node.call
    for action in range(node.count):
        actions.weights[action] = <Lanes*>locate(&state.strategy, node.slot + action, &state.rows)
        actions.out[action] = children[action].cf_values
    split_reach(&actions, here.reach, 0, in_place)
    for action in range(node.count):
        actions.weights[action] = actions.out[action]
        if in_place < blocks:
            load(&state.strategy, node.slot + action, &state.rows, actions.out[action])
    split_reach(&actions, here.reach, in_place, blocks)
    for action in range(node.count):
        if is_empty(actions.out[action], blocks):
            children[action].node, children[action].cf_values = NULL, spare(context, 0)
        elif context.averages and not context.reach_only:
            add_to_average(context, node.slot + action, actions.out[action])


cdef inline void follow_large_strategy(Context* context, const NodeVectors* here) noexcept nogil:
    """`follow_strategy`, for only the groups of hands that have any reach."""
    cdef const RoundState* state = context.state.opponent
    cdef const Node* node = here.node
    cdef NodeVectors* children = &context.batch[here.first]
    cdef ActionVectors actions
    cdef Run run
    cdef int action, blocks = state.sorted.blocks
    cdef uint64_t groups = reached_groups(here.reach, blocks)
    cdef bint averages = context.averages and not context.reach_only
    actions.count, actions.fallback = node.count, -1 if state.plays_regrets else node.call
    for action in range(node.count):
        prefetch_groups(&state.strategy, node.slot + action, &state.rows, groups)
        if averages:
            prefetch_groups(&state.strategy_sums, node.slot + action, &state.rows, groups)
        actions.weights[action] = actions.out[action] = children[action].cf_values
        memset(actions.out[action], 0, blocks * sizeof(Lanes))
    while groups:
        run = take_run(&groups, &state.rows)
        for action in range(node.count):
            load_run(&state.strategy, node.slot + action, &state.rows, run, actions.out[action])
        split_reach(&actions, here.reach, run.start // 8, (run.end + 7) // 8)
    for action in range(node.count):
        groups = reached_groups(actions.out[action], blocks)
        if not groups:
            children[action].node, children[action].cf_values = NULL, spare(context, 0)
        elif averages:
            add_to_groups(
                &state.strategy_sums, node.slot + action, &state.rows, groups, actions.out[action],
                context.rule.strategy_weight, noise(context, node.slot + action),
            )


cdef inline bint is_empty(const Lanes* vector, int blocks) noexcept nogil:
    while blocks:  # The strongest hands are the likeliest to be there.
        blocks -= 1
        if has_any(&vector[blocks]):
            return False
    return True


cdef inline void add_to_average(Context* context, int32_t slot, const Lanes* reach) noexcept nogil:
    cdef const RoundState* state = context.state.opponent
    cdef Lanes* sums = spare(context, 1)
    cdef Lanes weight = splat(context.rule.strategy_weight)
    cdef int block
    if state.accumulates:
        add_to_table(
            &state.strategy_sums, slot, &state.rows, reach,
            context.rule.strategy_weight * state.chance_reach, noise(context, slot),
        )
        return
    cdef Lanes* cells = <Lanes*>locate(&state.strategy_sums, slot, &state.rows)
    cdef int in_place = blocks_in_place(&state.strategy_sums, &state.rows)
    for block in range(in_place):
        cells[block] += weight * reach[block]
    load(&state.strategy_sums, slot, &state.rows, sums)
    for block in range(in_place, state.sorted.blocks):
        sums[block] += weight * reach[block]
    store(&state.strategy_sums, slot, &state.rows, sums, noise(context, slot))


cdef inline uint32_t noise(const Context* context, int32_t slot) noexcept nogil:
    return context.noise + <uint32_t>(slot + context.state.rows.start) * 0x85EBCA6BU


cdef inline void back_up(Context* context, const NodeVectors* here) noexcept nogil:
    """A decision's values: the sum over the opponent's actions, or the traverser's mean or best."""
    cdef const Node* node = here.node
    cdef const NodeVectors* children = &context.batch[here.first]
    cdef const Lanes* more
    cdef const Lanes* so_far = children[0].cf_values
    cdef Lanes* cf_values = here.cf_values
    cdef int action, block, blocks = context.state.sorted.blocks
    if node.actor == context.traverser and context.mode != BEST_RESPONSE:
        back_up_strategy(context, here)
        return
    for action in range(node.count > 1, node.count):
        more = children[action].cf_values
        if node.actor == context.traverser or node.count == 1:
            for block in range(blocks):
                cf_values[block] = larger(so_far[block], more[block])
        else:
            for block in range(blocks):
                cf_values[block] = so_far[block] + more[block]
        so_far = cf_values
    if node.actor == context.traverser and context.state.records_best_response:
        record_best_response(context, here)


cdef inline void record_best_response(Context* context, const NodeVectors* here) noexcept nogil:
    """Give the best actions a weight of 1. A hand with a call among them gets none, so it calls."""
    cdef const RoundState* state = context.state
    cdef const NodeVectors* children = &context.batch[here.first]
    cdef const Lanes* calls = children[here.node.call].cf_values
    cdef Lanes* weights
    cdef Lanes best
    cdef int action, block
    for action in range(here.node.count):
        weights = <Lanes*>locate(&state.strategy, here.node.slot + action, &state.rows)
        for block in range(state.sorted.blocks):
            best = here.cf_values[block]
            weights[block] = if_above(
                best, children[action].cf_values[block], splat(0),
                if_above(best, calls[block], splat(1), splat(0)),
            )


cdef inline void back_up_strategy(Context* context, const NodeVectors* here) noexcept nogil:
    """The values of the traverser's strategy. In the mode UPDATE, its regrets are written too."""
    cdef const RoundState* state = context.state
    cdef const Node* node = here.node
    cdef const Node* scaled = node if context.scales_regrets else NULL
    cdef ActionVectors actions
    cdef int action, count = node.count
    cdef int in_place = blocks_in_place(&state.strategy, &state.rows)
    actions.count, actions.fallback = count, -1 if state.plays_regrets else node.call
    actions.positive_discount = 0 if state.accumulates else context.rule.positive_discount
    actions.negative_discount = 0 if state.accumulates else context.rule.negative_discount
    for action in range(count):
        actions.weights[action] = <Lanes*>locate(&state.strategy, node.slot + action, &state.rows)
        actions.cf_values[action] = context.batch[here.first + action].cf_values
        actions.out[action] = spare(context, 2 + action)
        if context.mode == UPDATE and not state.accumulates:
            actions.out[action] = actions.weights[action]
    find_scaled_regrets(&actions, context.nodes, scaled, here.cf_values, 0, in_place)
    for action in range(count):
        actions.weights[action] = actions.out[action] = spare(context, 2 + action)
        if in_place < state.sorted.blocks:
            load(&state.strategy, node.slot + action, &state.rows, actions.out[action])
    find_scaled_regrets(
        &actions, context.nodes, scaled, here.cf_values, in_place, state.sorted.blocks
    )
    for action in range(count if context.mode == UPDATE else 0):
        if state.accumulates:
            add_to_table(
                &state.regrets, node.slot + action, &state.rows, actions.out[action],
                context.rule.regret_weight * state.chance_reach, noise(context, node.slot + action),
            )
        else:
            store(
                &state.regrets, node.slot + action, &state.rows, actions.out[action],
                noise(context, node.slot + action),
            )


cdef inline void scale_earlier_terminal(
    const Context* context, const NodeVectors* here
) noexcept nogil:
    """With the same reach, two folds or two showdowns differ only in their stakes."""
    cdef const NodeVectors* earlier = &context.batch[here.first]
    cdef Lanes ratio = splat(
        stake_at(here.node, context.traverser) / stake_at(earlier.node, context.traverser)
    )
    cdef int block
    for block in range(context.state.sorted.blocks):
        here.cf_values[block] = ratio * earlier.cf_values[block]


cdef inline void enqueue(Context* context, NodeVectors* here, Queue* queue) noexcept nogil:
    cdef const NodeVectors* last = queue.last
    if last != NULL and last.reach == here.reach and stake_at(last.node, context.traverser) != 0:
        here.first = last - context.batch
        return
    queue.terminals.reach[queue.count] = here.reach
    queue.terminals.cf_values[queue.count] = here.cf_values
    queue.terminals.stakes[queue.count], queue.last = stake_at(here.node, context.traverser), here
    queue.count += 1
    if queue.count == 8:
        flush(context, queue)


cdef inline void flush(Context* context, Queue* queue) noexcept nogil:
    cdef int lane
    if not queue.count:
        return
    for lane in range(queue.count, 8):
        queue.terminals.reach[lane] = spare(context, 0)
        queue.terminals.cf_values[lane] = spare(context, 1)
        queue.terminals.stakes[lane] = 0
    evaluate_terminals(&queue.terminals)
    queue.count = 0


cdef inline void cross_chance_node(Context* context, const NodeVectors* here) noexcept nogil:
    """Give the reach to the next round's subtree, or take the values from it."""
    cdef const SortedHands* sorted = &context.state.sorted
    cdef RoundState* after = context.state + 1
    cdef size_t start = <size_t>here.node.slot * context.num_hands
    cdef uint32_t permutations
    cdef int i
    if context.reach_only:
        after.is_reached[here.node.slot] = True
        memset(after.cf_values + start, 0, context.num_hands * sizeof(double))
        for i in range(sorted.count):
            after.reach[start + sorted.hands[i]] = (<const float*>here.reach)[i]
        return
    here.cf_values[sorted.blocks - 1] = splat(0)
    # Another thread may have changed the strategy since the reach was given.
    permutations = context.symmetries if after.is_reached[here.node.slot] else 0
    for i in range(sorted.count):
        (<float*>here.cf_values)[i] = sum_images(
            context, after.cf_values + start, sorted.hands[i], permutations
        )


cdef inline double sum_images(
    const Context* context, const double* cf_values, int hand, uint32_t permutations
) noexcept nogil:
    """A hand's value on a board that was left out is that of its image on the canonical one."""
    cdef double total = 0
    while permutations:
        total += cf_values[context.permuted[lowest_bit(permutations)][hand]]
        permutations &= permutations - 1
    return total


cdef inline void add_to_round(Context* context, int32_t subtree, Lanes* cf_values) noexcept nogil:
    """Add the values at a subtree's root, in the deck's order, to the sum over the boards."""
    cdef double* totals = context.state.cf_values + <size_t>subtree * context.num_hands
    cdef const int32_t* places = &context.state.sorted_index[0]
    cdef double factor = context.factor
    cdef int i
    (<float*>cf_values)[context.state.sorted.count] = 0  # What blocked hands read.
    for i in range(context.num_hands):
        totals[i] += factor * (<const float*>cf_values)[places[i]]
