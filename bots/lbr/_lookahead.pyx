"""LBR's lookahead: a best response to the end of the hand, for one hand against a range.

It is an expectimax search over every runout. The opponent's reach probabilities, [hand], go down
the tree, and our one hand's counterfactual value comes back up.

In a small game the same states come up in hand after hand, so two things are kept: the branches at
each public state, and the choices of each search. Neither is kept if the opponent's strategy read
the hand number on the way, even as a part of the state's text, so keeping them changes no choice.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy

from acpc._hand cimport Hand, copy_hand, play
from acpc._lines cimport LINE_ROOM, write_betting
from acpc._policy cimport Policy, query
from acpc._rules cimport MAX_BOARD, card_set
from acpc._state cimport Action, State
from bots._ranges cimport branches, dot, middle, next_deals
from evaluator._bits cimport choose
from evaluator._showdown cimport MAX_HANDS

import math

import numpy as np

from acpc._state import hand_number_reads
from bots.best_response._belief import TIE_SHARE
from evaluator import matchups
from evaluator.equity_tables import showdowns

cdef double TIE = TIE_SHARE
cdef Py_ssize_t MOST_CHOICES = 1_000_000  # Of one search.
cdef Py_ssize_t FEW_BOARDS = 10_000  # With more, a search seldom starts on the same board twice.
cdef Py_ssize_t BYTES_PER_ITEM = 160  # About what a key and its place in a dictionary take.
cdef double ones[MAX_HANDS]
np.asarray(<double[:MAX_HANDS]>ones)[:] = 1


@cython.final
@cython.no_gc
cdef class Branch:
    """One of the opponent's actions. Its chance with a hand is `factor` times the likelihood."""

    cdef int kind
    cdef int32_t size
    cdef double factor
    cdef bytes likelihoods  # Doubles, [hand]; None where the cards do not matter.


@cython.final
cdef class Lookahead:
    """The searches against one opponent in a two-player game.

    `options(state, hole)` gives the actions to try at a public state, in order of preference among
    equals. Unless `options_use_hole`, they must be the same for all hole cards. The kept branches
    and the kept choices take up to about `max_bytes` each.
    """

    cdef object opponent, options
    cdef bint options_use_hole
    cdef Py_ssize_t max_bytes, branch_bytes, search_bytes
    cdef dict kept_options, kept_branches  # By public state.
    cdef dict kept_searches  # By our hand, the first state and the range: choices by public state.
    cdef dict plan  # The choices of this hand's last search.
    cdef tuple planned_hand

    # Of the search under way:
    cdef State root
    cdef tuple hole
    cdef int position, count
    cdef bint keeps, read_hand_number
    cdef list choices  # A public state, its action, and so on, along our best actions only.
    cdef dict deals_by_board  # The boards that can come next.
    cdef dict net_wins_by_board  # What our hand wins from each hand, for a stake of one.

    def __cinit__(self, opponent, options, bint options_use_hole, Py_ssize_t max_bytes):
        self.opponent, self.options = opponent, options
        self.options_use_hole, self.max_bytes = options_use_hole, max_bytes

    def planned(self, State view not None):
        """What the last search of this hand chose here, or None."""
        if self.planned_hand != hand_of(view) or self.root.rulebook is not view.rulebook:
            return None
        return self.plan.get(key_of(view, &view.hand))

    def search(self, State view not None, const double[::1] weights not None):
        """The best action against a range, with a plan for the rest of the hand."""
        self.start(view, weights)
        cdef bytes here = key_of(view, &view.hand)
        key = self.hole, here, (<const char*>&weights[0])[:self.count * sizeof(double)]
        cdef dict plan = self.kept_searches.get(key)
        if plan is None:
            self.best_value(&self.root.hand, &weights[0], True)
            plan = dict(zip(self.choices[::2], self.choices[1::2]))
            if self.keeps and not self.read_hand_number and self.search_bytes < self.max_bytes:
                self.kept_searches[key] = plan
                self.search_bytes += BYTES_PER_ITEM * (len(plan) + 3) + len(key[2])
        self.plan, self.planned_hand = plan, hand_of(view)
        return plan[here]

    def action_values(self, State view not None, const double[::1] weights not None):
        """The chips that each option wins in the hand, against a range that sums to one."""
        self.start(view, weights)
        cdef const Hand* hand = &self.root.hand
        cdef Action action
        values = {}
        for action in self.options_at(hand, key_of(view, hand)):
            values[action] = self.value_after(hand, action.code, action.size, &weights[0])
        return values

    cdef int start(self, State view, const double[::1] weights) except -1:
        if view.rules.players != 2 or view.hand.viewer < 0:
            raise ValueError("need one player's view of a two-player game")
        if view.hand.betting.actor != view.hand.viewer:
            raise ValueError(f"{view} is not the view of the position to act")
        if not weights.shape[0] == view.rulebook.num_hands <= MAX_HANDS:
            raise ValueError("need a weight for each hand")
        if self.root is None or self.root.rulebook is not view.rulebook:
            self.kept_options, self.kept_branches, self.kept_searches = {}, {}, {}
            self.branch_bytes = self.search_bytes = 0
            self.planned_hand = None
        self.root, self.hole = view.public(), tuple(sorted(view.hole))
        self.position, self.count = view.hand.viewer, view.rulebook.num_hands
        self.keeps = math.perm(len(view.game.deck.cards), self.root.hand.board_known) <= FEW_BOARDS
        self.choices, self.deals_by_board, self.net_wins_by_board = [], {}, {}
        self.read_hand_number = False
        return 0

    cdef double value_after(
        self, const Hand* before, int kind, int32_t size, const double* weights
    ) except? -1:
        cdef Hand hand
        copy_hand(&hand, before)
        play(self.root.rules, &hand, kind, size)
        return self.value_at(&hand, weights)

    cdef double value_at(self, const Hand* hand, const double* weights) except? -1:
        cdef unsigned folded = hand.betting.folded
        cdef double stake = min(hand.betting.spent[0], hand.betting.spent[1])
        cdef bytes net_wins
        if folded:
            stake = hand.betting.spent[folded >> 1]
            stake *= -1 if folded >> self.position & 1 else 1
            return stake * dot(weights, ones, self.count)
        if hand.betting.actor < 0:
            net_wins = self.net_wins_on(hand.board[:hand.board_known])
            return stake * dot(weights, doubles(net_wins), self.count)
        if hand.board_known < self.root.rules.board_seen[hand.betting.round]:
            return self.chance_value(hand, weights)
        if hand.betting.actor == self.position:
            return self.best_value(hand, weights, False)
        return self.opponent_value(hand, weights)

    cdef double chance_value(self, const Hand* hand, const double* weights) except? -1:
        cdef const uint64_t* masks = &self.root.rulebook.hand_masks[0]
        cdef double left[MAX_HANDS]
        cdef double total = 0
        cdef uint64_t dead
        cdef Hand dealt
        cdef bytes board
        cdef int i
        PyErr_CheckSignals()
        copy_hand(&dealt, hand)
        for board in self.deals_after(hand):
            dealt.board_known = len(board)
            memcpy(dealt.board, <const char*>board, dealt.board_known)
            dead = card_set(dealt.board, dealt.board_known)
            for i in range(self.count):
                left[i] = 0 if masks[i] & dead else weights[i]
            if has_weight(left, self.count):
                total += self.value_at(&dealt, left)
        return total / choose(
            len(self.root.game.deck.cards) - hand.board_known - 2 * self.root.rules.hole_cards,
            dealt.board_known - hand.board_known,
        )

    cdef double best_value(self, const Hand* hand, const double* weights, bint is_root) except? -1:
        cdef double value, best = -INFINITY
        cdef double pot = <double>hand.betting.spent[0] + hand.betting.spent[1]
        cdef double margin = TIE * pot * dot(weights, ones, self.count)
        cdef Py_ssize_t start, first = len(self.choices)
        cdef bytes key = key_of(self.root, hand)
        cdef Action action, chosen = None
        for action in self.options_at(hand, key):
            start = len(self.choices)
            value = self.value_after(hand, action.code, action.size, weights)
            if value > best + margin:
                best, chosen = value, action
                del self.choices[first:start]
            else:
                del self.choices[start:]
        if is_root or len(self.choices) < 2 * MOST_CHOICES:
            self.choices.append(key)
            self.choices.append(chosen)
        return best

    cdef double opponent_value(self, const Hand* hand, const double* weights) except? -1:
        cdef double left[MAX_HANDS]
        cdef const double* likelihoods
        cdef double total = 0
        cdef Branch branch
        cdef int i
        for branch in self.branches_at(hand):
            if branch.likelihoods is None:
                total += branch.factor * self.value_after(hand, branch.kind, branch.size, weights)
                continue
            likelihoods = doubles(branch.likelihoods)
            for i in range(self.count):  # A blocked hand's likelihood may be anything, even NaN.
                left[i] = weights[i] * likelihoods[i] if weights[i] else 0
            if has_weight(left, self.count):
                total += branch.factor * self.value_after(hand, branch.kind, branch.size, left)
        return total

    cdef list options_at(self, const Hand* hand, bytes key):
        cdef list actions = self.kept_options.get(key)
        if actions is not None:
            return actions
        cdef State state = self.state_of(hand)
        cdef Action action
        reads = hand_number_reads(True)
        actions = self.options(state, self.hole)
        for action in actions:
            if action is None or not state.allows(action):
                raise ValueError(f"{action} is illegal at {state}")
        if self.may_keep(reads) and not self.options_use_hole:
            self.kept_options[key] = actions
            self.branch_bytes += 2 * BYTES_PER_ITEM + 8 * len(actions)
        return actions

    cdef list branches_at(self, const Hand* hand):
        cdef bytes key = key_of(self.root, hand)
        cdef list found = self.kept_branches.get(key)
        if found is not None:
            return found
        reads = hand_number_reads(True)
        cdef State state = self.state_of(hand)
        cdef Policy policy = query(self.opponent, state)
        found = branches_of(policy, state)
        if self.may_keep(reads):
            self.kept_branches[key] = found
            self.branch_bytes += BYTES_PER_ITEM + len(found) * (BYTES_PER_ITEM + 8 * policy.rows)
        return found

    cdef bint may_keep(self, reads) except -1:
        """Whether to keep what was asked since the hand number had been read `reads` times."""
        if hand_number_reads(True) != reads:
            self.read_hand_number = True
            return False
        return self.keeps and self.branch_bytes < self.max_bytes

    cdef list deals_after(self, const Hand* hand):
        cdef bytes board = hand.board[:hand.board_known]
        cdef State dealt
        if board not in self.deals_by_board:
            held = sum([1 << card for card in self.hole])
            self.deals_by_board[board] = [
                dealt.hand.board[:dealt.hand.board_known]
                for dealt in next_deals(self.state_of(hand), held)
            ]
        return self.deals_by_board[board]

    cdef bytes net_wins_on(self, bytes board):
        cdef bytes net_wins = self.net_wins_by_board.get(board)
        if net_wins is None:
            deck = self.root.game.deck
            if board:  # The cards of a state need no more checks.
                equities = showdowns(deck).matchups(bytes(self.hole), board)
            else:
                equities = matchups(self.hole, (), deck)
            net_wins = self.net_wins_by_board[board] = (2 * equities - 1).tobytes()
        return net_wins

    cdef State state_of(self, const Hand* hand):
        cdef State state = State.__new__(State, self.root.game)
        copy_hand(&state.hand, hand)
        return state


cdef list branches_of(Policy policy, State state):
    cdef double likelihoods[MAX_HANDS]
    cdef Action run, action
    cdef Branch branch
    cdef list found = []
    for run in branches(policy, state):
        action, branch = middle(run), Branch.__new__(Branch)
        branch.kind, branch.size = action.code, action.size
        branch.factor = run.max_size - run.size + 1
        policy.fill_likelihood(action, likelihoods)
        if policy.rows == 1:
            branch.factor *= likelihoods[0]
        else:
            branch.likelihoods = (<const char*>likelihoods)[:policy.rows * sizeof(double)]
        if has_weight(likelihoods, policy.rows):
            found.append(branch)
    return found


cdef tuple hand_of(State view):
    return view.hand.number, view.hand.viewer, view.hole


cdef bytes key_of(State root, const Hand* hand):
    """The betting, and then the board of its round."""
    cdef char line[LINE_ROOM + MAX_BOARD]
    cdef char* end = write_betting(line, root.rules, hand)
    cdef int cards = min(hand.board_known, root.rules.board_seen[hand.betting.round])
    end[0] = b":"
    memcpy(end + 1, hand.board, cards)
    return line[:end + 1 + cards - line]


cdef inline const double* doubles(bytes data) noexcept:
    return <const double*><const char*>data


cdef inline bint has_weight(const double* weights, int count) noexcept:
    cdef int i
    for i in range(count - 1, -1, -1):
        if weights[i]:
            return True
    return False
