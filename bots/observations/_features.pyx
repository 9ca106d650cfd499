"""Features of the cards, which spare a small network from learning what a hand is worth.

The private ones: the equity, the strength now, and what the cards to come add; the equity again, as
shares of the two nearest of ten levels; how near the hand is to the nuts; the hole cards' ranks,
and whether they are paired, suited or connected; draws to a flush and a straight; and overcards.

Those of the board: its highest and lowest rank, its pairs, its most cards of one suit and of one
straight, and what the latest deal has changed.
"""

from libc.math cimport sqrtf
from libc.string cimport memset

from evaluator._bits cimport count_bits, highest_bit, lowest_bit


cdef enum:
    LEVELS = 10

cdef float[LEVELS] LEVEL_EQUITIES = [0, 0.2, 0.35, 0.5, 0.62, 0.74, 0.84, 0.92, 0.97, 1]


cdef struct Summary:  # Of a set of cards.
    unsigned ranks  # A bit set.
    int suited[4]
    int most_suited, most_alike


cdef inline Summary summarize(const uint8_t* cards, int count) noexcept nogil:
    cdef Summary own
    cdef uint8_t alike[13]
    cdef int i
    memset(&own, 0, sizeof(own))
    memset(alike, 0, sizeof(alike))
    for i in range(count):
        own.ranks |= 1U << cards[i] // 4
        own.suited[cards[i] % 4] += 1
        alike[cards[i] // 4] += 1
        own.most_suited = max(own.most_suited, own.suited[cards[i] % 4])
        own.most_alike = max(own.most_alike, <int>alike[cards[i] // 4])
    return own


cdef inline unsigned with_low_ace(unsigned ranks) noexcept nogil:
    return ranks << 1 | ranks >> 12


cdef inline unsigned straight_outs(unsigned ranks) noexcept nogil:
    """The ranks that would each complete a straight, or that lie within one."""
    cdef unsigned r = with_low_ace(ranks)
    cdef unsigned above = r >> 1 & r >> 2, below = r << 1 & r << 2
    cdef unsigned outs = (
        above & r >> 3 & (r >> 4 | r << 1) | below & r << 3 & (r << 4 | r >> 1) | above & below
    )
    return outs >> 1 & 0x1FFF | (outs & 1) << 12


cdef inline int most_in_straight(unsigned ranks) noexcept nogil:
    cdef int low, most = 0
    for low in range(10):
        most = max(most, count_bits(with_low_ace(ranks) >> low & 31))
    return most


cdef inline float height(int rank, int lowest_rank) noexcept nogil:
    return <float>(rank - lowest_rank + 1) / (13 - lowest_rank)


cdef void write_private_features(
    const uint8_t* hole, int hole_cards, const uint8_t* board, int size, int lowest_rank,
    Strength strength, float* out,
) noexcept nogil:
    cdef int first = hole[0], second = hole[hole_cards - 1], level = 0
    cdef int high = max(first, second) // 4, low = min(first, second) // 4
    cdef Summary common = summarize(board, size)
    cdef bint is_suited = hole_cards == 2 and first % 4 == second % 4
    cdef int suited = max(common.suited[first % 4], common.suited[second % 4]) + 1 + is_suited
    cdef unsigned ranks = common.ranks | 1U << high | 1U << low
    cdef int outs = count_bits(straight_outs(ranks) & ~straight_outs(common.ranks) & ~ranks)
    memset(out, 0, PRIVATE_FEATURES * sizeof(float))
    out[0], out[1] = 2 * strength.equity - 1, 2 * strength.now - 1
    out[2] = max(<float>-1, min(<float>1, 3 * (strength.equity - strength.now)))
    while level + 2 < LEVELS and strength.equity > LEVEL_EQUITIES[level + 1]:
        level += 1
    out[4 + level] = (
        (strength.equity - LEVEL_EQUITIES[level])
        / (LEVEL_EQUITIES[level + 1] - LEVEL_EQUITIES[level])
    )
    out[3 + level] = 1 - out[4 + level]
    out[13] = max(<float>0, 1 - 4 * sqrtf(1 - strength.now))
    out[14], out[15] = height(high, lowest_rank), height(low, lowest_rank)
    out[16], out[17] = hole_cards == 2 and high == low, is_suited
    out[18] = <float>1 / (high - low) if high > low else 0
    out[19], out[20] = suited == 4, suited >= 5
    if size:  # The best hole card in the board's commonest suit: a draw, or a blocker.
        for level in range(hole_cards):
            if common.suited[hole[level] % 4] == common.most_suited > 1:
                out[21] = max(out[21], height(hole[level] // 4, lowest_rank))
        out[22] = min(outs, 2) / <float>2
        out[23] = ((high > highest_bit(common.ranks)) + (low > highest_bit(common.ranks))) / 2.0


cdef void write_board_features(
    const uint8_t* board, int size, int earlier, int lowest_rank, float* out
) noexcept nogil:
    memset(out, 0, BOARD_FEATURES * sizeof(float))
    if not size:
        return
    cdef Summary now = summarize(board, size), before = summarize(board, earlier)
    cdef int connected = most_in_straight(now.ranks), distinct = count_bits(now.ranks)
    out[0] = height(highest_bit(now.ranks), lowest_rank)
    out[1] = height(lowest_bit(now.ranks), lowest_rank)
    out[2], out[3] = now.most_alike > 1, size - distinct > 1
    out[4], out[5], out[6] = now.most_suited == 2, now.most_suited == 3, now.most_suited > 3
    out[7], out[8] = connected == 3, connected > 3
    if earlier:
        out[9] = distinct - count_bits(before.ranks) < size - earlier
        out[10] = highest_bit(now.ranks) > highest_bit(before.ranks)
        out[11] = now.most_suited > max(2, before.most_suited)
