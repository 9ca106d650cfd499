"""Dense layers with a ReLU between each two, and the softmax over legal actions.

Most of an observation is zeros, and so is half of what a ReLU gives, so a layer adds only the
weights of the inputs that are not. Every sum is taken in one fixed order: a row's result is the
same on every processor, and in a batch of any size.
"""

cimport cython
from libc.math cimport INFINITY, NAN, floor
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from bots.traversal._traversal cimport allocate
from evaluator._lanes cimport Lanes, flush_tiny_floats, larger, restore_floats, splat

import numpy as np


cdef extern from *:
    """
    #include "_lanes.h"
    ACPC_BUILD_TWICE(apply_layer)
    """
    void run_apply_layer(void* job) nogil


cdef enum:
    ROWS = 32  # That go through a layer together, while its weights are in the cache.
    BLOCK = 8  # Vectors of eight outputs, whose sums stay in registers.


cdef struct Layer:
    int inputs, vectors
    bint has_relu
    const Lanes* weights  # [block, input, vector in the block]
    const Lanes* biases


cdef struct Entry:  # An input that is not zero.
    int place
    float value


cdef struct Job:
    Layer layer
    int rows, stride
    const float* inputs
    Lanes* outputs  # [row, vector]. They may take the place of the inputs.
    Entry* entries  # [row, input]


@cython.final
cdef class DenseLayers:
    """`layers` has each layer's weights, as [output, input], and its biases."""

    cdef Layer* layers
    cdef int depth, outputs
    cdef Job job
    cdef list keep_alive

    def __cinit__(self, layers, bint ends_in_relu):
        cdef int number, vectors, widest = 0
        cdef Layer* layer
        self.keep_alive, self.depth = [], len(layers)
        if not self.depth:
            raise ValueError("need a layer")
        self.layers = <Layer*>allocate(self.keep_alive, self.depth * sizeof(Layer))
        self.outputs = layers[0][0].shape[1]
        for number, (weights, biases) in enumerate(layers):
            if weights.shape != (len(biases), self.outputs) or not weights.size:
                raise ValueError("the layers do not fit each other")
            vectors, layer = (len(biases) + 7) // 8, &self.layers[number]
            layer.inputs, layer.vectors, self.outputs = self.outputs, vectors, len(biases)
            layer.has_relu = ends_in_relu or number + 1 < self.depth
            padded = np.zeros((layer.inputs + 1, 8 * vectors), np.float32)
            padded[:, :self.outputs] = np.vstack([weights.T, biases])
            blocks = np.hsplit(padded[:layer.inputs], range(8 * BLOCK, 8 * vectors, 8 * BLOCK))
            layer.weights = self.aligned(np.concatenate([block.ravel() for block in blocks]))
            layer.biases = self.aligned(padded[layer.inputs])
            widest = max(widest, layer.inputs, 8 * vectors)
        self.job.outputs = <Lanes*>allocate(self.keep_alive, ROWS * widest * sizeof(float))
        self.job.entries = <Entry*>allocate(self.keep_alive, ROWS * widest * sizeof(Entry))

    cdef Lanes* aligned(self, const float[::1] values) except NULL:
        cdef size_t size = values.shape[0] * sizeof(float)
        return <Lanes*>memcpy(allocate(self.keep_alive, size), &values[0], size)

    def __call__(self, const float[:, ::1] inputs not None):
        """[row, output], from [row, input]."""
        cdef Py_ssize_t first = 0, count = inputs.shape[0]
        cdef Job* job = &self.job
        cdef int number, row
        if inputs.shape[1] != self.layers[0].inputs:
            raise ValueError("the inputs do not fit the layers")
        result = np.empty((count, self.outputs), np.float32)
        cdef float[:, ::1] out = result
        cdef unsigned floats = flush_tiny_floats()
        while first < count:
            job.rows = min(<Py_ssize_t>ROWS, count - first)
            job.inputs, job.stride = &inputs[first, 0], inputs.shape[1]
            for number in range(self.depth):
                job.layer = self.layers[number]
                run_apply_layer(job)
                job.inputs, job.stride = <float*>job.outputs, 8 * job.layer.vectors
            for row in range(job.rows):
                memcpy(&out[first + row, 0], job.inputs + row * job.stride, 4 * self.outputs)
            first += ROWS
        restore_floats(floats)
        return result


cdef void apply_layer "apply_layer"(void* argument) noexcept nogil:
    cdef Job job = (<Job*>argument)[0]
    cdef int counts[ROWS]
    cdef int row, place, first = 0, vector, width, count, inputs = job.layer.inputs
    cdef const float* values
    cdef const Lanes* weights
    cdef Entry* entries
    cdef Lanes* out
    for row in range(job.rows):
        values, entries, count = job.inputs + row * job.stride, job.entries + row * inputs, 0
        for place in range(inputs):
            entries[count].place, entries[count].value = place, values[place]
            count += (<const unsigned*>values)[place] != 0
        counts[row] = count
    while first < job.layer.vectors:
        width = min(<int>BLOCK, job.layer.vectors - first)
        weights = job.layer.weights + first * inputs
        for row in range(job.rows):
            entries, out = job.entries + row * inputs, job.outputs + row * job.layer.vectors + first
            if width == BLOCK:
                add_up(&job.layer, first, weights, BLOCK, entries, counts[row], BLOCK, out)
            elif width == BLOCK // 2:
                add_up(&job.layer, first, weights, width, entries, counts[row], BLOCK // 2, out)
            else:
                for vector in range(width):
                    add_up(
                        &job.layer, first + vector, weights + vector, width, entries, counts[row],
                        1, out + vector,
                    )
        first += BLOCK


cdef inline void add_up(
    const Layer* layer, int first, const Lanes* weights, int stride, const Entry* entries,
    int count, int vectors, Lanes* out,
) noexcept nogil:
    """`vectors` is a constant at each call, so that the compiler unrolls its loops."""
    cdef Lanes sums[BLOCK]
    cdef Lanes value
    cdef const Lanes* row
    cdef int i, j
    for j in range(vectors):
        sums[j] = layer.biases[first + j]
    for i in range(count):
        value, row = splat(entries[i].value), weights + entries[i].place * stride
        for j in range(vectors):
            sums[j] += row[j] * value
    for j in range(vectors):
        out[j] = larger(sums[j], splat(0)) if layer.has_relu else sums[j]


cdef inline double exponential(double x) noexcept nogil:
    """For x up to 0, within 2e-10 of its value. The C library's differs between machines."""
    if not x > -200:
        return 0 if x <= -200 else NAN
    cdef double twos = floor(x * 1.4426950408889634 + 0.5), r = x - twos * 0.6931471805599453
    cdef double scale, tail = 1 / 120.0 + r * (1 / 720.0 + r * (1 / 5040.0 + r * (1 / 40320.0)))
    cdef uint64_t bits = <uint64_t>(<int64_t>twos + 1023) << 52
    memcpy(&scale, &bits, sizeof(scale))
    return scale * (1 + r * (1 + r * (0.5 + r * (1 / 6.0 + r * (1 / 24.0 + r * tail)))))


def softmax(const float[:, :] logits not None, legal, double least=0):
    """The legal actions' probabilities. Those below `least` are dropped, unless none is higher."""
    cdef const uint8_t[:, :] allowed = legal.view(np.uint8)
    cdef Py_ssize_t row, slot, slots = allowed.shape[1]
    if logits.shape[0] != allowed.shape[0] or logits.shape[1] < slots:
        raise ValueError("the logits do not fit the legal actions")
    result = np.empty((allowed.shape[0], slots))
    cdef double[:, ::1] out = result
    cdef double top, total, cut
    for row in range(allowed.shape[0]):
        top, total = -INFINITY, 0
        for slot in range(slots):
            top = max(top, <double>logits[row, slot] if allowed[row, slot] else -INFINITY)
        for slot in range(slots):
            out[row, slot] = exponential(logits[row, slot] - top) if allowed[row, slot] else 0
            total += out[row, slot]
        if least:
            cut, total = min(least * total, 1.0), 0
            for slot in range(slots):
                out[row, slot] *= out[row, slot] >= cut
                total += out[row, slot]
        total = 1 / total
        for slot in range(slots):
            out[row, slot] *= total
    return result


def draw_slots(const double[:, ::1] probabilities not None, const double[::1] fractions not None):
    """A slot for each row, by a number from 0 up to 1, and the probability that it had."""
    cdef Py_ssize_t row, slot, count = probabilities.shape[0]
    if fractions.shape[0] != count or not probabilities.shape[1]:
        raise ValueError("need a number for each row")
    results = np.zeros(count, np.int64), np.empty(count, np.float32)
    cdef int64_t[::1] chosen = results[0]
    cdef float[::1] chances = results[1]
    cdef double left
    for row in range(count):
        left = fractions[row]
        for slot in range(probabilities.shape[1]):
            if left >= 0 and probabilities[row, slot] > 0:
                chosen[row] = slot
            left -= probabilities[row, slot]
        chances[row] = probabilities[row, chosen[row]]
    return results
