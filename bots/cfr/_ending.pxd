# The last round of one board after another. `_groups.pxd` has its terms.

from libc.stdint cimport uint32_t

from bots.cfr._groups cimport Job
from bots.cfr._shapes cimport Shapes
from bots.cfr._streets cimport Stage


cdef class Ending:
    cdef Job job
    cdef Shapes shapes
    cdef list kept
    cdef int waiting  # Boards whose values are not yet in the stages.

    # Before a level's boards. `followers` is NULL unless the follower learns.
    cdef void enter(self, Stage* responders, Stage* followers, int responder) noexcept nogil
    cdef void visit(self, double factor, float weight, uint32_t noise) noexcept nogil
    cdef void leave(self) noexcept nogil
