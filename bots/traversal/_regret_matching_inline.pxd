# Regret matching, and the regret update, at one decision for all hands.
#
# A hand plays each action in proportion to the positive part of its weight. The weights are
# regrets while a solver learns, and otherwise strategy sums or probabilities. The strategy is never
# stored: both steps below work it out again, eight hands (a *block*) at a time, in registers.
#
# This file holds inline code, so that `_subtrees.pyx` compiles it into its AVX2 build too.

from libc.math cimport sqrtf

from abstractions._tree cimport MAX_ACTIONS, Node
from evaluator._lanes cimport Lanes, if_above, larger, splat


cdef struct ActionVectors:  # For each action of a decision, vectors over the hands.
    int count
    int fallback  # The action of a hand with no positive weight, or -1 to play all alike.
    float positive_discount, negative_discount
    Lanes* weights[MAX_ACTIONS]
    const Lanes* cf_values[MAX_ACTIONS]
    Lanes* out[MAX_ACTIONS]  # These may be the weights.


cdef inline void split_reach(
    const ActionVectors* actions, const Lanes* reach, int start, int end
) noexcept nogil:
    """Write the reach probabilities after each action to `out`, for the blocks start to end."""
    # With a fixed count, the compiler keeps everything in registers.
    if actions.count == 2:
        split_reach_among(actions, 2, reach, start, end)
    elif actions.count == 3:
        split_reach_among(actions, 3, reach, start, end)
    elif actions.count == 4:
        split_reach_among(actions, 4, reach, start, end)
    else:
        split_reach_among(actions, actions.count, reach, start, end)


cdef inline void find_scaled_regrets(
    const ActionVectors* actions, const Node* nodes, const Node* node, Lanes* cf_values,
    int start, int end,
) noexcept nogil:
    """Write the strategy's values, and to `out` each action's discounted weight plus its regret.

    Each regret is multiplied by its `regret_scale` at `node`, unless that is NULL.
    """
    cdef float scales[MAX_ACTIONS]
    cdef int action
    if start == end:
        return
    for action in range(actions.count):
        scales[action] = regret_scale(nodes, node, action) if node else 1
    if actions.count == 2:
        find_regrets_among(actions, 2, scales, cf_values, start, end)
    elif actions.count == 3:
        find_regrets_among(actions, 3, scales, cf_values, start, end)
    elif actions.count == 4:
        find_regrets_among(actions, 4, scales, cf_values, start, end)
    else:
        find_regrets_among(actions, actions.count, scales, cf_values, start, end)


cdef inline float regret_scale(const Node* nodes, const Node* node, int action) noexcept nogil:
    """The stake after a call over that after the action, and for a raise, to the power of 3/4."""
    cdef float called = max(nodes[node.first + node.call].spent[node.actor], 1)
    cdef float ratio = called / max(nodes[node.first + action].spent[node.actor], 1)
    return ratio if action <= node.call else sqrtf(ratio * sqrtf(ratio))


cdef inline void regret_matching(
    Lanes** weights, const Lanes* fallbacks, int count, int block, Lanes* strategy
) noexcept nogil:
    cdef Lanes total = splat(0), scale, tiny = splat(1e-30)
    cdef int action
    for action in range(count):
        strategy[action] = larger(weights[action][block], splat(0))
        total += strategy[action]
    scale = splat(1) / total
    for action in range(count):
        strategy[action] = if_above(total, tiny, strategy[action] * scale, fallbacks[action])


cdef inline void split_reach_among(
    const ActionVectors* actions, int count, const Lanes* reach, int start, int end
) noexcept nogil:
    cdef Lanes* weights[MAX_ACTIONS]
    cdef Lanes* out[MAX_ACTIONS]
    cdef Lanes fallbacks[MAX_ACTIONS]
    cdef Lanes strategy[MAX_ACTIONS]
    cdef Lanes before
    cdef int action, block
    for action in range(count):
        weights[action], out[action] = actions.weights[action], actions.out[action]
        fallbacks[action] = splat(fallback_probability(actions, action))
    for block in range(start, end):
        regret_matching(weights, fallbacks, count, block, strategy)
        before = reach[block]
        for action in range(count):
            out[action][block] = strategy[action] * before


cdef inline void find_regrets_among(
    const ActionVectors* actions, int count, const float* scales, Lanes* cf_values,
    int start, int end,
) noexcept nogil:
    cdef Lanes* weights[MAX_ACTIONS]
    cdef const Lanes* action_values[MAX_ACTIONS]
    cdef Lanes* out[MAX_ACTIONS]
    cdef Lanes fallbacks[MAX_ACTIONS]
    cdef Lanes strategy[MAX_ACTIONS]
    cdef Lanes factors[MAX_ACTIONS]
    cdef Lanes value, regret
    cdef Lanes positive_discount = splat(actions.positive_discount)
    cdef Lanes negative_discount = splat(actions.negative_discount)
    cdef int action, block
    for action in range(count):
        weights[action], out[action] = actions.weights[action], actions.out[action]
        action_values[action], factors[action] = actions.cf_values[action], splat(scales[action])
        fallbacks[action] = splat(fallback_probability(actions, action))
    for block in range(start, end):
        regret_matching(weights, fallbacks, count, block, strategy)
        value = splat(0)
        for action in range(count):
            value += strategy[action] * action_values[action][block]
        for action in range(count):
            regret = weights[action][block]
            regret *= if_above(regret, splat(0), positive_discount, negative_discount)
            out[action][block] = regret + factors[action] * (action_values[action][block] - value)
        cf_values[block] = value


cdef inline float fallback_probability(const ActionVectors* actions, int action) noexcept nogil:
    return <float>1 / actions.count if actions.fallback < 0 else <float>(action == actions.fallback)
