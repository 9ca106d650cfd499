"""A stored strategy's answer at a real state, for one hand or for all."""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from abstractions._buckets cimport Buckets, Rows
from abstractions._translation cimport Reading, Step, Translator
from abstractions._tree cimport Node
from acpc._hand cimport Move
from acpc._policy cimport Policy
from acpc._rules cimport CALLS, MAX_ROUNDS
from acpc._state cimport State, make_action
from evaluator._showdown cimport MAX_HANDS

import numpy as np

from acpc.errors import AcpcError

# A hand that no reading explains is read as the translation alone would have it.
cdef double UNEXPLAINED = 1e-12


cdef struct Round:
    PyObject* buckets
    const char* cells  # [slot, row]
    int64_t size
    bint has_bytes
    Rows rows
    uint64_t board  # The cards that `rows` is for, a byte each,
    int hand  # and the one hand that it holds, -1 for all, or -2 for none.


@cython.final
cdef class Lookup:
    """`probabilities` has [slot, row] for each round. A row of zeros is an untrained state."""

    cdef Translator translator
    cdef Round rounds[MAX_ROUNDS]
    cdef list kept
    cdef int first_round, hands
    cdef int low, high  # The hands being asked about.
    cdef double weights[MAX_HANDS]
    cdef double totals[MAX_HANDS]
    cdef double scales[MAX_HANDS]
    cdef uint8_t gaps[MAX_HANDS]
    cdef readonly bint met_untrained  # In the last answer.

    def __cinit__(self, Translator translator not None, cards, probabilities):
        cdef Round* own
        self.translator, self.kept = translator, [*cards.rounds, *probabilities]
        self.first_round = translator.start.hand.betting.round
        self.hands = translator.tree.book.num_hands
        if cards.start.game != translator.tree.game:
            raise ValueError("the cards are of another game")
        for number in range(self.first_round, translator.tree.book.rules.rounds):
            buckets, array, own = cards.rounds[number], probabilities[number], &self.rounds[number]
            if not isinstance(buckets, Buckets) or not array.flags.c_contiguous or (
                array.shape != (translator.tree.num_slots[number + 1], buckets.size)
                or array.dtype not in (np.uint8, np.float32)
            ):
                raise ValueError(f"the probabilities of round {number + 1} do not fit the game")
            own.buckets, own.size, own.hand = <PyObject*>buckets, buckets.size, -2
            own.cells, own.has_bytes = <char*><size_t>array.ctypes.data, array.itemsize == 1

    def for_all_hands(self, State state not None):
        return self.answer(state, -1)

    def for_own_hand(self, State state not None):
        """The viewer's row of `for_all_hands`, as a policy of one row."""
        if state.hand.viewer < 0 or state.hand.viewer != state.hand.betting.actor:
            raise ValueError(f"{state} is not the view of the position to act")
        return self.answer(state, state.book.hand_index(state.hand.hole[state.hand.viewer]))

    def untrained(self, State state not None):
        """For all hands, whether the answer draws on a state that was never trained."""
        self.answer(state, -1)
        return np.array(<uint8_t[:self.hands]>self.gaps, bool)

    cdef Policy answer(self, State state, int hand):
        cdef Translator translator = self.translator
        cdef const Node* node
        cdef int i, action, round = state.hand.betting.round
        if state.book is not translator.tree.book and state.game != translator.tree.game:
            raise ValueError("need a state of the strategy's game")
        if state.hand.betting.actor < 0 or state.hand.board_known < state.rules.board_seen[round]:
            raise AcpcError(f"nobody can act at {state}")
        translator.follow(&state.hand, state.hand.betting.actor)
        self.low, self.high = max(hand, 0), self.hands if hand < 0 else hand + 1
        memset(&self.gaps[self.low], 0, self.high - self.low)
        self.met_untrained = False

        columns = {}
        choices = []
        for i in range(translator.readings.count):
            node = translator.decision(&translator.readings.of[i])
            if node:
                actions = [as_action(translator.realise(node, action)) for action in range(node.count)]
            else:
                actions = [make_action(CALLS, 0)]
            choices.append([columns.setdefault(real, len(columns)) for real in actions])
        table = np.zeros((self.high - self.low, len(columns)))
        cdef double[:, ::1] out = table
        self.add_up_readings(state)
        for i in range(translator.readings.count):
            self.add_reading(state, &translator.readings.of[i], choices[i], &out[0, 0], out.shape[1])
        return Policy(columns, table)

    cdef void add_up_readings(self, State state) noexcept:
        cdef int i, hand
        for hand in range(self.low, self.high):
            self.totals[hand] = 0
        for i in range(self.translator.readings.count):
            self.weigh(state, &self.translator.readings.of[i])
            for hand in range(self.low, self.high):
                self.totals[hand] += self.weights[hand]

    cdef void weigh(self, State state, const Reading* reading) noexcept:
        """For each hand, the reading's chance times that of the player's own actions in it."""
        cdef const Step* step = &reading.step if reading.step.node >= 0 else NULL
        cdef double odds[MAX_HANDS]
        cdef const Node* node
        cdef int hand
        for hand in range(self.low, self.high):
            self.weights[hand] = reading.chance
        while step:
            node = &self.translator.tree.nodes[step.node]
            self.find_scales(state, node)
            self.read(node, step.action, odds)
            for hand in range(self.low, self.high):
                self.weights[hand] *= odds[hand] + UNEXPLAINED
            step = &self.translator.steps[step.before] if step.before >= 0 else NULL

    cdef int add_reading(
        self, State state, const Reading* reading, list columns, double* out, int width
    ) except -1:
        cdef const Node* node = self.translator.decision(reading)
        cdef double odds[MAX_HANDS]
        cdef double* column
        cdef int action, hand
        cdef uint8_t met = 0
        if self.translator.readings.count > 1:
            self.weigh(state, reading)
            for hand in range(self.low, self.high):
                self.weights[hand] /= self.totals[hand]
        if node:
            self.find_scales(state, node)
            for hand in range(self.low, self.high):
                self.gaps[hand] |= self.scales[hand] == 0
                met |= self.gaps[hand]
            self.met_untrained = met
        for action in range(len(columns)):
            column = out + <int>columns[action] - self.low * width
            if node:
                self.read(node, action, odds)
                for hand in range(self.low, self.high):
                    column[hand * width] += self.weights[hand] * odds[hand]
            else:
                for hand in range(self.low, self.high):
                    column[hand * width] += self.weights[hand]
        return 0

    cdef void find_scales(self, State state, const Node* node) noexcept:
        """What makes each hand's numbers at a node sum to one; zero if it is untrained."""
        cdef double numbers[MAX_HANDS]
        cdef double total
        cdef int action, hand
        self.find_rows(state, node.level - 1)
        self.gather(node, 0, self.scales)
        for action in range(1, node.count):
            self.gather(node, action, numbers)
            for hand in range(self.low, self.high):
                self.scales[hand] += numbers[hand]
        for hand in range(self.low, self.high):
            total = self.scales[hand]
            self.scales[hand] = <double>(total != 0) / (total + (total == 0))

    cdef void read(self, const Node* node, int action, double* odds) noexcept:
        """After `find_scales`. An untrained state checks or calls."""
        cdef double fallback = action == node.call
        cdef int hand
        self.gather(node, action, odds)
        for hand in range(self.low, self.high):
            odds[hand] = odds[hand] * self.scales[hand] + fallback * (self.scales[hand] == 0)

    cdef void gather(self, const Node* node, int action, double* out) noexcept:
        cdef const Round* own = &self.rounds[node.level - 1]
        cdef int64_t start = (node.slot + action) * own.size + own.rows.start
        cdef int hand
        if own.has_bytes:
            for hand in range(self.low, self.high):
                out[hand] = (<const uint8_t*>own.cells)[start + own.rows.of[hand]]
        else:
            for hand in range(self.low, self.high):
                out[hand] = (<const float*>own.cells)[start + own.rows.of[hand]]

    cdef void find_rows(self, State state, int round) noexcept:
        cdef Round* own = &self.rounds[round]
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
