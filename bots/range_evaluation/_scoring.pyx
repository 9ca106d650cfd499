"""The betting on one board, with both players' ranges, and what the player wins at its ends.

Lines are followed side by side. Those at which the player is to act wait for each other, so that a
responder can choose for all of them at once. A terminal node's value is the player's reach times
its counterfactual values, which the solvers' showdown sweep gives.

Two things are sampled, both without bias. Of a run of raise sizes, one size is drawn. And a line
whose probability times its pot is below a threshold is followed with a chance in proportion to
that product, and then counts for one over that chance. Where that still leaves too many lines, the
threshold is doubled for the rest of the hand, and the lines that wait are drawn again.

A line's random numbers follow from its betting. Between two strategies, they are the same with the
player in either position, so what a line gives to one position cancels, as in a duplicate match.
Each position counts its lines for itself, so that no draw sways the chance of its own twin.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t

from acpc._random cimport as_fraction, mix
from acpc._rules cimport MAX_ROUNDS, RAISES
from acpc._state cimport Action, State, make_action
from bots._ranges cimport after_action, with_board
from bots.range_evaluation._dealt_board cimport Boards, Branch, Choice, DealtBoard, needs_cards
from bots.range_evaluation._grown_trees cimport Root, pot_of
from bots.range_evaluation._vectors cimport Vector, inner, narrowed, ones
from evaluator._bits cimport choose

from bots.best_response._betting import TooBigError
from bots.range_evaluation.scores import NO_DECISION, Spot
from evaluator import format_cards

cdef Py_ssize_t TERMINALS_AT_ONCE = 32
cdef double MOST_SPARED = 16  # So where there are few lines, none is sampled.
cdef dict WITHOUT_SIZES = str.maketrans("", "", "0123456789")


@cython.final
@cython.no_gc
cdef class Line:
    cdef State state
    cdef int position  # The player's.
    cdef Vector own, other  # The player's reach probabilities, and the opponent's.
    cdef double weight  # One over the chance that it was followed.
    cdef uint64_t random  # New after each action and each deal.
    cdef bint is_counted  # False once a search has given its exact value.
    cdef bint has_sampled_size
    cdef State spot  # The opponent's last decision, or None,
    cdef bint is_spot_sampled  # and whether a size was drawn before that.

    cdef Line copy(self):
        cdef Line line = Line.__new__(Line)
        line.state, line.position, line.weight = self.state, self.position, self.weight
        line.own, line.other, line.is_counted = self.own, self.other, self.is_counted
        line.random, line.has_sampled_size = self.random, self.has_sampled_size
        line.spot, line.is_spot_sampled = self.spot, self.is_spot_sampled
        return line


@cython.final
@cython.no_gc
cdef class SpotSums:
    cdef double chips, squares, reach, best_chips
    cdef double on_board  # Its chips on the board numbered `board`.
    cdef int64_t board
    cdef State example


@cython.final
cdef class Scoring:
    """`decide` takes the boards, a board and roots, and gives the player's `Choice` at each.

    `threshold` is in chips, for a line that costs 1, and `costs` are those of each round's lines.
    With no threshold and over `most_lines` on one board, it raises TooBigError.
    """

    cdef object decide, opponent
    cdef Boards boards
    cdef double thresholds[MAX_ROUNDS]
    cdef double costs[MAX_ROUNDS]
    # By position: the cost of the unlikely lines that this hand has followed anyway,
    cdef double spared[2]
    cdef double crowding[2]  # the factor by which it has raised the thresholds,
    cdef Py_ssize_t room[2]  # and how many more lines the current board may have.
    cdef Py_ssize_t most_lines
    cdef double chips[2]
    cdef double factor  # From a value on the current board to chips per hand.
    cdef DealtBoard board
    cdef list folds, showdowns
    cdef dict spot_sums  # Or None.
    cdef int64_t boards_scored

    def __cinit__(
        self, Boards boards not None, decide, opponent, double threshold, costs, bint has_spots,
        Py_ssize_t most_lines,
    ):
        self.boards, self.decide, self.opponent = boards, decide, opponent
        self.most_lines, self.spot_sums = most_lines, {} if has_spots else None
        for number, cost in enumerate(costs[:MAX_ROUNDS]):
            # The best chance to follow a line falls with the root of its cost.
            self.costs[number], self.thresholds[number] = cost, threshold * sqrt(cost)

    def start(self, DealtBoard empty not None, State state not None, uint64_t seed):
        """The start of a hand, with the player in each position."""
        cdef Line line = Line.__new__(Line)
        line.random = mix(seed)
        self.spared, self.crowding = [0, 0], [1, 1]
        line.state, line.weight, line.is_counted = with_board(state, b"", 0), 1, True
        line.own = line.other = ones(empty.count)
        cdef Line other = line.copy()
        other.position = 1
        if self.spot_sums is not None:  # A responder wins in both positions, and nothing cancels.
            other.random = mix(~seed)
        return [line, other]

    def play(self, DealtBoard board not None, list lines not None, double weight):
        """Score the lines that end on this board, and return those that need more cards.

        `weight` is the probability of the boards that it stands for, given two hands.
        """
        cdef Line line
        cdef list onward = [], waiting
        cdef int size = board.deck.hole_cards
        cdef bint samples = self.thresholds[0] > 0
        self.room[0] = self.room[1] = self.most_lines // (4 if samples else 2)
        for line in lines:
            self.room[line.position] -= 1
        self.factor = weight / (board.deck.num_hands * choose(board.deck.num_cards - size, size))
        self.board, self.folds, self.showdowns, lines = board, [], [], lines.copy()
        while lines:
            PyErr_CheckSignals()
            waiting = []
            while lines:
                if min(self.room[0], self.room[1]) < 0:
                    if not samples:
                        raise TooBigError
                    self.thin_out(self.room[0] >= 0, [lines, waiting, onward])
                    continue
                line = <Line?>lines.pop()
                if needs_cards(line.state):
                    onward.append(line)
                elif line.state.hand.betting.actor < 0:
                    self.end(line)
                elif line.state.hand.betting.actor == line.position:
                    waiting.append(line)
                else:
                    self.split(line, board.answer(self.opponent, line.state), lines)
            self.act(waiting, lines)
        self.settle(self.folds, False)
        self.settle(self.showdowns, True)
        self.board = None
        return onward

    def dealt(self, list lines not None, DealtBoard before not None, DealtBoard after not None):
        """The lines on the next board."""
        cdef Line line
        cdef dict carried = {}
        result = []
        for line in lines:
            for reach in line.own, line.other:
                if reach not in carried:
                    carried[reach] = after.carried(reach, before)
            line = line.copy()
            line.random = mix(line.random)
            line.own, line.other = carried[line.own], carried[line.other]
            line.state = with_board(line.state, after.cards, len(after.cards))
            if line.own is not None and line.other is not None and self.is_followed(line, after):
                result.append(line)
        return result

    def take_chips(self):
        """What the player has won in each position since the last call, which ends a sample."""
        result = self.chips[0], self.chips[1]
        self.chips[0] = self.chips[1] = 0
        self.boards_scored += 1
        return result

    def spots(self):
        cdef SpotSums sums
        return {
            key: Spot(
                sums.chips, sums.squares, sums.reach, sums.best_chips,
                "" if sums.example is None else sums.example.betting,
                "" if sums.example is None else format_cards(sums.example.board),
            )
            for key, sums in (self.spot_sums or {}).items()
        }

    cdef int act(self, list waiting, list lines) except -1:
        cdef Line line
        cdef Choice choice
        if not waiting:
            return 0
        waiting.sort(key=position_of)
        roots = [Root(line.state, line.position, line.other) for line in waiting]
        for line, choice in zip(waiting, self.decide(self.boards, self.board, roots), strict=True):
            if choice.cf_values is not None and line.is_counted:
                self.chips[line.position] += (
                    self.factor * line.weight * inner(line.own, choice.cf_values)
                )
                line = line.copy()
                line.is_counted = False
            self.split(line, choice.branches, lines)
        return 0

    cdef int split(self, Line line, list branches, list lines) except -1:
        cdef bint is_own = line.state.hand.betting.actor == line.position
        cdef Branch branch
        cdef Action action
        cdef Vector reach
        cdef Line after
        cdef int64_t sizes, followed, i
        for branch in branches:
            action = branch.action
            sizes = action.max_size - action.size + 1
            followed = sizes if self.boards.has_every_size else 1
            if followed > self.most_lines:
                raise TooBigError
            reach = line.own if is_own else line.other
            reach = narrowed(reach, branch.chances, branch.share / followed)
            for i in range(followed if reach is not None else 0):
                after = line.copy()
                if is_own:
                    after.own = reach
                else:
                    after.other, after.spot = reach, line.state
                    after.is_spot_sampled = line.has_sampled_size
                after.random = mix(line.random ^ mix(3 * branch.action.size + action.code))
                if followed < sizes:
                    i, after.has_sampled_size = mix(~after.random) % <uint64_t>sizes, True
                if sizes > 1:
                    action = make_action(RAISES, branch.action.size + i)
                after.state = after_action(line.state, action)
                if needs_cards(after.state) or self.is_followed(after, self.board):
                    lines.append(after)
                    self.room[line.position] -= 1
        return 0

    cdef bint is_followed(self, Line line, DealtBoard board) noexcept:
        return line.state.hand.betting.actor < 0 or self.is_drawn(line, board)

    cdef int thin_out(self, int position, list queues) except -1:
        cdef Line line
        self.crowding[position] *= 2
        self.room[position] += self.most_lines // 16
        for lines in queues:
            kept = []
            for line in lines:
                line.random = mix(line.random) if line.position == position else line.random
                if line.position != position or self.is_drawn(line, self.board):
                    kept.append(line)
                else:
                    self.room[position] += 1
            lines[:] = kept
        return 0

    cdef bint is_drawn(self, Line line, DealtBoard board) noexcept:
        """The probability leaves out card removal, which changes the chance but not the mean."""
        cdef int round = line.state.hand.betting.round
        cdef double threshold = self.crowding[line.position] * self.thresholds[round]
        cdef double pot = pot_of(line.state)
        cdef double importance = (
            line.weight * line.own.total * line.other.total / board.count ** 2 * max(pot, 1)
        )
        if importance >= threshold:
            return True
        if self.spared[line.position] + self.costs[round] <= MOST_SPARED:
            self.spared[line.position] += self.costs[round]
            return True
        line.weight *= threshold / importance
        return as_fraction(line.random) * threshold < importance

    cdef int end(self, Line line) except -1:
        cdef bint is_showdown = not line.state.hand.betting.folded
        cdef list queue = self.showdowns if is_showdown else self.folds
        queue.append(line)
        return self.settle(queue, is_showdown) if len(queue) == TERMINALS_AT_ONCE else 0

    cdef int settle(self, list lines, bint is_showdown) except -1:
        cdef Line line
        cdef Vector values, mass
        cdef double chips, reach
        cdef list ranges = [line.other for line in lines]
        cdef list cf_values = self.board.terminal_values(ranges, is_showdown), masses = cf_values
        if is_showdown and self.spot_sums is not None:
            masses = self.board.terminal_values(ranges, False)
        for line, values, mass in zip(lines, cf_values, masses):
            reach = self.factor * inner(line.own, values)
            chips = reach * stake_of(line)
            self.chips[line.position] += line.is_counted * line.weight * chips
            if self.spot_sums is not None:
                reach = self.factor * inner(line.own, mass) if is_showdown else reach
                self.add_to_spot(line, chips / 2, reach / 2)
        lines.clear()
        return 0

    cdef int add_to_spot(self, Line line, double chips, double reach) except -1:
        cdef str key = NO_DECISION if line.spot is None else line.spot.betting
        key = key.translate(WITHOUT_SIZES) if line.is_spot_sampled else key
        cdef SpotSums sums = self.spot_sums.get(key)
        if sums is None:
            sums = self.spot_sums[key] = SpotSums()
            sums.best_chips, sums.example = chips, line.spot
        elif chips > sums.best_chips:
            sums.best_chips, sums.example = chips, line.spot
        if sums.board != self.boards_scored:
            sums.board, sums.on_board = self.boards_scored, 0
        chips *= line.weight
        sums.squares += chips * (2 * sums.on_board + chips)
        sums.chips, sums.on_board = sums.chips + chips, sums.on_board + chips
        sums.reach += line.weight * reach
        return 0


def position_of(Line line):
    return line.position


cdef inline double stake_of(Line line) noexcept:
    """What the player wins at a fold, or what a showdown is for."""
    cdef unsigned folded = line.state.hand.betting.folded
    if not folded:
        return min(line.state.hand.betting.spent[0], line.state.hand.betting.spent[1])
    return line.state.hand.betting.spent[folded >> 1] * (-1 if folded >> line.position & 1 else 1)
