"""The betting between two deals of board cards, for all of the responder's hands at once.

The opponent's reach probabilities go down the betting as a `Range`, by asking its `Strategy`. The
responder's counterfactual values come back up: for each hand, its winnings summed over the
opponent's hands by their reach. At its own decisions, each hand takes the largest.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from acpc._hand cimport play
from acpc._policy cimport Policy, query
from acpc._rules cimport CALLS, FOLDS, RAISES, Rulebook, can_fold, card_set, raise_range
from acpc._state cimport Action, State, make_action
from bots._ranges cimport Range, whole_range, with_board
from evaluator._showdown cimport MAX_HANDS, RANKS_ROOM, Showdowns

from evaluator.equity_tables import showdowns


class TooBigError(Exception):
    """The betting on one board has more lines than a `BettingTraversal` was allowed."""


@cython.final
cdef class SubtreeRoot:
    """A public state at which board cards are due."""

    cdef State state
    cdef Range range
    cdef double factor


@cython.final
cdef class BettingTraversal:
    """The best response in one position against one strategy, within a `Menu` if there is one."""

    cdef object strategy, game, menu
    cdef Rulebook rulebook
    cdef Showdowns deck
    cdef int position, count, board_size
    cdef int64_t nodes, max_nodes
    cdef Py_ssize_t max_roots
    cdef uint8_t board[7]
    cdef double live[MAX_HANDS]
    cdef int16_t ranks[RANKS_ROOM]
    cdef list next_roots  # While they are being collected.
    cdef const double[:, ::1] next_values
    cdef Py_ssize_t next_row

    def __cinit__(
        self, strategy, game, int position, int64_t max_nodes, Py_ssize_t max_roots, menu=None
    ):
        if game.num_players != 2 or position not in (0, 1):
            raise ValueError("need a position of a two-player game")
        self.strategy, self.game, self.position, self.menu = strategy, game, position, menu
        self.rulebook, self.deck = game._rulebook, showdowns(game.deck)
        self.count, self.max_nodes, self.max_roots = self.rulebook.num_hands, max_nodes, max_roots

    def root(self):
        cdef SubtreeRoot root = SubtreeRoot()
        root.state, root.range, root.factor = State(self.game), whole_range(self.count), 1
        return root

    def find_next_roots(self, list roots not None, bytes board not None):
        """Where the betting from these roots on this board needs more cards, in a fixed order."""
        self.next_roots = []
        try:
            self.traverse_roots(roots, board, 0, None)
            return self.next_roots
        finally:
            self.next_roots = None

    def add_cf_values(
        self,
        list roots not None,
        bytes board not None,
        const double[:, ::1] next_values,
        double weight,
        double[:, ::1] totals not None,
    ):
        """Add `weight` times each root's values to its row, given those of the next roots."""
        if totals.shape[0] != len(roots) or totals.shape[1] != self.count:
            raise ValueError("need a row of totals for each root")
        self.next_values, self.next_row = next_values, 0
        self.traverse_roots(roots, board, weight, totals)

    cdef int traverse_roots(
        self, list roots, bytes board, double weight, double[:, ::1] totals
    ) except -1:
        cdef double values[MAX_HANDS]
        cdef double* total
        cdef Range source = None, masked = None
        cdef SubtreeRoot root
        cdef State state
        cdef int hand
        cdef Py_ssize_t row
        self.set_board(board)
        for row in range(len(roots)):
            root = <SubtreeRoot?>roots[row]
            if root.range is not source:
                source = root.range
                masked = source.without(self.rulebook, card_set(self.board, self.board_size))
            if masked is None:
                continue
            state = with_board(root.state, self.board, self.board_size)
            self.traverse(state, masked, root.factor, values)
            if totals is not None:
                total = &totals[row, 0]
                for hand in range(self.count):
                    total[hand] += weight * self.live[hand] * values[hand]
        return 0

    cdef int set_board(self, bytes board) except -1:
        cdef const uint64_t* masks = &self.rulebook.hand_masks[0]
        cdef int hand
        PyErr_CheckSignals()
        self.deck.check_cards(board, self.deck.board_cards)
        self.board_size, self.nodes = len(board), 0
        memcpy(self.board, <const char*>board, self.board_size)
        cdef uint64_t dead = card_set(self.board, self.board_size)
        for hand in range(self.count):
            self.live[hand] = masks[hand] & dead == 0
        if self.board_size == self.deck.board_cards:
            self.deck.rank_hands(self.board, self.board_size, self.ranks)
        return 0

    cdef int traverse(self, State state, Range range_, double factor, double* out) except -1:
        cdef const int32_t* spent = state.hand.betting.spent
        cdef unsigned folded = state.hand.betting.folded
        self.nodes += 1
        if self.nodes > self.max_nodes:
            raise TooBigError
        if folded:
            factor *= spent[folded >> 1] * (-1 if folded >> self.position & 1 else 1)
            scale(out, range_.masses(self.deck), factor, self.count)
        elif state.rules.board_seen[state.hand.betting.round] > self.board_size:
            self.cross_chance_node(state, range_, factor, out)
        elif state.hand.betting.actor < 0:
            scale(out, self.net_wins(range_), factor * min(spent[0], spent[1]), self.count)
        elif state.hand.betting.actor == self.position:
            self.respond(state, range_, factor, out)
        else:
            self.follow(state, range_, factor, out)
        return 0

    cdef int cross_chance_node(
        self, State state, Range range_, double factor, double* out
    ) except -1:
        cdef SubtreeRoot root
        if self.next_roots is None:
            if self.next_values is None or self.next_row >= self.next_values.shape[0]:
                raise ValueError("the strategy gave two different answers for one state")
            memcpy(out, &self.next_values[self.next_row, 0], self.count * sizeof(double))
            self.next_row += 1
            return 0
        if len(self.next_roots) == self.max_roots:
            raise TooBigError
        root = SubtreeRoot()
        root.state, root.range, root.factor = state, range_, factor
        self.next_roots.append(root)
        memset(out, 0, self.count * sizeof(double))
        return 0

    cdef int respond(self, State state, Range range_, double factor, double* out) except -1:
        """The best of our actions, for each hand."""
        cdef double other[MAX_HANDS]
        cdef bint is_first = True
        cdef Action action
        cdef int64_t size
        cdef int hand
        for action in legal_actions(state) if self.menu is None else self.menu.actions(state):
            for size in range(action.size, action.max_size + 1):
                self.traverse(
                    after(state, action.code, size), range_, factor, out if is_first else other
                )
                if not is_first:
                    for hand in range(self.count):
                        out[hand] = max(out[hand], other[hand])
                is_first = False
        return 0

    cdef int follow(self, State state, Range range_, double factor, double* out) except -1:
        """The sum over the opponent's actions, with every size of a run of raises."""
        cdef double other[MAX_HANDS]
        cdef Policy policy = query(self.strategy, state)
        cdef Action action
        cdef Range narrowed
        cdef int64_t size
        cdef double chance
        cdef int hand
        memset(out, 0, self.count * sizeof(double))
        for action in listed_actions(policy, state):
            chance = 1
            narrowed = range_.after(policy, make_action(action.code, action.size), &chance)
            if narrowed is None:
                continue
            for size in range(action.size, action.max_size + 1):
                self.traverse(after(state, action.code, size), narrowed, factor * chance, other)
                for hand in range(self.count):
                    out[hand] += other[hand]
        return 0

    cdef const double* net_wins(self, Range range_) noexcept:
        if not range_.has_net_wins:
            range_.fill_net_wins(self.deck, self.ranks, range_.net_wins)
            range_.has_net_wins = True
        return range_.net_wins


cdef list CALL_ONLY = [make_action(CALLS, 0)]
cdef list FOLD_AND_CALL = [make_action(FOLDS, 0), *CALL_ONLY]


cdef list legal_actions(State state):
    """The raises come as one run of sizes."""
    cdef int32_t low = 0, high = 0
    cdef list actions = FOLD_AND_CALL if can_fold(&state.hand.betting) else CALL_ONLY
    if raise_range(state.rules, &state.hand.betting, &low, &high):
        return actions + [run_of_raises(low, high)]
    return actions


cdef list listed_actions(Policy policy, State state):
    """A fold if it is legal, a call, and the policy's legal raises as rising runs of sizes.

    The runs do not overlap, and every hand plays all the sizes of one run equally often.
    """
    cdef Action listed
    cdef list actions = list(FOLD_AND_CALL if can_fold(&state.hand.betting) else CALL_ONLY)
    cdef list edges = []  # A size, and how many more of the listed raises cover it than the last.
    cdef int64_t start = 0, edge, change, covering = 0
    for listed in policy.actions:
        if listed.code == RAISES and state.allows(listed):
            edges.append((listed.size, 1))
            edges.append((listed.max_size + 1, -1))
    edges.sort()
    for edge, change in edges:
        if covering and start < edge:
            actions.append(run_of_raises(start, edge - 1))
        start, covering = edge, covering + change
    return actions


cdef Action run_of_raises(int64_t low, int64_t high):
    cdef Action run = make_action(RAISES, low)
    run.max_size = high
    return run


cdef inline State after(State state, int kind, int64_t size):
    cdef State result = state.copy()
    play(result.rules, &result.hand, kind, size)
    return result


cdef inline void scale(double* out, const double* values, double factor, int count) noexcept:
    cdef int i
    for i in range(count):
        out[i] = factor * values[i]
