"""The trees that a search grows, and their best responses by `bots.traversal`."""

cimport cython
from libc.stdint cimport uint8_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from abstractions._tree cimport CHANCE, DECISION, FOLDED, SHOWDOWN
from bots._ranges cimport after_action
from bots.range_evaluation._dealt_board cimport Choice, make_branch
from bots.range_evaluation._vectors cimport as_range, blank, narrowed, ones
from bots.traversal._subtrees cimport (
    BATCH_NODES, BEST_RESPONSE, SPARE_VECTORS, NodeVectors, RoundState, add_cf_values
)
from bots.traversal._tables_inline cimport FLOATS, Table
from bots.traversal._traversal cimport allocate
from evaluator._lanes cimport flush_tiny_floats, restore_floats

from abstractions.cards import suits_of


@cython.final
@cython.no_gc
cdef class Root:
    def __cinit__(self, State state not None, int position, Vector reach):
        self.state, self.position, self.reach = state, position, reach


@cython.final
cdef class Subtrees:
    def __cinit__(self, int position, Py_ssize_t first_row):
        self.position, self.first_row = position, first_row
        self.roots, self.first_nodes, self.leaves, self.ranges, self.actions = [], [], [], [], []

    def __dealloc__(self):
        free(self.nodes)
        free(self.reach)

    cdef int32_t add(self, Action action, Vector reach) except -1:
        if self.size == self.room:
            self.room = 2 * self.room + 256
            self.nodes = <Node*>resized(self.nodes, self.room * sizeof(Node))
            self.reach = <const Lanes**>resized(self.reach, self.room * sizeof(Lanes*))
        memset(&self.nodes[self.size], 0, sizeof(Node))
        self.reach[self.size] = <Lanes*>reach.of
        self.ranges.append(reach)
        self.actions.append(action)
        self.size += 1
        return self.size - 1


@cython.final
cdef class BackUp:
    def __cinit__(self, deck):
        self.suits = suits_of(deck)
        self.context.permuted, self.context.mode = &self.suits.permuted[0], BEST_RESPONSE
        self.context.num_hands = self.suits.deck.num_hands
        self.context.stride = (self.context.num_hands + 7) // 8 + 1

    cdef int make_room(self, Subtrees trees) except -1:
        cdef size_t vector_bytes = 32 * self.context.stride
        if trees.largest <= self.node_room and trees.slots <= self.slot_room:
            return 0
        self.keep_alive = []
        self.node_room = max(self.node_room, trees.largest + trees.largest // 4)
        self.slot_room = max(self.slot_room, trees.slots + trees.slots // 4)
        cdef size_t nodes = BATCH_NODES + self.node_room
        self.context.batch = <NodeVectors*>allocate(self.keep_alive, nodes * sizeof(NodeVectors))
        self.context.vectors = <Lanes*>allocate(
            self.keep_alive, (SPARE_VECTORS + nodes) * vector_bytes
        )
        self.best_actions = <float*>allocate(self.keep_alive, self.slot_room * vector_bytes)
        return 0

    cdef int add_values(
        self, DealtBoard board, Subtrees trees, const double[:, ::1] below, unsigned symmetries,
        double[:, ::1] totals, double factor, bint chooses,
    ) except -1:
        cdef RoundState* state = &board.rounds[0]
        cdef Py_ssize_t i, count = len(trees.roots)
        if not trees.size:
            return 0
        if trees.leaves and (
            below.shape[0] != len(trees.leaves) or below.shape[1] != self.context.num_hands
        ):
            raise ValueError("need a value for each hand at each leaf")
        self.make_room(trees)
        cdef bytearray first_nodes = bytearray(count * sizeof(int32_t))
        cdef bytearray is_reached = bytearray(count)
        cdef bytes every_leaf = b"\1" * len(trees.leaves)
        for i in range(count):
            (<int32_t*><char*>first_nodes)[i] = trees.first_nodes[i]
            is_reached[i] = trees.first_nodes[i] >= 0
        state.num_subtrees, state.roots = count, <int32_t*><char*>first_nodes
        state.is_reached, state.cf_values = <uint8_t*><char*>is_reached, &totals[trees.first_row, 0]
        state.records_best_response = chooses
        state.strategy = Table(<char*>self.best_actions, 8 * self.context.stride, FLOATS)
        state[1].is_reached = <uint8_t*><char*>every_leaf
        state[1].cf_values = <double*>&below[0, 0] if trees.leaves else NULL
        self.context.nodes, self.context.known_reach = trees.nodes, trees.reach
        self.context.state, self.context.traverser = state, trees.position
        self.context.symmetries, self.context.factor = symmetries, factor
        cdef unsigned before = flush_tiny_floats()
        add_cf_values(&self.context)
        restore_floats(before)
        for i in range(count if chooses else 0):
            if is_reached[i]:
                self.keep_choices(
                    board, trees, trees.first_nodes[i], (<Root>trees.roots[i]).state,
                    ones(board.count),
                )
        return 0

    cdef int keep_choices(
        self, DealtBoard board, Subtrees trees, int32_t number, State state, Vector own
    ) except -1:
        """Those at every decision that some hand of the responder reaches."""
        cdef const Node* node = &trees.nodes[number]
        cdef Vector chances, left
        cdef Action action
        cdef int i
        if node.kind == CHANCE:
            (<Root>trees.leaves[node.slot]).own = own
        if node.kind != DECISION:
            return 0
        cdef bint is_ours = node.actor == trees.position
        cdef list taken = self.best_of(node, board.count) if is_ours else [None] * node.count
        if is_ours:
            board.choices[state.betting] = Choice([
                make_branch(trees.actions[node.first + i], taken[i], 1)
                for i in range(node.count) if taken[i] is not None
            ])
        for i in range(node.count):
            chances, action = taken[i], trees.actions[node.first + i]
            if trees.nodes[node.first + i].kind in (FOLDED, SHOWDOWN):
                continue
            if is_ours and chances is None:
                continue
            if (left := narrowed(own, chances, 1)) is not None:
                self.keep_choices(board, trees, node.first + i, after_action(state, action), left)
        return 0

    cdef list best_of(self, const Node* node, int count):
        """For each action, the hands that take it, or None. Among equals, a call comes first."""
        cdef Vector undecided = ones(count), taken
        cdef const float* is_best
        cdef list result = []
        cdef int action, hand
        for action in range(node.count):
            is_best = self.best_actions + <size_t>(node.slot + action) * 8 * self.context.stride
            taken = blank(count)
            for hand in range(count):
                taken.of[hand] = is_best[hand] * undecided.of[hand]
                undecided.of[hand] -= taken.of[hand]
            result.append(as_range(taken))
        result[node.call] = as_range(undecided)
        return result


cdef void* resized(void* memory, size_t size) except NULL:
    memory = realloc(memory, size)
    if not memory:
        raise MemoryError
    return memory
