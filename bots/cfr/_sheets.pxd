# One round's numbers as [slot, row], and moving a slot between there and a vector over hands.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from evaluator._lanes cimport Lanes, splat
from evaluator._lineup cimport HANDS_ROOM


cdef extern from * nogil:
    """
    #define gather(cells, at) ((Lanes){ \\
        (cells)[(at)[0]], (cells)[(at)[1]], (cells)[(at)[2]], (cells)[(at)[3]], \\
        (cells)[(at)[4]], (cells)[(at)[5]], (cells)[(at)[6]], (cells)[(at)[7]]})
    typedef int Words __attribute__((vector_size(32)));
    #define eight(type, slots, row) { \\
        ((type *)slots[0])[row], ((type *)slots[1])[row], ((type *)slots[2])[row], \\
        ((type *)slots[3])[row], ((type *)slots[4])[row], ((type *)slots[5])[row], \\
        ((type *)slots[6])[row], ((type *)slots[7])[row]}
    #define across_floats(slots, row) ((Lanes)eight(float, slots, row))
    #define across_halves(slots, row) ((Lanes)((Words)eight(unsigned short, slots, row) << 16))
    #define across_bytes(slots, row) \\
        __builtin_convertvector(((Words)eight(unsigned char, slots, row)), Lanes)
    """
    Lanes gather(const float* cells, const int32_t* at)
    Lanes across_floats(const char** slots, int row)
    Lanes across_halves(const char** slots, int row)
    Lanes across_bytes(const char** slots, int row)


cdef enum:
    FEW_ROWS = 1024
    MOST_BLOCKS = 166  # HANDS_ROOM / 8

cdef enum:  # Also the size of a cell. A half is the upper 16 bits of a float.
    BYTES = 1
    HALVES = 2
    FLOATS = 4


cdef struct Sheet:
    char* cells
    int64_t rows
    int kind


cdef struct Places:  # The row of each hand of a lineup is `start` plus its entry.
    int64_t start
    int count
    bint in_order  # Whether the entries are 0, 1, 2 and so on.
    int32_t of[HANDS_ROOM]  # Zeros fill up the last block.
    bint is_alike[MOST_BLOCKS]  # Whether a block's entries are all the same.


cdef union DoubleBits:
    double value
    uint64_t bits


cdef inline char* locate(const Sheet* sheet, int64_t slot, const Places* places) noexcept nogil:
    return sheet.cells + (slot * sheet.rows + places.start) * sheet.kind


cdef inline Lanes across(const char** slots, int kind, int row) noexcept nogil:
    """One row of eight slots, as `locate` finds them."""
    if kind == FLOATS:
        return across_floats(slots, row)
    return across_bytes(slots, row) if kind == BYTES else across_halves(slots, row)


cdef inline int blocks_in_place(const Sheet* sheet, const Places* places) noexcept nogil:
    """The blocks that can be used where `locate` finds them. `load` and `store` skip them."""
    return places.count // 8 if sheet.kind == FLOATS and places.in_order else 0


cdef inline void load(
    const Sheet* sheet, int64_t slot, const Places* places, Lanes* vector
) noexcept nogil:
    cdef const char* cells = locate(sheet, slot, places)
    cdef float* out = <float*>vector
    cdef uint32_t* bits = <uint32_t*>vector
    cdef float widened[FEW_ROWS]
    cdef int i, count = places.count
    if sheet.kind == BYTES and sheet.rows <= FEW_ROWS:
        for i in range(sheet.rows - places.start):
            widened[i] = (<const uint8_t*>cells)[i]
        spread(widened, places, 0, vector)
    elif sheet.kind == FLOATS:
        spread(<const float*>cells, places, blocks_in_place(sheet, places), vector)
    else:
        vector[(count - 1) // 8] = splat(0)
        if sheet.kind == BYTES:
            for i in range(count):
                out[i] = (<const uint8_t*>cells)[places.of[i]]
        elif places.in_order:
            for i in range(count):
                bits[i] = <uint32_t>(<const uint16_t*>cells)[i] << 16
        else:
            for i in range(count):
                bits[i] = <uint32_t>(<const uint16_t*>cells)[places.of[i]] << 16


cdef inline void spread(
    const float* cells, const Places* places, int first, Lanes* vector
) noexcept nogil:
    cdef int block
    for block in range(first, (places.count + 7) // 8):
        if places.is_alike[block]:
            vector[block] = splat(cells[places.of[8 * block]])
        else:
            vector[block] = gather(cells, &places.of[8 * block])


cdef inline void store(
    const Sheet* sheet, int64_t slot, const Places* places, const Lanes* vector, uint32_t noise
) noexcept nogil:
    """Halves are rounded up or down at random, so that small changes count on average."""
    cdef char* cells = locate(sheet, slot, places)
    cdef const uint32_t* bits = <const uint32_t*>vector
    cdef int i, count = places.count
    if sheet.kind == FLOATS:
        for i in range(8 * blocks_in_place(sheet, places), count):
            (<float*>cells)[places.of[i]] = (<const float*>vector)[i]
    elif places.in_order:
        for i in range(count):
            (<uint16_t*>cells)[i] = (bits[i] + (noise >> 16)) >> 16
            noise += 0x9E3779B1U
    else:
        for i in range(count):
            (<uint16_t*>cells)[places.of[i]] = (bits[i] + (noise >> 16)) >> 16
            noise += 0x9E3779B1U


cdef inline void add(
    const Sheet* sheet, int64_t slot, const Places* places, const Lanes* vector, float weight,
    uint32_t noise,
) noexcept nogil:
    """To floats, in strides: neighbours often share a row, and would wait on each other."""
    cdef float* cells = <float*>locate(sheet, slot, places)
    cdef int lane, i, count = places.count
    for lane in range(8):
        i = lane
        while i < count:
            noise += 0x9E3779B1U
            add_fairly(&cells[places.of[i]], weight * (<const float*>vector)[i], noise)
            i += 8


cdef inline void add_fairly(float* cell, float amount, uint32_t noise) noexcept nogil:
    """Round at random. Rounding to nearest would drop every amount after 2^24 like it."""
    cdef DoubleBits total
    total.value = <double>cell[0] + <double>amount
    total.bits = (total.bits + (noise >> 3)) >> 29 << 29
    cell[0] = <float>total.value
