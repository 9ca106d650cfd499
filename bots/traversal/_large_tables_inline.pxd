# Lossless tables of many boards, where waiting for cells takes longer than the arithmetic.
#
# A board's part of a slot is too short for the processor to see it coming, so cells are asked for
# before they are used. The opponent's cells are touched only where it has any reach: hands of like
# strength play alike, so about half of the *groups* of 32 neighbours have none. A set of groups is
# a mask of bits. The results are those of `_tables_inline.pxd`, bit for bit.
#
# This file holds inline code, so that `_subtrees.pyx` compiles it into its AVX2 build too.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from bots.traversal._tables_inline cimport FLOATS, HALVES, SortedRows, Table, locate
from evaluator._bits cimport lowest_bit
from evaluator._lanes cimport Lanes
from evaluator._showdown_sweep cimport HANDS_ROOM


cdef extern from * nogil:
    """
    #define prefetch_to_level_2(address) __builtin_prefetch(address, 0, 2)
    """
    void prefetch_to_level_2(const void* address)


cdef enum:
    GROUP_BLOCKS = 4
    GROUP_HANDS = 32
    LINE_BYTES = 64


cdef struct Run:  # The hands of groups that follow each other.
    int start, end


cdef union FloatBits:
    float value
    uint32_t bits


cdef inline bint is_large(const Table* table, const SortedRows* rows) noexcept nogil:
    return rows.in_order and table.num_rows > HANDS_ROOM


cdef inline uint64_t all_groups(const SortedRows* rows) noexcept nogil:
    return (1ULL << (rows.count + GROUP_HANDS - 1) // GROUP_HANDS) - 1


cdef inline uint64_t reached_groups(const Lanes* reach, int blocks) noexcept nogil:
    cdef uint64_t groups = 0
    cdef Lanes total
    cdef int group, block
    for group in range(blocks // GROUP_BLOCKS):
        block = GROUP_BLOCKS * group
        total = (reach[block] + reach[block + 1]) + (reach[block + 2] + reach[block + 3])
        groups |= <uint64_t>has_any(&total) << group
    for block in range(blocks // GROUP_BLOCKS * GROUP_BLOCKS, blocks):
        groups |= <uint64_t>has_any(&reach[block]) << block // GROUP_BLOCKS
    return groups


cdef inline bint has_any(const Lanes* block) noexcept nogil:
    cdef uint64_t words[4]
    memcpy(words, block, sizeof(words))
    return (words[0] | words[1] | words[2] | words[3]) != 0


cdef inline Run take_run(uint64_t* groups, const SortedRows* rows) noexcept nogil:
    """Remove the first run from a set. Adding its lowest bit carries into the bit after it."""
    cdef int first = lowest_bit(groups[0])
    cdef uint64_t carried = groups[0] + (1ULL << first)
    groups[0] &= carried
    return Run(GROUP_HANDS * first, min(GROUP_HANDS * lowest_bit(carried), rows.count))


cdef inline void prefetch_groups(
    const Table* table, int64_t slot, const SortedRows* rows, uint64_t groups
) noexcept nogil:
    cdef size_t line, cells = <size_t>locate(table, slot, rows)
    cdef Run run
    while groups:
        run = take_run(&groups, rows)
        line = (cells + run.start * table.cell_size) // LINE_BYTES * LINE_BYTES
        while line < cells + run.end * table.cell_size:
            prefetch_to_level_2(<const void*>line)
            line += LINE_BYTES


cdef inline void load_run(
    const Table* table, int64_t slot, const SortedRows* rows, Run run, Lanes* vector
) noexcept nogil:
    cdef const char* cells = locate(table, slot, rows)
    cdef int i
    if table.cell_size == FLOATS:
        for i in range(run.start, run.end):
            (<float*>vector)[i] = (<const float*>cells)[i]
    elif table.cell_size == HALVES:
        for i in range(run.start, run.end):
            (<uint32_t*>vector)[i] = <uint32_t>(<const uint16_t*>cells)[i] << 16
    else:
        for i in range(run.start, run.end):
            (<float*>vector)[i] = (<const uint8_t*>cells)[i]


cdef inline void add_to_groups(
    const Table* table, int64_t slot, const SortedRows* rows, uint64_t groups, const Lanes* vector,
    float weight, uint32_t noise,
) noexcept nogil:
    """Halves are rounded as `store` rounds them, which leaves a cell alone if nothing is added."""
    cdef char* cells = locate(table, slot, rows)
    cdef FloatBits total
    cdef uint32_t own_noise
    cdef Run run
    cdef int i
    while groups:
        run = take_run(&groups, rows)
        if table.cell_size == FLOATS:
            for i in range(run.start, run.end):
                (<float*>cells)[i] += weight * (<const float*>vector)[i]
            continue
        own_noise = noise + run.start * 0x9E3779B1U
        for i in range(run.start, run.end):
            total.bits = <uint32_t>(<uint16_t*>cells)[i] << 16
            total.value += weight * (<const float*>vector)[i]
            (<uint16_t*>cells)[i] = (total.bits + (own_noise >> 16)) >> 16
            own_noise += 0x9E3779B1U
