"""Between hands and their buckets on each next board. `_next_boards.pxd` gives the layout.

Eight ranges are taken together, one in each lane, so that a hand's rows are looked up once for all.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy, memset

from abstractions._boards cimport Suits
from abstractions._buckets cimport Rows
from bots.traversal._traversal cimport allocate
from evaluator._lanes cimport splat, transpose
from evaluator._showdown_sweep cimport HANDS_ROOM, TerminalNodes, evaluate_terminals, sort_hands

import numpy as np

from abstractions.cards import suits_of


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(move_lanes)
    """
    void run_move_lanes(void* move) nogil


cdef struct Move:
    const int32_t* row_of
    int hands, boards
    Lanes* by_hand
    Lanes* by_row
    bint to_buckets


cdef class NextBoards(Buckets):
    """`boards` is [board, card], and `bucket_of` is [board, hand], with values below `buckets`.

    As `Buckets`, its rows are those of the layout, so a traversal can play from such tables.
    """

    def __cinit__(self, deck, boards, bucket_of, int buckets):
        cdef Suits suits = suits_of(deck)
        self.cards, self.boards, self.buckets = boards, len(boards), buckets
        self.width = (self.boards + 7) & ~7
        self.set_up(suits, boards.shape[1], 1, buckets * self.width)
        live = np.array([deck.live(board) for board in boards.tolist()])
        if bucket_of.shape != live.shape or not (
            0 <= bucket_of[live].min() <= bucket_of[live].max() < buckets
        ):
            raise ValueError("need a bucket for each hand on each board")
        rows = np.where(live, bucket_of * self.width + np.arange(self.boards)[:, None], self.size)
        self.row_of, self.keep_alive = np.ascontiguousarray(rows.T, np.int32), []
        self.by_hand = <Lanes*>allocate(self.keep_alive, 32 * HANDS_ROOM)
        self.by_row = <Lanes*>allocate(self.keep_alive, 32 * (self.size + 1))
        self.padded = <float*>allocate(self.keep_alive, 4 * (8 * HANDS_ROOM + self.size))
        sort_hands(suits.deck, NULL, 0, &self.every_hand)

    @property
    def nbytes(self):
        return self.row_of.nbytes + sum([memory.nbytes for memory in self.keep_alive])

    cdef void fill(self, const uint8_t* board, const Rows* parents, Rows* out) noexcept nogil:
        cdef int hand, number = 0
        while number + 1 < self.boards and memcmp(board, &self.cards[number, 0], self.board_size):
            number += 1
        out.start = 0
        for hand in range(self.row_of.shape[0]):
            out.of[hand] = self.row_of[hand, number] % self.size

    cdef int64_t row(self, const uint8_t* board, int hand, int64_t parent) noexcept nogil:
        cdef Rows rows
        self.fill(board, NULL, &rows)
        return rows.of[hand]

    def to_buckets(self, const float[:, ::1] ranges not None):
        """[range, bucket, board]: the sum over each bucket's hands, from [range, hand]."""
        cdef Py_ssize_t first, count = ranges.shape[0]
        check_width(ranges, self.row_of.shape[0])
        result = np.empty((count, self.size), np.float32)
        cdef float[:, ::1] out = result
        for first in range(0, count, 8):
            load_lanes(ranges[first:first + 8], self.by_hand)
            memset(self.by_row, 0, 32 * self.size)
            move(self, True)
            store_lanes(self, self.by_row, out[first:first + 8])
        return result.reshape(count, self.buckets, self.width)

    def to_hands(self, values not None):
        """[range, hand]: the sum over each hand's boards, from [range, bucket, board]."""
        cdef const float[:, ::1] rows = values.reshape(len(values), self.size)
        cdef Py_ssize_t first, count = rows.shape[0]
        result = np.empty((count, self.row_of.shape[0]), np.float32)
        cdef float[:, ::1] out = result
        for first in range(0, count, 8):
            load_lanes(rows[first:first + 8], self.by_row)
            self.by_row[self.size] = splat(0)
            move(self, False)
            store_lanes(self, self.by_hand, out[first:first + 8])
        return result

    def masses(self, const float[:, ::1] ranges not None):
        """[range, hand]: the reach that each hand can meet, before the deal."""
        cdef TerminalNodes folds
        cdef Py_ssize_t first, lane, hands = self.row_of.shape[0]
        check_width(ranges, hands)
        result = np.empty((ranges.shape[0], hands), np.float32)
        cdef float[:, ::1] out = result
        folds.sorted, folds.is_showdown = &self.every_hand, False
        for first in range(0, ranges.shape[0], 8):
            memset(self.padded, 0, 32 * HANDS_ROOM)
            for lane in range(8):
                folds.cf_values[lane] = <Lanes*>(self.padded + lane * HANDS_ROOM)
                folds.reach[lane], folds.stakes[lane] = folds.cf_values[lane], 1
                if first + lane < ranges.shape[0]:
                    memcpy(folds.cf_values[lane], &ranges[first + lane, 0], 4 * hands)
            evaluate_terminals(&folds)
            for lane in range(min(8, ranges.shape[0] - first)):
                memcpy(&out[first + lane, 0], folds.cf_values[lane], 4 * hands)
        return result


cdef int check_width(const float[:, ::1] ranges, Py_ssize_t hands) except -1:
    if ranges.shape[1] != hands:
        raise ValueError("need a weight for each hand")
    return 0


cdef void load_lanes(const float[:, ::1] rows, Lanes* lanes) noexcept:
    """Up to eight rows, one into each lane. The first is repeated for any that are missing."""
    cdef const Lanes* sources[8]
    cdef Lanes* targets[8]
    cdef Py_ssize_t lane, i, whole = rows.shape[1] // 8
    for lane in range(8):
        sources[lane], targets[lane] = <Lanes*>&rows[lane % rows.shape[0], 0], lanes + lane
    transpose(sources, 1, targets, 8, whole)
    for i in range(8 * whole, rows.shape[1]):
        for lane in range(8):
            (<float*>&lanes[i])[lane] = rows[lane % rows.shape[0], i]


cdef void store_lanes(NextBoards own, const Lanes* lanes, float[:, ::1] rows) noexcept:
    cdef const Lanes* sources[8]
    cdef Lanes* targets[8]
    cdef Py_ssize_t lane, i, whole = rows.shape[1] // 8
    for lane in range(8):
        sources[lane] = lanes + lane
        targets[lane] = <Lanes*>(&rows[lane, 0] if lane < rows.shape[0] else own.padded)
    transpose(sources, 8, targets, 1, whole)
    for i in range(8 * whole, rows.shape[1]):
        for lane in range(rows.shape[0]):
            rows[lane, i] = (<const float*>&lanes[i])[lane]


cdef void move(NextBoards own, bint to_buckets) noexcept:
    cdef Move work = Move(
        &own.row_of[0, 0], own.row_of.shape[0], own.boards, own.by_hand, own.by_row, to_buckets
    )
    run_move_lanes(&work)


cdef void move_lanes "move_lanes"(void* argument) noexcept nogil:
    cdef Move work = (<Move*>argument)[0]
    cdef const int32_t* rows
    cdef Lanes even, odd
    cdef int hand, board
    for hand in range(work.hands):
        rows = work.row_of + hand * work.boards
        if work.to_buckets:
            even = work.by_hand[hand]
            for board in range(work.boards):
                work.by_row[rows[board]] += even
            continue
        even, odd = work.by_row[rows[0]] if work.boards % 2 else splat(0), splat(0)
        for board in range(work.boards % 2, work.boards, 2):  # Two sums do not wait on each other.
            even += work.by_row[rows[board]]
            odd += work.by_row[rows[board + 1]]
        work.by_hand[hand] = even + odd
