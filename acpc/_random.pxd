# Random numbers that depend only on a counter, so that any draw can be repeated.

from libc.stdint cimport uint32_t, uint64_t


cdef inline uint64_t mix(uint64_t x) noexcept nogil:
    """The SplitMix64 step."""
    x += 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline uint64_t draw(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return mix(state[0])


cdef inline uint32_t draw_below(uint64_t* state, uint32_t limit) noexcept nogil:
    return (draw(state) >> 32) * limit >> 32


cdef inline double as_fraction(uint64_t drawn) noexcept nogil:
    """From 0 up to 1."""
    return (drawn >> 11) / 9007199254740992.0
