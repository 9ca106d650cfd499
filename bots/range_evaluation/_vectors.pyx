"""Vectors over hands. `_vectors.pxd` describes them."""

cimport cython
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from evaluator._showdown_sweep cimport HANDS_ROOM

cdef float TINY = 1e-30  # Less than this is dropped, as some processors are slow below 1e-38.


cdef enum:
    LARGE = 512  # From this many hands on, a vector takes a block of the largest size,
    SPARE_ROOM = 2048  # and so many freed blocks are kept, as `malloc` is slow at that size.

cdef void* spare[SPARE_ROOM]
cdef int num_spare = 0


@cython.final
@cython.no_gc
cdef class Vector:
    def __dealloc__(self):
        global num_spare
        if self.size >= LARGE and self.memory and num_spare < SPARE_ROOM:
            spare[num_spare], num_spare = self.memory, num_spare + 1
        else:
            free(self.memory)


cdef Vector blank(int count):
    global num_spare
    cdef Vector result = Vector.__new__(Vector)
    result.size = (count + 7) & ~7
    if result.size < LARGE:
        result.memory = malloc(result.size * sizeof(float) + 32)
    elif num_spare:
        num_spare -= 1
        result.memory = spare[num_spare]
    else:
        result.memory = malloc(HANDS_ROOM * sizeof(float) + 32)
    if not result.memory:
        raise MemoryError
    result.of = <float*>((<size_t>result.memory + 31) & ~<size_t>31)
    memset(result.of + result.size - 8, 0, 8 * sizeof(float))
    return result


cdef Vector ones(int count):
    cdef Vector result = blank(count)
    cdef int i
    for i in range(count):
        result.of[i] = 1
    result.total = count
    return result


cdef Vector as_range(Vector reach):
    cdef float parts[8]
    cdef const float* numbers = reach.of
    cdef int block, lane
    memset(parts, 0, sizeof(parts))
    for block in range(reach.size // 8):
        for lane in range(8):
            parts[lane] += numbers[8 * block + lane]
    reach.total = 0
    for lane in range(8):
        reach.total += parts[lane]
    return reach if reach.total > 0 else None


cdef Vector narrowed(Vector reach, Vector chances, float share):
    if chances is None and share == 1:
        return reach
    cdef Vector result = blank(reach.size)
    cdef float* out = result.of
    cdef const float* before = reach.of
    cdef const float* each = before if chances is None else chances.of
    cdef float product, tiny = TINY
    cdef int i, size = reach.size
    if chances is None:
        for i in range(size):
            product = before[i] * share
            out[i] = product if product > tiny else 0
    else:
        for i in range(size):
            product = before[i] * each[i] * share
            out[i] = product if product > tiny else 0
    return as_range(result)


cdef double inner(Vector first, Vector second) noexcept:
    cdef double parts[8]
    cdef double total = 0
    cdef const float* a = first.of
    cdef const float* b = second.of
    cdef int block, lane
    memset(parts, 0, sizeof(parts))
    for block in range(first.size // 8):
        for lane in range(8):
            parts[lane] += <double>a[8 * block + lane] * b[8 * block + lane]
    for lane in range(8):
        total += parts[lane]
    return total
