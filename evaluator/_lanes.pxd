# `Lanes` is eight floats. Cython takes it for one, so that + - * / work on it.

cdef extern from "_lanes.h" nogil:
    ctypedef float Lanes
    Lanes splat(float value)
    Lanes larger(Lanes a, Lanes b)
    Lanes if_above(Lanes a, Lanes b, Lanes yes, Lanes no)
    void transpose(const Lanes** source, int step, Lanes** target, int other_step, int blocks)
    unsigned flush_tiny_floats()
    void restore_floats(unsigned before)
