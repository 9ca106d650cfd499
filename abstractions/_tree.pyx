"""The betting tree. Every action in it comes from the rules of the real game."""

cimport cython
from libc.math cimport floor
from libc.stdlib cimport free, realloc

from acpc._rules cimport (
    CALLS, FOLDS, RAISES, advance, can_fold, is_showdown, pot_raise, raise_range
)
from acpc._state cimport State, make_action

import numpy as np

from abstractions.bet_sizes import Multiple, settled_chips
from acpc.support.errors import AcpcError

MAX_NODES = 10_000_000
MAX_SIZES = MAX_RAISE_SIZES

cdef int32_t max_nodes = MAX_NODES


cdef class RaiseChooser:
    """An action abstraction: it says which raises a decision has."""

    cdef int32_t settled  # What a player who has matched every bet put in before this round.

    cdef int choose(self, Tree tree, const Betting* betting, int32_t* totals) except -1:
        raise NotImplementedError


@cython.final
cdef class RaisesFromSizes(RaiseChooser):
    """For each round: the `Size`s of a first bet, those of a raise, and the most raises."""

    cdef double sizes[MAX_ROUNDS][2][MAX_RAISE_SIZES]
    cdef bint is_multiple[MAX_ROUNDS][2][MAX_RAISE_SIZES]
    cdef int counts[MAX_ROUNDS][2]
    cdef int caps[MAX_ROUNDS]

    def __cinit__(self, rounds):
        if len(rounds) > MAX_ROUNDS:
            raise ValueError("too many rounds")
        for number, (bets, raises, cap) in enumerate(rounds):
            self.caps[number] = cap
            for later, sizes in enumerate((bets, raises)):
                if len(sizes) > MAX_RAISE_SIZES:
                    raise ValueError("too many sizes")
                self.counts[number][later] = len(sizes)
                for i, size in enumerate(sizes):
                    self.is_multiple[number][later][i] = is_multiple = isinstance(size, Multiple)
                    self.sizes[number][later][i] = size.times if is_multiple else size

    cdef int choose(self, Tree tree, const Betting* betting, int32_t* totals) except -1:
        cdef int i, place, count = 0, later = betting.raises > 0
        cdef int32_t low = 0, high = 0, total
        cdef int32_t most = min(tree.rulebook.rules.stacks[0], tree.rulebook.rules.stacks[1])
        cdef double size
        if betting.raises >= self.caps[betting.round] or (
            not raise_range(&tree.rulebook.rules, betting, &low, &high)
        ):
            return 0
        for i in range(self.counts[betting.round][later]):
            size = self.sizes[betting.round][later][i]
            if self.is_multiple[betting.round][later][i]:
                size = self.settled + floor(size * (betting.max_spent - self.settled) + 0.5)
                total = low if size <= low else <int32_t>size if size < high else high
            else:
                total = pot_raise(&tree.rulebook.rules, betting, size)
            place = i
            while place and totals[place - 1] > total:
                totals[place] = totals[place - 1]
                place -= 1
            totals[place] = total
        for i in range(self.counts[betting.round][later]):
            # More than both have is no more.
            if not count or totals[count - 1] < min(totals[i], most):
                totals[count] = totals[i]
                count += 1
        return count

    cdef int64_t count_nodes(self, Tree tree, const Betting* betting, int64_t most) except -1:
        """From here on, without the deals, and no further than just past `most`."""
        cdef int32_t totals[MAX_RAISE_SIZES + 1]
        cdef int64_t nodes = 1 + can_fold(betting)
        cdef Betting after
        cdef int action
        cdef int32_t settled = self.settled
        if betting.actor < 0:
            return 1
        for action in range(-1, self.choose(tree, betting, totals)):
            if nodes > most:
                break
            after = betting[0]
            if action < 0:
                advance(&tree.rulebook.rules, &after, CALLS, 0)
            else:
                advance(&tree.rulebook.rules, &after, RAISES, totals[action])
            self.settled = after.max_spent if after.round > betting.round else settled
            nodes += self.count_nodes(tree, &after, most - nodes)
        self.settled = settled
        return nodes


@cython.final
cdef class WithFirstRaise(RaiseChooser):
    """Those of another chooser, and one more at the tree's first decision: a bet that was made."""

    cdef RaiseChooser others
    cdef int32_t total

    def __cinit__(self, RaiseChooser others not None, int32_t total):
        self.others, self.total = others, total

    cdef int choose(self, Tree tree, const Betting* betting, int32_t* totals) except -1:
        self.others.settled = self.settled
        cdef int place, count = self.others.choose(tree, betting, totals)
        if tree.size > 1 or self.total in [totals[place] for place in range(count)]:
            return count
        place = count = min(count, MAX_RAISE_SIZES - 1)
        while place and totals[place - 1] > self.total:
            totals[place] = totals[place - 1]
            place -= 1
        totals[place] = self.total
        return count + 1


@cython.final
cdef class RaisesFromListing(RaiseChooser):
    """Reads back what `Tree.listing` wrote."""

    cdef const int32_t[::1] listing
    cdef Py_ssize_t at

    def __cinit__(self, const int32_t[::1] listing not None):
        self.listing = listing

    cdef int choose(self, Tree tree, const Betting* betting, int32_t* totals) except -1:
        cdef int count = 0
        while self.at < self.listing.shape[0] and count <= MAX_RAISE_SIZES:
            self.at += 1
            if self.listing[self.at - 1] < 0:
                return count
            totals[count] = self.listing[self.at - 1]
            count += 1
        raise AcpcError("the list of raises does not fit the game")

    @property
    def is_used_up(self):
        return self.at == self.listing.shape[0]


@cython.final
cdef class Tree:
    """The betting from `start` on. If `start` lacks board cards, the tree begins with a deal."""

    def __cinit__(self, State start not None, RaiseChooser chooser not None):
        cdef int round_number = start.hand.betting.round + 1
        cdef int32_t number, subtree, end, first_of_round = 0
        self.game, self.rulebook = start.game, start.rulebook
        if start.rules.players != 2 or start.hand.betting.actor < 0:
            raise ValueError("need an unfinished hand of a two-player game")
        chooser.settled = settled_chips(start)
        # Counting takes no memory, and building a hundred bytes a node.
        if isinstance(chooser, RaisesFromSizes) and (
            (<RaisesFromSizes>chooser).count_nodes(self, &start.hand.betting, max_nodes) > max_nodes
        ):
            raise too_many_nodes()
        round_number -= start.hand.board_known < start.rules.board_seen[round_number - 1]
        self.add(&start.hand.betting, round_number)
        self.roots[round_number] = <int32_t*>grow(NULL, sizeof(int32_t))
        self.roots[round_number][0], self.num_subtrees[round_number] = 0, 1
        self.expand(0, chooser)
        while round_number < start.rules.rounds:
            end, round_number = self.size, round_number + 1
            self.roots[round_number] = <int32_t*>grow(
                NULL, (end - first_of_round) * sizeof(int32_t)
            )
            for number in range(first_of_round, end):
                if self.nodes[number].kind == CHANCE:
                    subtree = self.num_subtrees[round_number]
                    self.roots[round_number][subtree] = self.add(&self.states[number], round_number)
                    self.nodes[number].first = self.roots[round_number][subtree]
                    self.nodes[number].slot = subtree
                    self.num_subtrees[round_number] += 1
                    chooser.settled = self.states[number].max_spent if round_number > 1 else 0
                    self.expand(self.size - 1, chooser)
            first_of_round = end
        free(self.states)
        self.states = NULL

    def __dealloc__(self):
        free(self.nodes)
        free(self.states)
        for round_number in range(ROUND_NUMBERS):
            free(self.roots[round_number])

    cdef int32_t add(self, const Betting* betting, int round_number) except -1:
        cdef Betting state = betting[0]  # The array that holds it may move.
        if self.size == max_nodes:
            raise too_many_nodes()
        if self.size == self.room:
            self.room = 2 * self.room + 64
            self.nodes = <Node*>grow(self.nodes, self.room * sizeof(Node))
            self.states = <Betting*>grow(self.states, self.room * sizeof(Betting))
        cdef Node* node = &self.nodes[self.size]
        self.states[self.size] = state
        node.first = node.slot = node.count = node.call = node.actor = 0
        node.spent[0], node.spent[1] = state.spent[0], state.spent[1]
        node.round_number = round_number
        if not is_showdown(&self.rulebook.rules, &state):
            node.kind, node.actor = FOLDED, state.folded >> 1
        elif state.round >= round_number:
            node.kind = CHANCE
        elif state.actor < 0:
            node.kind = SHOWDOWN
        else:
            node.kind, node.actor, node.call = DECISION, state.actor, can_fold(&state)
        self.size += 1
        return self.size - 1

    cdef int expand(self, int32_t number, object chooser) except -1:
        """Add the rest of the subtree that starts with the last node."""
        cdef int32_t totals[MAX_RAISE_SIZES + 1]
        cdef int32_t low = 0, high = 0, root = number
        cdef int count, action, round_number = self.nodes[number].round_number
        cdef int32_t most = min(self.rulebook.rules.stacks[0], self.rulebook.rules.stacks[1])
        cdef Betting state, after
        cdef Node* node
        while number < self.size:
            node, state = &self.nodes[number], self.states[number]
            number += 1
            if node.kind != DECISION:
                continue
            if not raise_range(&self.rulebook.rules, &state, &low, &high):
                low, high = 1, 0
            count = (<RaiseChooser>chooser).choose(self, &state, totals)
            self.omits_raises |= count <= <int64_t>min(high, max(low, most)) - low
            node.first, node.slot = self.size, self.num_slots[round_number]
            node.count = node.call + 1 + count
            self.num_slots[round_number] += node.count
            for action in range(-1 - node.call, count):
                after = state
                if action < 0:
                    advance(&self.rulebook.rules, &after, CALLS if action == -1 else FOLDS, 0)
                elif low <= totals[action] <= high and (
                    not action or totals[action - 1] < totals[action]
                ):
                    advance(&self.rulebook.rules, &after, RAISES, totals[action])
                else:
                    raise AcpcError("the list of raises does not fit the game")
                self.add(&after, round_number)
        self.largest_subtree = max(self.largest_subtree, self.size - root)
        return 0

    def listing(self):
        """For each decision in turn: the totals of its raises, then -1."""
        cdef const Node* node
        cdef int32_t number, child
        totals = []
        for number in range(self.size):
            node = &self.nodes[number]
            if node.kind == DECISION:
                for child in range(node.first + node.call + 1, node.first + node.count):
                    totals.append(self.nodes[child].spent[node.actor])
                totals.append(-1)
        return np.array(totals, np.int32)

    def branches(self, int32_t number):
        """Past any deals: a node's first slot, and each action with the node that it leads to."""
        cdef int action, kind
        if not 0 <= number < self.size:
            raise IndexError(number)
        cdef const Node* node = &self.nodes[number]
        while node.kind == CHANCE:
            node = &self.nodes[node.first]
        result = []
        for action in range(node.count):
            number = node.first + action
            kind = FOLDS if action < node.call else CALLS if action == node.call else RAISES
            result.append((make_action(kind, self.nodes[number].spent[node.actor]), number))
        return node.slot, result

    def leaves(self):
        """For each subtree of the second round that the tree has, a row of three.

        They are the chance node before it, the chips at stake there, and whether anybody can act.
        """
        cdef const Node* node
        cdef int32_t number
        rows = []
        for number in range(self.size):
            node = &self.nodes[number]
            if node.round_number > self.nodes[0].round_number:
                break
            if node.kind == CHANCE:
                can_act = self.nodes[node.first].kind == DECISION
                rows.append((number, min(node.spent[0], node.spent[1]), can_act))
        return np.array(rows, np.int64).reshape(-1, 3)

    def decisions(self, int round):
        """A row for each decision of a round: its first slot, its actions, and its actor."""
        cdef const Node* node
        cdef int32_t number, count = 0
        rows = np.empty((self.size, 3), np.int32)
        cdef int32_t[:, ::1] out = rows
        for number in range(self.size):
            node = &self.nodes[number]
            if node.kind == DECISION and node.round_number == round + 1:
                out[count, 0], out[count, 1], out[count, 2] = node.slot, node.count, node.actor
                count += 1
        return rows[:count].copy()

    def lacks_raises(self, int round):
        """Whether a round has decisions, and none of them a raise."""
        cdef int32_t number, most = -1
        for number in range(self.size):
            if self.nodes[number].kind == DECISION and self.nodes[number].round_number == round + 1:
                most = max(most, self.nodes[number].count - self.nodes[number].call - 1)
        return most == 0

    @property
    def slots(self):
        """How many there are in each round."""
        return tuple([self.num_slots[round + 1] for round in range(self.rulebook.rules.rounds)])

    @property
    def subtrees(self):
        """How many there are in each round."""
        return tuple([self.num_subtrees[round + 1] for round in range(self.rulebook.rules.rounds)])

    @property
    def nodes_by_round(self):
        cdef int32_t number
        counts = [0] * ROUND_NUMBERS
        for number in range(self.size):
            counts[self.nodes[number].round_number] += 1
        return tuple(counts[1:self.rulebook.rules.rounds + 1])


cdef object too_many_nodes():
    return AcpcError(
        f"the betting has over {MAX_NODES:,} nodes. Allow fewer sizes or fewer raises."
    )


cdef void* grow(void* memory, size_t size) except NULL:
    memory = realloc(memory, size)
    if not memory:
        raise MemoryError
    return memory
