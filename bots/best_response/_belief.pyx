"""Local best response's belief about the opponent's hand, and each action's value against it.

The belief is a range, [hand], which Bayes' rule updates after each of the opponent's actions. From
it come the two numbers of Lisý and Bowling's algorithm: wp, our probability to win if the hand is
checked down, and fp, the opponent's probability to fold to a raise. A raise wins the pot with the
probability fp, and otherwise goes to a showdown against the hands that did not fold.

A belief can also count the hand's *luck*: how much each deal, and each choice of the opponent
between folding and staying in, changed the check-down value. Every such change has a mean of zero,
so taking the luck from a payoff leaves its expectation as it is, as in AIVAT.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from acpc._hand cimport Move, play
from acpc._policy cimport Policy, query
from acpc._rules cimport FOLDS, RAISES, Betting, can_fold, card_set, is_showdown
from acpc._state cimport Action, State, make_action
from bots._ranges cimport dot
from evaluator._showdown cimport MAX_HANDS

import numpy as np

from evaluator import matchups
from evaluator.equity_tables import showdowns

VALUES_HEADER = "# acpc-poker imaginary observations, version 1\n"  # Of a file of hands' values.
TIE_SHARE = 1e-9  # Values closer than this share of the pot differ only by rounding.

cdef double TIE = TIE_SHARE
cdef double ones[MAX_HANDS]
np.asarray(<double[:MAX_HANDS]>ones)[:] = 1


@cython.final
cdef class Belief:
    """The range of `opponent` in a two-player game, following the states that it is shown."""

    cdef object opponent, kernels
    cdef State seen  # The public state that the range has reached.
    cdef uint64_t hole, dead
    cdef int count, position
    cdef double weights[MAX_HANDS]
    cdef double scratch[MAX_HANDS]
    cdef const double[::1] equities  # Ours against each hand, on a board of `equities_for` cards.
    cdef int equities_for
    # Whether the opponent has done something in this hand that its strategy rules out.
    cdef readonly bint contradicted
    cdef bint counts_luck
    cdef readonly double luck  # In chips, up to the last state that it was shown.

    def __cinit__(self, opponent, bint counts_luck=False):
        self.opponent, self.counts_luck = opponent, counts_luck

    def range_at(self, State state not None):
        """The probability of each hand that the opponent may hold."""
        self.update_to(state, state.hand.board_known)
        weights = np.array(<double[:self.count]>self.weights)
        return weights / weights.sum()

    def best_action(self, State state not None, list actions not None):
        """The first of those with the greatest value."""
        cdef list values = self.action_values(state, actions)
        cdef double pot = <double>state.hand.betting.spent[0] + state.hand.betting.spent[1]
        cdef double value, enough = <double>max(values) - TIE * pot
        for action, value in zip(actions, values):
            if value >= enough:
                return action

    def action_values(self, State state not None, list actions not None):
        """The chips that each action gains over folding, if the hand is then checked down.

        The opponent may fold to a raise, as its strategy says, and otherwise calls it.
        """
        return self.outlook(state, actions)[0]

    def outlook(self, State state not None, list actions not None):
        """Three lists: each action's value, its fp, and wp against the hands that stay in."""
        if state.hand.betting.actor != state.hand.viewer:
            raise ValueError(f"{state} is not the view of the position to act")
        self.update_to(state, state.hand.board_known)
        cdef double equity = self.equity(state, state.hand.board_known)
        cdef double ours = state.hand.betting.spent[self.position]
        cdef double theirs = state.hand.betting.spent[1 - self.position]
        cdef int their_stack = state.rules.stacks[1 - self.position]
        cdef double stake, folds, folded_equity
        cdef Action action
        cdef State after
        values, fold_chances, equities = [], [], []
        for action in actions:
            if action is None or not state.allows(action):
                raise ValueError(f"{action} is illegal at {state}")
            if action.code == FOLDS:
                values.append(0.0)
                fold_chances.append(0.0)
                equities.append(equity)
                continue
            after = self.seen.copy()
            play(after.rules, &after.hand, action.code, action.size)
            stake = min(after.hand.betting.spent[self.position], their_stack)
            folds = folded_equity = 0
            if action.code == RAISES and after.hand.betting.actor >= 0:
                folds = self.fold_chance(query(self.opponent, after), equity, &folded_equity)
            # A showdown wins the stake times (2 * equity - 1), here summed over hands that stay.
            values.append(
                ours + folds * theirs + stake * (2 * (equity - folded_equity) - (1 - folds))
            )
            fold_chances.append(folds)
            equities.append(equity_of_rest(equity, folds, folded_equity))
        return values, fold_chances, equities

    cdef double fold_chance(self, Policy policy, double equity, double* folded_equity) noexcept:
        """It also finds the part of our equity that comes from the hands that fold."""
        policy.fill_likelihood(make_action(FOLDS, 0), self.scratch)
        if policy.rows == 1:
            folded_equity[0] = self.scratch[0] * equity
            return self.scratch[0]
        cdef double total = total_of(self.weights, self.count)
        multiply(self.scratch, self.weights, self.scratch, self.count)
        folded_equity[0] = dot(self.scratch, &self.equities[0], self.count) / total
        return total_of(self.scratch, self.count) / total

    def imaginary_value(self, State state not None):
        """A finished hand's payoff, averaged over all that was unknown at its last action."""
        if state.hand.betting.actor >= 0:
            raise ValueError("the hand is not over")
        cdef int board = state.rules.board_seen[state.hand.moves[state.hand.num_moves - 1].round]
        cdef int other = 1 - state.hand.viewer
        self.update_to(state, board)
        if not is_showdown(state.rules, &state.hand.betting):
            return state.payoffs()[self.position]
        if state.hand.shown >> other & 1:
            shown = state.rulebook.hand_index(state.hand.hole[other])
            self.contradicted |= self.weights[shown] == 0
        stake = min(state.hand.betting.spent[0], state.hand.betting.spent[1])
        return stake * (2 * self.equity(state, board) - 1)

    cdef double equity(self, State state, int board) except -1:
        if self.equities_for != board:
            if board:  # The cards of a state need no more checks.
                hole = state.hand.hole[self.position][:state.rules.hole_cards]
                self.equities = self.kernels.matchups(hole, state.hand.board[:board])
            else:
                self.equities = matchups(state.hole, (), state.game.deck)
            self.equities_for = board
        return (
            dot(self.weights, &self.equities[0], self.count)
            / total_of(self.weights, self.count)
        )

    cdef int update_to(self, State state, int board) except -1:
        """Bring the range up to `state`, with the first `board` cards of its board known."""
        cdef Move move
        if (
            state.rules.players != 2 or state.rulebook.num_hands > MAX_HANDS
            or state.hand.viewer < 0
        ):
            raise ValueError("need one player's view of a two-player game")
        if not self.leads_to(state, board):
            self.start(state)
        while self.seen.hand.num_moves < state.hand.num_moves:
            move = state.hand.moves[self.seen.hand.num_moves]
            self.reveal(state, state.rules.board_seen[move.round])
            if move.actor != self.position:
                self.observe(state, make_action(move.kind, move.size))
            play(self.seen.rules, &self.seen.hand, move.kind, move.size)
        return self.reveal(state, board)

    cdef bint leads_to(self, State state, int board) noexcept:
        """Whether `state` continues the hand followed so far."""
        cdef int i
        if (
            self.seen is None
            or self.seen.rulebook is not state.rulebook
            or self.seen.hand.number != state.hand.number
            or self.position != state.hand.viewer
            or self.hole != card_set(state.hand.hole[self.position], state.rules.hole_cards)
            or self.seen.hand.num_moves > state.hand.num_moves
            or self.seen.hand.board_known > board
        ):
            return False
        for i in range(self.seen.hand.board_known):
            if self.seen.hand.board[i] != state.hand.board[i]:
                return False
        for i in range(self.seen.hand.num_moves):
            if (
                self.seen.hand.moves[i].kind != state.hand.moves[i].kind
                or self.seen.hand.moves[i].size != state.hand.moves[i].size
            ):
                return False
        return True

    cdef int start(self, State state) except -1:
        if self.seen is None or self.seen.rulebook is not state.rulebook:
            self.kernels = showdowns(state.game.deck)
        self.seen = State.__new__(State, state.game, state.hand.number)
        self.position, self.count = state.hand.viewer, state.rulebook.num_hands
        self.hole = self.dead = card_set(state.hand.hole[self.position], state.rules.hole_cards)
        self.equities_for, self.contradicted, self.luck = -1, False, 0
        self.reset_range()
        return 0

    cdef void reset_range(self) noexcept:
        """Make every hand that is still possible equally likely."""
        cdef const uint64_t* masks = &self.seen.rulebook.hand_masks[0]
        cdef uint64_t dead = self.dead
        cdef int i
        for i in range(self.count):
            self.weights[i] = is_clear(masks[i] & dead)

    cdef int reveal(self, State state, int board) except -1:
        cdef const uint64_t* masks = &state.rulebook.hand_masks[0]
        cdef int i
        if board > state.hand.board_known:
            raise ValueError(f"{state} lacks board cards")
        if board <= self.seen.hand.board_known:
            return 0
        cdef double stake = min(self.seen.hand.betting.spent[0], self.seen.hand.betting.spent[1])
        if self.counts_luck:
            self.luck -= 2 * stake * self.equity(state, self.seen.hand.board_known)
        for i in range(board):
            self.seen.hand.board[i] = state.hand.board[i]
        self.seen.hand.board_known = board
        self.dead |= card_set(state.hand.board, board)
        cdef uint64_t dead = self.dead
        for i in range(self.count):
            self.weights[i] *= is_clear(masks[i] & dead)
        self.rescale()
        if self.counts_luck:
            self.luck += 2 * stake * self.equity(state, board)
        return 0

    cdef int count_fold_luck(self, State state, Policy policy, bint has_folded) except -1:
        cdef const Betting* betting = &self.seen.hand.betting
        cdef double equity = self.equity(state, self.seen.hand.board_known), folded_equity
        cdef double folds = self.fold_chance(policy, equity, &folded_equity)
        cdef double stake = min(betting.max_spent, state.rules.stacks[betting.actor])
        cdef double if_staying = stake * (2 * equity_of_rest(equity, folds, folded_equity) - 1)
        self.luck += (has_folded - folds) * (betting.spent[betting.actor] - if_staying)
        return 0

    cdef int observe(self, State state, Action action) except -1:
        """Bayes' rule."""
        cdef Policy policy = query(self.opponent, self.seen.copy())
        if self.counts_luck and can_fold(&self.seen.hand.betting):
            self.count_fold_luck(state, policy, action.code == FOLDS)
        policy.fill_likelihood(action, self.scratch)
        if policy.rows == 1:
            self.contradicted |= self.scratch[0] == 0
            return 0
        multiply(self.scratch, self.weights, self.scratch, self.count)
        if total_of(self.scratch, self.count) == 0:  # Then the action tells nothing.
            self.contradicted = True
            return 0
        memcpy(self.weights, self.scratch, self.count * sizeof(double))
        self.rescale()
        return 0

    cdef void rescale(self) noexcept:
        """Keep long hands from underflowing, and start afresh if no hand is left."""
        cdef double total = total_of(self.weights, self.count)
        cdef int i
        if total == 0:
            self.contradicted = True
            self.reset_range()
        elif total < 1e-30:
            for i in range(self.count):
                self.weights[i] /= total


cdef inline double equity_of_rest(double equity, double folds, double folded_equity) noexcept:
    """Against the hands that do not fold. If nearly all fold, rounding would decide it."""
    return (equity - folded_equity) / (1 - folds) if folds < 1 - 1e-9 else equity


cdef union Bits:
    uint64_t word
    double value


cdef inline double is_clear(uint64_t cards) noexcept:
    """1.0 for no cards, else 0.0. Without a comparison, it vectorises on any processor."""
    cdef Bits result
    result.word = -((cards - 1) >> 63) & 0x3FF0000000000000ULL
    return result.value


cdef inline void multiply(
    double* out, const double* weights, const double* likelihoods, int count
) noexcept:
    cdef int i
    for i in range(count):  # A blocked hand's likelihood may be anything, even NaN.
        out[i] = weights[i] * likelihoods[i] if weights[i] else 0


cdef inline double total_of(const double* weights, int count) noexcept:
    return dot(weights, ones, count)
