# The betting on one board, with a vector over hands at each node.
#
# A pass is made for one player. The other's *range* goes down the tree, and the player's *values*
# come back up: each hand's winnings, summed over the range.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from abstractions._buckets cimport Rows
from abstractions._tree cimport FOLDED, Node
from bots.cfr._sheets cimport Places, Sheet
from evaluator._lanes cimport Lanes
from evaluator._lineup cimport HANDS_ROOM, Lineup
from evaluator._showdown cimport MAX_HANDS


cdef enum:  # What the player does.
    LEARN  # Plays by regret matching and updates its regrets.
    FOLLOW  # Plays as the weights say.
    RESPOND  # Plays the best action with each hand.

cdef enum:
    GROUP = 48  # Streets are taken together until they have this many nodes, to fill the lanes.
    SPARE_VECTORS = 34


cdef struct Rule:  # regret = regret * (one of the first two) + this iteration's * regret_weight
    float keep_positive, keep_negative, regret_weight, average_weight


cdef struct Stage:  # One level of the tree, on the board that the walk has reached there.
    Lineup lineup
    Rows rows
    Places places
    int32_t hands[HANDS_ROOM]  # The lineup's, and
    int32_t positions[HANDS_ROOM]  # each hand's place in it. A blocked one's is past its end.
    Sheet weights  # A strategy is their positive parts, scaled to sum to one.
    Sheet regrets, sums
    bint adds  # Whether changes are added to those two, rather than the rule applied to them.
    bint holds_regrets  # Whether a hand with no positive weight plays all actions, or calls.
    bint keeps_choices  # Whether a best response writes its actions into the weights.
    const Stage* others  # The stage with the other player's sheets: this one, but in a duel.
    float chance  # Of this board and those like it.
    int32_t streets
    const int32_t* roots
    uint8_t* is_reached  # [street]
    float* ranges  # [street, hand], in the deck's order
    double* values  # Likewise, summed over this level's boards.


cdef struct Item:  # A node of the streets in hand.
    const Node* node  # NULL if the range is empty.
    const Lanes* range
    Lanes* values  # At first it may hold the range.
    int first  # Child. At the end of a hand: an earlier such end with the same range, or -1.


cdef struct Pass:
    const Node* nodes
    const uint16_t (*renamed)[MAX_HANDS]
    int hands, player, task
    Rule rule
    uint32_t noise
    Item* items
    Lanes* vectors  # SPARE_VECTORS, the first of them zeros, then one for each item.
    int stride  # Blocks: one more than the hands need.
    Stage* stage  # The next level's follows it.
    uint32_t symmetries  # Those over which the next level's boards were taken once.
    double factor  # For the values.
    bint looks_ahead
    bint averages  # Whether the other's ranges are added to its sums.


cdef inline float stake_at(const Node* node, int player) noexcept nogil:
    if node.kind == FOLDED:
        return node.spent[node.actor] * (-1 if node.actor == player else 1)
    return min(node.spent[0], node.spent[1])


# Give the next level its ranges, and clear its values. Returns whether any street is reached.
cdef bint find_exits(Pass* job) noexcept nogil

# Add to this level's values, given the next level's.
cdef void add_values(Pass* job) noexcept nogil
