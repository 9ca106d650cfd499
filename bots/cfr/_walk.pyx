"""The range-vector traversal from board to board: over all of them, or over a sampled few."""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memset

from abstractions._boards cimport Board, Deals, Suits, choose, next_deal
from abstractions._buckets cimport Buckets
from abstractions._tree cimport LEVELS, Tree
from acpc._random cimport draw, draw_below, mix
from bots.cfr._sheets cimport BYTES, FLOATS, Places, Sheet
from bots.cfr._streets cimport (
    FOLLOW, GROUP, LEARN, RESPOND, SPARE_VECTORS, Item, Pass, Rule, Stage, add_values, find_exits
)
from evaluator._bits cimport count_bits
from evaluator._lanes cimport Lanes, flush_tiny_floats, restore_floats
from evaluator._lineup cimport line_up

import numpy as np

from abstractions.cards import suits_of

TASKS = {"learn": LEARN, "follow": FOLLOW, "respond": RESPOND}


@cython.final
cdef class Walk:
    """One thread's room for passes over a tree. `ranges` is [position, hand]."""

    cdef Tree tree
    cdef Suits suits
    cdef Board root
    cdef Pass job
    cdef Stage stages[LEVELS]
    cdef PyObject* buckets[LEVELS]
    cdef int top, bottom  # The first level and the last.
    cdef const float[:, ::1] ranges
    cdef list kept, sheets, values  # What the pointers point into.
    cdef bint can_learn, is_sampling
    cdef uint64_t random
    cdef int64_t most, seen  # For `probe`.

    def __cinit__(self, Tree tree not None, cards, const float[:, ::1] ranges not None):
        cdef Buckets buckets
        cdef Stage* stage
        cdef int level
        self.tree, self.suits, self.ranges = tree, suits_of(tree.game.deck), ranges
        self.root = self.suits.make_board(cards.start.board, cards.start.symmetries)
        self.top, self.bottom = tree.nodes[0].level, tree.book.rules.rounds
        cdef int hands = self.suits.deck.num_hands
        if cards.start.game != tree.game or self.root.size != self.board_size(self.top) or (
            ranges.shape[0] != 2 or ranges.shape[1] != hands
        ):
            raise ValueError("the tree, the cards and the ranges do not fit each other")
        self.kept, self.values = list(cards.rounds), [None] * (LEVELS + 1)
        for level in range(self.top, self.bottom + 1):
            if level:
                buckets = <Buckets?>cards.rounds[level - 1]
                if buckets is None:
                    raise ValueError(f"round {level} has no buckets")
                self.buckets[level] = <PyObject*>buckets
            stage = &self.stages[level]
            stage.streets, stage.roots = tree.num_streets[level], tree.roots[level]
            stage.is_reached = <uint8_t*>self.allocate(stage.streets)
            stage.ranges = <float*>self.allocate(stage.streets * hands * <size_t>sizeof(float))
            self.values[level] = np.zeros((stage.streets, hands))
            stage.values = <double*><size_t>self.values[level].ctypes.data
        cdef size_t items = GROUP + tree.widest
        self.job.nodes, self.job.renamed, self.job.hands = tree.nodes, &self.suits.renamed[0], hands
        self.job.stride = (hands + 7) // 8 + 1
        self.job.items = <Item*>self.allocate(items * sizeof(Item))
        self.job.vectors = <Lanes*>self.allocate((SPARE_VECTORS + items) * self.job.stride * 32)

    cdef void* allocate(self, size_t size) except NULL:
        self.kept.append(np.zeros(size + 64, np.uint8))
        return <void*>((<size_t>self.kept[len(self.kept) - 1].ctypes.data + 63) & ~<size_t>63)

    cdef inline int board_size(self, int level) noexcept nogil:
        return self.tree.book.rules.board_seen[level - 1] if level else 0

    def play_from(self, weights):
        """Take the strategy from these arrays, a [slot, row] for each round."""
        cdef int level
        self.sheets, self.can_learn = None, False
        for level in range(max(self.top, 1), self.bottom + 1):
            self.stages[level].weights = self.as_sheet(weights[level - 1], level, False)
        self.sheets = list(weights)

    def learn_into(self, regrets, sums, adds):
        """Where changes go. In a round that `adds`, they are added to floats, with no rule."""
        cdef Stage* stage
        cdef int level
        self.can_learn = False
        for level in range(max(self.top, 1), self.bottom + 1):
            stage = &self.stages[level]
            stage.regrets = self.as_sheet(regrets[level - 1], level, True)
            stage.sums = self.as_sheet(sums[level - 1], level, True)
            stage.adds = adds[level - 1]
            if stage.adds and min(stage.regrets.kind, stage.sums.kind) != FLOATS:
                raise ValueError("only floats can be added to")
            if not stage.adds and regrets[level - 1] is not self.sheets[level - 1]:
                raise ValueError("a rule changes the regrets that are played from")
        self.sheets += [*regrets, *sums]
        self.can_learn = True

    cdef Sheet as_sheet(self, array, int level, bint is_written) except *:
        cdef Sheet sheet
        sheet.rows, sheet.kind = (<Buckets>self.buckets[level]).size, array.itemsize
        if (
            array.shape != (self.tree.num_slots[level], sheet.rows)
            or array.dtype not in (np.float32, np.uint16, np.uint8)
            or not array.flags.c_contiguous
            or (is_written and (sheet.kind == BYTES or not array.flags.writeable))
        ):
            raise ValueError(f"the array of round {level} does not fit the tree and the cards")
        sheet.cells = <char*><size_t>array.ctypes.data
        return sheet

    def begin(self, str task, int player, rule=(1, 1, 1), uint64_t number=0):
        """Set up a pass. `rule` is what is kept of positive and of negative regrets, and the weight
        in the average. `number` seeds the rounding."""
        if player not in (0, 1) or self.sheets is None or (task == "learn" and not self.can_learn):
            raise ValueError("need a position, a strategy and, to learn, somewhere to write")
        self.job.task, self.job.player, self.job.noise = TASKS[task], player, mix(number)
        self.job.rule = Rule(rule[0], rule[1], 1, rule[2])

    def whole(self):
        """Make the pass. Returns each hand's value, in an array that the next pass reuses."""
        self.run(True, 0, 1, True)
        return self.values[self.top]

    def part(self, int64_t first, int64_t step):
        """Pass over every `step`th of the next boards. Returns what `finish` needs the sum of."""
        if not 0 <= first or step < 1:
            raise ValueError("need a first board and a step")
        self.run(True, first, step, False)
        return self.values[self.top + 1]

    def probe(self, int64_t first, int most):
        """`part` for one board, with `most` boards of each deal but the last. Counts those."""
        self.most, self.seen = most, 0
        try:
            self.part(first, 1 << 62)
        finally:
            self.most = 0
        return self.seen

    def finish(self, parts):
        """The rest of `whole`."""
        self.run(True, -1, 1, False)
        if self.top < self.bottom:
            self.values[self.top + 1][:] = parts
        self.run(False, -1, 1, True)
        return self.values[self.top]

    cdef int run(self, bint starts, int64_t first, int64_t step, bint ends) except -1:
        cdef unsigned before
        if self.sheets is None or (self.job.task == LEARN and not self.can_learn):
            raise ValueError("the pass has not begun")
        with nogil:
            before = flush_tiny_floats()
            if starts:
                self.enter_root()
                if self.top < self.bottom:
                    memset(
                        self.stages[self.top + 1].values, 0,
                        self.stages[self.top + 1].streets * self.job.hands * sizeof(double),
                    )
                    self.look_ahead(self.top, &self.root, first, step)
            if ends:
                self.add_level(self.top, self.root.symmetries, 1)
            restore_floats(before)
        return 0

    def sample(self, uint64_t seed, int64_t first, int64_t count):
        """Iterations of public chance sampling, each weighted by its number, counted from 1."""
        cdef int64_t iteration
        cdef int player
        cdef unsigned before
        self.begin("learn", 0)
        with nogil:
            before, self.is_sampling = flush_tiny_floats(), True
            for iteration in range(first, first + count):
                self.random = mix(mix(seed) ^ <uint64_t>iteration)
                self.job.rule.regret_weight = self.job.rule.average_weight = iteration
                for player in range(2):
                    self.job.player, self.job.noise = player, draw(&self.random)
                    self.enter_root()
                    if self.top < self.bottom:
                        self.look_ahead(self.top, &self.root, 0, 1)
                    self.add_level(self.top, 1, 1)
            self.is_sampling = False
            restore_floats(before)

    cdef void enter_root(self) noexcept nogil:
        cdef Stage* stage = &self.stages[self.top]
        cdef int hand
        stage.is_reached[0], stage.chance = True, 1
        for hand in range(self.job.hands):
            stage.ranges[hand], stage.values[hand] = self.ranges[1 - self.job.player, hand], 0
        self.lay_board(self.top, &self.root)

    cdef void lay_board(self, int level, const Board* board) noexcept nogil:
        cdef Stage* stage = &self.stages[level]
        cdef Places* places = &stage.places
        cdef int i, hand, misplaced = 0
        line_up(self.suits.deck, board.cards, board.size, &stage.lineup)
        cdef int count = stage.lineup.count
        if level:
            (<Buckets>self.buckets[level]).fill(
                board.cards, &self.stages[level - 1].rows, &stage.rows
            )
        for hand in range(8 * (self.job.stride - 1)):
            stage.positions[hand] = count
        for i in range(count):
            hand = stage.hands[i] = stage.lineup.hands[i]
            stage.positions[hand], places.of[i] = i, stage.rows.of[hand]
            misplaced |= places.of[i] ^ i
        for i in range(count, 8 * stage.lineup.blocks):
            stage.hands[i] = places.of[i] = 0
        for i in range(stage.lineup.blocks):
            places.is_alike[i] = not memcmp(&places.of[8 * i], &places.of[8 * i + 1], 7 * 4)
        places.start, places.count, places.in_order = stage.rows.start, count, not misplaced

    cdef void look_ahead(
        self, int level, const Board* board, int64_t first, int64_t step
    ) noexcept nogil:
        """Work out the next level's values, over every `step`th board. None if `first` is -1."""
        cdef Deals deals
        cdef Board after = board[0]
        cdef int64_t taken = 0
        cdef int i, due = self.board_size(level + 1) - board.size
        self.job.stage = &self.stages[level]
        if not find_exits(&self.job) or first < 0:
            return
        self.suits.start_deals(&deals, board, due)
        cdef double chance = 1 / choose(deals.num_unseen - 2 * self.suits.deck.hole_cards, due)
        if self.is_sampling:
            chance *= choose(deals.num_unseen, due)
            while after.size < board.size + due:
                i = draw_below(&self.random, deals.num_unseen)
                deals.num_unseen -= 1
                after.cards[after.size] = deals.unseen[i]
                after.size += 1
                deals.unseen[i] = deals.unseen[deals.num_unseen]
            after.symmetries = 1
            self.visit(level + 1, &after, chance, 1)
            return
        while next_deal(&deals, &after):
            if not first:
                self.visit(
                    level + 1, &after, chance / count_bits(after.symmetries),
                    count_bits(board.symmetries),
                )
                taken += 1
                if taken == self.most and level + 1 < self.bottom:
                    break
            first = first - 1 if first else step - 1

    cdef void visit(self, int level, const Board* board, double factor, int images) noexcept nogil:
        """The level before will add up `images` renamings of the values."""
        self.stages[level].chance = self.stages[level - 1].chance * factor * images
        self.seen += level == self.bottom
        self.lay_board(level, board)
        if level < self.bottom:
            self.look_ahead(level, board, 0, 1)
        self.add_level(level, board.symmetries, factor)

    cdef void add_level(self, int level, uint32_t symmetries, double factor) noexcept nogil:
        self.job.stage = &self.stages[level]
        self.job.symmetries, self.job.factor = symmetries, factor
        add_values(&self.job)
