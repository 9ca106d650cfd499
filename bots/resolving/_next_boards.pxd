# Between hands and their buckets, on each of some next boards.
#
# A vector over buckets is laid out as [bucket, board], with the boards padded to whole blocks of
# eight. So one block holds one bucket on eight boards.

from libc.stdint cimport int32_t, uint8_t

from abstractions._buckets cimport Buckets
from evaluator._lanes cimport Lanes
from evaluator._showdown_sweep cimport SortedHands


cdef class NextBoards(Buckets):
    cdef readonly int boards, width, buckets  # `width` is the boards with their padding.
    cdef int32_t[:, ::1] row_of  # [hand, board]. A blocked hand's is `size`.
    cdef const uint8_t[:, ::1] cards  # [board, card]
    cdef SortedHands every_hand  # In the deck's order.
    cdef Lanes* by_hand
    cdef Lanes* by_row
    cdef float* padded
    cdef list keep_alive
