"""The betting rules of every game, as the competition's dealer applies them.

Two structs of `_rules.pxd` hold everything: `Rules` is a game, and `Betting` is the state of one
hand's betting. Both have a fixed size and no pointers, so a solver copies a state by assignment,
without the GIL. Their arrays are indexed by position or by round, and a set of positions is a bit
set, with bit p for position p.

Every amount is a total for the whole hand, as in the protocol: a raise to 300 leaves the player
with 300 chips in the pot.

`begin` posts the blinds, `is_legal` and `raise_range` say what the actor may do, `advance` takes an
action, and `settle` pays out the main pot and the side pots. A round ends when every player who can
still act has matched the bet. If at most one such player is left, the hand goes straight to the
showdown.
"""

cimport cython
from libc.math cimport floor

from evaluator._bits cimport lowest_bit

import numpy as np


@cython.final
cdef class Rulebook:
    """A `Game` in the form that kernels read: its `Rules`, and its private hands as bit sets."""

    def __cinit__(self, game):
        cdef Rules* rules = &self.rules
        cdef int i, card
        rules.players, rules.rounds = game.num_players, game.num_rounds
        rules.hole_cards, rules.is_limit = game.hole_cards, game.is_limit
        rules.big_blind, rules.free_folds = game.big_blind, game.free_folds
        for card in game.deck.cards:
            rules.deck |= 1ULL << card
        rules.deck |= <uint64_t>game.low_deck << 63  # Beyond the cards. `_lines` reads it.
        for i in range(rules.players):
            rules.blinds[i], rules.stacks[i] = game.blinds[i], game.stacks[i]
        for i in range(rules.rounds):
            rules.raise_sizes[i] = game.raise_sizes[i] if rules.is_limit else 0
            rules.first_players[i], rules.max_raises[i] = game.first_players[i], game.max_raises[i]
            rules.board_seen[i] = sum(game.board_cards[:i + 1])
        self.hand_masks = (np.uint64(1) << game.deck.hands.astype(np.uint64)).sum(axis=1)
        self.num_hands = self.hand_masks.shape[0]

    cdef int hand_index(self, const uint8_t* hole) noexcept:
        """The row of `game.deck.hands` that holds these cards, by binary search."""
        cdef uint64_t wanted = card_set(hole, self.rules.hole_cards)
        cdef int first = 0, size = self.num_hands, half
        while size > 1:
            half = size // 2
            first += half * (self.hand_masks[first + half] <= wanted)
            size -= half
        return first


cdef inline int count(unsigned positions) noexcept nogil:
    cdef int total = 0
    while positions:
        positions &= positions - 1
        total += 1
    return total


cdef inline int first_able(const Betting* betting, int start) noexcept nogil:
    """The first position from `start` on, going round the table, that is able to act."""
    cdef unsigned later = betting.able >> start << start
    return lowest_bit(later if later else betting.able)


cdef inline void open_round(const Rules* rules, Betting* betting, int round) noexcept nogil:
    betting.round = round
    betting.actions = betting.raises = betting.matched = 0
    betting.min_raise = betting.max_spent + rules.big_blind
    betting.actor = first_able(betting, rules.first_players[round])


cdef void begin(const Rules* rules, Betting* betting) noexcept nogil:
    cdef int position
    betting.max_spent = betting.folded = betting.able = 0
    for position in range(rules.players):
        betting.spent[position] = rules.blinds[position]
        betting.max_spent = max(betting.max_spent, rules.blinds[position])
        if rules.blinds[position] < rules.stacks[position]:
            betting.able |= 1U << position
    open_round(rules, betting, 0)


cdef bint can_fold(const Betting* betting) noexcept nogil:
    return betting.actor >= 0 and betting.spent[betting.actor] != betting.max_spent


cdef bint raise_range(
    const Rules* rules, const Betting* betting, int32_t* low, int32_t* high
) noexcept nogil:
    if (
        betting.actor < 0
        or betting.raises >= rules.max_raises[betting.round]
        or betting.actions + rules.players > MAX_ROUND_ACTIONS
        or not betting.able & (betting.able - 1)
    ):
        return False
    cdef int64_t stack = rules.stacks[betting.actor]
    if rules.is_limit:
        low[0] = high[0] = min(<int64_t>betting.max_spent + rules.raise_sizes[betting.round], stack)
        return True
    low[0], high[0] = min(betting.min_raise, stack), stack
    return stack > betting.max_spent


cdef bint is_legal(
    const Rules* rules, const Betting* betting, int kind, int64_t size
) noexcept nogil:
    cdef int32_t low = 0, high = 0
    if kind == RAISES:
        return raise_range(rules, betting, &low, &high) and low <= size <= high
    return can_fold(betting) if kind == FOLDS and not rules.free_folds else betting.actor >= 0


cdef bint make_legal(
    const Rules* rules, const Betting* betting, int* kind, int64_t* size
) noexcept nogil:
    cdef int32_t low = 0, high = 0
    if is_legal(rules, betting, kind[0], size[0]):
        return False
    if kind[0] == RAISES and raise_range(rules, betting, &low, &high):
        size[0] = low if size[0] < low else high
        return not rules.is_limit  # A limit raise states no size.
    kind[0], size[0] = CALLS, 0
    return True


cdef int32_t pot_raise(const Rules* rules, const Betting* betting, double fraction) noexcept nogil:
    cdef int32_t low = 0, high = 0
    cdef double pot = betting.max_spent - betting.spent[betting.actor]
    cdef int position
    for position in range(rules.players):
        pot += betting.spent[position]
    raise_range(rules, betting, &low, &high)
    cdef double total = betting.max_spent + floor(fraction * pot + 0.5)
    return low if total <= low else <int32_t>total if total < high else high


cdef void advance(const Rules* rules, Betting* betting, int kind, int32_t size) noexcept nogil:
    cdef int actor = betting.actor
    betting.actions += 1
    if kind == FOLDS:
        betting.folded |= 1U << actor
        betting.able &= ~(1U << actor)
    else:
        if kind == RAISES:
            betting.min_raise = max(betting.min_raise, 2 * <int64_t>size - betting.max_spent)
            betting.max_spent = size
            betting.raises += 1
            betting.matched = 0
        betting.spent[actor] = min(betting.max_spent, rules.stacks[actor])
        if betting.spent[actor] < rules.stacks[actor]:
            betting.matched += 1
        else:
            betting.able &= ~(1U << actor)

    cdef int able = count(betting.able)
    if not is_showdown(rules, betting):
        betting.actor = -1
    elif betting.matched < able:
        betting.actor = first_able(betting, actor + 1)
    elif able > 1 and betting.round + 1 < rules.rounds:
        open_round(rules, betting, betting.round + 1)
    else:
        betting.actor, betting.round = -1, rules.rounds - 1


cdef bint is_showdown(const Rules* rules, const Betting* betting) noexcept nogil:
    """Whether two or more players still hold cards."""
    cdef unsigned holding = ~betting.folded & ((1U << rules.players) - 1)
    return holding & (holding - 1) != 0


cdef void settle(
    const Rules* rules, const Betting* betting, const int* ranks, double* values
) noexcept nogil:
    cdef int p, best, winners, payers
    cdef int64_t level, pot = 0, paid = 0
    for p in range(rules.players):
        pot += betting.spent[p]
        values[p] = -betting.spent[p] if betting.folded >> p & 1 else 0
    if not is_showdown(rules, betting):
        p = lowest_bit(~betting.folded)
        values[p] = pot - betting.spent[p]
        return
    while True:  # One side pot for each distinct amount spent, smallest first.
        level, best, winners, payers = 0, -1, 0, 0
        for p in range(rules.players):
            if betting.spent[p] <= paid:
                continue
            level = min(level, betting.spent[p]) if payers else betting.spent[p]
            payers += 1
            if not betting.folded >> p & 1 and ranks[p] >= best:
                winners = winners + 1 if ranks[p] == best else 1
                best = ranks[p]
        if not payers:
            return
        for p in range(rules.players):
            if betting.spent[p] > paid and not betting.folded >> p & 1:
                if ranks[p] == best:
                    values[p] += <double>((level - paid) * (payers - winners)) / winners
                else:
                    values[p] -= level - paid
        paid = level
