"""Range-against-range payoffs in linear time, with each of eight ranges in a lane of its own."""

from libc.stdint cimport int16_t, uint32_t
from libc.string cimport memset

from evaluator._lanes cimport splat, transpose
from evaluator._showdown cimport RANKS_ROOM


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(sweep)
    """
    void run_sweep(void* payoffs) nogil


cdef enum:
    DIGITS = 128  # A rank is two digits of a radix sort.
    FEW = 24  # Hands, for which insertion is the faster sort.


cdef void line_up(Showdowns deck, const uint8_t* board, int size, Lineup* out) noexcept nogil:
    cdef uint32_t keys[HANDS_ROOM]  # A rank in the upper half, and a hand in the lower.
    cdef int16_t ranks[RANKS_ROOM]
    cdef uint64_t dead = dead_places(deck, board, size)
    cdef int i, hand, count = 0, levels = 0
    for i in range(deck.num_hands):
        hand = keys[count] = deck.spread[i] if size == deck.board_cards else i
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
        out.level_ends[levels] = i + 1
        levels += keys[i] >> 16 != keys[i + 1] >> 16
    out.count, out.blocks, out.levels = count, (count + 7) // 8, levels
    out.hole_cards, out.places = deck.hole_cards, deck.num_cards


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


cdef void pay(Payoffs* payoffs) noexcept nogil:
    run_sweep(payoffs)


cdef void sweep "sweep"(void* job) noexcept nogil:
    cdef Payoffs* payoffs = <Payoffs*>job
    cdef const Lineup* lineup = payoffs.lineup
    cdef Lanes room[HANDS_ROOM + 1]
    cdef Lanes* by_hand = <Lanes*>((<size_t>&room[1]) & ~<size_t>31)
    cdef Lanes* rows[8]
    cdef int i
    for i in range(8):
        rows[i] = by_hand + i
    transpose(payoffs.ranges, 1, rows, 8, lineup.blocks)
    if lineup.hole_cards == 2:
        weigh(lineup, by_hand, <Lanes*>payoffs.stakes, payoffs.is_showdown, True)
    else:
        weigh(lineup, by_hand, <Lanes*>payoffs.stakes, payoffs.is_showdown, False)
    transpose(<const Lanes**>rows, 8, payoffs.values, 1, lineup.blocks)


cdef inline void weigh(
    const Lineup* lineup, Lanes* by_hand, const Lanes* stakes, bint is_showdown, bint has_two
) noexcept nogil:
    """Turn each hand's weight into its value.

    Hands that share a card never meet, so each card's part of a sum is kept, to take it out again.
    A two-card hand's own weight is taken out twice.
    """
    cdef Lanes by_card[53]
    cdef Lanes sums[HANDS_ROOM]
    cdef Lanes total = splat(0), weight, stake = stakes[0]
    cdef const uint8_t* first = &lineup.first[0]
    cdef const uint8_t* second = &lineup.second[0]
    cdef int i, level, start = 0, end, count = lineup.count, places = lineup.places
    for i in range(places):
        by_card[i] = splat(0)
    if is_showdown:
        # What a hand beats less what it loses to is the sum below its level, plus the sum through
        # its level, less the whole.
        for level in range(lineup.levels):
            end = lineup.level_ends[level]
            for i in range(start, end):
                weight = total - by_card[first[i]]
                sums[i - start] = weight - by_card[second[i]] if has_two else weight
            for i in range(start, end):
                weight = by_hand[i]
                total += weight
                by_card[first[i]] += weight
                if has_two:
                    by_card[second[i]] += weight
            for i in range(start, end):
                weight = sums[i - start] + total - by_card[first[i]]
                by_hand[i] = weight - by_card[second[i]] if has_two else weight
            start = end
        stake = -stake
    else:
        for i in range(count):
            by_card[first[i]] += by_hand[i]
            if has_two:
                by_card[second[i]] += by_hand[i]
        for i in range(places):
            total += by_card[i]
        total *= splat(0.5 if has_two else 1)
    for i in range(count):
        weight = total - by_card[first[i]]
        if has_two:
            weight -= by_card[second[i]]
        if is_showdown:
            weight -= by_hand[i]
        elif has_two:
            weight += by_hand[i]
        by_hand[i] = stake * weight
