/* The rank fields of the keys in _ranks.pxd, for four seven-card hands at a time, with AVX2. */
#ifndef ACPC_SEVENS_H
#define ACPC_SEVENS_H

#include "_bits.h"

#define SEVENS 64

#if defined(__x86_64__)
#include <immintrin.h>

#define BYTES(...) _mm256_broadcastsi128_si256(_mm_setr_epi8(__VA_ARGS__))
/* Each hand's sum of `table` over its cards. */
#define SUM(table, places) _mm256_sad_epu8(_mm256_shuffle_epi8(table, places), _mm256_setzero_si256())

/* Write the keys of SEVENS hands, and a bit for each flush. Returns 0 unless each hand is seven
 * distinct cards. Reads two bytes past the last hand. */
ACPC_AVX2 static int key_sevens(const uint8_t *cards, uint64_t *keys, uint64_t *flushes) {
    /* A hand takes eight bytes. The last is padding, whose top bit makes every table give 0. */
    const __m256i spread = BYTES(0, 1, 2, 3, 4, 5, 6, -1, 7, 8, 9, 10, 11, 12, 13, -1);
    const __m256i padding = _mm256_set1_epi64x(INT64_MIN);
    const __m256i rotate = BYTES(1, 2, 3, 4, 5, 6, 0, -1, 9, 10, 11, 12, 13, 14, 8, -1);
    __m256i highest = _mm256_setzero_si256(), repeats = highest;
    uint64_t flush_rows = 0;
    for (int row = 0; row < SEVENS; row += 4, cards += 28) {
        __m256i hands = _mm256_shuffle_epi8(
            _mm256_loadu2_m128i((const __m128i *)(cards + 14), (const __m128i *)cards), spread);
        highest = _mm256_max_epu8(highest, hands);
        __m256i padded = hands | padding, turned = hands;
        for (int turn = 0; turn < 3; turn++) { /* Three turns bring every two of seven together. */
            turned = _mm256_shuffle_epi8(turned, rotate);
            repeats |= _mm256_cmpeq_epi8(padded, turned);
        }

        __m256i ranks = (_mm256_srli_epi16(hands, 2) & _mm256_set1_epi8(15)) | padding;
        __m256i low = SUM(BYTES(1, 5, 25, 125, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), ranks)
            + _mm256_mul_epu32(SUM(BYTES(0, 0, 0, 0, 1, 5, 25, 0, 0, 0, 0, 0, 0, 0, 0, 0), ranks),
                               _mm256_set1_epi64x(625));
        __m256i high = SUM(BYTES(0, 0, 0, 0, 0, 0, 0, 1, 5, 25, 0, 0, 0, 0, 0, 0), ranks)
            + _mm256_mul_epu32(SUM(BYTES(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 5, 25, 0, 0, 0), ranks),
                               _mm256_set1_epi64x(125));
        _mm256_storeu_si256((__m256i *)(keys + row), low + _mm256_slli_epi64(high, 17));

        __m256i suits = (hands & _mm256_set1_epi8(3)) | padding, three = _mm256_set1_epi64x(0x33);
        __m256i five = ((SUM(BYTES(1, 16, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), suits) + three)
                      | (SUM(BYTES(0, 0, 1, 16, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), suits) + three))
                     & _mm256_set1_epi64x(0x88);
        __m256i is_flush = _mm256_cmpgt_epi64(five, _mm256_setzero_si256());
        flush_rows |= (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(is_flush)) << row;
    }
    *flushes = flush_rows;
    __m256i faults = repeats | _mm256_subs_epu8(highest, _mm256_set1_epi8(51));
    return _mm256_testz_si256(faults, faults);
}

#else
#define key_sevens(cards, keys, flushes) 0
#endif
#endif
