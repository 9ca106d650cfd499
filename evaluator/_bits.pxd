from libc.stdint cimport int16_t, uint32_t, uint64_t


cdef extern from "_bits.h" nogil:
    int count_bits(uint64_t bits)
    int lowest_bit(uint64_t bits)
    int highest_bit(uint64_t bits)
    void prefetch "__builtin_prefetch"(const void* address)
    bint uses_avx2()
    void add_scores(uint32_t* scores, const int16_t* ranks, int16_t rank, int count)
    void add_wins(int16_t* wins, const int16_t* rows, const int16_t* own, int stride)


cdef inline double choose(int n, int k) noexcept nogil:
    cdef double ways = 1
    cdef int i
    for i in range(k):
        ways = ways * (n - i) / (i + 1)
    return ways
