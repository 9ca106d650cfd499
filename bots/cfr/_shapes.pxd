# The streets of the last round, by *shape*: the same decisions and ends, with any stakes.
# Nodes and slots are counted from a street's first. `_sweeps.pxd` says what a sequence is.

from libc.stdint cimport int32_t


cdef struct Decision:
    int32_t parent  # The sequence that leads here.
    int32_t slot, count, call
    int32_t actions  # Where its sequences are listed, in `Layout.actions`.


cdef struct Ends:  # Of one sequence: their nodes, or -1, and the other's sequences there.
    int32_t fold, other_at_fold, showdown, other_at_showdown


cdef struct Layout:  # One position's part of a shape.
    int sequences, ending, shown, entry, num_decisions
    const Decision* decisions  # Earlier ones first.
    const int32_t* actions
    const Ends* ends  # [ending]


cdef struct Shape:
    Layout layouts[2]
    int num_streets
    const int32_t* streets


cdef class Shapes:
    cdef Shape* of
    cdef int count
    cdef readonly int groups  # Of up to eight streets of one shape.
    cdef readonly int most_sequences
    cdef list kept

    cdef const int32_t* keep(self, numbers) except NULL
    cdef Layout lay_out(self, list nodes, list at, int position) except *
