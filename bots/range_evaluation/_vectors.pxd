# A number for each hand that a board leaves, in the order of that board's `SortedHands`.
# Zeros fill up the last block of eight.

cdef class Vector:
    cdef void* memory
    cdef float* of
    cdef int size  # In whole blocks.
    cdef readonly double total  # Of reach probabilities.

    # Of a range, once `_check_down` has worked them out.
    cdef Vector mass, net_wins, nut_wins


# Its numbers are not set, but for the zeros at the end.
cdef Vector blank(int count)

cdef Vector ones(int count)

# Set the total of new reach probabilities. Returns them, or None if they are all zero.
cdef Vector as_range(Vector reach)

# `as_range` of the reach times `share`, and times `chances` unless those are None.
cdef Vector narrowed(Vector reach, Vector chances, float share)

cdef double inner(Vector first, Vector second) noexcept
