"""The distinct rows of a batch. A small game has few, and a network need see each only once."""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcmp

from acpc._random cimport mix

import numpy as np


cdef enum:
    FACTORS = 256

cdef uint32_t factors[FACTORS]
for number in range(FACTORS):
    factors[number] = <uint32_t>mix(number) | 1


def distinct_rows(const float[:, :] rows not None, Py_ssize_t most):
    """Where each distinct row first appears, and for each row which of those it is.

    It gives None as soon as it has found more than `most`.
    """
    cdef Py_ssize_t i, slot, found = 0, size = 4, width = rows.shape[1]
    if rows.strides[1] != sizeof(float) or not width:
        return None
    while size < 4 * most:
        size *= 2
    results = np.empty(most, np.intp), np.empty(rows.shape[0], np.intp)
    cdef Py_ssize_t[::1] firsts = results[0], places = results[1]
    cdef int32_t[::1] table = np.full(size, -1, np.int32)
    for i in range(rows.shape[0]):
        slot = hashed(<const uint32_t*>&rows[i, 0], width) & (size - 1)
        while table[slot] >= 0 and memcmp(&rows[firsts[table[slot]], 0], &rows[i, 0], 4 * width):
            slot = (slot + 1) & (size - 1)
        if table[slot] < 0:
            if found == most:
                return None
            table[slot], firsts[found] = found, i
            found += 1
        places[i] = table[slot]
    return results[0][:found], results[1]


cdef inline uint64_t hashed(const uint32_t* words, Py_ssize_t count) noexcept nogil:
    cdef uint64_t total = 0
    cdef Py_ssize_t i
    while count > 0:
        for i in range(min(count, <Py_ssize_t>FACTORS)):
            total += <uint64_t>words[i] * factors[i]
        total, words, count = mix(total), words + FACTORS, count - FACTORS
    return total
