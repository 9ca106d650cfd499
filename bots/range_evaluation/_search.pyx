"""A best response for all hands, over a menu of bets, on the solvers' traversal.

The betting tree is not known beforehand, as it depends on what the opponent does. So on each board
it is grown from the roots: the responder's decisions get the menu, and the opponent's get the
actions that some hand of its range takes. That gives the reach probabilities at every node.
`_grown_trees` then has the traversal back up the values and find the best actions.

Where more cards are due, the tree has a *leaf*. An exact search goes on through every deal, with
all leaves together so that each board is prepared once. A depth-limited search asks a function for
the leaves' values instead.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t

from abstractions._tree cimport CHANCE, DECISION, FOLDED, SHOWDOWN, Node
from acpc._rules cimport CALLS, RAISES
from acpc._state cimport Action, State, make_action
from bots._ranges cimport after_action, middle, with_board
from bots.range_evaluation._dealt_board cimport Boards, Branch, Choice, DealtBoard, needs_cards
from bots.range_evaluation._grown_trees cimport BackUp, Root, Subtrees, pot_of
from bots.range_evaluation._vectors cimport Vector, narrowed

import numpy as np

from bots.best_response._betting import TooBigError

cdef int64_t MOST_BYTES = 160 << 20  # Of the trees that wait on one board.
cdef int GROUP_NODES = 160  # Subtrees are grown until they have this many, and then valued.
cdef int MOST_ACTIONS = 65535
# A depth-limited search folds where the opponent's reach times the pot is this share of the root's.
cdef double NEGLIGIBLE = 0.004


@cython.final
cdef class Search:
    """`menu` gives the responder's actions at a state, and `mirrors` adds the opponent's raises.

    With `leaf_values` the search is depth-limited. That function takes a board and leaves, and
    gives their counterfactual values as [leaf, hand].
    """

    cdef object opponent, menu, leaf_values
    cdef bint mirrors
    cdef Boards boards
    cdef BackUp back_up
    cdef int hands
    cdef int32_t most_nodes
    cdef double least_importance, multiplicity
    cdef Root origin  # That of the root which is being grown.
    cdef readonly list leaves  # Of the latest depth-limited search.
    cdef readonly double nodes  # So far. In a pilot, as many as there would have been.

    def __cinit__(self, game, opponent, menu, bint mirrors=False, leaf_values=None):
        self.opponent, self.menu, self.mirrors = opponent, menu, mirrors
        self.leaf_values, self.back_up = leaf_values, BackUp(game.deck)
        self.hands = len(game.deck.hands)
        self.most_nodes = MOST_BYTES // (16 * self.hands + 800)  # Four vectors, and some objects.

    def solve(
        self, Boards boards not None, DealtBoard board not None, list roots not None,
        bint chooses=True,
    ):
        """[root, hand]: the counterfactual values. If it `chooses`, the board keeps its choices."""
        cdef Root root
        cdef Py_ssize_t row
        self.boards, self.leaves, self.multiplicity = boards, [], 1
        totals = np.zeros((len(roots), self.hands))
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
                self.back_up.add_values(board, trees, None, 1, totals, factor, chooses)
            elif self.leaf_values is not None:
                leaf_values = self.leaf_values(board, trees.leaves)
                self.back_up.add_values(board, trees, leaf_values, 1, totals, factor, chooses)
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
        cdef double[:, ::1] below = np.zeros((len(leaves), self.hands))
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
            self.back_up.add_values(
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
