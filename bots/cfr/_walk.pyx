"""The range-vector traversal from board to board: over all of them, or over a sampled few."""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcmp, memset

from abstractions._boards cimport next_deal
from abstractions._buckets cimport Buckets
from acpc._random cimport draw, draw_below, mix
from bots.cfr._memory cimport allocate
from bots.cfr._shapes cimport Shapes
from bots.cfr._sheets cimport BYTES, FLOATS, Places
from bots.cfr._streets cimport (
    FOLLOW, GROUP, LEARN, RESPOND, SPARE_VECTORS, Item, Rule, add_values, find_exits
)
from evaluator._bits cimport choose, count_bits
from evaluator._lanes cimport Lanes, flush_tiny_floats, restore_floats
from evaluator._lineup cimport line_up

import numpy as np

from abstractions.cards import suits_of

TASKS = {"learn": LEARN, "follow": FOLLOW, "respond": RESPOND}


@cython.final
cdef class Walk:
    """One thread's room for passes over a tree. `ranges` is [position, hand].

    With `rounds`, only that many have buckets and sheets, and the walk is good for a duel alone.
    """

    def __cinit__(
        self, Tree tree not None, cards, const float[:, ::1] ranges not None, rounds=None
    ):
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
            if level and (rounds is None or level <= rounds):
                if not isinstance(self.kept[level - 1], Buckets):
                    raise ValueError(f"round {level} has no buckets")
                self.buckets[level] = <PyObject*>self.kept[level - 1]
            stage = &self.stages[level]
            stage.others = stage
            stage.streets, stage.roots = tree.num_streets[level], tree.roots[level]
            stage.is_reached = <uint8_t*>allocate(self.kept, stage.streets)
            stage.ranges = <float*>allocate(self.kept, <size_t>4 * stage.streets * hands)
            self.values[level] = np.zeros((stage.streets, hands))
            stage.values = <double*><size_t>self.values[level].ctypes.data
        cdef size_t items = GROUP + tree.widest
        self.job.nodes, self.job.renamed, self.job.hands = tree.nodes, &self.suits.renamed[0], hands
        self.job.stride = (hands + 7) // 8 + 1
        self.job.items = <Item*>allocate(self.kept, items * sizeof(Item))
        items += SPARE_VECTORS
        self.job.vectors = <Lanes*>allocate(self.kept, items * self.job.stride * 32)

    cdef int board_size(self, int level) noexcept nogil:
        return self.tree.book.rules.board_seen[level - 1] if level else 0

    def levels_with_buckets(self):
        return [level for level in range(LEVELS) if self.buckets[level] != NULL]

    def play_from(self, weights):
        """Take the strategy from these arrays, a [slot, row] for each round."""
        cdef int level
        self.sheets, self.can_learn = None, False
        if self.stages[self.bottom].others != &self.stages[self.bottom]:
            raise ValueError("the walk is part of a duel")
        for level in self.levels_with_buckets():
            self.stages[level].weights = self.as_sheet(weights[level - 1], level, False)
            self.stages[level].holds_regrets = False
        self.sheets = list(weights)

    def learn_into(self, regrets, sums, adds):
        """Where changes go. In a round that `adds`, they are added to floats, with no rule."""
        cdef Stage* stage
        cdef int level
        self.can_learn = False
        if self.sheets is None:
            raise ValueError("need a strategy first")
        for level in self.levels_with_buckets():
            stage = &self.stages[level]
            stage.regrets = self.as_sheet(regrets[level - 1], level, True)
            stage.sums = self.as_sheet(sums[level - 1], level, True)
            stage.adds, stage.holds_regrets = adds[level - 1], True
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
        if self.buckets[self.bottom] == NULL:
            raise ValueError("need buckets in every round")
        self.job.task, self.job.player, self.job.noise = TASKS[task], player, mix(number)
        self.job.rule, self.job.averages = Rule(rule[0], rule[1], 1, rule[2]), task == "learn"
        if task == "respond" and not self.has_tried_ending:
            shapes, self.has_tried_ending = Shapes(self.tree), True
            # It keeps tables by row, which many lossless hands would make large and slow.
            if self.stages[self.bottom].streets >= 5 * shapes.groups and not (
                (<Buckets>self.buckets[self.bottom]).is_lossless and self.job.hands > 100
            ):
                self.ending = Ending(self.tree, shapes, False)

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
        if self.sheets is None or self.buckets[self.bottom] == NULL or (
            self.job.task == LEARN and not self.can_learn
        ):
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
        line_up(self.suits.deck, board.cards, board.size, &self.stages[level].lineup)
        self.lay_rows(level, board)
        if self.rival is not None:
            self.rival.stages[level].lineup = self.stages[level].lineup
            self.rival.lay_rows(level, board)

    cdef void lay_rows(self, int level, const Board* board) noexcept nogil:
        cdef Stage* stage = &self.stages[level]
        cdef Places* places = &stage.places
        cdef int i, hand, misplaced = 0, count = stage.lineup.count
        cdef bint has_buckets = self.buckets[level] != NULL
        if has_buckets:
            (<Buckets>self.buckets[level]).fill(
                board.cards, &self.stages[level - 1].rows, &stage.rows
            )
        for hand in range(8 * (self.job.stride - 1)):
            stage.positions[hand] = count
        for i in range(count):
            hand = stage.hands[i] = stage.lineup.hands[i]
            stage.positions[hand], places.of[i] = i, stage.rows.of[hand] if has_buckets else i
            misplaced |= places.of[i] ^ i
        for i in range(count, 8 * stage.lineup.blocks):
            stage.hands[i] = places.of[i] = 0
        for i in range(stage.lineup.blocks):
            places.is_alike[i] = not memcmp(&places.of[8 * i], &places.of[8 * i + 1], 7 * 4)
        places.start, places.count, places.in_order = stage.rows.start, count, not misplaced

    cdef double start_deals(self, int level, const Board* board, Deals* deals) noexcept nogil:
        self.suits.start_deals(deals, board, self.board_size(level + 1) - board.size)
        return 1 / choose(deals.num_unseen - 2 * self.suits.deck.hole_cards, deals.due)

    cdef double draw_deal(self, Deals* deals, Board* out) noexcept nogil:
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

    cdef void look_ahead(
        self, int level, const Board* board, int64_t first, int64_t step
    ) noexcept nogil:
        cdef Deals deals
        cdef Board after
        cdef int64_t taken = 0
        self.job.stage = &self.stages[level]
        if not find_exits(&self.job) or first < 0:
            return
        cdef double chance = self.start_deals(level, board, &deals)
        if self.is_sampling:
            chance *= self.draw_deal(&deals, &after)
            self.visit(level + 1, &after, chance, 1)
            return
        if self.uses_ending(level + 1):
            self.ending.enter(&self.stages[level + 1], NULL, self.job.player)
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
        if self.uses_ending(level + 1):
            self.ending.leave()

    cdef void visit(self, int level, const Board* board, double factor, int images) noexcept nogil:
        """The level before will add up `images` renamings of the values."""
        self.stages[level].chance = self.stages[level - 1].chance * factor * images
        self.seen += level == self.bottom
        self.lay_board(level, board)
        if level < self.bottom:
            self.look_ahead(level, board, 0, 1)
        if self.uses_ending(level):
            self.ending.visit(factor, 0, 0)
        else:
            self.add_level(level, board.symmetries, factor)

    cdef bint uses_ending(self, int level) noexcept nogil:
        return level == self.bottom and self.job.task == RESPOND and self.ending is not None

    cdef void add_level(self, int level, uint32_t symmetries, double factor) noexcept nogil:
        self.job.stage = &self.stages[level]
        self.job.symmetries, self.job.factor = symmetries, factor
        add_values(&self.job)
