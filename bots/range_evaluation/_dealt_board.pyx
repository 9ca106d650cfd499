"""Boards, and the strategies' answers on them.

A strategy's answer is turned once into vectors in the board's order, and kept for as long as the
board is in use. So a responder can look at an answer before the scoring follows it, and the
answers before the first deal serve for every board.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memset

from acpc._policy cimport Policy, query
from bots._ranges cimport branches as parts_of
from bots.range_evaluation._vectors cimport as_range, blank
from bots.traversal._subtrees cimport order_hands
from evaluator._lanes cimport Lanes
from evaluator._showdown_sweep cimport HANDS_ROOM, TerminalNodes, evaluate_terminals

import numpy as np

from acpc._state import hand_number_reads
from bots.best_response.boards import CanonicalBoard
from evaluator.equity_tables import showdowns

cdef int64_t MOST_BYTES = 96 << 20  # Of answers on one board, and of all that outlasts a board.
cdef int64_t BYTES_PER_ENTRY = 400  # Beside its vectors.
cdef int FEW_HANDS = 100  # In a game with no more, boards come again, and all are kept.


@cython.final
@cython.no_gc
cdef class Branch:
    pass


@cython.final
@cython.no_gc
cdef class Choice:
    def __cinit__(self, list branches not None):
        self.branches = branches


cdef Branch make_branch(Action action, Vector chances, double share):
    cdef Branch branch = Branch.__new__(Branch)
    branch.action, branch.chances, branch.share = action, chances, share
    return branch


cdef bint needs_cards(State state) noexcept:
    return not state.hand.betting.folded and (
        state.rules.board_seen[state.hand.betting.round] > state.hand.board_known
    )


@cython.final
cdef class DealtBoard:
    def __cinit__(self, canonical, bint keeps_answers):
        self.canonical, self.cards = canonical, canonical.cards
        self.deck, self.answers, self.choices = showdowns(canonical.game.deck), {}, {}
        self.deck.check_cards(self.cards, self.deck.board_cards)
        order_hands(self.deck, <const unsigned char*>self.cards, len(self.cards), &self.rounds[0])
        self.count, self.most_bytes = self.rounds[0].sorted.count, MOST_BYTES * keeps_answers

    cpdef list answer(self, strategy, State state):
        key = id(strategy), state.betting
        cdef list result = self.answers.get(key)
        if result is not None:
            return result
        cdef Policy policy = query(strategy, state)
        result = [branch_of(self, policy, action) for action in parts_of(policy, state)]
        result = [branch for branch in result if branch is not None]
        if self.kept_bytes < self.most_bytes:
            self.answers[key] = result
            self.kept_bytes += bytes_of(result)
        return result

    cdef int forget(self, strategy, State state) except -1:
        if (kept := self.answers.pop((id(strategy), state.betting), None)) is not None:
            self.kept_bytes -= bytes_of(kept)
        return 0

    cdef Vector carried(self, Vector reach, DealtBoard before):
        cdef Vector result = blank(self.count)
        cdef const int32_t* hands = &self.rounds[0].deck_index[0]
        cdef const int32_t* places = &before.rounds[0].sorted_index[0]
        cdef const float* source = reach.of
        cdef float* out = result.of
        cdef int i
        for i in range(self.count):
            out[i] = source[places[hands[i]]]
        return as_range(result)

    cdef Vector gathered(self, const double* numbers, Py_ssize_t step):
        cdef Vector result = blank(self.count)
        cdef const int32_t* hands = &self.rounds[0].deck_index[0]
        cdef float* out = result.of
        cdef int i
        for i in range(self.count):
            out[i] = <float>numbers[step * hands[i]]
        return result

    cdef list terminal_values(self, list ranges, bint is_showdown):
        cdef TerminalNodes terminals
        cdef float unused[HANDS_ROOM]
        cdef list results = [blank(self.count) for _ in ranges]
        cdef Py_ssize_t start, lane
        terminals.sorted, terminals.is_showdown = &self.rounds[0].sorted, is_showdown
        memset(unused, 0, sizeof(unused))
        for start in range(0, len(ranges), 8):
            for lane in range(8):
                terminals.reach[lane] = terminals.cf_values[lane] = <Lanes*>unused
                terminals.stakes[lane] = 1
                if start + lane < len(ranges):
                    terminals.reach[lane] = <Lanes*>(<Vector>ranges[start + lane]).of
                    terminals.cf_values[lane] = <Lanes*>(<Vector>results[start + lane]).of
            evaluate_terminals(&terminals)
        return results

    def as_range(self, const double[::1] weights not None):
        """From a weight for each row of `deck.hands`. It is None if the board blocks them all."""
        if weights.shape[0] != self.deck.num_hands:
            raise ValueError("need a weight for each hand")
        return as_range(self.gathered(&weights[0], 1))

    def as_policy(self, Choice choice not None):
        cdef Branch branch
        cdef Py_ssize_t column, i
        table = np.zeros((self.deck.num_hands, len(choice.branches)))
        cdef double[:, ::1] out = table
        for column, branch in enumerate(choice.branches):
            for i in range(self.count):
                out[self.rounds[0].deck_index[i], column] = branch.share * (
                    1 if branch.chances is None else branch.chances.of[i]
                )
        return Policy([branch.action for branch in choice.branches], table)


cdef Branch branch_of(DealtBoard board, Policy policy, Action action):
    """From every column that holds the action. It is None if no hand takes it."""
    cdef Vector chances = None, more
    cdef Action listed
    cdef double share, total = 0
    cdef Py_ssize_t column, i
    for column in range(policy.columns):
        listed = <Action>policy.actions[column]
        if listed.code != action.code or not listed.size <= action.size <= listed.max_size:
            continue
        share = (action.max_size - action.size + 1.0) / (listed.max_size - listed.size + 1.0)
        if policy.rows == 1:
            total += share * policy.table[column]
        elif chances is None:
            chances, total = board.gathered(policy.table + column, policy.columns), share
        else:
            more = board.gathered(policy.table + column, policy.columns)
            for i in range(board.count):
                chances.of[i] += <float>(share / total) * more.of[i]
    if total == 0 or (chances is not None and as_range(chances) is None):
        return None
    return make_branch(action, chances, total)


cdef int64_t bytes_of(list branches) except -1:
    cdef int64_t total = BYTES_PER_ENTRY
    cdef Branch branch
    for branch in branches:
        total += 0 if branch.chances is None else branch.chances.size * sizeof(float)
    return total


@cython.final
cdef class Boards:
    """The boards of one evaluation. Those on the way to the current board are kept for the next."""

    def __cinit__(self, game, bint use_symmetry, bint has_every_size=False, bint is_pilot=False):
        self.game, self.has_every_size, self.is_pilot = game, has_every_size, is_pilot
        self.empty, self.keeps_all = (
            CanonicalBoard.empty(game, use_symmetry), len(game.deck.hands) <= FEW_HANDS
        )
        self.kept, self.number_reads = {}, hand_number_reads()

    def deal(self, State state not None):
        """The boards from the empty one to the state's, one for each deal.

        All that was kept is dropped if it may hold for another hand number alone.
        """
        cdef DealtBoard board
        cdef int64_t held = 0
        cdef unsigned hand_number = state.hand.number
        cdef bytes cards = state.hand.board[:state.hand.board_known]
        for board in self.kept.values():
            held += board.kept_bytes + sizeof(board.rounds)
            held += 0 if board.runouts is None else board.runouts.nbytes
            held += len(board.choices) * (BYTES_PER_ENTRY + 8 * board.count)
        if hand_number != self.hand_number and hand_number_reads() != self.number_reads:
            self.kept, self.number_reads = {}, hand_number_reads()
        elif held > MOST_BYTES or not self.keeps_all:
            self.kept = {
                own: board for own, board in self.kept.items()
                if cards.startswith(own) and board.kept_bytes < MOST_BYTES
            }
        canonical, path, self.hand_number = self.empty, [], hand_number
        while True:
            path.append(self.kept.setdefault(canonical.cards, self.at(canonical, True)))
            if len(canonical.cards) == len(cards):
                return path
            canonical = canonical.after(cards[:len(canonical.cards) + canonical.due])

    cpdef DealtBoard at(self, canonical, bint keeps_answers):
        cdef DealtBoard board = self.kept.get(canonical.cards)
        if board is None:
            if self.keeps_all and len(self.kept) * sizeof(board.rounds) < MOST_BYTES // 2:
                board = self.kept[canonical.cards] = DealtBoard(canonical, True)
                board.most_bytes = MOST_BYTES // 64
            else:
                board = DealtBoard(canonical, keeps_answers)
        return board
