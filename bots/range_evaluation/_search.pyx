"""A best response for all hands, over a menu of bets, on the solvers' traversal.

The betting tree is not known beforehand, as it depends on what the opponent does. So on each board
it is grown from the roots: the responder's decisions get the menu, and the opponent's get the
actions that some hand of its range takes. That gives the reach probabilities at every node.
`bots.traversal` then values the terminal nodes, backs up the values and records the best actions.

Where more cards are due, the tree has a *leaf*. An exact search goes on through every deal, with
all leaves together so that each board is prepared once. A depth-limited search asks a function for
the leaves' values instead.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from abstractions._boards cimport Suits
from abstractions._tree cimport CHANCE, DECISION, FOLDED, SHOWDOWN, Node
from acpc._rules cimport CALLS, RAISES
from acpc._state cimport Action, make_action
from bots._ranges cimport after_action, middle, with_board
from bots.range_evaluation._dealt_board cimport (
    Boards, Branch, Choice, DealtBoard, make_branch, needs_cards
)
from bots.range_evaluation._vectors cimport as_range, blank, narrowed, ones
from bots.traversal._subtrees cimport (
    BATCH_NODES, BEST_RESPONSE, SPARE_VECTORS, Context, NodeVectors, RoundState, add_cf_values
)
from bots.traversal._tables_inline cimport FLOATS, Table
from bots.traversal._traversal cimport allocate
from evaluator._lanes cimport Lanes, flush_tiny_floats, restore_floats

import numpy as np

from abstractions.cards import suits_of
from bots.best_response._betting import TooBigError

cdef int64_t MOST_BYTES = 160 << 20  # Of the trees that wait on one board.
cdef int GROUP_NODES = 160  # Subtrees are grown until they have this many, and then valued.
cdef int MOST_ACTIONS = 65535
# A depth-limited search folds where the opponent's reach times the pot is this share of the root's.
cdef double NEGLIGIBLE = 0.004


@cython.final
@cython.no_gc
cdef class Root:
    def __cinit__(self, State state not None, int position, Vector reach):
        self.state, self.position, self.reach = state, position, reach


@cython.final
cdef class Subtrees:
    """The betting on one board from some neighbouring roots, which have the same responder."""

    cdef Node* nodes
    cdef const Lanes** reach  # [node]
    cdef int32_t size, room, slots, largest
    cdef int position
    cdef Py_ssize_t first_row  # Of the first root, among all on the board.
    cdef list roots, first_nodes, leaves
    cdef list ranges, actions  # [node]: what `reach` points into, and the action that leads there.

    def __cinit__(self, int position, Py_ssize_t first_row):
        self.position, self.first_row = position, first_row
        self.roots, self.first_nodes, self.leaves, self.ranges, self.actions = [], [], [], [], []

    def __dealloc__(self):
        free(self.nodes)
        free(self.reach)

    cdef int32_t add(self, Action action, Vector reach) except -1:
        if self.size == self.room:
            self.room = 2 * self.room + 2 * GROUP_NODES
            self.nodes = <Node*>resized(self.nodes, self.room * sizeof(Node))
            self.reach = <const Lanes**>resized(self.reach, self.room * sizeof(Lanes*))
        memset(&self.nodes[self.size], 0, sizeof(Node))
        self.reach[self.size] = <Lanes*>reach.of
        self.ranges.append(reach)
        self.actions.append(action)
        self.size += 1
        return self.size - 1


@cython.final
cdef class Search:
    """`menu` gives the responder's actions at a state, and `mirrors` adds the opponent's raises.

    With `leaf_values` the search is depth-limited. That function takes a board and leaves, and
    gives their counterfactual values as [leaf, hand].
    """

    cdef object opponent, menu, leaf_values
    cdef bint mirrors
    cdef Boards boards
    cdef Context context
    cdef Suits suits
    cdef list keep_alive
    cdef int32_t node_room, slot_room, most_nodes
    cdef float* best_actions  # [slot, hand]
    cdef double least_importance, multiplicity
    cdef Root origin  # That of the root which is being grown.
    cdef readonly list leaves  # Of the latest depth-limited search.
    cdef readonly double nodes  # So far. In a pilot, as many as there would have been.

    def __cinit__(self, game, opponent, menu, bint mirrors=False, leaf_values=None):
        self.opponent, self.menu, self.mirrors = opponent, menu, mirrors
        self.leaf_values, self.suits = leaf_values, suits_of(game.deck)
        self.context.permuted, self.context.mode = &self.suits.permuted[0], BEST_RESPONSE
        self.context.num_hands = self.suits.deck.num_hands
        self.context.stride = (self.context.num_hands + 7) // 8 + 1
        self.most_nodes = MOST_BYTES // (4 * 32 * self.context.stride + 600)

    def solve(
        self, Boards boards not None, DealtBoard board not None, list roots not None,
        bint chooses=True,
    ):
        """[root, hand]: the counterfactual values. If it `chooses`, the board keeps its choices."""
        cdef Root root
        cdef Py_ssize_t row
        self.boards, self.leaves, self.multiplicity = boards, [], 1
        totals = np.zeros((len(roots), self.context.num_hands))
        cdef double[:, ::1] values = totals
        try:
            self.add_values(board, roots, values, 1, chooses)
        finally:
            self.boards = self.origin = None
        for row, root in enumerate(roots if chooses else ()):
            if needs_cards(root.state) or root.reach is None:
                continue
            if root.state.hand.betting.actor == root.position:
                choice = <Choice>board.choices[root.state.betting]
                choice.cf_values = None if root.is_estimate else board.gathered(&values[row, 0], 1)
        return totals

    cdef int add_values(
        self, DealtBoard board, list roots, double[:, ::1] totals, double factor, bint chooses
    ) except -1:
        cdef Subtrees trees
        cdef list waiting = []
        cdef Py_ssize_t row = 0, waiting_nodes = 0
        while row < len(roots):
            PyErr_CheckSignals()
            trees = self.grow_group(board, roots, row)
            row += len(trees.roots)
            if not trees.leaves:
                self.back_up(board, trees, None, 1, totals, factor, chooses)
            elif self.leaf_values is not None:
                leaf_values = self.leaf_values(board, trees.leaves)
                self.back_up(board, trees, leaf_values, 1, totals, factor, chooses)
                self.leaves += trees.leaves
            else:
                waiting.append(trees)
                waiting_nodes += trees.size
            if waiting and (row == len(roots) or waiting_nodes > self.most_nodes // 2):
                self.cross_deal(board, waiting, totals, factor, chooses)
                waiting, waiting_nodes = [], 0
        return 0

    cdef int cross_deal(
        self, DealtBoard board, list waiting, double[:, ::1] totals, double factor, bint chooses
    ) except -1:
        """Value the leaves over every next board, and then the trees above them."""
        cdef Subtrees trees
        cdef DealtBoard after
        cdef Root leaf
        cdef list leaves = [leaf for trees in waiting for leaf in trees.leaves]
        cdef double[:, ::1] below = np.zeros((len(leaves), self.context.num_hands))
        cdef double multiplicity = self.multiplicity
        cdef Py_ssize_t row = 0
        successors = board.canonical.successors()
        if self.boards.is_pilot:
            self.multiplicity *= len(successors)
            successors = [successors[len(successors) // 2]]
        for successor in successors:
            after = self.boards.at(successor, self.mirrors)
            roots = dealt(leaves, board, after, True)
            self.add_values(after, roots, below, board.canonical.weight(successor), False)
        self.multiplicity = multiplicity
        for trees in waiting:
            self.back_up(
                board, trees, below[row:row + len(trees.leaves)], board.canonical.symmetries,
                totals, factor, chooses,
            )
            row += len(trees.leaves)
        return 0

    cdef Subtrees grow_group(self, DealtBoard board, list roots, Py_ssize_t row):
        cdef Subtrees trees = Subtrees((<Root?>roots[row]).position, row)
        cdef Root root
        cdef int32_t first
        while row < len(roots) and trees.size < GROUP_NODES:
            root = <Root?>roots[row]
            self.origin = root if root.origin is None else root.origin
            if root.position != trees.position:
                break
            if root.state.hand.board_known != len(board.cards) or (
                root.reach is not None and root.reach.size != 8 * board.rounds[0].sorted.blocks
            ):
                raise ValueError("need roots on this board")
            first = -1
            if root.reach is not None:
                self.least_importance = (
                    NEGLIGIBLE * root.reach.total * pot_of(root.state)
                    if self.leaf_values is not None else 0
                )
                first = trees.add(None, root.reach)
                self.grow(board, trees, first, root.state)
                trees.largest = max(trees.largest, trees.size - first)
            trees.roots.append(root)
            trees.first_nodes.append(first)
            row += 1
        self.nodes += self.multiplicity * trees.size
        return trees

    cdef int grow(self, DealtBoard board, Subtrees trees, int32_t number, State state) except -1:
        cdef Node* node = &trees.nodes[number]
        cdef Vector reach = <Vector>trees.ranges[number]
        cdef Root leaf
        cdef int32_t child, first = trees.size
        node.spent[0], node.spent[1] = state.hand.betting.spent[0], state.hand.betting.spent[1]
        if state.hand.betting.folded:
            node.kind, node.actor = FOLDED, state.hand.betting.folded >> 1
            return 0
        if needs_cards(state):
            node.kind, node.slot = CHANCE, len(trees.leaves)
            leaf = Root(state, trees.position, reach)
            leaf.origin = self.origin
            leaf.origin.is_estimate |= self.leaf_values is not None
            trees.leaves.append(leaf)
            return 0
        if state.hand.betting.actor < 0:
            node.kind = SHOWDOWN
            return 0
        if reach.total * pot_of(state) < self.least_importance:
            self.origin.is_estimate = True
        elif state.hand.betting.actor == trees.position:
            self.add_menu(board, trees, state, reach)
        else:
            self.add_answer(board, trees, state, reach)
        node = &trees.nodes[number]  # The array may have moved.
        if trees.size == first:
            node.kind, node.actor = FOLDED, trees.position
            return 0
        if trees.size > self.most_nodes or trees.size - first > MOST_ACTIONS:
            raise TooBigError
        node.kind, node.actor = DECISION, state.hand.betting.actor
        node.first, node.count = first, trees.size - first
        if node.actor == trees.position:
            node.call, node.slot = (<Action>trees.actions[first]).code != CALLS, trees.slots
            trees.slots += node.count
        for child in range(first, first + node.count):
            self.grow(board, trees, child, after_action(state, <Action>trees.actions[child]))
        return 0

    cdef int add_menu(self, DealtBoard board, Subtrees trees, State state, Vector reach) except -1:
        cdef Action action
        cdef Branch branch
        cdef list actions = self.menu(state)
        if self.mirrors and state.raise_range:
            own = [branch.action for branch in board.answer(self.opponent, state)]
            raises = [middle(action) for action in own if action.code == RAISES]
            actions = list(dict.fromkeys(actions + raises))
        for action in actions:
            if action is None or not state.allows(action):
                raise ValueError(f"{action} is illegal at {state}")
            trees.add(action, reach)
        return 0

    cdef int add_answer(
        self, DealtBoard board, Subtrees trees, State state, Vector reach
    ) except -1:
        cdef Branch branch
        cdef Vector left
        cdef int64_t size, sizes
        for branch in board.answer(self.opponent, state):
            sizes = branch.action.max_size - branch.action.size + 1
            if sizes > 1 and self.boards.has_every_size:
                if sizes > MOST_ACTIONS:
                    raise TooBigError
                left = narrowed(reach, branch.chances, branch.share / sizes)
                for size in range(sizes if left is not None else 0):
                    trees.add(make_action(RAISES, branch.action.size + size), left)
            elif (left := narrowed(reach, branch.chances, branch.share)) is not None:
                self.origin.is_estimate |= sizes > 1
                trees.add(middle(branch.action), left)
        return 0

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

    cdef int back_up(
        self, DealtBoard board, Subtrees trees, const double[:, ::1] below, unsigned symmetries,
        double[:, ::1] totals, double factor, bint chooses,
    ) except -1:
        """Add `factor` times the roots' values to their rows, given the leaves' values."""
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


def dealt(
    list leaves not None, DealtBoard before not None, DealtBoard after not None, bint goes_on=False
):
    """The leaves as roots on the next board, of the search that `goes_on` or else of a new one."""
    cdef Root leaf, root
    cdef Vector source = None, reach = None
    roots = []
    for leaf in leaves:
        if leaf.reach is not source:
            source, reach = leaf.reach, after.carried(leaf.reach, before)
        root = Root(with_board(leaf.state, after.cards, len(after.cards)), leaf.position, reach)
        root.origin = leaf.origin if goes_on else None
        roots.append(root)
    return roots


cdef void* resized(void* memory, size_t size) except NULL:
    memory = realloc(memory, size)
    if not memory:
        raise MemoryError
    return memory
