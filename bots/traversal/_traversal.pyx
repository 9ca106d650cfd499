"""The traversal of the public tree from board to board, over all boards or over sampled ones.

It goes depth first over the boards, and takes all of a round's betting on a board together, so
that hands are sorted and put in buckets once for each board. A round's betting is therefore gone
through twice: first for the reach probabilities that enter the next round, and again, after that
round's boards, for the values. Between rounds, both are held as [subtree, hand]. Of boards that
differ only by a suit permutation, the canonical one stands for all.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcmp, memcpy, memset

from abstractions._boards cimport next_deal
from abstractions._buckets cimport Buckets
from abstractions._tree cimport CHANCE
from acpc._random cimport draw_below, mix
from bots.traversal._subtrees cimport (
    BATCH_NODES, BEST_RESPONSE, EVALUATE, SPARE_VECTORS, UPDATE, NodeVectors, UpdateRule,
    add_cf_values, order_hands, propagate_reach
)
from bots.traversal._tables_inline cimport BYTES, FLOATS, SortedRows
from evaluator._bits cimport choose, count_bits
from evaluator._lanes cimport Lanes, flush_tiny_floats, restore_floats

import numpy as np

from abstractions.cards import suits_of

MODES = {"evaluate": EVALUATE, "best-response": BEST_RESPONSE, "update": UPDATE}


cdef void* allocate(list keep_alive, size_t size) except NULL:
    array = np.zeros(size + 64, np.uint8)
    keep_alive.append(array)
    return <void*>((<size_t>array.ctypes.data + 63) & ~<size_t>63)


cdef class LastRoundKernel:
    cdef void enter(self, RoundState* state, int traverser) noexcept nogil:
        pass

    cdef void add_board(self, double factor) noexcept nogil:
        pass

    cdef void leave(self) noexcept nogil:
        pass


@cython.final
cdef class Traversal:
    """One thread's memory for traversing a tree. `ranges` is [position, hand], at its root.

    With `rounds`, only that many rounds have buckets and tables. Such a traversal cannot `begin`,
    and is for a kernel that takes its steps itself.
    """

    def __cinit__(
        self, Tree tree not None, cards, const float[:, ::1] ranges not None, rounds=None
    ):
        cdef Context* context = &self.context
        cdef RoundState* state
        cdef int round_number
        self.tree, self.suits, self.ranges = tree, suits_of(tree.game.deck), ranges
        self.root = self.suits.make_board(cards.start.board, cards.start.symmetries)
        self.first_round, self.last_round = tree.nodes[0].round_number, tree.rulebook.rules.rounds
        cdef int hands = self.suits.deck.num_hands
        if cards.start.game != tree.game or self.root.size != self.board_size(self.first_round) or (
            ranges.shape[0] != 2 or ranges.shape[1] != hands
        ):
            raise ValueError("the tree, the cards and the ranges do not fit each other")
        self.keep_alive, self.cf_values = list(cards.rounds), [None] * (ROUND_NUMBERS + 1)
        for round_number in range(self.first_round, self.last_round + 1):
            if round_number and (rounds is None or round_number <= rounds):
                if not isinstance(self.keep_alive[round_number - 1], Buckets):
                    raise ValueError(f"round {round_number} has no buckets")
                self.buckets[round_number] = <PyObject*>self.keep_alive[round_number - 1]
            state = &self.rounds[round_number]
            state.opponent, state.roots = state, tree.roots[round_number]
            state.num_subtrees = tree.num_subtrees[round_number]
            state.is_reached = <uint8_t*>allocate(self.keep_alive, state.num_subtrees)
            state.reach = <float*>allocate(self.keep_alive, <size_t>4 * state.num_subtrees * hands)
            self.cf_values[round_number] = np.zeros((state.num_subtrees, hands))
            state.cf_values = <double*><size_t>self.cf_values[round_number].ctypes.data
        cdef size_t nodes = BATCH_NODES + tree.largest_subtree
        context.nodes, context.permuted = tree.nodes, &self.suits.permuted[0]
        context.num_hands, context.stride = hands, (hands + 7) // 8 + 1
        context.batch = <NodeVectors*>allocate(self.keep_alive, nodes * sizeof(NodeVectors))
        context.vectors = <Lanes*>allocate(
            self.keep_alive, (SPARE_VECTORS + nodes) * context.stride * 32
        )

    cdef int board_size(self, int round_number) noexcept nogil:
        return self.tree.rulebook.rules.board_seen[round_number - 1] if round_number else 0

    def _rounds_with_buckets(self):
        return [number for number in range(ROUND_NUMBERS) if self.buckets[number] != NULL]

    def set_strategy(self, strategy):
        """Play from these tables, which are read in place. Their weights need not sum to one."""
        cdef RoundState* state
        cdef int round_number
        self.tables, self.can_update = None, False
        if self.rounds[self.last_round].opponent != &self.rounds[self.last_round]:
            raise ValueError("the traversal is paired with another")
        for round_number in self._rounds_with_buckets():
            state = &self.rounds[round_number]
            state.strategy = self.as_table(strategy[round_number - 1], round_number, False)
            state.plays_regrets = False
        self.tables = list(strategy)

    def set_updates(self, regrets, strategy_sums, accumulates):
        """Say where the mode "update" writes. The strategy is then taken to be regrets.

        In a round that `accumulates`, each update is added to floats, with no discount. In any
        other, the regrets are the strategy's own table, and are updated in place.
        """
        cdef RoundState* state
        cdef int round_number
        self.can_update = False
        if self.tables is None:
            raise ValueError("need a strategy first")
        for round_number in self._rounds_with_buckets():
            state, own_regrets = &self.rounds[round_number], regrets[round_number - 1]
            state.regrets = self.as_table(own_regrets, round_number, True)
            state.strategy_sums = self.as_table(strategy_sums[round_number - 1], round_number, True)
            state.accumulates, state.plays_regrets = accumulates[round_number - 1], True
            if state.accumulates:
                if min(state.regrets.cell_size, state.strategy_sums.cell_size) != FLOATS:
                    raise ValueError("only floats can be added to")
            elif own_regrets is not self.tables[round_number - 1]:
                raise ValueError("an update in place changes the regrets that are played from")
        self.tables += [*regrets, *strategy_sums]
        self.can_update = True

    cdef Table as_table(self, array, int round_number, bint is_written) except *:
        cdef Table table
        table.num_rows, table.cell_size = (<Buckets>self.buckets[round_number]).size, array.itemsize
        if (
            array.shape != (self.tree.num_slots[round_number], table.num_rows)
            or array.dtype not in (np.float32, np.uint16, np.uint8)
            or not array.flags.c_contiguous
            or (is_written and (table.cell_size == BYTES or not array.flags.writeable))
        ):
            raise ValueError(f"the table of round {round_number} does not fit the tree and cards")
        table.cells = <char*><size_t>array.ctypes.data
        return table

    def begin(self, str mode, int traverser, rule=(1, 1, 1), uint64_t seed=0):
        """Choose the traverser, and what it does: "evaluate", "best-response" or "update".

        An update changes the traverser's regrets and the opponent's strategy sums. Its `rule` is
        the discount of positive regrets, that of negative ones, the weight in the strategy sums
        and, optionally, whether regrets are scaled by the stakes. `seed` is for its rounding.
        """
        cdef Context* context = &self.context
        cdef bint updates = mode == "update"
        if traverser not in (0, 1) or self.tables is None or (updates and not self.can_update):
            raise ValueError("need a position, a strategy and, to update, somewhere to write")
        if self.buckets[self.last_round] == NULL:
            raise ValueError("need buckets in every round")
        context.mode, context.traverser, context.noise = MODES[mode], traverser, mix(seed)
        context.rule, context.averages = UpdateRule(rule[0], rule[1], 1, rule[2]), updates
        context.scales_regrets = len(rule) > 3 and rule[3]

    def traverse(self):
        """[hand]: the counterfactual values at the root. The next traversal reuses the array."""
        self.run(True, 0, 1, True)
        return self.cf_values[self.first_round][0]

    def traverse_boards(self, int64_t first, int64_t step):
        """A share of `traverse`: every `step`th canonical board of the next deal, from `first`.

        Returns [subtree, hand], those boards' share of the values where the next round begins.
        """
        if not 0 <= first or step < 1:
            raise ValueError("need a first board and a step")
        self.run(True, first, step, False)
        return self.cf_values[self.first_round + 1]

    def finish(self, next_cf_values):
        """The rest of `traverse`, given the sum of `traverse_boards` over all the boards."""
        self.run(True, -1, 1, False)
        if self.first_round < self.last_round:
            self.cf_values[self.first_round + 1][:] = next_cf_values
        self.run(False, -1, 1, True)
        return self.cf_values[self.first_round][0]

    def reach_at_leaves(self):
        """[subtree, hand]: the opponent's reach probabilities where the next round begins.

        With `back_up`, this makes a depth-limited traversal, which deals no cards. Its root must
        have no suit symmetries.
        """
        if self.first_round == self.last_round or self.root.symmetries != 1:
            raise ValueError("need a next round, and a root without symmetries")
        self.run(True, -1, 1, False)
        cdef RoundState* after = &self.rounds[self.first_round + 1]
        cdef int32_t subtree, hands = self.context.num_hands
        reach = np.zeros((after.num_subtrees, hands), np.float32)
        cdef float[:, ::1] out = reach
        for subtree in range(after.num_subtrees):
            if after.is_reached[subtree]:
                memcpy(&out[subtree, 0], after.reach + <size_t>subtree * hands, 4 * hands)
        return reach

    def back_up(self, leaf_values):
        """What `traverse` gives, from [subtree, hand] at the leaves of `reach_at_leaves`."""
        self.cf_values[self.first_round + 1][:] = leaf_values
        self.run(False, -1, 1, True)
        return self.cf_values[self.first_round][0]

    def move_root(self, int32_t node, bytes cards not None):
        """From now on, begin at a later node, on its board. The ranges are then those at the node.

        If the cards go beyond a chance node's, the root is the node after it.
        """
        cdef int round_number
        if not 0 <= node < self.tree.size or self.root_node:
            raise ValueError("need a node of the tree, and a root that has not been moved")
        while self.tree.nodes[node].kind == CHANCE and (
            len(cards) >= self.board_size(self.tree.nodes[node].round_number + 1)
        ):
            node = self.tree.nodes[node].first
        cdef int first = self.tree.nodes[node].round_number
        if len(cards) != self.board_size(first) or cards[:self.root.size] != (
            self.root.cards[:self.root.size]
        ):
            raise ValueError("the cards do not fit the node")
        for round_number in range(self.first_round, first + 1):
            self.root = self.suits.make_board(cards[:self.board_size(round_number)], 1)
            self.set_board(round_number, &self.root)
        self.root_node, self.first_round = node, first
        self.rounds[first].roots, self.rounds[first].num_subtrees = &self.root_node, 1

    def probe(self, int64_t first, int max_boards):
        """For timing: traverse one next board, and `max_boards` of each later deal but the last.

        Returns how many boards of the last round that took.
        """
        self.max_boards, self.boards_seen = max_boards, 0
        try:
            self.traverse_boards(first, 1 << 62)
        finally:
            self.max_boards = 0
        return self.boards_seen

    cdef int run(self, bint starts, int64_t first, int64_t step, bint ends) except -1:
        cdef unsigned before
        cdef RoundState* after
        if self.tables is None or self.buckets[self.last_round] == NULL or (
            self.context.mode == UPDATE and not self.can_update
        ):
            raise ValueError("the traversal has not begun")
        with nogil:
            before = flush_tiny_floats()
            if starts:
                self.enter_root()
                if self.first_round < self.last_round:
                    after = &self.rounds[self.first_round + 1]
                    memset(
                        after.cf_values, 0,
                        after.num_subtrees * self.context.num_hands * sizeof(double),
                    )
                    self.traverse_next_round(self.first_round, &self.root, first, step)
            if ends:
                self.add_round(self.first_round, self.root.symmetries, 1)
            restore_floats(before)
        return 0

    cdef void enter_root(self) noexcept nogil:
        cdef RoundState* state = &self.rounds[self.first_round]
        cdef int hand, opponent = 1 - self.context.traverser
        state.is_reached[0], state.chance_reach = True, 1
        for hand in range(self.context.num_hands):
            state.reach[hand], state.cf_values[hand] = self.ranges[opponent, hand], 0
        if not self.has_root_board:
            self.set_board(self.first_round, &self.root)
            self.has_root_board = True

    cdef void set_board(self, int round_number, const Board* board) noexcept nogil:
        cdef RoundState* state = &self.rounds[round_number]
        cdef RoundState* copy
        if round_number <= self.first_round:
            self.has_root_board = False
        order_hands(self.suits.deck, board.cards, board.size, state)
        self.find_rows(round_number, board)
        if self.partner is not None:
            copy = &self.partner.rounds[round_number]
            copy.sorted = state.sorted
            memcpy(copy.deck_index, state.deck_index, 8 * state.sorted.blocks * sizeof(int32_t))
            memcpy(copy.sorted_index, state.sorted_index, 8 * (self.context.stride - 1) * 4)
            self.partner.find_rows(round_number, board)

    cdef void find_rows(self, int round_number, const Board* board) noexcept nogil:
        cdef RoundState* state = &self.rounds[round_number]
        cdef SortedRows* rows = &state.rows
        cdef int i, misplaced = 0, count = state.sorted.count
        cdef bint has_buckets = self.buckets[round_number] != NULL
        if has_buckets:
            (<Buckets>self.buckets[round_number]).fill(
                board.cards, &self.rounds[round_number - 1].deck_rows, &state.deck_rows
            )
        for i in range(count):
            rows.of[i] = state.deck_rows.of[state.deck_index[i]] if has_buckets else i
            misplaced |= rows.of[i] ^ i
        for i in range(count, 8 * state.sorted.blocks):
            rows.of[i] = 0
        for i in range(state.sorted.blocks):
            rows.is_alike[i] = not memcmp(&rows.of[8 * i], &rows.of[8 * i + 1], 7 * 4)
        rows.start, rows.count, rows.in_order = state.deck_rows.start, count, not misplaced

    cdef double start_deals(
        self, int round_number, const Board* board, DealIterator* deals
    ) noexcept nogil:
        self.suits.start_deals(deals, board, self.board_size(round_number + 1) - board.size)
        return 1 / choose(deals.num_unseen - 2 * self.suits.deck.hole_cards, deals.due)

    cdef double draw_deal(self, DealIterator* deals, Board* out) noexcept nogil:
        cdef double ways = choose(deals.num_unseen, deals.due)
        cdef int i
        out[0] = deals.before[0]
        while out.size < deals.before.size + deals.due:
            i = draw_below(&self.random, deals.num_unseen)
            deals.num_unseen -= 1
            out.cards[out.size] = deals.unseen[i]
            out.size += 1
            deals.unseen[i] = deals.unseen[deals.num_unseen]
        out.symmetries = 1
        return ways

    cdef void traverse_next_round(
        self, int round_number, const Board* board, int64_t first, int64_t step
    ) noexcept nogil:
        cdef DealIterator deals
        cdef Board after
        cdef int64_t taken = 0
        self.context.state = &self.rounds[round_number]
        if not propagate_reach(&self.context) or first < 0:
            return
        cdef double chance = self.start_deals(round_number, board, &deals)
        if self.is_sampling:
            chance *= self.draw_deal(&deals, &after)
            self.visit(round_number + 1, &after, chance, 1)
            return
        if self.uses_kernel(round_number + 1):
            self.last_round_kernel.enter(&self.rounds[round_number + 1], self.context.traverser)
        while next_deal(&deals, &after):
            if not first:
                self.visit(
                    round_number + 1, &after, chance / count_bits(after.symmetries),
                    count_bits(board.symmetries),
                )
                taken += 1
                if taken == self.max_boards and round_number + 1 < self.last_round:
                    break
            first = first - 1 if first else step - 1
        if self.uses_kernel(round_number + 1):
            self.last_round_kernel.leave()

    cdef void visit(
        self, int round_number, const Board* board, double factor, int images
    ) noexcept nogil:
        """The round before will add up `images` suit permutations of the values."""
        cdef float before = self.rounds[round_number - 1].chance_reach
        self.rounds[round_number].chance_reach = before * factor * images
        self.boards_seen += round_number == self.last_round
        self.set_board(round_number, board)
        if round_number < self.last_round:
            self.traverse_next_round(round_number, board, 0, 1)
        if self.uses_kernel(round_number):
            self.last_round_kernel.add_board(factor)
        else:
            self.add_round(round_number, board.symmetries, factor)

    cdef bint uses_kernel(self, int round_number) noexcept nogil:
        return round_number == self.last_round and self.context.mode == BEST_RESPONSE and (
            self.last_round_kernel is not None
        )

    cdef void add_round(self, int round_number, uint32_t symmetries, double factor) noexcept nogil:
        self.context.state = &self.rounds[round_number]
        self.context.symmetries, self.context.factor = symmetries, factor
        add_cf_values(&self.context)
