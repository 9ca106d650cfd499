# cython: binding=True
"""`Policy`: a strategy's answer at one public state, with its checks and its sampling."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from acpc._lines cimport describe_options
from acpc._random cimport as_fraction, mix
from acpc._rules cimport card_set
from acpc._state cimport make_action

import numpy as np

from acpc._state import count_indirect_read
from acpc.support.errors import AcpcError
from acpc.support.numerals import NumberError
from evaluator import format_cards

cdef double SUM_TOLERANCE = 1e-5  # Passes single precision, and is far below what a match can see.


@cython.final
cdef class Policy:
    """Action probabilities for all private hands at one public state.

    Args:
        actions: The actions to choose among. An action may appear twice, or with probability zero
            where it is illegal.
        probabilities: An array with a column for each action, and a row for each row of
            `game.deck.hands`, or a single row if the cards do not matter. Each row adds up to 1.
            The rows of hands that share a card with the board are never read.
    """

    def __cinit__(self, actions, probabilities):
        self.actions = tuple(actions)
        for action in self.actions:
            if not isinstance(action, Action):
                raise TypeError(f"a Policy's actions must be Action objects, not {action!r}")
        table = np.asarray(probabilities)
        if table.dtype.kind == "c":  # NumPy would drop the imaginary parts.
            if table.imag.any():
                raise NumberError("A Policy's probabilities must be real numbers.")
            table = table.real
        table = np.ascontiguousarray(table, np.float64)
        if table.ndim == 1:
            table = table.reshape(1, -1)
        if table.ndim != 2 or table.shape[1] != len(self.actions) or not table.size:
            raise ValueError(
                f"a Policy of {len(self.actions)} actions needs probabilities of shape "
                f"(hands, {len(self.actions)}) or a single row, not {np.shape(probabilities)}"
            )
        cdef const double[:, ::1] view = table
        self.probabilities, self.table = table, &view[0, 0]
        self.rows, self.columns = view.shape[0], view.shape[1]

    def __reduce__(self):
        return Policy, (self.actions, self.probabilities)

    def __repr__(self):
        return f"<Policy over {' '.join(map(str, self.actions))} with {self.rows} rows>"

    cdef int check(self, State state, strategy) except -1:
        cdef Py_ssize_t row, column
        cdef uint64_t board = card_set(state.hand.board, state.hand.board_known)
        cdef double total, least
        cdef const double* values
        if self.rows != 1 and self.rows != state.rulebook.num_hands:
            hands = state.rulebook.num_hands
            problem = f"has {self.rows} rows, not 1 or one for each of {hands} hands"
            raise fault(strategy, state, problem)
        illegal = [
            column for column in range(self.columns) if not state.allows(self.actions[column])
        ]
        cdef bint all_legal = not illegal
        if all_legal and are_distributions(self.table, self.rows, self.columns):
            return 0
        for row in range(self.rows):
            values = self.table + row * self.columns
            total = least = 0
            for column in range(self.columns):
                total += values[column]
                least = min(least, values[column])
            if fabs(total - 1) <= SUM_TOLERANCE and least == 0 and all_legal:
                continue
            if self.rows > 1 and state.rulebook.hand_masks[row] & board:
                continue
            problem = None
            if not (fabs(total - 1) <= SUM_TOLERANCE and least == 0):
                problem = f"has {self.probabilities[row].tolist()}, which is no distribution"
            for column in illegal:
                if values[column] > 0:
                    problem = (
                        f"plays {self.actions[column]}, but "
                        f"{describe_options(state.rules, &state.hand)}"
                    )
            if problem:
                hand = f"for {format_cards(state.game.deck.hands[row])} " if self.rows > 1 else ""
                raise fault(strategy, state, hand + problem)
        return 0

    cdef void fill_likelihood(self, Action action, double* out) noexcept:
        cdef Py_ssize_t row, column
        cdef Action listed
        cdef double share
        for row in range(self.rows):
            out[row] = 0
        for column in range(self.columns):
            listed = <Action>self.actions[column]
            if listed.code == action.code and listed.size <= action.size <= listed.max_size:
                share = 1 / (<double>listed.max_size - listed.size + 1)
                for row in range(self.rows):
                    out[row] += share * self.table[row * self.columns + column]

    def likelihood(self, Action action not None):
        """Each row's probability of exactly this action."""
        result = np.empty(self.rows)
        cdef double[::1] out = result
        self.fill_likelihood(action, &out[0])
        return result


cdef bint are_distributions(const double* table, Py_ssize_t rows, Py_ssize_t columns) noexcept:
    """A quick first look at every row. With a fixed width, the compiler unrolls it."""
    if columns == 2:
        return rows_add_up(table, rows, 2)
    if columns == 3:
        return rows_add_up(table, rows, 3)
    if columns == 4:
        return rows_add_up(table, rows, 4)
    return False


cdef inline bint rows_add_up(const double* table, Py_ssize_t rows, int columns) noexcept:
    cdef uint64_t bits, signs = 0
    cdef double total, tolerance = SUM_TOLERANCE
    cdef Py_ssize_t row, column
    for row in range(rows):
        total = -1
        for column in range(columns):
            total += table[row * columns + column]
            memcpy(&bits, &table[row * columns + column], sizeof(bits))
            signs |= bits
        if not fabs(total) <= tolerance:
            return False
    return not signs >> 63


cdef object fault(strategy, State state, str problem):
    return AcpcError(f"The policy of {type(strategy).__name__} at {state} {problem}.")


cpdef Policy query(strategy, State state):
    if state is None:
        raise TypeError("need a State")
    return checked(strategy.policy(state), strategy, state)


cpdef Policy checked(answer, strategy, State state):
    if state is None:
        raise TypeError("need a State")
    if not isinstance(answer, Policy):
        raise fault(strategy, state, f"is {repr(answer)[:80]}, not a Policy")
    (<Policy>answer).check(state, strategy)
    return answer


def sample_from(Policy policy not None, State state not None, uint64_t seed):
    """The viewer's action, drawn with a number fixed by the seed, the hand and the move."""
    if state.hand.viewer < 0 or policy.rows not in (1, state.rulebook.num_hands):
        raise ValueError(f"the policy is not for {state}")
    cdef Py_ssize_t column, chosen = 0
    cdef const double* row = policy.table
    if policy.rows > 1:
        row += state.rulebook.hand_index(state.hand.hole[state.hand.viewer]) * policy.columns
    count_indirect_read()
    cdef uint64_t draw = mix(mix(mix(seed) ^ state.hand.number) ^ <uint64_t>state.hand.num_moves)
    cdef double left = as_fraction(draw)
    for column in range(policy.columns):
        if row[column] > 0:
            chosen = column
            left -= row[column]
            if left < 0:
                break
    cdef Action action = policy.actions[chosen]
    cdef uint64_t sizes = action.max_size - action.size + 1
    return make_action(action.code, action.size + <int64_t>(mix(draw) % sizes))
