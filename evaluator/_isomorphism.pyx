"""Numbering of hands up to suit isomorphism. `isomorphism.py` explains the scheme."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from evaluator._bits cimport count_bits, lowest_bit


cdef enum:
    MAX_GROUPS = 5
    MAX_SHAPES = 256
    SHAPE_SHIFT = 40  # A suit sorts by its shape, held above this bit, then by its own index.


cdef inline int64_t choose(int64_t n, int k) noexcept nogil:
    cdef int64_t ways = 1
    cdef int i
    for i in range(k):
        ways = ways * (n - i) // (i + 1)
    return ways


cdef int64_t largest_within(int64_t index, int k, int64_t limit) noexcept nogil:
    """The largest n below `limit` with choose(n, k) <= index."""
    cdef int64_t low = k - 1, middle
    while limit - low > 1:
        middle = (low + limit) // 2
        if choose(middle, k) <= index:
            low = middle
        else:
            limit = middle
    return low


@cython.final
cdef class Indexer:
    cdef int suits, ranks, num_groups, width
    cdef int groups[MAX_GROUPS]
    cdef int64_t small_choose[14][14]
    cdef int64_t shape_size[MAX_SHAPES]
    cdef const uint32_t[::1] layouts
    cdef const int64_t[::1] offsets

    def __init__(self, int suits, int ranks, groups, shape_sizes, layouts, offsets):
        cdef int n, k
        self.suits, self.ranks = suits, ranks
        self.num_groups, self.width = len(groups), sum(groups)
        if len(groups) > MAX_GROUPS or len(shape_sizes) > MAX_SHAPES:
            raise ValueError("too many groups of cards")
        for n, size in enumerate(groups):
            self.groups[n] = size
        for n, size in enumerate(shape_sizes):
            self.shape_size[n] = size
        for n in range(14):
            for k in range(14):
                self.small_choose[n][k] = choose(n, k)
        self.layouts, self.offsets = layouts, offsets

    cdef int64_t index_one(self, const uint8_t* cards) noexcept nogil:
        cdef uint32_t held[4]
        cdef uint32_t used[4]
        cdef int64_t keys[4]
        cdef int64_t own[4]
        cdef int suit, rank, group, i, j, k, low = 0, high = self.layouts.shape[0]
        cdef int64_t part, index = 0
        cdef uint32_t bits, layout = 0
        for suit in range(4):
            used[suit] = keys[suit] = own[suit] = 0
        for group in range(self.num_groups):
            held[0] = held[1] = held[2] = held[3] = 0
            for i in range(self.groups[group]):
                suit, rank = cards[i] % 4 - (4 - self.suits), cards[i] // 4 - (13 - self.ranks)
                if suit < 0 or not 0 <= rank < self.ranks or (used[suit] | held[suit]) >> rank & 1:
                    return -1
                held[suit] |= 1U << rank
            cards += self.groups[group]
            for suit in range(self.suits):
                bits, part, k = held[suit], 0, 0
                while bits:
                    rank = lowest_bit(bits)
                    k += 1
                    part += self.small_choose[rank - count_bits(used[suit] & ((1U << rank) - 1))][k]
                    bits &= bits - 1
                own[suit] *= self.small_choose[self.ranks - count_bits(used[suit])][k]
                own[suit] += part
                keys[suit] = keys[suit] * (self.groups[group] + 1) + k
                used[suit] |= held[suit]

        for i in range(self.suits):
            keys[i] = keys[i] << SHAPE_SHIFT | own[i]
            for j in range(i, 0, -1):
                if keys[j] < keys[j - 1]:
                    keys[j], keys[j - 1] = keys[j - 1], keys[j]
        k = part = 0
        for i in range(self.suits):
            layout = layout << 8 | <uint32_t>(keys[i] >> SHAPE_SHIFT)
            part += choose((keys[i] & ((1LL << SHAPE_SHIFT) - 1)) + k, k + 1)
            k += 1
            if i + 1 == self.suits or keys[i + 1] >> SHAPE_SHIFT != keys[i] >> SHAPE_SHIFT:
                index = index * choose(self.shape_size[layout & 255] + k - 1, k) + part
                k = part = 0
        while high - low > 1:
            i = (low + high) // 2
            if self.layouts[i] <= layout:
                low = i
            else:
                high = i
        return self.offsets[low] + index

    cdef void cards_of(self, int64_t index, uint8_t* out) noexcept nogil:
        cdef int low = 0, high = self.layouts.shape[0], suit = 0, i, k, run, shape
        cdef int filled[MAX_GROUPS]
        cdef int64_t size, ways, part, n
        while high - low > 1:
            i = (low + high) // 2
            if self.offsets[i] <= index:
                low = i
            else:
                high = i
        cdef uint64_t layout = self.layouts[low]
        index -= self.offsets[low]
        for i in range(self.num_groups):
            filled[i] = filled[i - 1] + self.groups[i - 1] if i else 0
        while suit < self.suits:
            shape, run = layout & 255, 0
            while suit + run < self.suits and layout & 255 == <uint64_t>shape:
                run += 1
                layout >>= 8
            size = self.shape_size[shape]
            ways = choose(size + run - 1, run)
            part, index = index % ways, index // ways
            for k in range(run, 0, -1):
                n = largest_within(part, k, size + k - 1)
                part -= choose(n, k)
                self.deal_suit(3 - suit, shape, n - (k - 1), filled, out)
                suit += 1

    cdef void deal_suit(
        self, int suit, int shape, int64_t index, int* filled, uint8_t* out
    ) noexcept nogil:
        cdef int counts[MAX_GROUPS]
        cdef int group, k, skip, left = self.ranks
        cdef int64_t part, rest = self.shape_size[shape]
        cdef uint32_t bits, free = (1U << self.ranks) - 1
        for group in range(self.num_groups - 1, -1, -1):
            counts[group] = shape % (self.groups[group] + 1)
            shape //= self.groups[group] + 1
        for group in range(self.num_groups):
            rest //= self.small_choose[left][counts[group]]
            part, index = index // rest, index % rest
            for k in range(counts[group], 0, -1):  # Highest first, so lower places stay put.
                skip = largest_within(part, k, left)
                part -= self.small_choose[skip][k]
                bits = free
                while skip:
                    bits &= bits - 1
                    skip -= 1
                free ^= 1U << lowest_bit(bits)
                out[filled[group]] = (13 - self.ranks + lowest_bit(bits)) * 4 + suit
                filled[group] += 1
            left -= counts[group]

    def index_rows(self, const uint8_t[:, ::1] cards not None, int64_t[::1] out not None):
        """Index each row into `out`, with -1 for a row that is not distinct cards of the deck."""
        cdef Py_ssize_t row
        if cards.shape[1] != self.width or out.shape[0] != cards.shape[0]:
            raise ValueError(f"a hand has {self.width} cards here, not {cards.shape[1]}")
        with nogil:
            for row in range(cards.shape[0]):
                out[row] = self.index_one(&cards[row, 0] if self.width else NULL)

    def card_rows(self, const int64_t[::1] indices not None, uint8_t[:, ::1] out not None):
        """Write one hand of each index into `out`."""
        cdef Py_ssize_t row
        cdef int64_t size = self.offsets[self.layouts.shape[0]]
        if out.shape[1] != self.width or out.shape[0] != indices.shape[0]:
            raise ValueError("need one row for each index")
        for row in range(indices.shape[0]):
            if not 0 <= indices[row] < size:
                raise ValueError(f"an index is from 0 to {size - 1}, not {indices[row]}")
            self.cards_of(indices[row], &out[row, 0] if self.width else NULL)
