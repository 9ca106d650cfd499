# The arithmetic at one decision, for blocks of hands. A hand's strategy is the positive parts of
# its weights, scaled to sum to one.

from abstractions._tree cimport MAX_ACTIONS
from evaluator._lanes cimport Lanes, if_above, larger, splat


cdef struct Choice:
    int count
    int fallback  # The action of a hand with no positive weight, or -1 for all alike.
    float keep_positive, keep_negative
    Lanes* weights[MAX_ACTIONS]
    const Lanes* outcomes[MAX_ACTIONS]
    Lanes* out[MAX_ACTIONS]  # These may be the weights.


cdef inline void share_out(
    const Choice* choice, const Lanes* range_, int start, int end
) noexcept nogil:
    """Give each action its part of the range."""
    # With a fixed count, the compiler keeps everything in registers.
    if choice.count == 2:
        share_among(choice, 2, range_, start, end)
    elif choice.count == 3:
        share_among(choice, 3, range_, start, end)
    else:
        share_among(choice, choice.count, range_, start, end)


cdef inline void mix_outcomes(
    const Choice* choice, Lanes* values, int start, int end
) noexcept nogil:
    """The strategy's values. Each action gets what is kept of its weight, plus its regret."""
    if choice.count == 2:
        mix_among(choice, 2, values, start, end)
    elif choice.count == 3:
        mix_among(choice, 3, values, start, end)
    else:
        mix_among(choice, choice.count, values, start, end)


cdef inline void find_odds(
    Lanes** weights, const Lanes* fallbacks, int count, int block, Lanes* odds
) noexcept nogil:
    cdef Lanes total = splat(0), scale, tiny = splat(1e-30)
    cdef int action
    for action in range(count):
        odds[action] = larger(weights[action][block], splat(0))
        total += odds[action]
    scale = splat(1) / total
    for action in range(count):
        odds[action] = if_above(total, tiny, odds[action] * scale, fallbacks[action])


cdef inline void share_among(
    const Choice* choice, int count, const Lanes* range_, int start, int end
) noexcept nogil:
    cdef Lanes* weights[MAX_ACTIONS]
    cdef Lanes* out[MAX_ACTIONS]
    cdef Lanes fallbacks[MAX_ACTIONS]
    cdef Lanes odds[MAX_ACTIONS]
    cdef Lanes reach
    cdef int action, block
    for action in range(count):
        weights[action], out[action] = choice.weights[action], choice.out[action]
        fallbacks[action] = splat(fallback_odds(choice, action))
    for block in range(start, end):
        find_odds(weights, fallbacks, count, block, odds)
        reach = range_[block]
        for action in range(count):
            out[action][block] = odds[action] * reach


cdef inline void mix_among(
    const Choice* choice, int count, Lanes* values, int start, int end
) noexcept nogil:
    cdef Lanes* weights[MAX_ACTIONS]
    cdef const Lanes* outcomes[MAX_ACTIONS]
    cdef Lanes* out[MAX_ACTIONS]
    cdef Lanes fallbacks[MAX_ACTIONS]
    cdef Lanes odds[MAX_ACTIONS]
    cdef Lanes value, kept
    cdef Lanes keep_positive = splat(choice.keep_positive)
    cdef Lanes keep_negative = splat(choice.keep_negative)
    cdef int action, block
    for action in range(count):
        weights[action], out[action] = choice.weights[action], choice.out[action]
        outcomes[action] = choice.outcomes[action]
        fallbacks[action] = splat(fallback_odds(choice, action))
    for block in range(start, end):
        find_odds(weights, fallbacks, count, block, odds)
        value = splat(0)
        for action in range(count):
            value += odds[action] * outcomes[action][block]
        for action in range(count):
            kept = weights[action][block]
            kept *= if_above(kept, splat(0), keep_positive, keep_negative)
            out[action][block] = kept + (outcomes[action][block] - value)
        values[block] = value


cdef inline float fallback_odds(const Choice* choice, int action) noexcept nogil:
    return <float>1 / choice.count if choice.fallback < 0 else <float>(action == choice.fallback)
