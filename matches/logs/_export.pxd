cimport cython
from libc.stdint cimport int64_t

from acpc._lines cimport Cursor


@cython.final
cdef class ByteBuffer:
    cdef bytearray room
    cdef Py_ssize_t size
    cdef object escape

    cdef int add_span(self, const char* start, Py_ssize_t size) except -1
    cdef int add(self, bytes text) except -1
    cdef int add_number(self, int64_t number) except -1
    cdef int add_value(self, double value) except -1
    cdef int add_field(self, Cursor field) except -1
    cdef bytes take(self)  # All that was added since the last call.
