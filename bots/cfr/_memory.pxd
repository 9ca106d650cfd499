# Zeros that start at a cache line, and last for as long as `kept` does.
cdef void* allocate(list kept, size_t size) except NULL
