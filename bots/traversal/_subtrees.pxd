# The betting on one board, with a vector over hands at each node. `bots/traversal/__init__.py`
# defines the traverser, reach probabilities and counterfactual values.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from abstractions._buckets cimport Rows
from abstractions._tree cimport Node
from bots.traversal._tables_inline cimport SortedRows, Table
from evaluator._lanes cimport Lanes
from evaluator._showdown cimport MAX_HANDS, Showdowns
from evaluator._showdown_sweep cimport HANDS_ROOM, SortedHands


cdef enum:  # The modes: what the traverser does at its own decisions.
    UPDATE  # It plays by regret matching, and updates its regrets.
    EVALUATE  # It plays the strategy.
    BEST_RESPONSE  # It plays the best action with each hand.

cdef enum:
    BATCH_NODES = 48  # Subtrees join a batch until it has this many nodes.
    SPARE_VECTORS = 34  # Zeros, one for scratch, and one for each action of a decision.


# regret = regret * the discount for its sign + regret_weight * this iteration's regret
# strategy sum += strategy_weight * the reach probability after the action
# A round that `accumulates` takes no discounts, and any other takes no `regret_weight`.
cdef struct UpdateRule:
    float positive_discount, negative_discount, regret_weight, strategy_weight


cdef struct RoundState:  # One round of the tree, on the board that the traversal has reached there.
    SortedHands sorted  # The order of the vectors at this round's nodes.
    Rows deck_rows  # Each hand's row of the tables, in the deck's order,
    SortedRows rows  # and in the sorted order.
    int32_t deck_index[HANDS_ROOM]  # From the sorted order to the deck's,
    int32_t sorted_index[HANDS_ROOM]  # and back. A blocked hand's is `sorted.count`.
    Table strategy  # The weights that regret matching plays from.
    Table regrets, strategy_sums  # Where updates go.
    bint accumulates  # Whether updates are added up there, as many boards or threads share a row.
    bint plays_regrets  # If so, a hand with no positive weight plays all actions. If not, it calls.
    bint records_best_response  # Whether a best response writes its actions into `strategy`.
    const RoundState* opponent  # The one with the opponent's tables: this one, unless they differ.
    float chance_reach  # The probability of this board and of those isomorphic to it.
    int32_t num_subtrees
    const int32_t* roots  # [subtree]: its first node.
    uint8_t* is_reached  # [subtree]
    float* reach  # [subtree, hand], at the subtree's root and in the deck's order.
    double* cf_values  # Likewise, summed over this round's boards.


cdef struct NodeVectors:  # A node of the current batch.
    const Node* node  # NULL if no hand of the opponent reaches it.
    const Lanes* reach
    Lanes* cf_values  # On the way down, this memory may hold `reach`.
    int first  # Child. At a terminal node: an earlier one with the same `reach`, or -1.


cdef struct Context:  # What one thread's traversal works with.
    const Node* nodes
    # [node]: the opponent's reach probabilities, from a caller that had to find them in order to
    # build the tree. Then the opponent needs no table. Otherwise this is NULL.
    const Lanes** known_reach
    const uint16_t (*permuted)[MAX_HANDS]  # As in `Suits`.
    int num_hands, traverser, mode
    UpdateRule rule
    bint scales_regrets  # Whether each action's regret is also multiplied by its `regret_scale`.
    uint32_t noise  # Random bits for stochastic rounding.
    NodeVectors* batch
    Lanes* vectors  # SPARE_VECTORS, then one for each node of the batch.
    int stride  # Between vectors, in blocks: one more than the hands need.
    RoundState* state  # The next round's follows it in memory.
    uint32_t symmetries  # The suit permutations under which the next boards were taken once.
    double factor  # For the values that are added to the round's.
    bint reach_only  # Whether it only passes reach probabilities down, and computes no values.
    bint averages  # Whether the opponent's reach probabilities are added to its strategy sums.


# Sort a round's hands on a board, and number them both ways.
cdef void order_hands(
    Showdowns deck, const uint8_t* board, int size, RoundState* state
) noexcept nogil

# Give the next round its `reach`, and clear its `cf_values`. Returns whether any of it is reached.
cdef bint propagate_reach(Context* context) noexcept nogil

# Add to this round's `cf_values`, given the next round's. This is the step that updates.
cdef void add_cf_values(Context* context) noexcept nogil
