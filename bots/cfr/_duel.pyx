"""CFR-BR: an abstract *learner* against an *opponent* who sees the real cards.

The opponent learns too in the first rounds, the *trunk*, whose deals are sampled. After those it
plays a best response. Only one board of that is held in each round, so the later rounds' part is
worked out again when the learner gets there.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from abstractions._boards cimport Board, Deals, next_deal
from acpc._random cimport draw, draw_below, mix
from bots.cfr._ending cimport Ending
from bots.cfr._memory cimport allocate
from bots.cfr._shapes cimport Shapes
from bots.cfr._sheets cimport FLOATS, Sheet
from bots.cfr._streets cimport LEARN, RESPOND, Rule, Stage, find_exits
from bots.cfr._walk cimport Walk
from evaluator._bits cimport choose, count_bits
from evaluator._lanes cimport flush_tiny_floats, restore_floats


cdef enum:  # Of a last deal with many boards, a sampling learner takes only every `STEP`th.
    STEP = 4
    MANY_BOARDS = 32


@cython.final
cdef class Duel:
    """Both walks must be set to learn by adding. The opponent has buckets for the trunk only."""

    cdef Walk learner, opponent
    cdef int trunk  # Its last level, or -1.

    def __cinit__(self, Walk learner not None, Walk opponent not None, int trunk):
        cdef Stage* stage
        cdef int level
        self.learner, self.opponent = learner, opponent
        self.trunk = trunk if trunk >= max(learner.top, 1) else -1
        if learner is opponent or learner.tree is not opponent.tree or opponent.rival is not None:
            raise ValueError("need two fresh walks of one tree")
        for level in range(max(learner.top, 1), learner.bottom + 1):
            if not (learner.can_learn and opponent.can_learn and learner.stages[level].adds) or (
                opponent.stages[level].adds != (level <= trunk)
                or learner.root.symmetries != opponent.root.symmetries
            ):
                raise ValueError("the learner adds in every round, and the opponent in the trunk")
        for level in range(learner.top, learner.bottom + 1):
            stage = &opponent.stages[level]
            stage.others, learner.stages[level].others = &learner.stages[level], stage
            if level > self.trunk and level < learner.bottom:
                stage.weights = Sheet(NULL, 8 * opponent.job.stride, FLOATS)
                stage.weights.cells = <char*>allocate(opponent.kept, self.size_of_choices(level))
                stage.holds_regrets, stage.keeps_choices = False, True
        opponent.rival, opponent.has_tried_ending = learner, True
        opponent.ending = Ending(learner.tree, Shapes(learner.tree), True)
        learner.kept.append(opponent)
        learner.can_learn = opponent.can_learn = False  # Not on their own any more.
        learner.sheets, learner.kept = None, learner.kept + learner.sheets
        opponent.sheets, opponent.kept = None, opponent.kept + opponent.sheets

    cdef inline size_t size_of_choices(self, int level) noexcept nogil:
        return self.learner.tree.num_slots[level] * self.opponent.stages[level].weights.rows * 4

    def play(self, int position, uint64_t seed, int64_t iteration):
        """One iteration, weighted by its number, with the learner in this position."""
        if position not in (0, 1):
            raise ValueError("need a position")
        with nogil:
            self.iterate(position, seed, iteration)

    def sample(self, uint64_t seed, int64_t first, int64_t count):
        cdef int64_t iteration
        with nogil:
            for iteration in range(first, first + count):
                self.iterate(0, seed, iteration)
                self.iterate(1, seed, iteration)

    cdef void iterate(self, int position, uint64_t seed, int64_t iteration) noexcept nogil:
        cdef unsigned before = flush_tiny_floats()
        self.learner.random = mix(mix(seed) ^ <uint64_t>(2 * iteration + position))
        self.learner.job.rule = self.opponent.job.rule = Rule(1, 1, iteration, iteration)
        self.learner.job.player, self.opponent.job.player = position, 1 - position
        self.learner.job.noise = self.opponent.job.noise = draw(&self.learner.random)
        self.learner.job.task, self.learner.job.averages = LEARN, False
        self.learner.enter_root()
        self.opponent.enter_root()
        self.enter(self.learner.top)
        self.meet(self.learner.top, &self.learner.root, 1)
        self.opponent.ending.leave()
        restore_floats(before)

    cdef void enter(self, int level) noexcept nogil:
        if level == self.learner.bottom > self.trunk:
            self.opponent.ending.enter(
                &self.opponent.stages[level], &self.learner.stages[level], self.opponent.job.player
            )

    cdef void meet(self, int level, const Board* board, double factor) noexcept nogil:
        """With both ranges at a level whose board is laid: add both values, and learn."""
        cdef Stage* stage = &self.opponent.stages[level]
        cdef uint64_t symmetries = board.symmetries
        if level <= self.trunk:
            if level < self.learner.bottom:
                self.opponent.job.stage = stage
                find_exits(&self.opponent.job)
                self.go_on(level, board)
            self.opponent.job.task, self.opponent.job.averages, symmetries = LEARN, True, 1
            self.opponent.add_level(level, symmetries, factor)
        elif level < self.learner.bottom:
            self.opponent.job.task, self.opponent.job.averages = RESPOND, False
            self.opponent.look_ahead(level, board, 0, 1)
            memset(stage.weights.cells, 0, self.size_of_choices(level))
            self.opponent.job.averages = True
            self.opponent.add_level(level, symmetries, factor)
            self.go_on(level, board)
        else:
            self.opponent.ending.visit(
                factor, self.learner.job.rule.regret_weight * stage.chance,
                draw(&self.learner.random),
            )
            return
        self.learner.add_level(level, symmetries, factor)

    cdef void go_on(self, int level, const Board* board) noexcept nogil:
        """Hand the opponent's range to the next level, and meet on its boards."""
        cdef Deals deals
        cdef Board after
        cdef int skipped = 0, step = 1
        cdef double chance = self.learner.start_deals(level, board, &deals)
        self.learner.job.stage = &self.learner.stages[level]
        find_exits(&self.learner.job)
        self.enter(level + 1)
        if level <= self.trunk:
            chance *= self.learner.draw_deal(&deals, &after)
            self.visit(level + 1, &after, chance, 1)
        else:
            if self.trunk >= 0 and level + 1 == self.learner.bottom and (
                choose(deals.num_unseen, deals.due) >= MANY_BOARDS
            ):
                skipped, step = draw_below(&self.learner.random, STEP), STEP
            while next_deal(&deals, &after):
                if not skipped:
                    self.visit(
                        level + 1, &after, step * chance / count_bits(after.symmetries),
                        count_bits(board.symmetries),
                    )
                skipped = skipped - 1 if skipped else step - 1
        self.opponent.ending.leave()

    cdef void visit(self, int level, const Board* board, double factor, int images) noexcept nogil:
        cdef float chance = self.learner.stages[level - 1].chance * factor * images
        self.learner.stages[level].chance = self.opponent.stages[level].chance = chance
        self.opponent.lay_board(level, board)
        self.meet(level, board, factor)
