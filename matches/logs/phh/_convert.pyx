"""PHH hands as standard lines, each with the game that it states."""

cimport cython
from libc.math cimport INFINITY, fabs, rint
from libc.stdint cimport int64_t
from libc.string cimport memchr, memcpy, memset

from acpc._hand cimport NO_VIEWER, Hand
from acpc._lines cimport LINE_ROOM, Cursor, write_number, write_state, write_value
from acpc._rules cimport MAX_PLAYERS, RAISES, Rules
from matches.logs.phh._actions cimport Showing, describe_amount, in_chips, play_actions
from matches.logs.phh._fields cimport (
    ACTIONS, ANTES, BIG_BET, BLINDS, FINISHING_STACKS, MAX_ACTIONS, MIN_BET, NOTHING, PLAYERS,
    RESULTS, SMALL_BET, STARTING_STACKS, UNUSUAL, WINNINGS, Fields, Outcome, read_table
)
from matches.logs.phh._results cimport are_sound, work_out

import numpy as np

from acpc.support.errors import quote
from matches.logs.phh._fields import KEY_NAMES


cdef struct Row:
    int64_t line, number, flags
    int64_t players, first_player, small_bet, big_bet  # The bets are 0 in no-limit.
    int64_t blinds[MAX_PLAYERS]
    int64_t stacks[MAX_PLAYERS]


cdef enum:  # Flags.
    IS_UNNAMED = 1
    IS_SOUND = 2  # Its results are right under PHH's own rules, with mucks, odd chips and rake.
    IS_BEFORE_RAKE = 4
    IS_STRADDLED = 8
    IS_OVER_CAP = 16  # It has more raises than the competition's limit games allow.
    IS_FREE_FOLD = 32  # It has a fold with nothing to call.

UNNAMED, SOUND, BEFORE_RAKE = IS_UNNAMED, IS_SOUND, IS_BEFORE_RAKE
STRADDLED, OVER_CAP, FREE_FOLD = IS_STRADDLED, IS_OVER_CAP, IS_FREE_FOLD

# The columns of `rows`. Those of GAME state the game, but for its stacks.
LINE, NUMBER, FLAGS = range(3)
GAME, STACKS = slice(3, 7 + MAX_PLAYERS), slice(7 + MAX_PLAYERS, None)


@cython.final
cdef class Converter:
    """Gathers hands. `scale` is the chips in one unit of PHH, and `stack` stands for `inf`."""

    cdef readonly list lines  # For each hand, its standard line.
    cdef readonly list left_out  # (line, cause)
    cdef readonly Py_ssize_t offset  # Where the last call stopped,
    cdef readonly int64_t line  # and the number of the line there.
    cdef public int64_t count  # Tables so far, which numbers the hands that have no number.
    cdef bytearray packed
    cdef double scale
    cdef int64_t stack
    cdef Fields fields
    cdef Rules rules
    cdef Hand hand

    def __cinit__(self, double scale, int64_t stack):
        self.lines, self.left_out, self.packed = [], [], bytearray()
        self.scale, self.stack = scale, stack

    @property
    def rows(self):
        return np.frombuffer(bytes(self.packed), np.int64).reshape(-1, sizeof(Row) // 8)

    def convert(self, bytes data not None, Py_ssize_t offset, int64_t line, bint is_last):
        """Take tables in the usual layout. Returns whether it stopped at one in another.

        Unless the data is the file's last, its last table is left, as it may go on.
        """
        if not (0 <= offset <= len(data) and data[len(data) - 1:] in (b"", b"\n")):
            raise ValueError("need whole lines")
        cdef const char* base = data
        cdef Cursor text = Cursor(base + offset, base + len(data))
        cdef const char* counted = text.at
        cdef Outcome outcome
        while True:
            outcome = read_table(&text, &self.fields)
            line += count_lines(counted, self.fields.start)
            counted = self.fields.start
            if outcome in (UNUSUAL, NOTHING) or (text.at == text.end and not is_last):
                self.offset, self.line = counted - base, line
                return outcome == UNUSUAL
            cause = self.take_hand(line)
            if cause is not None:
                self.left_out.append((line, cause))
            self.count += 1

    cdef str take_hand(self, int64_t line):
        cdef Row row
        cdef Showing showing
        cdef double values[MAX_PLAYERS]
        memset(&row, 0, sizeof(Row))
        cause = (
            check_fields(&self.fields)
            or self.state_game(&row)
            or play_actions(&self.fields, &self.rules, self.scale, &self.hand, &showing)
            or self.find_values(showing, &row, values)
        )
        if cause is None:
            row.line, row.number = line, self.count if self.fields.hand < 0 else self.fields.hand
            row.flags |= IS_OVER_CAP * (self.rules.is_limit and is_over_cap(&self.hand))
            row.flags |= IS_FREE_FOLD * showing.has_free_fold
            self.lines.append(self.write(&row, values))
            self.packed.extend((<char*>&row)[:sizeof(Row)])
        return cause

    cdef str state_game(self, Row* row):
        cdef const Fields* fields = &self.fields
        cdef Rules* rules = &self.rules
        cdef int p, key, players = fields.counts[STARTING_STACKS]
        cdef double blind, amount, largest = 0
        cdef bint has_chips = False
        rules.is_limit = fields.variant.at[0] == b"F"
        for key in range(BIG_BET + 1):
            for p in range(fields.counts[key] if sets_the_game(key, rules.is_limit) else 0):
                amount = fields.numbers[key][p]
                if key == ANTES and amount:
                    return "it has antes, which no ACPC game has"
                if in_chips(amount, self.scale) < 0:
                    return f"an amount in {KEY_NAMES[key]} {describe_amount(amount, self.scale)}"
                if key > BLINDS and (amount <= 0 or in_chips(amount, self.scale) == 0):
                    return f"an amount in {KEY_NAMES[key]} is not above 0"
        row.players, rules.players, rules.rounds, rules.hole_cards = players, players, 4, 2
        rules.deck, rules.big_blind, rules.free_folds = (1ULL << 52) - 1, 1, True
        for p in range(players):
            # Heads-up, the blinds are reversed. A negative one is posted on joining the table,
            # and does not move the first turn, which follows the largest of the others.
            blind = fields.numbers[BLINDS][1 - p if players == 2 else p]
            if blind >= largest:
                largest, row.first_player = blind, (p + 1) % players
            amount = fields.numbers[STARTING_STACKS][p]
            row.stacks[p] = self.stack if amount == INFINITY else in_chips(amount, self.scale)
            row.blinds[p] = in_chips(blind, self.scale)
            if row.blinds[p] > row.stacks[p]:
                return f"the stack of p{p + 1} is less than its blind, which no ACPC game allows"
            rules.blinds[p], rules.stacks[p] = row.blinds[p], row.stacks[p]
            rules.big_blind = max(rules.big_blind, row.blinds[p])
            rules.free_folds &= players == 2 or row.stacks[p] == row.stacks[0]  # As `Game` demands.
            has_chips |= row.blinds[p] < row.stacks[p]
        if not has_chips:
            return "nobody has chips after the blinds, which no ACPC game allows"
        if rules.is_limit:
            row.small_bet = in_chips(fields.numbers[SMALL_BET][0], self.scale)
            row.big_bet = in_chips(fields.numbers[BIG_BET][0], self.scale)
        row.flags |= IS_STRADDLED * (rules.big_blind > max(row.blinds[0], row.blinds[1], 1))
        for p in range(4):
            rules.first_players[p], rules.max_raises[p] = 0 if p else row.first_player, 255
            rules.raise_sizes[p] = row.small_bet if p < 2 else row.big_bet
            rules.board_seen[p] = p + 2 if p else 0
        return None

    cdef str find_values(self, Showing showing, Row* row, double* values):
        """The results that the hand states, or else those that its actions give."""
        cdef const Fields* fields = &self.fields
        cdef double due[MAX_PLAYERS]
        cdef int p, players = self.rules.players
        cdef bint is_stated = fields.counts[RESULTS] > 0 or fields.counts[FINISHING_STACKS] > 0
        cdef bint is_decided = work_out(fields, &self.rules, &self.hand, showing, due)
        for p in range(players if is_stated else 0):
            if fields.counts[RESULTS] > 0:
                values[p] = fields.numbers[RESULTS][p]
            else:
                values[p] = fields.numbers[FINISHING_STACKS][p] - fields.numbers[STARTING_STACKS][p]
            values[p] *= self.scale
            is_stated &= fabs(values[p]) < 1e14  # An unknown stack states nothing.
        if is_stated:
            row.flags |= IS_SOUND * are_sound(fields, &self.hand, values, due, is_decided)
        elif is_decided:
            memcpy(values, due, players * sizeof(double))
            row.flags |= IS_SOUND | IS_BEFORE_RAKE * (fields.counts[WINNINGS] > 0)
        else:
            return "its showdown has unknown cards, and it states no result"
        return None

    cdef bytes write(self, Row* row, const double* values):
        cdef char state[LINE_ROOM]
        cdef char start[32]
        cdef char* end = write_state(state, &self.rules, &self.hand, NO_VIEWER)
        cdef Cursor name
        cdef int p
        cdef list names = []
        for p in range(self.rules.players):
            end[0] = b"|" if p else b":"
            end = write_value(end + 1, rint(values[p] * 1e6) / 1e6)
            name = self.fields.players[p]
            if self.fields.counts[PLAYERS] > 0 and name.at < name.end:
                names.append(name.at[:name.end - name.at])
            else:
                names.append(b"p%d" % (p + 1))
                row.flags |= IS_UNNAMED
        end[0] = b":"
        memcpy(start, state, 6)  # The state has "STATE:0", as a Hand's number has only 32 bits.
        return b"".join((
            start[:write_number(start + 6, row.number) - start], state[7:end + 1 - state],
            b"|".join(names), b"\n",
        ))


cdef str check_fields(const Fields* fields):
    cdef bytes variant = fields.variant.at[:fields.variant.end - fields.variant.at]
    cdef int key, players = fields.counts[STARTING_STACKS]
    if variant != b"NT" and variant != b"FT":
        return f"its variant is {quote(variant)}, and only NT and FT are ACPC games"
    for key in range(ACTIONS + 1):
        if fields.counts[key] < 0 and (key == ACTIONS or sets_the_game(key, variant == b"FT")):
            return f"it lacks {KEY_NAMES[key]}"
    if not 2 <= players <= MAX_PLAYERS:
        return f"it has {players} starting stacks, and an ACPC game has 2 to 10 players"
    for key in range(ACTIONS):
        if (key < MIN_BET or key == PLAYERS) and fields.counts[key] not in (-1, players):
            return f"it has {players} starting stacks, but {fields.counts[key]} {KEY_NAMES[key]}"
    if fields.counts[ACTIONS] > MAX_ACTIONS:
        return f"it has over {<int>MAX_ACTIONS:,} actions"
    return None


cdef inline bint sets_the_game(int key, bint is_limit) noexcept:
    return key <= STARTING_STACKS or (key in (SMALL_BET, BIG_BET) if is_limit else key == MIN_BET)


cdef bint is_over_cap(const Hand* hand) noexcept:
    cdef int raises[4]
    cdef int i
    raises[:] = [1, 0, 0, 0]  # The blind counts.
    for i in range(hand.num_moves):
        raises[hand.moves[i].round] += hand.moves[i].kind == RAISES
    return max(raises[0], raises[1], raises[2], raises[3]) > 4


cdef inline int64_t count_lines(const char* at, const char* end) noexcept:
    cdef int64_t count = 0
    while True:
        at = <const char*>memchr(at, b"\n", end - at)
        if at == NULL:
            return count
        at, count = at + 1, count + 1
