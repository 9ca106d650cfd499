"""CFR in the last round, on every board at once, with the hands merged by rank into buckets.

A vector is [bucket, board], as in `_next_boards.pxd`, with the weakest bucket first. So all of a
subtree's boards together cost what one costs with every hand on its own. The regret updates are
those of the solvers. Cards are not removed, so a showdown is a running sum over the buckets.
"""

from libc.stdint cimport int32_t

from abstractions._tree cimport DECISION, FOLDED, Node, Tree, stake_at
from bots.traversal._regret_matching_inline cimport ActionVectors, find_scaled_regrets, split_reach
from bots.traversal._traversal cimport allocate
from evaluator._lanes cimport Lanes, flush_tiny_floats, restore_floats, splat


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(update_subtree)
    """
    void run_update_subtree(void* update) nogil


cdef struct Step:  # A decision on the way down, and how many of its children are done.
    const Node* node
    const Lanes* reach
    Lanes* cf_values
    Lanes* children  # A vector for each: its reach, if the opponent acts, and then its values.
    int done


cdef struct Update:
    const Node* nodes
    int traverser, buckets, groups  # A group is eight boards.
    float positive_discount, negative_discount, strategy_weight
    bint scales_regrets
    Lanes* regrets  # [slot, bucket, group]
    Lanes* strategy_sums
    Step* steps  # The first is the subtree's root.


cdef class LastRoundModel:
    """The tables are [slot, bucket * board], and are updated in place."""

    cdef Tree tree
    cdef Update work
    cdef Lanes* vectors
    cdef list keep_alive

    def __cinit__(
        self, Tree tree not None, int buckets, float[:, ::1] regrets not None,
        float[:, ::1] strategy_sums not None,
    ):
        cdef int last = tree.rulebook.rules.rounds
        if buckets < 1 or regrets.shape[1] % (8 * buckets) or not (
            regrets.shape[0] == strategy_sums.shape[0] == tree.num_slots[last]
            and regrets.shape[1] == strategy_sums.shape[1]
        ):
            raise ValueError("the tables do not fit the tree and the buckets")
        self.tree, self.keep_alive = tree, [regrets, strategy_sums]
        self.work.nodes, self.work.buckets = tree.nodes, buckets
        self.work.groups = regrets.shape[1] // (8 * buckets)
        if regrets.shape[0]:
            self.work.regrets = <Lanes*>&regrets[0, 0]
            self.work.strategy_sums = <Lanes*>&strategy_sums[0, 0]
        self.work.steps = <Step*>allocate(self.keep_alive, tree.largest_subtree * sizeof(Step))
        cdef size_t vector_bytes = regrets.shape[1] * sizeof(float)
        self.vectors = <Lanes*>allocate(self.keep_alive, tree.largest_subtree * vector_bytes)

    def update(self, int traverser, rule, subtrees, float[:, :, ::1] vectors not None):
        """Turn the opponent's reach at these subtrees into the traverser's counterfactual values.

        `vectors` is [subtree, bucket, board].
        """
        cdef int last = self.tree.rulebook.rules.rounds
        cdef int32_t subtree
        cdef Py_ssize_t row
        cdef unsigned before
        cdef Step* root = self.work.steps
        if (vectors.shape[0], vectors.shape[1], vectors.shape[2]) != (
            len(subtrees), self.work.buckets, 8 * self.work.groups
        ):
            raise ValueError("need a vector for each subtree")
        self.work.traverser, self.work.strategy_weight = traverser, rule.strategy_weight
        self.work.positive_discount = rule.positive_discount
        self.work.negative_discount = rule.negative_discount
        self.work.scales_regrets = rule.scales_regrets
        for row, subtree in enumerate(subtrees):
            if not 0 <= subtree < self.tree.num_subtrees[last]:
                raise IndexError(subtree)
            root.node, root.done = &self.tree.nodes[self.tree.roots[last][subtree]], 0
            root.reach = root.cf_values = <Lanes*>&vectors[row, 0, 0]
            root.children = self.vectors
            before = flush_tiny_floats()
            run_update_subtree(&self.work)
            restore_floats(before)


cdef void update_subtree "update_subtree"(void* argument) noexcept nogil:
    """Depth first, with a stack of its own so that all of it is compiled into one function."""
    cdef const Update* work = <const Update*>argument
    cdef Step* step = work.steps
    cdef Lanes* own
    cdef int blocks = work.buckets * work.groups
    while step >= work.steps:
        if step.node.kind != DECISION:
            evaluate_terminal(work, step)
            step -= 1
        elif step.done == step.node.count:
            back_up(work, step, blocks)
            step -= 1
        else:
            if not step.done and step.node.actor != work.traverser:
                follow_strategy(work, step, blocks)
            own = step.children + step.done * blocks
            step[1].node, step[1].done = &work.nodes[step.node.first + step.done], 0
            step[1].reach = step.reach if step.node.actor == work.traverser else own
            step[1].cf_values, step[1].children = own, step.children + step.node.count * blocks
            step.done += 1
            step += 1


cdef inline void follow_strategy(const Update* work, const Step* step, int blocks) noexcept nogil:
    cdef ActionVectors actions
    cdef Lanes* sums = work.strategy_sums + <size_t>step.node.slot * blocks
    cdef Lanes weight = splat(work.strategy_weight)
    cdef int i
    actions.count, actions.fallback = step.node.count, -1
    for i in range(actions.count):
        actions.weights[i] = work.regrets + <size_t>(step.node.slot + i) * blocks
        actions.out[i] = step.children + i * blocks
    split_reach(&actions, step.reach, 0, blocks)
    for i in range(actions.count * blocks):
        sums[i] += weight * step.children[i]


cdef inline void back_up(const Update* work, const Step* step, int blocks) noexcept nogil:
    cdef ActionVectors actions
    cdef Lanes total
    cdef int action, block, count = step.node.count
    if step.node.actor != work.traverser:
        for block in range(blocks):
            total = step.children[block]
            for action in range(1, count):
                total += step.children[action * blocks + block]
            step.cf_values[block] = total
        return
    actions.count, actions.fallback = count, -1
    actions.positive_discount = work.positive_discount
    actions.negative_discount = work.negative_discount
    for action in range(count):
        actions.out[action] = work.regrets + <size_t>(step.node.slot + action) * blocks
        actions.weights[action] = actions.out[action]
        actions.cf_values[action] = step.children + action * blocks
    cdef const Node* scaled = step.node if work.scales_regrets else NULL
    find_scaled_regrets(&actions, work.nodes, scaled, step.cf_values, 0, blocks)


cdef inline void evaluate_terminal(const Update* work, const Step* step) noexcept nogil:
    """The values may overwrite the reach."""
    cdef Lanes stake = splat(stake_at(step.node, work.traverser))
    cdef Lanes total, lead, amount
    cdef int group, bucket, groups = work.groups
    for group in range(groups):
        total = splat(0)
        for bucket in range(work.buckets):
            total += step.reach[bucket * groups + group]
        if step.node.kind == FOLDED:
            for bucket in range(work.buckets):
                step.cf_values[bucket * groups + group] = stake * total
            continue
        lead = -total  # What is below a bucket, less the bucket itself and what is above it.
        for bucket in range(work.buckets):
            amount = step.reach[bucket * groups + group]
            step.cf_values[bucket * groups + group] = stake * (lead + amount)
            lead += amount + amount
