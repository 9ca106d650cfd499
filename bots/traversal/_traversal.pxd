# The traversal from board to board. Python calls the methods of `_traversal.pyi`. Those below are
# its steps, for kernels that choose their own boards, as the sampling solvers do.

from cpython.ref cimport PyObject
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from abstractions._boards cimport Board, DealIterator, Suits
from abstractions._tree cimport ROUND_NUMBERS, Tree
from bots.traversal._subtrees cimport Context, RoundState
from bots.traversal._tables_inline cimport Table


# What a traversal may be given, to find a best response's values in the last round in its place.
cdef class LastRoundKernel:
    # Before the boards of a deal, when the round has its `reach`.
    cdef void enter(self, RoundState* state, int traverser) noexcept nogil
    # For each board, when it is set. `factor` times its values are due to the round's `cf_values`,
    cdef void add_board(self, double factor) noexcept nogil
    # and must be there after this.
    cdef void leave(self) noexcept nogil


cdef class Traversal:
    cdef Tree tree
    cdef Suits suits
    cdef Board root
    cdef int32_t root_node  # The tree's first, unless the root has been moved.
    cdef Context context
    cdef int first_round, last_round  # Round numbers, as in the tree, which also index these two.
    cdef RoundState rounds[ROUND_NUMBERS]
    cdef PyObject* buckets[ROUND_NUMBERS]  # NULL where a hand's row is its sorted index.
    cdef const float[:, ::1] ranges
    cdef list keep_alive, tables, cf_values  # What the pointers point into.
    cdef bint can_update
    cdef bint has_root_board  # Whether the first round's hands are sorted, and have their rows.
    cdef bint is_sampling  # Whether it draws one board at each deal, from `random`.
    cdef uint64_t random
    cdef LastRoundKernel last_round_kernel  # Or None.
    cdef Traversal partner  # Or None. It has other tables, and is kept on the same boards.
    cdef int64_t max_boards, boards_seen  # For `probe`.

    # Set the root's board, and its reach from the opponent's range.
    cdef void enter_root(self) noexcept nogil

    # Sort a round's hands on a board, and find their rows.
    cdef void set_board(self, int round_number, const Board* board) noexcept nogil

    # Returns the probability of one way to deal the next cards, given two hands.
    cdef double start_deals(
        self, int round_number, const Board* board, DealIterator* deals
    ) noexcept nogil

    # One of the deals at random. Returns how many there are.
    cdef double draw_deal(self, DealIterator* deals, Board* out) noexcept nogil

    # Work out the next round's values, over every `step`th board from `first`, or none if it is -1.
    cdef void traverse_next_round(
        self, int round_number, const Board* board, int64_t first, int64_t step
    ) noexcept nogil

    # Add `factor` times a round's values on its board, given the next round's.
    cdef void add_round(self, int round_number, uint32_t symmetries, double factor) noexcept nogil

    # For its own use.
    cdef int board_size(self, int round_number) noexcept nogil
    cdef Table as_table(self, array, int round_number, bint is_written) except *
    cdef int run(self, bint starts, int64_t first, int64_t step, bint ends) except -1
    cdef void find_rows(self, int round_number, const Board* board) noexcept nogil
    cdef bint uses_kernel(self, int round_number) noexcept nogil
    cdef void visit(
        self, int round_number, const Board* board, double factor, int images
    ) noexcept nogil


# Zeros that start at a cache line, and last for as long as `keep_alive` does.
cdef void* allocate(list keep_alive, size_t size) except NULL
