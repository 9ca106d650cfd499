# From the real betting of a hand to the nodes of a tree that stand for it.

from libc.stdint cimport int32_t

from abstractions._tree cimport Node, Tree
from acpc._hand cimport Hand, Move
from acpc._rules cimport Betting
from acpc._state cimport State


cdef enum:
    MAX_READINGS = 32  # Beyond these, the least likely are dropped.
    MAX_STEPS = 256 * MAX_READINGS


cdef struct Step:  # An action of the tree that the player took, if a reading is the true one.
    int32_t node
    int action
    int before  # The step before it, or -1 if all readings agree that far.


cdef struct Reading:  # One way to understand the hand so far.
    int32_t node, street  # The latter is the first node of the former's street.
    double chance  # That the other player's bets were translated like this.
    Step step  # The last one. Its node is -1 if there is none.


cdef struct Readings:
    int count
    Reading of[MAX_READINGS]


cdef class Translator:
    cdef Tree tree
    cdef State start
    cdef int method, player, num_steps
    cdef int32_t stack  # The most that a hand can be played for.
    cdef Betting betting  # The real one.
    cdef Readings readings
    cdef Step steps[MAX_STEPS]

    # Fill `readings` for a player, with `betting` at the end of the hand so far.
    cdef int follow(self, const Hand* hand, int player) except -1

    # The reading's node if the real actor decides there too. If not, the actor checks or calls.
    cdef const Node* decision(self, const Reading* reading) noexcept

    # The legal action that stands for one of the tree's.
    cdef Move realise(self, const Node* node, int action) noexcept

    cdef void recognise(self, const Reading* reading, Move move, Readings* out) noexcept
    cdef void translate(self, const Reading* reading, Move move, Readings* out) noexcept
    cdef int32_t facing_a_raise(self, const Reading* reading, int32_t size) noexcept
    cdef void catch_up(self, Reading* reading) noexcept
    cdef double fraction(self, const int32_t* spent, int32_t size) noexcept
