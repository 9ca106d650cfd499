"""A stored strategy's answer at a real state, for one hand or for all.

Action translation gives one abstract history for the state, or several. The answer is the mean of
the strategy at each, weighted for every hand by Bayes' rule: by the history's probability, times
that of the player's own actions in it.
"""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from abstractions._buckets cimport Buckets, Rows
from abstractions._translation cimport History, Step, Translator
from abstractions._tree cimport MAX_ACTIONS, Node
from acpc._hand cimport Move
from acpc._policy cimport Policy
from acpc._rules cimport CALLS, MAX_ROUNDS
from acpc._state cimport State, make_action
from evaluator._showdown cimport MAX_HANDS

import numpy as np

from acpc.support.errors import AcpcError

# A hand that no history explains is read as the translation alone would have it.
cdef double UNEXPLAINED = 1e-12


cdef enum:
    KEPT_STEPS = 61


cdef struct KeptStep:  # Every hand's chance to take one action of the tree, on one board.
    uint64_t board
    int32_t child  # The node after the action; 0, the root, for none.
    double chances[MAX_HANDS]


cdef struct RoundTable:
    PyObject* buckets
    const char* cells  # [slot, row]
    int64_t size
    int cell_size
    Rows rows
    uint64_t board  # The cards that `rows` is for, a byte each,
    int hand  # and the one hand that it holds, -1 for all, or -2 for none.


@cython.final
cdef class Lookup:
    """`probabilities` has [slot, row] for each round. A row of zeros is an untrained state."""

    cdef Translator translator
    cdef RoundTable rounds[MAX_ROUNDS]
    cdef list keep_alive
    cdef int first_round, hands
    cdef int low, high  # The hands being asked about.
    cdef double weights[MAX_HANDS]
    cdef double totals[MAX_HANDS]
    cdef float chances[MAX_ACTIONS][MAX_HANDS]  # At the node last read,
    cdef double scales[MAX_HANDS]  # and what makes them sum to one.
    cdef uint8_t is_empty[MAX_HANDS]
    cdef uint8_t is_untrained[MAX_HANDS]  # Whether any history's was.
    cdef KeptStep* steps  # Neighbouring states share most of their histories' steps.
    cdef readonly bint met_untrained  # In the last answer.

    def __cinit__(self, Translator translator not None, cards, probabilities):
        cdef RoundTable* own
        self.translator, self.keep_alive = translator, [*cards.rounds, *probabilities]
        self.first_round = translator.start.hand.betting.round
        self.hands = translator.tree.rulebook.num_hands
        if cards.start.game != translator.tree.game:
            raise ValueError("the cards are of another game")
        for number in range(self.first_round, translator.tree.rulebook.rules.rounds):
            buckets, array, own = cards.rounds[number], probabilities[number], &self.rounds[number]
            if not isinstance(buckets, Buckets) or not array.flags.c_contiguous or (
                array.shape != (translator.tree.num_slots[number + 1], buckets.size)
                or array.dtype not in (np.uint8, np.float32)
            ):
                raise ValueError(f"the probabilities of round {number + 1} do not fit the game")
            own.buckets, own.size, own.hand = <PyObject*>buckets, buckets.size, -2
            own.cells, own.cell_size = <char*><size_t>array.ctypes.data, array.itemsize
        self.steps = <KeptStep*>calloc(KEPT_STEPS, sizeof(KeptStep))
        if not self.steps:
            raise MemoryError

    def __dealloc__(self):
        free(self.steps)

    def for_all_hands(self, State state not None):
        return self.answer(state, -1)

    def for_own_hand(self, State state not None):
        """The viewer's row of `for_all_hands`, as a policy of one row."""
        if state.hand.viewer < 0 or state.hand.viewer != state.hand.betting.actor:
            raise ValueError(f"{state} is not the view of the position to act")
        return self.answer(state, state.rulebook.hand_index(state.hand.hole[state.hand.viewer]))

    def untrained(self, State state not None):
        """For all hands, whether the answer draws on a state that was never trained."""
        self.answer(state, -1)
        return np.array(<uint8_t[:self.hands]>self.is_untrained, bool)

    cdef Policy answer(self, State state, int hand):
        cdef Translator translator = self.translator
        cdef const Node* node
        cdef int i, round = state.hand.betting.round
        if state.rulebook is not translator.tree.rulebook and state.game != translator.tree.game:
            raise ValueError("need a state of the strategy's game")
        if state.hand.betting.actor < 0 or state.hand.board_known < state.rules.board_seen[round]:
            raise AcpcError(f"nobody can act at {state}")
        translator.translate_hand(&state.hand, state.hand.betting.actor)
        self.low, self.high = max(hand, 0), self.hands if hand < 0 else hand + 1
        memset(&self.is_untrained[self.low], 0, self.high - self.low)
        self.met_untrained = False

        columns = {}
        choices = []
        for i in range(translator.histories.count):
            node = translator.decision(&translator.histories.of[i])
            if node:
                actions = [as_action(translator.real_move(node, a)) for a in range(node.count)]
            else:
                actions = [make_action(CALLS, 0)]
            choices.append([columns.setdefault(real, len(columns)) for real in actions])
        table = np.zeros((self.high - self.low, len(columns)))
        cdef double[:, ::1] out = table
        if translator.histories.count > 1:
            self.add_up_histories(state)
        for i in range(translator.histories.count):
            self.add_history(
                state, &translator.histories.of[i], choices[i], &out[0, 0], len(columns)
            )
        return Policy(columns, table)

    cdef void add_up_histories(self, State state) noexcept:
        cdef int i, hand
        for hand in range(self.low, self.high):
            self.totals[hand] = 0
        for i in range(self.translator.histories.count):
            self.weigh_history(state, &self.translator.histories.of[i])
            for hand in range(self.low, self.high):
                self.totals[hand] += self.weights[hand]

    cdef void weigh_history(self, State state, const History* history) noexcept:
        """For each hand, the history's chance times that of the player's own actions in it."""
        cdef const Step* step = &history.step if history.step.node >= 0 else NULL
        cdef const double* chances
        cdef int hand
        for hand in range(self.low, self.high):
            self.weights[hand] = history.chance
        while step:
            chances = self.chances_of(state, step)
            for hand in range(self.low, self.high):
                self.weights[hand] *= chances[hand]
            step = &self.translator.steps[step.before] if step.before >= 0 else NULL

    cdef const double* chances_of(self, State state, const Step* step) noexcept:
        cdef const Node* node = &self.translator.tree.nodes[step.node]
        cdef int32_t child = node.first + step.action
        cdef bint is_whole = self.high - self.low == self.hands
        cdef KeptStep* kept = &self.steps[child % KEPT_STEPS * is_whole]
        cdef uint64_t board = 0
        cdef double floor = UNEXPLAINED
        cdef int hand
        memcpy(&board, state.hand.board, state.rules.board_seen[node.round_number - 1])
        if kept.child != child or kept.board != board:
            self.read(state, node)
            for hand in range(self.low, self.high):
                kept.chances[hand] = self.chances[step.action][hand] * self.scales[hand] + floor
            kept.child, kept.board = child * is_whole, board
        return kept.chances

    cdef int add_history(
        self, State state, const History* history, list columns, double* out, int width
    ) except -1:
        cdef const Node* node = self.translator.decision(history)
        cdef double* column
        cdef const float* chances
        cdef int action, hand, low = self.low, high = self.high
        if self.translator.histories.count > 1:
            self.weigh_history(state, history)
        if self.read(state, node):
            self.met_untrained = True
            for hand in range(low, high):
                self.is_untrained[hand] |= self.is_empty[hand]
        if self.translator.histories.count > 1:
            for hand in range(low, high):
                self.scales[hand] *= self.weights[hand] / self.totals[hand]
        for action in range(len(columns)):
            column, chances = out + <int>columns[action], self.chances[action]
            for hand in range(low, high):
                column[0] += self.scales[hand] * chances[hand]
                column += width
        return 0

    cdef bint read(self, State state, const Node* node) noexcept:
        """Fill `chances` and `scales` for a node, or a forced call. Says if any is untrained."""
        cdef float sums[MAX_HANDS]
        cdef const RoundTable* own
        cdef const int32_t* rows
        cdef const char* cells
        cdef float* chances
        cdef int action, hand, low = self.low, high = self.high
        cdef uint8_t any_empty = 0
        if not node:
            for hand in range(low, high):
                self.chances[0][hand] = self.scales[hand] = 1
            return False
        self.find_rows(state, node.round_number - 1)
        own = &self.rounds[node.round_number - 1]
        rows = &own.rows.of[0]
        memset(&sums[low], 0, (high - low) * sizeof(float))
        for action in range(node.count):
            chances = self.chances[action]
            cells = own.cells + ((node.slot + action) * own.size + own.rows.start) * own.cell_size
            if own.cell_size == 1:
                for hand in range(low, high):
                    chances[hand] = (<const uint8_t*>cells)[rows[hand]]
            else:
                for hand in range(low, high):
                    chances[hand] = (<const float*>cells)[rows[hand]]
            for hand in range(low, high):
                sums[hand] += chances[hand]
        for hand in range(low, high):
            self.is_empty[hand] = sums[hand] == 0
            any_empty |= self.is_empty[hand]
        for hand in range(low, high if any_empty else low):
            if self.is_empty[hand]:
                self.chances[node.call][hand] = sums[hand] = 1
        for hand in range(low, high):
            self.scales[hand] = 1 / <double>sums[hand]
        return any_empty

    cdef void find_rows(self, State state, int round) noexcept:
        cdef RoundTable* own = &self.rounds[round]
        cdef const Rows* parents = NULL
        cdef uint64_t board = 0
        cdef int hand = self.low if self.high - self.low < self.hands else -1
        memcpy(&board, state.hand.board, state.rules.board_seen[round])
        if own.board == board and own.hand in (hand, -1):
            return
        if (<Buckets>own.buckets).parents > 1:
            self.find_rows(state, round - 1)
            parents = &self.rounds[round - 1].rows
        own.board, own.hand = board, hand
        if hand < 0:
            (<Buckets>own.buckets).fill(state.hand.board, parents, &own.rows)
        else:
            own.rows.of[hand], own.rows.start = 0, (<Buckets>own.buckets).row(
                state.hand.board, hand, parents.start + parents.of[hand] if parents else 0
            )


cdef inline object as_action(Move move):
    return make_action(move.kind, move.size)
