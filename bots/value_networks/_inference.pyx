"""A value network on eight boards at a time, one in each lane. `network.py` says what it computes.

Every sum is taken in one fixed order, so the result is the same on every processor.
"""

cimport cython
from libc.math cimport sqrtf

from bots.traversal._traversal cimport allocate
from evaluator._lanes cimport Lanes, flush_tiny_floats, if_above, larger, restore_floats, splat

import numpy as np


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(multiply)
    ACPC_BUILD_TWICE(evaluate_group)
    """
    void run_multiply(void* layer) nogil
    void run_evaluate_group(void* job) nogil


cdef enum:
    KNOTS = 12
    CACHED_BLOCKS = 4  # Of a large matrix. All vectors use them while they are in the cache.

LEVELS = KNOTS
LEVEL_FLOOR = 1e-4

cdef float FLOOR = LEVEL_FLOOR
cdef float NO_REACH = 1e-30
cdef float NO_MASS = 1e-9


cdef struct Layer:
    int inputs, blocks  # A block is eight outputs.
    const float* weights  # [block, input, output in the block]
    const float* biases
    Lanes* before
    Lanes* after


cdef struct Job:  # One leaf, on eight boards.
    int buckets, depth
    Layer* layers
    Lanes* levels  # [position, bucket]: where its equity lies among the levels.
    Lanes* shares  # [position, bucket]: the range, scaled to sum to one.
    float pot
    int step  # From one bucket to the next, in the four arrays below.
    const Lanes* sizes
    const Lanes* ranges[2]
    Lanes* excess[2]
    Lanes* masses[2]
    const Lanes* matrices  # [bucket, opponent's bucket, meetings or net wins]


@cython.final
cdef class Matrix:
    """`weights` is [output, input]."""

    cdef Layer layer
    cdef int outputs
    cdef list keep_alive

    def __cinit__(self, weights, biases=None):
        self.outputs, self.layer.inputs = weights.shape
        self.layer.blocks = (self.outputs + 7) // 8
        cdef int rows = 8 * self.layer.blocks
        padded, offsets = np.zeros((rows, self.layer.inputs), "f4"), np.zeros(rows, "f4")
        padded[:self.outputs], offsets[:self.outputs] = weights, 0 if biases is None else biases
        padded = np.ascontiguousarray(padded.reshape(self.layer.blocks, 8, -1).swapaxes(1, 2))
        self.keep_alive = [padded, offsets]
        self.layer.weights = <float*><size_t>padded.ctypes.data
        self.layer.biases = <float*><size_t>offsets.ctypes.data
        self.layer.before = <Lanes*>allocate(self.keep_alive, 32 * self.layer.inputs)
        self.layer.after = <Lanes*>allocate(self.keep_alive, 32 * rows)

    def times(self, const float[:, :] vectors not None):
        """[vector, output], from [vector, input]."""
        cdef Py_ssize_t count = vectors.shape[0], groups = (count + 7) // 8, vector, group, i
        cdef Layer part = self.layer
        cdef int first
        if vectors.shape[1] != part.inputs:
            raise ValueError("the vectors do not fit the matrix")
        result = np.empty((count, self.outputs), np.float32)
        cdef float[:, ::1] out = result
        cdef float[:, :, ::1] before = np.zeros((groups, part.inputs, 8), np.float32)
        cdef float[:, :, ::1] after = np.empty((groups, 8 * part.blocks, 8), np.float32)
        for vector in range(count):
            for i in range(part.inputs):
                before[vector // 8, i, vector % 8] = vectors[vector, i]
        cdef unsigned floats = flush_tiny_floats()
        for first in range(0, self.layer.blocks, CACHED_BLOCKS):
            part.blocks = min(CACHED_BLOCKS, self.layer.blocks - first)
            part.weights = self.layer.weights + <size_t>8 * first * part.inputs
            part.biases = self.layer.biases + 8 * first
            for group in range(groups):
                part.before = <Lanes*>&before[group, 0, 0]
                part.after = <Lanes*>&after[group, 8 * first, 0]
                run_multiply(&part)
        restore_floats(floats)
        for vector in range(count):
            for i in range(self.outputs):
                out[vector, i] = after[vector // 8, i, vector % 8]
        return result


@cython.final
cdef class Inference:
    """`layers` has each layer's weights and biases."""

    cdef Job job
    cdef list keep_alive

    def __cinit__(self, int buckets, layers):
        cdef Matrix matrix
        cdef int number, width = 2 + 2 * (2 * buckets + KNOTS)
        self.keep_alive = []
        self.job.buckets, self.job.depth = buckets, len(layers)
        self.job.layers = <Layer*>allocate(self.keep_alive, len(layers) * sizeof(Layer))
        self.job.levels = <Lanes*>allocate(self.keep_alive, 64 * buckets)
        self.job.shares = <Lanes*>allocate(self.keep_alive, 64 * buckets)
        for number, (weights, biases) in enumerate(layers):
            matrix = Matrix(weights, biases)
            if matrix.layer.inputs != width:
                raise ValueError("the layers do not fit each other and the buckets")
            self.keep_alive.append(matrix)
            self.job.layers[number], width = matrix.layer, matrix.outputs
            if number:
                self.job.layers[number].before = self.job.layers[number - 1].after
        if width != 2 * (buckets + KNOTS):
            raise ValueError("the last layer does not fit the buckets")

    def evaluate(
        self, const float[::1] pots not None, const float[:, :, :, ::1] ranges not None,
        const float[:, ::1] sizes not None, const float[:, :, :, :, ::1] matrices not None,
    ):
        """Each bucket's excess, and the reach that its hands can meet. Both are like `ranges`.

        `ranges` is [position, leaf, bucket, board], and `pots` has a share for each leaf. `sizes`
        is [bucket, board], and stands in for a range that is empty. `matrices` is
        [group of eight boards, bucket, opponent's bucket, meetings or net wins, board in group].
        """
        cdef Job* job = &self.job
        cdef int group, leaf, position, count = job.buckets, groups = matrices.shape[0]
        shape = 2, pots.shape[0], count, 8 * groups
        if (ranges.shape[0], ranges.shape[1], ranges.shape[2], ranges.shape[3]) != shape or (
            (sizes.shape[0], sizes.shape[1]) != shape[2:]
            or (matrices.shape[1], matrices.shape[2], matrices.shape[3], matrices.shape[4])
            != (count, count, 2, 8)
        ):
            raise ValueError("the arrays do not fit each other and the network")
        results = np.empty(shape, np.float32), np.empty(shape, np.float32)
        cdef float[:, :, :, ::1] excess = results[0], masses = results[1]
        cdef unsigned floats = flush_tiny_floats()
        job.step = groups
        for group in range(groups):
            job.sizes = <Lanes*>&sizes[0, 8 * group]
            job.matrices = <Lanes*>&matrices[group, 0, 0, 0, 0]
            for leaf in range(pots.shape[0]):
                job.pot = pots[leaf]
                for position in range(2):
                    job.ranges[position] = <Lanes*>&ranges[position, leaf, 0, 8 * group]
                    job.excess[position] = <Lanes*>&excess[position, leaf, 0, 8 * group]
                    job.masses[position] = <Lanes*>&masses[position, leaf, 0, 8 * group]
                run_evaluate_group(job)
        restore_floats(floats)
        return results


cdef void multiply "multiply"(void* argument) noexcept nogil:
    cdef Layer layer = (<Layer*>argument)[0]
    cdef const float* weights = layer.weights
    cdef Lanes sums[8]
    cdef Lanes value
    cdef int block, i, j
    for block in range(layer.blocks):
        for j in range(8):
            sums[j] = splat(layer.biases[8 * block + j])
        for i in range(layer.inputs):
            value = layer.before[i]
            for j in range(8):
                sums[j] += splat(weights[j]) * value
            weights += 8
        for j in range(8):
            layer.after[8 * block + j] = sums[j]


cdef void evaluate_group "evaluate_group"(void* argument) noexcept nogil:
    cdef const Job* job = <Job*>argument
    cdef Lanes* inputs = job.layers[0].before
    cdef Lanes* values
    cdef Lanes totals[2]
    cdef int position, number, i
    for position in range(2):
        scale_range(job, position, &totals[position])
    inputs[0], inputs[1] = splat(job.pot), splat(sqrtf(job.pot))
    for position in range(2):
        describe_range(job, position, inputs + 2 + position * (2 * job.buckets + KNOTS))
    for number in range(job.depth):
        multiply(&job.layers[number])
        values = job.layers[number].after
        for i in range(8 * job.layers[number].blocks if number + 1 < job.depth else 0):
            values[i] = larger(values[i], splat(0))
    find_excess(job, job.layers[job.depth - 1].after)
    for position in range(2):
        for i in range(job.buckets):
            job.masses[position][i * job.step] *= totals[1 - position]


cdef inline void scale_range(const Job* job, int position, Lanes* total) noexcept nogil:
    cdef Lanes* shares = job.shares + position * job.buckets
    cdef Lanes reach = splat(0), hands = splat(0), scale, least = splat(NO_REACH)
    cdef int bucket
    for bucket in range(job.buckets):
        reach += job.ranges[position][bucket * job.step]
        hands += job.sizes[bucket * job.step]
    total[0], scale = reach, splat(1) / if_above(reach, least, reach, larger(hands, splat(1)))
    for bucket in range(job.buckets):
        shares[bucket] = scale * if_above(
            reach, least, job.ranges[position][bucket * job.step], job.sizes[bucket * job.step]
        )


cdef inline void describe_range(const Job* job, int position, Lanes* inputs) noexcept nogil:
    """It also finds the position's masses and levels."""
    cdef int bucket, other, level, count = job.buckets
    cdef const Lanes* own = job.shares + position * count
    cdef const Lanes* opponent = job.shares + (1 - position) * count
    cdef const Lanes* row
    cdef Lanes* by_level = inputs + 2 * count
    cdef Lanes mass, wins, rank, place
    for level in range(KNOTS):
        by_level[level] = splat(FLOOR)
    for bucket in range(count):
        mass, wins, row = splat(0), splat(0), job.matrices + 2 * count * bucket
        for other in range(count):
            mass += row[2 * other] * opponent[other]
            wins += row[2 * other + 1] * opponent[other]
        job.masses[position][bucket * job.step] = mass
        inputs[bucket], inputs[count + bucket] = own[bucket], wins / larger(mass, splat(NO_MASS))
        rank = splat(0.5) * (inputs[count + bucket] + splat(1))
        place = splat(0.5 * (KNOTS - 1)) * (rank + (rank * rank) * (rank * rank))
        job.levels[position * count + bucket] = place
        for level in range(KNOTS):
            wins = place - splat(level)
            by_level[level] += own[bucket] * larger(splat(1) - larger(wins, -wins), splat(0))
    take_roots(<float*>inputs, 8 * count)
    take_roots(<float*>by_level, 8 * KNOTS)


cdef inline void take_roots(float* values, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        values[i] = sqrtf(values[i])


cdef inline void find_excess(const Job* job, const Lanes* outputs) noexcept nogil:
    cdef int position, bucket, level, count = job.buckets
    cdef const Lanes* own
    cdef Lanes value, gap, weight, won = splat(0), met = splat(0)
    for position in range(2):
        own = outputs + position * (count + KNOTS)
        for bucket in range(count):
            value = own[bucket]
            for level in range(KNOTS):
                gap = job.levels[position * count + bucket] - splat(level)
                value += own[count + level] * larger(splat(1) - larger(gap, -gap), splat(0))
            job.excess[position][bucket * job.step] = value
            weight = job.shares[position * count + bucket] * job.masses[position][bucket * job.step]
            won += weight * value
            met += weight
    won = won / larger(met, splat(NO_MASS))
    for position in range(2):
        for bucket in range(count):
            job.excess[position][bucket * job.step] -= won
