/* Bit counting, and two loops that gain from AVX2.
 *
 * Each loop is compiled twice, and the processor picks one at run time.
 * ACPC_PORTABLE=1 in the environment forces the portable one. */
#ifndef ACPC_BITS_H
#define ACPC_BITS_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define count_bits(x) __builtin_popcountll(x)
#define lowest_bit(x) __builtin_ctzll(x)
#define highest_bit(x) (63 - __builtin_clzll(x))

#if defined(__x86_64__)
#define ACPC_AVX2 __attribute__((target("avx2")))
#define acpc_cpu_has_avx2() __builtin_cpu_supports("avx2")
#else
#define ACPC_AVX2
#define acpc_cpu_has_avx2() 0
#endif

static inline int uses_avx2(void) {
    static int chosen = -1;
    if (chosen < 0) {
        const char *portable = getenv("ACPC_PORTABLE");
        chosen = acpc_cpu_has_avx2() && !(portable && !strcmp(portable, "1"));
    }
    return chosen;
}

#define ACPC_DISPATCH(name, parameters, arguments, body)      \
    static inline void name##_portable parameters body        \
    ACPC_AVX2 static inline void name##_avx2 parameters body  \
    static inline void name parameters {                      \
        if (uses_avx2()) name##_avx2 arguments;               \
        else name##_portable arguments;                       \
    }

/* scores[i] gains 2 where `rank` beats ranks[i], and 1 where it ties. */
ACPC_DISPATCH(add_scores,
    (uint32_t *restrict scores, const int16_t *restrict ranks, int16_t rank, int count),
    (scores, ranks, rank, count),
    { for (int i = 0; i < count; i++) scores[i] += (uint16_t)((rank > ranks[i]) + (rank >= ranks[i])); })

/* wins[i] gains the number of the four rows, `stride` apart, in which own[row] beats entry i. */
ACPC_DISPATCH(add_wins,
    (int16_t *restrict wins, const int16_t *restrict rows, const int16_t *restrict own, int stride),
    (wins, rows, own, stride),
    { for (int i = 0; i < stride; i++)
          wins[i] += (own[0] > rows[i]) + (own[1] > rows[stride + i])
                   + (own[2] > rows[2 * stride + i]) + (own[3] > rows[3 * stride + i]); })

#endif
