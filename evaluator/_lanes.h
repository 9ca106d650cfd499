/* Eight floats as one value, and a way to compile a Cython function a second time for AVX2. */
#ifndef ACPC_LANES_H
#define ACPC_LANES_H

#include "_bits.h"

typedef float Lanes __attribute__((vector_size(32), aligned(4), may_alias));

/* These are macros because the two builds pass such values to functions in different ways. */
#define splat(x) ({ float x_ = (x); (Lanes){x_, x_, x_, x_, x_, x_, x_, x_}; })
#define if_above(a, b, yes, no) ({ \
    Lanes a_ = (a), b_ = (b), yes_ = (yes), no_ = (no); \
    __auto_type is_ = a_ > b_; \
    (Lanes)(((__typeof__(is_))yes_ & is_) | ((__typeof__(is_))no_ & ~is_)); })
#define larger(a, b) ({ Lanes p_ = (a), q_ = (b); if_above(p_, q_, p_, q_); })

/* For a function `void name(void *)`, defines `run_name`, which picks the build. Both builds do
 * the same arithmetic in the same order. Whatever `name` calls in its module is built twice too. */
#define ACPC_BUILD_TWICE(name)                                                           \
    static void name(void *);                                                            \
    ACPC_AVX2 __attribute__((flatten)) static void name##_avx2(void *job) { name(job); } \
    static inline void run_##name(void *job) { if (uses_avx2()) name##_avx2(job); else name(job); }

static inline void transpose_portable(const Lanes *const *from, int step, Lanes *const *to,
                                      int other_step, int blocks) {
    for (int block = 0; block < blocks; block++)
        for (int i = 0; i < 8; i++)
            for (int j = 0; j < 8; j++) to[j][block * other_step][i] = from[i][block * step][j];
}

#if defined(__x86_64__)
#include <immintrin.h>

ACPC_AVX2 static inline void transpose_avx2(const Lanes *const *from, int step, Lanes *const *to,
                                            int other_step, int blocks) {
    for (int block = 0; block < blocks; block++)
        for (int half = 0; half < 8; half += 4) {
            __m256 row[4];
            for (int i = 0; i < 4; i++)
                row[i] = _mm256_loadu2_m128((const float *)(from[i + 4] + block * step) + half,
                                            (const float *)(from[i] + block * step) + half);
            __m256 a = _mm256_unpacklo_ps(row[0], row[1]), b = _mm256_unpackhi_ps(row[0], row[1]);
            __m256 c = _mm256_unpacklo_ps(row[2], row[3]), d = _mm256_unpackhi_ps(row[2], row[3]);
            to[half][block * other_step] = _mm256_shuffle_ps(a, c, 0x44);
            to[half + 1][block * other_step] = _mm256_shuffle_ps(a, c, 0xEE);
            to[half + 2][block * other_step] = _mm256_shuffle_ps(b, d, 0x44);
            to[half + 3][block * other_step] = _mm256_shuffle_ps(b, d, 0xEE);
        }
}

/* Numbers below 1e-38 take some processors a hundred times as long, so they count as zero. */
static inline unsigned flush_tiny_floats(void) {
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | 0x8040);
    return before;
}
#define restore_floats(before) _mm_setcsr(before)
#else
#define transpose_avx2 transpose_portable
#define flush_tiny_floats() 0u
#define restore_floats(before) (void)(before)
#endif

/* Swap lanes and rows in each of `blocks` squares of 8 x 8, which lie `step` values apart. */
#define transpose(...) (uses_avx2() ? transpose_avx2(__VA_ARGS__) : transpose_portable(__VA_ARGS__))

#endif
