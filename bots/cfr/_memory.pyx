"""Working memory for the solvers' kernels."""

import numpy as np


cdef void* allocate(list kept, size_t size) except NULL:
    array = np.zeros(size + 64, np.uint8)
    kept.append(array)
    return <void*>((<size_t>array.ctypes.data + 63) & ~<size_t>63)
