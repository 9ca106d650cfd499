"""The showdown sweep, for eight terminal nodes at once.

With the hands sorted by rank, what a hand beats is a running sum of the opponent's reach
probabilities, so one sweep from the weakest up values all hands. For card removal, each card's
part of that sum is kept too, and a hand takes out the parts of its own cards.

Each step depends on the one before, so a single sweep cannot use vector instructions. Eight nodes
can: their vectors over hands are transposed into [hand, node], swept, and transposed back.
"""

from libc.stdint cimport int16_t, uint32_t
from libc.string cimport memset

from evaluator._lanes cimport splat, transpose
from evaluator._showdown cimport RANKS_ROOM


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(sweep)
    ACPC_BUILD_TWICE(sweep_in_place)
    """
    void run_sweep(void* terminals) nogil
    void run_sweep_in_place(void* showdowns) nogil


cdef struct ShowdownsByHand:
    const SortedHands* sorted
    Lanes* by_hand


cdef enum:
    DIGITS = 128  # A rank is two digits of a radix sort.
    FEW = 24  # Hands, for which insertion is the faster sort.


cdef void sort_hands(
    Showdowns deck, const uint8_t* board, int size, SortedHands* out
) noexcept nogil:
    cdef uint32_t keys[HANDS_ROOM]  # A rank in the upper half, and a hand in the lower.
    cdef int16_t ranks[RANKS_ROOM]
    cdef uint64_t dead = dead_places(deck, board, size)
    cdef int i, hand, count = 0, tie_groups = 0
    for i in range(deck.num_hands):
        hand = keys[count] = deck.by_card_sum[i] if size == deck.board_cards else i
        count += is_live(deck, hand, dead)
    if size == deck.board_cards:
        deck.rank_hands(board, size, ranks)
        for i in range(count):
            keys[i] |= <uint32_t>ranks[keys[i]] << 16
        sort_keys(keys, count)
    keys[count] = 0xFFFFFFFFU
    for i in range(count):
        hand = keys[i] & 0xFFFF
        out.hands[i], out.first[i], out.second[i] = hand, deck.first[hand], deck.second[hand]
        out.tie_group_ends[tie_groups] = i + 1
        tie_groups += keys[i] >> 16 != keys[i + 1] >> 16
    out.count, out.blocks, out.tie_groups = count, (count + 7) // 8, tie_groups
    out.hole_cards, out.num_cards = deck.hole_cards, deck.num_cards


cdef void sort_keys(uint32_t* keys, int count) noexcept nogil:
    cdef uint32_t spare[HANDS_ROOM]
    cdef int i, j
    if count > FEW:
        sort_by_digit(keys, spare, count, 16)
        sort_by_digit(spare, keys, count, 23)
        return
    for i in range(1, count):
        j = i
        while j and keys[j] >> 16 < keys[j - 1] >> 16:
            keys[j], keys[j - 1] = keys[j - 1], keys[j]
            j -= 1


cdef inline void sort_by_digit(
    const uint32_t* keys, uint32_t* out, int count, int shift
) noexcept nogil:
    cdef int starts[DIGITS + 1]
    cdef int i, digit
    memset(starts, 0, sizeof(starts))
    for i in range(count):
        starts[(keys[i] >> shift) % DIGITS + 1] += 1
    for i in range(DIGITS):
        starts[i + 1] += starts[i]
    for i in range(count):
        digit = (keys[i] >> shift) % DIGITS
        out[starts[digit]] = keys[i]
        starts[digit] += 1


cdef void evaluate_terminals(TerminalNodes* terminals) noexcept nogil:
    run_sweep(terminals)


cdef void sweep "sweep"(void* argument) noexcept nogil:
    cdef TerminalNodes* terminals = <TerminalNodes*>argument
    cdef const SortedHands* sorted = terminals.sorted
    cdef Lanes room[HANDS_ROOM + 1]
    cdef Lanes* by_hand = <Lanes*>((<size_t>&room[1]) & ~<size_t>31)
    cdef Lanes* rows[8]
    cdef int i
    for i in range(8):
        rows[i] = by_hand + i
    transpose(terminals.reach, 1, rows, 8, sorted.blocks)
    if sorted.hole_cards == 2:
        sweep_hands(sorted, by_hand, <Lanes*>terminals.stakes, terminals.is_showdown, True)
    else:
        sweep_hands(sorted, by_hand, <Lanes*>terminals.stakes, terminals.is_showdown, False)
    transpose(<const Lanes**>rows, 8, terminals.cf_values, 1, sorted.blocks)


cdef void evaluate_showdowns(const SortedHands* sorted, Lanes* by_hand) noexcept nogil:
    cdef ShowdownsByHand showdowns = ShowdownsByHand(sorted, by_hand)
    run_sweep_in_place(&showdowns)


cdef void sweep_in_place "sweep_in_place"(void* argument) noexcept nogil:
    cdef ShowdownsByHand* showdowns = <ShowdownsByHand*>argument
    cdef Lanes stakes = splat(1)
    if showdowns.sorted.hole_cards == 2:
        sweep_hands(showdowns.sorted, showdowns.by_hand, &stakes, True, True)
    else:
        sweep_hands(showdowns.sorted, showdowns.by_hand, &stakes, True, False)


cdef inline void sweep_hands(
    const SortedHands* sorted, Lanes* by_hand, const Lanes* stakes, bint is_showdown, bint has_two
) noexcept nogil:
    """Turn each hand's reach into its value.

    Taking out both cards' parts takes a two-card hand's own reach out twice, which a fold
    makes up for. At a showdown it cancels.
    """
    cdef Lanes by_card[53]
    cdef Lanes sums[HANDS_ROOM]
    cdef Lanes total = splat(0), amount, stake = stakes[0]
    cdef const uint8_t* first = &sorted.first[0]
    cdef const uint8_t* second = &sorted.second[0]
    cdef int i, tie_group, start = 0, end, count = sorted.count, num_cards = sorted.num_cards
    for i in range(num_cards):
        by_card[i] = splat(0)
    if is_showdown:
        # What a hand beats less what it loses to is the sum below its tie group, plus the sum
        # through its tie group, less the whole.
        for tie_group in range(sorted.tie_groups):
            end = sorted.tie_group_ends[tie_group]
            for i in range(start, end):
                amount = total - by_card[first[i]]
                sums[i - start] = amount - by_card[second[i]] if has_two else amount
            for i in range(start, end):
                amount = by_hand[i]
                total += amount
                by_card[first[i]] += amount
                if has_two:
                    by_card[second[i]] += amount
            for i in range(start, end):
                amount = sums[i - start] + total - by_card[first[i]]
                by_hand[i] = amount - by_card[second[i]] if has_two else amount
            start = end
        stake = -stake
    else:
        for i in range(count):
            by_card[first[i]] += by_hand[i]
            if has_two:
                by_card[second[i]] += by_hand[i]
        for i in range(num_cards):
            total += by_card[i]
        total *= splat(0.5 if has_two else 1)
    for i in range(count):
        amount = total - by_card[first[i]]
        if has_two:
            amount -= by_card[second[i]]
        if is_showdown:
            amount -= by_hand[i]
        elif has_two:
            amount += by_hand[i]
        by_hand[i] = stake * amount
