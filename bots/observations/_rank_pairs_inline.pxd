# A two-card hand's score after each next card, as `score_hand` gives it, but much sooner.
#
# Without flushes, the opponent's rank depends only on three ranks: the next card's and those of its
# hole cards. Each such triple is looked up once, and a score is a weighted sum over pairs of ranks.
# With three cards of a suit on the board, the hands that hold two more are then corrected.

from libc.stdint cimport int16_t, uint8_t, uint64_t
from libc.string cimport memset

from evaluator._bits cimport lowest_bit
from evaluator._ranks cimport RankTables, rank_lookup, rank_unsuited
from evaluator._showdown cimport Showdowns


cdef struct RankPairs:
    int16_t ranks[13][13][16]
    int16_t unseen[16]  # Cards of each rank.
    int16_t weights[13][16]  # The ordered pairs of those cards.
    int suited[4]  # Cards on the board.
    uint64_t board_mask, unseen_mask, own_key, own_mask


cdef inline void fill_rank_pairs(
    Showdowns deck, int hand, const uint8_t* board, int size, RankPairs* out
) noexcept nogil:
    cdef const RankTables* tables = deck.tables
    cdef uint64_t key = 0
    cdef int16_t* unseen = out.unseen
    cdef int16_t rank
    cdef int a, b, c, first = deck.cards[deck.first[hand]], second = deck.cards[deck.second[hand]]
    memset(out, 0, sizeof(RankPairs))
    for a in range(size):
        key += tables.key[board[a]]
        out.suited[board[a] % 4] += 1
        out.board_mask |= tables.mask[board[a]]
    out.own_key = key + tables.key[first] + tables.key[second]
    out.own_mask = out.board_mask | tables.mask[first] | tables.mask[second]
    for a in range(deck.num_cards):
        if not out.own_mask & tables.mask[deck.cards[a]]:
            out.unseen_mask |= tables.mask[deck.cards[a]]
            unseen[deck.cards[a] // 4] += 1
    for a in range(13):
        for b in range(13):
            out.weights[a][b] = unseen[a] * (unseen[b] - (a == b))
        for b in range(a + 1 if unseen[a] else 0):
            for c in range(b + 1 if unseen[b] > (a == b) else 0):
                if unseen[c] > (a == c) + (b == c):
                    rank = rank_unsuited(
                        tables, key + tables.key[4 * a] + tables.key[4 * b] + tables.key[4 * c]
                    )
                    out.ranks[a][b][c] = out.ranks[a][c][b] = out.ranks[b][a][c] = rank
                    out.ranks[b][c][a] = out.ranks[c][a][b] = out.ranks[c][b][a] = rank


cdef inline int16_t points(int16_t own, int16_t other) noexcept nogil:
    return <int16_t>(own > other) + <int16_t>(own >= other)


cdef inline int score_by_ranks(const RankTables* tables, RankPairs* pairs, int card) noexcept nogil:
    """It gives -1 if the card leaves four of one suit on the board."""
    cdef uint64_t mask = tables.mask[card]
    cdef int16_t own = rank_lookup(tables, pairs.own_key + tables.key[card], pairs.own_mask | mask)
    cdef int a, b, suit, rank = card // 4, gained = 0
    cdef const int16_t* others = &pairs.ranks[rank][0][0]
    cdef int16_t twice = 0
    cdef unsigned suited, highs, lows
    for suit in range(4):
        if pairs.suited[suit] + (card % 4 == suit) < 3:
            continue
        if pairs.suited[suit] + (card % 4 == suit) > 3:
            return -1
        suited = (pairs.board_mask | mask) >> 16 * suit & 0x1FFF
        highs = (pairs.unseen_mask & ~mask) >> 16 * suit & 0x1FFF
        while highs:
            a = lowest_bit(highs)
            lows = highs = highs & (highs - 1)
            while lows:
                b = lowest_bit(lows)
                lows &= lows - 1
                gained += points(own, tables.flush[suited | 1U << a | 1U << b])
                gained -= points(own, pairs.ranks[rank][a][b])
    for a in range(13 * 16):
        twice += (&pairs.weights[0][0])[a] * points(own, others[a])
    for b in range(13):  # The hands that hold the card itself.
        gained -= (pairs.unseen[b] - (b == rank)) * points(own, pairs.ranks[rank][rank][b])
    return twice // 2 + gained
