from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint32_t, uint64_t

from abstractions._boards cimport Board, Deals, Suits
from abstractions._tree cimport LEVELS, Tree
from bots.cfr._ending cimport Ending
from bots.cfr._sheets cimport Sheet
from bots.cfr._streets cimport Pass, Stage


cdef class Walk:
    cdef Tree tree
    cdef Suits suits
    cdef Board root
    cdef Pass job
    cdef Stage stages[LEVELS]
    cdef PyObject* buckets[LEVELS]  # NULL where a hand's row is its place in the lineup.
    cdef int top, bottom  # The first level and the last.
    cdef const float[:, ::1] ranges
    cdef list kept, sheets, values  # What the pointers point into.
    cdef bint can_learn, is_sampling, has_tried_ending
    cdef Ending ending  # For best responses, if the last round's streets would fill its lanes.
    cdef Walk rival  # In a duel, the other's walk, whose rows this one must lay too.
    cdef uint64_t random
    cdef int64_t most, seen  # For `probe`.

    cdef int board_size(self, int level) noexcept nogil
    cdef Sheet as_sheet(self, array, int level, bint is_written) except *
    cdef int run(self, bint starts, int64_t first, int64_t step, bint ends) except -1
    cdef void enter_root(self) noexcept nogil
    cdef void lay_board(self, int level, const Board* board) noexcept nogil
    cdef void lay_rows(self, int level, const Board* board) noexcept nogil

    # The chance of one way to deal the next cards, given two hands.
    cdef double start_deals(self, int level, const Board* board, Deals* deals) noexcept nogil

    # One of the deals at random. Returns how many there are.
    cdef double draw_deal(self, Deals* deals, Board* out) noexcept nogil

    # Work out the next level's values, over every `step`th board. None if `first` is -1.
    cdef void look_ahead(
        self, int level, const Board* board, int64_t first, int64_t step
    ) noexcept nogil
    cdef void visit(self, int level, const Board* board, double factor, int images) noexcept nogil
    cdef bint uses_ending(self, int level) noexcept nogil
    cdef void add_level(self, int level, uint32_t symmetries, double factor) noexcept nogil
