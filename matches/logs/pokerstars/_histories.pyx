"""The text of PokerStars hand histories. A chip is a dollar, and a bet is a total for its round."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy
from libc.time cimport gmtime_r, time_t, tm

from acpc._hand cimport Hand, Move
from acpc._lines cimport is_space
from acpc._rules cimport (
    CALLS, FOLDS, MAX_PLAYERS, RAISES, Betting, Rules, advance, begin, is_showdown
)
from evaluator._ranks cimport BEST_RANK
from matches.logs._export cimport ByteBuffer
from matches.logs._replay cimport WRONG_VALUES, BatchReplay, has_whole_betting
from matches.logs.pokerstars._pots cimport CENTS, Pots, share_out

from acpc import game
from matches.logs import _scan
from matches.logs.pokerstars.names import describe_hand

cdef int NAME_ORDER = _scan.NAME_ORDER, START = _scan.START, END = _scan.END
cdef int64_t UNLIMITED = game.UNLIMITED
cdef int64_t BUY_IN = 1000  # In big blinds. An unlimited stack is written as enough of these.
cdef uint64_t FIRST_NUMBER = 100_000_000_000_000_000ULL  # Hand numbers have 18 digits.
cdef const char* RANKS = b"23456789TJQKA"
cdef const char* SUITS = b"cdhs"
cdef tuple DEALS = (b"", b"*** FLOP *** ", b"*** TURN *** ", b"*** RIVER *** ")
cdef tuple FOLDED = (b"before Flop", b"on the Flop", b"on the Turn", b"on the River")


@cython.final
cdef class HistoryWriter:
    """Writes batches of hands. `zone` is the name of their time zone."""

    cdef ByteBuffer text
    cdef bytes zone
    cdef list descriptions  # By rank, once they have been needed.
    # The hand that is being written:
    cdef const Rules* rules
    cdef Hand hand
    cdef Pots pots
    cdef list names
    cdef int first_seated  # The position in seat 1.
    cdef int first_to_show
    cdef int fold_rounds[MAX_PLAYERS]

    def __cinit__(self, bytes zone not None):
        self.text, self.zone, self.descriptions = ByteBuffer(None), zone, [None] * (BEST_RANK + 1)

    def write(
        self, BatchReplay replay not None, table, dict seatings not None, const int64_t[::1] times
    ):
        """Each hand's text, which is empty if the format cannot state the hand.

        For each name order, `seatings` has the names, the position in seat 1, and as bits the
        positions whose cards are dealt openly. `times` are seconds since 1970 on the zone's clocks.
        """
        cdef bytes title = table.title, table_name = table.name
        cdef list posts = table.posts, roles = table.roles, hands = []
        cdef uint64_t salt = table.salt
        cdef unsigned dealt
        cdef Py_ssize_t row
        cdef bint is_whole
        self.rules = replay.rules
        for row in range(replay.count):
            if not self.read(replay, row):
                hands.append(b"")
                continue
            self.names, self.first_seated, dealt = seatings[replay.table[row, NAME_ORDER]]
            self.add_title(hand_number(replay, row, salt + times[row]), title, times[row])
            self.add_seats(table_name)
            self.add_start(posts, dealt & self.hand.shown)
            is_whole = self.add_betting()
            self.add_showdown()
            self.add_summary(roles)
            history = self.text.take()
            hands.append(history if is_whole else b"")
        return hands

    cdef bint read(self, BatchReplay replay, Py_ssize_t row) noexcept:
        cdef double values[MAX_PLAYERS]
        cdef int fault = replay.read(row, &self.hand, values)
        cdef bint is_stated = fault and replay.is_sound is not None and replay.is_sound[row]
        return (
            has_whole_betting(fault)
            and (is_stated or fault != WRONG_VALUES)
            and self.hand.board_known >= self.rules.board_seen[self.hand.betting.round]
            and share_out(self.rules, &self.hand, &replay.values[row, 0], is_stated, &self.pots)
        )

    cdef int add_title(self, int64_t number, bytes title, time_t time) except -1:
        cdef tm clock
        if gmtime_r(&time, &clock) == NULL:
            raise ValueError(f"{time} is no time")
        self.number(b"PokerStars Hand #", number)
        self.text.add(b": ")
        self.text.add(title)
        self.number(b" - ", 1900 + clock.tm_year)
        self.two_digits(b"/", 1 + clock.tm_mon)
        self.two_digits(b"/", clock.tm_mday)
        self.number(b" ", clock.tm_hour)
        self.two_digits(b":", clock.tm_min)
        self.two_digits(b":", clock.tm_sec)
        self.text.add(b" ")
        return self.text.add(self.zone)

    cdef int add_seats(self, bytes table_name) except -1:
        cdef int seat, players = self.rules.players
        cdef int64_t stack, buy_in = BUY_IN * self.rules.big_blind
        self.text.add(b"\nTable '")
        self.text.add(table_name)
        self.number(b"' ", players)
        self.number(b"-max Seat #", players - self.first_seated)
        self.text.add(b" is the button\n")
        for seat in range(players):
            stack = self.rules.stacks[self.add_seat(seat)]
            if stack == UNLIMITED:
                stack = min(stack, (self.hand.betting.max_spent // buy_in + 1) * buy_in)
            self.chips(b" (", stack)
            self.text.add(b" in chips)\n")
        return 0

    cdef int add_seat(self, int seat) except -1:
        """Returns the position of the seat's player."""
        cdef int position = (self.first_seated + seat) % self.rules.players
        self.number(b"Seat ", seat + 1)
        self.text.add(b": ")
        self.text.add(self.names[position])
        return position

    cdef int add_start(self, list posts, unsigned dealt) except -1:
        cdef int p
        for p, kind in posts:
            self.player(p, b": posts ")
            self.text.add(kind)
            self.chips(b" ", self.rules.blinds[p])
            self.end_bet(p, self.rules.blinds[p])
        self.text.add(b"*** HOLE CARDS ***\n")
        for p in range(self.rules.players):
            if dealt >> p & 1:
                self.text.add(b"Dealt to ")
                self.player(p, b" ")
                self.cards(self.hand.hole[p], 2, b"]\n")
        return 0

    cdef int add_betting(self) except -1:
        """With the board. Returns whether every action is one that PokerStars knows."""
        cdef Betting betting
        cdef Move move
        cdef int i, round = 0
        cdef int64_t earlier = 0  # What each player still betting put in during earlier rounds.
        begin(self.rules, &betting)
        self.first_to_show = 0
        for i in range(self.hand.num_moves):
            move = self.hand.moves[i]
            if move.round > round:
                round, earlier, self.first_to_show = move.round, betting.max_spent, 0
                self.add_board(round)
            if move.kind == RAISES and move.size <= betting.max_spent:
                return False
            if move.kind != CALLS or not is_idle(self.rules, &betting):
                self.add_action(&betting, move, earlier)
            advance(self.rules, &betting, move.kind, move.size)
        if self.pots.uncalled:
            self.money(b"Uncalled bet (", self.pots.uncalled)
            self.text.add(b") returned to ")
            self.player(self.pots.bettor, b"\n")
        for i in range(round, betting.round):
            self.add_board(i + 1)
        return True

    cdef int add_action(self, const Betting* before, Move move, int64_t earlier) except -1:
        cdef int p = move.actor
        cdef int64_t total = min(before.max_spent, self.rules.stacks[p])
        if move.kind == FOLDS:
            self.fold_rounds[p] = move.round
            return self.player(p, b": folds\n")
        if move.kind == CALLS and total == before.spent[p]:
            return self.player(p, b": checks\n")
        if move.kind == CALLS:
            self.player(p, b": calls")
            self.chips(b" ", total - before.spent[p])
            return self.end_bet(p, total)
        self.first_to_show = p
        self.player(p, b": bets" if before.max_spent == earlier else b": raises")
        self.chips(b" ", move.size - before.max_spent)
        if before.max_spent > earlier:
            self.chips(b" to ", move.size - earlier)
        return self.end_bet(p, move.size)

    cdef int add_board(self, int round) except -1:
        self.text.add(DEALS[round])
        if round == 1:
            return self.cards(self.hand.board, 3, b"]\n")
        self.cards(self.hand.board, round + 1, b"] ")
        return self.cards(self.hand.board + round + 1, 1, b"]\n")

    cdef int add_showdown(self) except -1:
        """With what each player collects."""
        cdef int i, p, pot, players = self.rules.players
        if is_showdown(self.rules, &self.hand.betting):
            self.text.add(b"*** SHOW DOWN ***\n")
            for i in range(players):
                p = (self.first_to_show + i) % players
                if self.pots.ranks[p]:
                    self.player(p, b": shows ")
                    self.cards(self.hand.hole[p], 2, b"] (")
                    self.text.add(self.description(p))
                    self.text.add(b")\n")
                elif not self.hand.betting.folded >> p & 1:
                    self.player(p, b": doesn't show" if self.pots.won[p] else b": mucks")
                    self.text.add(b" hand\n")
        for pot in reversed(range(self.pots.count)):
            for p in range(players):
                if self.pots.awards[pot][p]:
                    self.player(p, b" collected")
                    self.money(b" ", self.pots.awards[pot][p])
                    self.pot_name(pot, b" from main pot", b" from side pot")
                    self.text.add(b"\n" if self.pots.count > 1 else b" from pot\n")
        return 0

    cdef int add_summary(self, list roles) except -1:
        cdef int pot, seat, p
        self.money(b"*** SUMMARY ***\nTotal pot ", self.pots.total)
        for pot in range(self.pots.count if self.pots.count > 1 else 0):
            self.pot_name(pot, b" Main pot", b" Side pot")
            self.money(b" ", self.pots.sizes[pot])
            self.text.add(b".")
        self.money(b" | Rake ", self.pots.rake)
        if self.hand.betting.round:
            self.text.add(b"\nBoard ")
            self.cards(self.hand.board, self.rules.board_seen[self.hand.betting.round], b"]")
        for seat in range(self.rules.players):
            self.text.add(b"\n")
            p = self.add_seat(seat)
            self.text.add(roles[p])
            self.add_outcome(p)
        return self.text.add(b"\n\n\n\n")

    cdef int add_outcome(self, int p) except -1:
        if self.hand.betting.folded >> p & 1:
            self.text.add(b" folded ")
            self.text.add(FOLDED[self.fold_rounds[p]])
            return self.text.add(b"" if self.hand.betting.spent[p] else b" (didn't bet)")
        if self.pots.ranks[p]:
            self.text.add(b" showed ")
            self.cards(self.hand.hole[p], 2, b"] and ")
            if self.pots.won[p]:
                self.money(b"won (", self.pots.won[p])
            self.text.add(b") with " if self.pots.won[p] else b"lost with ")
            return self.text.add(self.description(p))
        if not self.pots.won[p] and is_showdown(self.rules, &self.hand.betting):
            return self.text.add(b" mucked")
        self.money(b" collected (", self.pots.won[p])
        return self.text.add(b")")

    cdef bytes description(self, int p):
        cdef uint8_t cards[7]
        if self.descriptions[self.pots.ranks[p]] is None:
            memcpy(cards, self.hand.board, 5)
            memcpy(cards + 5, self.hand.hole[p], 2)
            self.descriptions[self.pots.ranks[p]] = describe_hand(cards[:7])
        return self.descriptions[self.pots.ranks[p]]

    # Each of these adds a value, with the words that come before or after it.

    cdef int player(self, int position, bytes after) except -1:
        self.text.add(self.names[position])
        return self.text.add(after)

    cdef int end_bet(self, int position, int64_t total) except -1:
        return self.text.add(b" and is all-in\n" if total == self.rules.stacks[position] else b"\n")

    cdef int pot_name(self, int pot, bytes main, bytes side) except -1:
        """A single pot needs no name, and a single side pot no number."""
        if self.pots.count > 1:
            self.text.add(side if pot else main)
        return self.number(b"-", pot) if pot and self.pots.count > 2 else 0

    cdef int cards(self, const uint8_t* cards, int count, bytes after) except -1:
        cdef char letters[15]
        cdef int i
        for i in range(count):
            letters[3 * i] = b" " if i else b"["
            letters[3 * i + 1], letters[3 * i + 2] = RANKS[cards[i] >> 2], SUITS[cards[i] & 3]
        self.text.add_span(letters, 3 * count)
        return self.text.add(after)

    cdef int chips(self, bytes before, int64_t chips) except -1:
        return self.money(before, chips * CENTS)

    cdef int money(self, bytes before, int64_t cents) except -1:
        """If one amount has cents, all have them. Otherwise pokerkit would split whole chips."""
        self.text.add(before)
        self.number(b"$", cents // CENTS)
        return self.two_digits(b".", cents % CENTS) if self.pots.has_cents else 0

    cdef int number(self, bytes before, int64_t number) except -1:
        self.text.add(before)
        return self.text.add_number(number)

    cdef int two_digits(self, bytes before, int number) except -1:
        self.text.add(before)
        return self.number(b"0" if number < 10 else b"", number)


cdef bint is_idle(const Rules* rules, const Betting* betting) noexcept:
    """Whether the actor's blind covers every other stack, so that a site gives it no turn."""
    cdef int p
    for p in range(rules.players):
        if p != betting.actor and rules.stacks[p] > betting.spent[betting.actor]:
            return False
    return True


cdef int64_t hand_number(BatchReplay replay, Py_ssize_t row, uint64_t salt) noexcept:
    """A hash of the hand's line but for its spaces: FNV-1a, and then SplitMix64's last steps."""
    cdef const char* data = replay.data
    cdef uint64_t bits = salt * 0x9E3779B97F4A7C15ULL
    cdef int64_t at
    for at in range(replay.table[row, START], replay.table[row, END]):
        if not is_space(data[at]):
            bits = (bits ^ <uint8_t>data[at]) * 0x100000001B3ULL
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL
    return FIRST_NUMBER + (bits ^ bits >> 31) % (9 * FIRST_NUMBER)
