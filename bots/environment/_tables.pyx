"""Many hands of a two-player game side by side, one at each table. A *row* is a table's number.

A hand's cards follow from the seed and its number alone.

The tables can count each hand's *luck*: at every deal, the chips at stake times the change in the
two hands' equities against each other. It has a mean of zero, so taking it from the payoff leaves
the expectation as it is, and pays an all-in its expected value.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from acpc._hand cimport Hand, copy_hand, deal, payoffs, play, restrict_to, start_hand
from acpc._lines cimport LINE_ROOM, Cursor, describe_options, read_action, read_state, write_state
from acpc._random cimport draw_below, mix
from acpc._rules cimport CALLS, MAX_PLAYERS, RAISES, Rules, is_legal, make_legal
from acpc._state cimport Action, State, single_action
from bots.observations._features cimport PRIVATE_FEATURES, write_private_features
from bots.observations._observer cimport ActionTensor, Choices, Observer, kind_of_slot
from bots.observations._strengths cimport Strength, Strengths
from bots.traversal._traversal cimport allocate

import numpy as np

from acpc import AcpcError

HIDDEN_WIDTH = PRIVATE_FEATURES + 2


cdef struct Table:
    uint64_t random
    Strength strengths[2]
    int strength_sizes[2]  # The size of the board that each was found on, or -1.
    double equity  # Position 0's against position 1, on a board of `equity_size` cards.
    int equity_size
    int sent  # How many of the hand's states `unsent_lines` has given.
    Choices choices  # The menu, while the hand is in play.
    ActionTensor tensor  # If the observations have one.
    Hand hand


@cython.final
cdef class Tables:
    cdef Observer observer
    cdef Strengths strengths
    cdef const Rules* rules
    cdef Table* tables
    cdef Py_ssize_t count
    cdef uint64_t seed
    cdef bint counts_luck
    cdef list keep_alive
    # By row: the position to act, or -1 without a hand in play; [row, position] the chips put in;
    # and position 0's payoff and luck.
    cdef readonly object actors, spent, payoffs, luck
    cdef int8_t[::1] actor_of
    cdef double[:, ::1] spent_of
    cdef double[::1] payoff_of, luck_of

    def __cinit__(
        self, Observer observer not None, Py_ssize_t count, uint64_t seed, bint counts_luck=False
    ):
        self.observer, self.strengths, self.rules = observer, observer.strengths, observer.rules
        self.count, self.seed, self.counts_luck, self.keep_alive = count, seed, counts_luck, []
        self.actor_of = self.actors = np.full(count, -1, np.int8)
        self.spent_of = self.spent = np.zeros((count, 2))
        self.payoff_of = self.payoffs = np.zeros(count)
        self.luck_of = self.luck = np.zeros(count)
        self.tables = <Table*>allocate(self.keep_alive, count * sizeof(Table))

    cdef Table* at(self, Py_ssize_t row) except NULL:
        if not 0 <= row < self.count:
            raise IndexError(f"there is no table {row}")
        return &self.tables[row]

    cdef Table* in_play(self, Py_ssize_t row) except NULL:
        cdef Table* table = self.at(row)
        if self.actor_of[row] < 0:
            raise ValueError(f"table {row} has no hand in play")
        return table

    cdef Table* seen_from(self, Py_ssize_t row, int position) except NULL:
        cdef Table* table = self.at(row)
        if position not in (0, 1) or not table.hand.shown:
            raise ValueError(f"table {row} has no cards for position {position}")
        return table

    def deal(self, const Py_ssize_t[:] rows not None, const int64_t[:] numbers not None):
        """Start the hands with these numbers."""
        cdef uint8_t cards[52]
        cdef Table* table
        cdef Py_ssize_t i
        cdef int place, other, size = self.strengths.deck.num_cards
        cdef int needed = 2 * self.rules.hole_cards + self.rules.board_seen[self.rules.rounds - 1]
        if rows.shape[0] != numbers.shape[0]:
            raise ValueError("need a number for each table")
        for i in range(rows.shape[0]):
            table = self.at(rows[i])
            table.random = mix(mix(self.seed) ^ <uint64_t>numbers[i])
            memcpy(cards, self.strengths.deck.cards, size)
            for place in range(needed):
                other = place + draw_below(&table.random, size - place)
                cards[place], cards[other] = cards[other], cards[place]
            start_hand(self.rules, &table.hand, <uint32_t>numbers[i])
            deal(self.rules, &table.hand, cards)
            table.strength_sizes[0] = table.strength_sizes[1] = table.equity_size = -1
            table.sent = table.tensor.used = 0
            self.luck_of[rows[i]] = 0
            self.publish(rows[i])

    def observe(self, const Py_ssize_t[:] rows not None):
        """The actors' observations, and which slots are legal."""
        cdef Observer observer = self.observer
        cdef Py_ssize_t i, count = rows.shape[0]
        results = np.empty((count, observer.width), "f4"), np.empty((count, observer.slots), bool)
        cdef float[:, ::1] out = results[0]
        cdef uint8_t[:, ::1] legal = results[1].view(np.uint8)
        cdef Strength strength = Strength(0, 0)
        cdef Table* table
        cdef int slot, actor
        for i in range(count):
            table = self.in_play(rows[i])
            actor = table.hand.betting.actor
            if observer.offsets.card_features >= 0:
                strength = self.strength(table, actor)
            memset(&out[i, 0], 0, observer.width * sizeof(float))  # Row by row, for the cache.
            observer.write_betting(&table.hand, &table.tensor, &out[i, 0])
            observer.write_cards(&table.hand, table.hand.hole[actor], strength, &out[i, 0])
            for slot in range(observer.slots):
                legal[i, slot] = table.choices.legal >> slot & 1
        return results

    def observe_as(self, Py_ssize_t row, int position):
        """One observation, as if it were this position's turn. The hand may be over."""
        cdef Table* table = self.seen_from(row, position)
        cdef Hand hand
        result = np.zeros(self.observer.width, np.float32)
        cdef float[::1] out = result
        copy_hand(&hand, &table.hand)
        hand.betting.actor = position
        self.observer.write_betting(&hand, &table.tensor, &out[0])
        self.observer.write_cards(
            &hand, hand.hole[position], self.strength(table, position), &out[0]
        )
        return result

    def observe_hidden(self, const Py_ssize_t[:] rows not None):
        """What only a critic may see: the other hand's features, and the actor's equity against it.

        That equity, from -1 to 1, comes a second time with the root of the share of chips at stake.
        """
        result = np.empty((rows.shape[0], HIDDEN_WIDTH), np.float32)
        cdef float[:, ::1] out = result
        cdef Table* table
        cdef Py_ssize_t i
        cdef int other, size
        cdef double edge
        for i in range(rows.shape[0]):
            table = self.in_play(rows[i])
            other = 1 - table.hand.betting.actor
            size = self.rules.board_seen[table.hand.betting.round]
            write_private_features(
                table.hand.hole[other], self.rules.hole_cards, table.hand.board, size,
                13 - self.observer.ranks, self.strength(table, other), &out[i, 0],
            )
            edge = (2 * self.equity(table, size) - 1) * (1 if other else -1)
            out[i, PRIVATE_FEATURES] = edge
            out[i, PRIVATE_FEATURES + 1] = edge * sqrt(
                min(table.hand.betting.max_spent / self.observer.most_stake, 1.0)
            )
        return result

    def play(self, const Py_ssize_t[:] rows not None, const int64_t[:] slots not None):
        """Take an action of the menu at each table. If one is illegal, none is taken."""
        cdef const Choices* choices
        cdef Py_ssize_t i, count = rows.shape[0]
        cdef int32_t[::1] totals = np.zeros(count, np.int32)
        if slots.shape[0] != count:
            raise ValueError("need an action for each table")
        for i in range(count):
            choices = &self.in_play(rows[i]).choices
            if not (0 <= slots[i] < self.observer.slots and choices.legal >> slots[i] & 1):
                legal = [slot for slot in range(self.observer.slots) if choices.legal >> slot & 1]
                raise AcpcError(
                    f"Action {slots[i]} is not legal at table {rows[i]}, where the legal ones are "
                    f"{legal}."
                )
            if kind_of_slot(slots[i]) == RAISES:
                totals[i] = choices.totals[slots[i]]
        for i in range(count):
            self.advance(rows[i], kind_of_slot(slots[i]), totals[i])

    def play_action(self, Py_ssize_t row, action):
        """Take any action. An illegal one is corrected, as the dealer corrects it."""
        cdef Action chosen = single_action(action)
        cdef int kind = chosen.code
        cdef int64_t size = chosen.size
        make_legal(self.rules, &self.in_play(row).hand.betting, &kind, &size)
        self.advance(row, kind, size)

    def play_answer(self, Py_ssize_t row, bytes asked not None, bytes answer not None):
        """Take a client's line as the dealer does, or give False if it is no answer to `asked`."""
        cdef Table* table = self.in_play(row)
        cdef Cursor rest = Cursor(answer, <const char*>answer + len(answer))
        cdef char line[LINE_ROOM]
        cdef Hand echoed
        cdef int kind = CALLS
        cdef int64_t size = 0
        if answer.startswith(asked):
            rest.at += len(asked)
        elif read_state(&rest, self.rules, &echoed, True) or echoed.viewer < 0:
            return False
        elif line[:write_state(line, self.rules, &echoed, echoed.viewer) - line] != asked:
            return False
        if rest.at < rest.end and rest.at[0] == b":":
            rest.at += 1
            if not read_action(&rest, self.rules, &kind, &size):
                kind, size = CALLS, 0
        make_legal(self.rules, &table.hand.betting, &kind, &size)
        self.advance(row, kind, size)
        return True

    def ask(self, const Py_ssize_t[:] rows not None, player):
        """Let one player act at each of these tables."""
        cdef Table* table
        cdef Py_ssize_t i
        for i in range(rows.shape[0]):
            table = self.in_play(rows[i])
            view = self.view(rows[i], table.hand.betting.actor, table.hand.number)
            self.play_action(rows[i], player.act(view))

    cpdef State view(self, Py_ssize_t row, int position, uint32_t number):
        """A table's hand as one position sees it, under the number that it has for that player."""
        self.seen_from(row, position)
        cdef State view = self.state(row)
        restrict_to(self.rules, &view.hand, position)
        view.hand.number = number
        return view

    cpdef State state(self, Py_ssize_t row):
        """A table's hand, with all its cards."""
        cdef State state = State.__new__(State, self.observer.layout.game)
        copy_hand(&state.hand, &self.at(row).hand)
        return state

    def unsent_lines(self, Py_ssize_t row, int position, uint32_t number):
        """The MATCHSTATE lines that a dealer would have sent since the last call."""
        cdef Table* table = self.seen_from(row, position)
        cdef char line[LINE_ROOM]
        cdef Hand hand, view
        cdef int i
        copy_hand(&hand, &table.hand)
        start_hand(self.rules, &hand, number)
        hand.shown, hand.board_known = table.hand.shown, table.hand.board_known
        lines = []
        for i in range(table.hand.num_moves + 1):
            if i >= table.sent:
                copy_hand(&view, &hand)
                restrict_to(self.rules, &view, position)
                lines.append(line[:write_state(line, self.rules, &view, position) - line])
            if i < table.hand.num_moves:
                play(self.rules, &hand, table.hand.moves[i].kind, table.hand.moves[i].size)
        table.sent = table.hand.num_moves + 1
        return lines

    cdef int advance(self, Py_ssize_t row, int kind, int32_t size) except -1:
        cdef Table* table = self.in_play(row)
        cdef int before = self.rules.board_seen[table.hand.betting.round]
        if not is_legal(self.rules, &table.hand.betting, kind, size):  # If a row came twice.
            raise ValueError(f"at table {row}, {describe_options(self.rules, &table.hand)}")
        cdef int actions = table.hand.betting.actions
        play(self.rules, &table.hand, kind, size)
        if self.observer.has_action_tensor:
            self.observer.note(
                &table.tensor, table.hand.moves[table.hand.num_moves - 1], actions, &table.choices
            )
        cdef int after = self.rules.board_seen[table.hand.betting.round]
        cdef double stake = min(table.hand.betting.spent[0], table.hand.betting.spent[1])
        if self.counts_luck and after > before:
            self.luck_of[row] -= 2 * stake * self.equity(table, before)
            self.luck_of[row] += 2 * stake * self.equity(table, after)
        self.publish(row)
        return 0

    cdef void publish(self, Py_ssize_t row) noexcept:
        cdef const Hand* hand = &self.tables[row].hand
        cdef double values[MAX_PLAYERS]
        self.actor_of[row], values[0] = hand.betting.actor, 0
        self.spent_of[row, 0], self.spent_of[row, 1] = hand.betting.spent[0], hand.betting.spent[1]
        if hand.betting.actor < 0:
            payoffs(self.rules, hand, values)
        else:
            self.observer.menu_at(hand, &self.tables[row].choices)
        self.payoff_of[row] = values[0]

    cdef Strength strength(self, Table* table, int position) noexcept:
        cdef int size = self.rules.board_seen[table.hand.betting.round]
        if table.strength_sizes[position] != size:
            table.strength_sizes[position] = size
            table.strengths[position] = self.strengths.of_hand(
                self.strengths.hand_of(table.hand.hole[position]), table.hand.board, size
            )
        return table.strengths[position]

    cdef double equity(self, Table* table, int size) noexcept:
        if table.equity_size != size:
            table.equity_size = size
            table.equity = self.strengths.matchup(
                table.hand.hole[0], table.hand.hole[1], table.hand.board, size, &table.random
            )
        return table.equity
