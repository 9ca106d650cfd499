"""The dealer's loop: deal, tell every seat, hear the actor, keep the clocks, settle."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcmp, memcpy

from acpc._hand cimport Hand, copy_hand, deal, payoffs, play, restrict_to, start_hand
from acpc._lines cimport (
    LINE_ROOM, Cursor, describe_options, read_action, read_state, write_state
)
from acpc._rules cimport CALLS, MAX_PLAYERS, RAISES, Rulebook, Rules, make_legal
from acpc._state cimport Action, State, single_action
from dealer._records cimport Records
from dealer._wire cimport OUTBOX, TICK_MICROS, Wire, now

import os
import re
import socket

from acpc.dealing import deals
from acpc.errors import AcpcError, quote
from dealer.settings import Conduct, SeatError

cdef int64_t FOREVER = 1LL << 61

CLOSED = "closed its connection"
UNSENT = "could not send state to seat {}"
UNHEARD = "could not get action from seat {}"


cdef int64_t micros(milliseconds):
    return min(milliseconds * 1000, FOREVER)


@cython.final
cdef class Seat:
    cdef int index
    cdef Wire wire  # Either a socket,
    cdef object player  # or a Player in this process.
    cdef bint patient
    cdef double total
    cdef int64_t hand_time, match_time, slowest, responses, corrected, ignored
    cdef str first_correction


@cython.final
cdef class Table:
    """One match. `watch(hand_number)` is called about every tick, and may raise to end it."""

    cdef object settings, game, batches, watch
    cdef Records records
    cdef const Rules* rules
    cdef list seats, names  # names[k]: the end of a log line when position 0 sits in seat k.
    cdef Hand hand
    cdef const uint8_t[:, ::1] batch
    cdef Py_ssize_t batch_row
    cdef int first_seat
    cdef bint fixed_button, started
    cdef int64_t hands, response_limit, hand_limit, match_limit, next_tick
    cdef int64_t asked_at, answered_at
    cdef Seat awaited  # During a tick, the seat whose line is due.
    cdef bytes stray  # The start of the last line passed over while it was.
    cdef char question[LINE_ROOM]  # The state that the actor was sent.
    cdef Py_ssize_t question_size
    cdef int kind  # The actor's answer.
    cdef int64_t size

    def __cinit__(self, settings, Records records not None):
        cdef Seat seat
        self.settings, self.game, self.records = settings, settings.game, records
        self.rules = &(<Rulebook?>self.game._rulebook).rules
        self.hands, self.fixed_button = settings.hands, settings.fixed_button
        self.response_limit = micros(settings.clocks.t_response)
        self.hand_limit = micros(settings.clocks.t_hand)
        self.match_limit = micros(settings.clocks.t_per_hand * settings.hands)
        players = settings.players
        if len(players) != self.rules.players:
            raise ValueError(f"{self.game.name} has {self.rules.players} seats")
        self.seats, self.names = [], []
        for index in range(len(players)):
            seat = Seat()
            seat.index, seat.first_correction = index, None
            self.seats.append(seat)
            self.names.append(os.fsencode(f":{'|'.join(players[index:] + players[:index])}\n"))
        self.batches = deals(self.game, settings.seed)
        self.batch = next(self.batches)
        self.begin_hand(0)

    @property
    def hand_number(self):
        return self.hand.number

    @property
    def totals(self):
        return [(<Seat>seat).total for seat in self.seats]

    @property
    def conduct(self):
        cdef Seat seat
        return [
            Conduct(
                seat.responses, seat.match_time / 1e6, seat.slowest / 1e6,
                seat.corrected, seat.ignored, seat.first_correction,
            )
            for seat in self.seats
        ]

    def replay(self, bytes action not None, int64_t number, int64_t taken, int64_t logged):
        """Take an action from a transaction log, in hand `number`, after `taken` microseconds.

        A hand that it ends goes to the log unless it is among the first `logged`.
        """
        cdef Cursor text = Cursor(action, <const char*>action + len(action))
        if self.hand.number == self.hands:
            raise AcpcError(f"the match has only {self.hands} hands")
        if number != self.hand.number:
            raise AcpcError(f"an action of hand {number}, but hand {self.hand.number} is not over")
        if not read_action(&text, self.rules, &self.kind, &self.size) or text.at != text.end:
            raise AcpcError(f"{quote(action)} is no action of this game")
        if make_legal(self.rules, &self.hand.betting, &self.kind, &self.size):
            legal = describe_options(self.rules, &self.hand)
            raise AcpcError(f"{quote(action)} is illegal: {legal}")
        self.charge(self.seat_at(self.hand.betting.actor), max(taken, 0))
        play(self.rules, &self.hand, self.kind, self.size)
        if self.hand.betting.actor < 0:
            self.settle(number >= logged)
            self.begin_hand(number + 1)

    def delay(self):
        """For `watch`: (seat, seconds, what is known) if a bot's line is due, or else None."""
        if self.awaited is None:
            return None
        return self.awaited.index, (now() - self.asked_at) / 1e6, self.describe_wait(self.awaited)

    def run(self, occupants, watch, patient=()):
        """Play the remaining hands with a connected socket or a Player in each seat.

        `patient` seats get their states only when they must act, in one write. That halves the
        context switches, and suits clients that do nothing between their turns.
        """
        cdef Seat seat
        self.watch = watch
        for seat, occupant in zip(self.seats, occupants, strict=True):
            if isinstance(occupant, socket.socket):
                seat.wire, seat.patient = Wire(occupant), seat.index in patient
            else:
                seat.player = occupant
        try:
            for seat in self.seats:
                if seat.wire is not None:
                    self.greet(seat)
            self.started = True
            self.records.event("STARTED")
            while self.hand.number < self.hands:
                self.play_hand()
            for seat in self.seats:
                self.deliver(seat)
            self.records.event("FINISHED")
        finally:
            self.records.flush()

    cdef int play_hand(self) except -1:
        cdef Seat actor, seat
        while self.hand.betting.actor >= 0:
            actor = self.seat_at(self.hand.betting.actor)
            self.announce()
            for seat in self.seats:
                # There must be room for this hand's last state and the next hand's first.
                if seat is not actor and (
                    not seat.patient or seat.wire.queued > OUTBOX - 2 * LINE_ROOM
                ):
                    self.deliver(seat)
            self.deliver(actor)
            self.asked_at = now()
            if actor.wire is None:
                self.ask_player(actor)
            else:
                self.listen(actor)
            self.charge(actor, self.answered_at - self.asked_at)
            self.records.action(
                self.rules, self.kind, self.size, self.hand.number, self.asked_at, self.answered_at
            )
            play(self.rules, &self.hand, self.kind, self.size)
            if self.answered_at >= self.next_tick:
                self.tick(None)
        self.settle(True)
        self.announce()  # Goes out in one write with the next hand's first state.
        for seat in self.seats:
            if seat.wire is None:
                self.call_player(seat, seat.player.hand_over)
            if self.records.transcribes and self.hand.number % 100 == 0:
                self.records.say(
                    f"Seconds cumulatively spent in match for seat {seat.index}: "
                    f"{seat.match_time // 1000000}\n"
                )
        return self.begin_hand(self.hand.number + 1)

    cdef int begin_hand(self, int64_t number) except -1:
        if self.batch_row == self.batch.shape[0]:
            self.batch, self.batch_row = next(self.batches), 0
        start_hand(self.rules, &self.hand, number)
        deal(self.rules, &self.hand, &self.batch[self.batch_row, 0])
        self.batch_row += 1
        self.first_seat = 0 if self.fixed_button else number % self.rules.players
        for seat in self.seats:
            (<Seat>seat).hand_time = 0
        return 0

    cdef int settle(self, bint logged) except -1:
        cdef double values[MAX_PLAYERS]
        cdef int position
        cdef Seat seat
        payoffs(self.rules, &self.hand, values)
        for position in range(self.rules.players):
            seat = self.seat_at(position)
            seat.total += values[position]
        if logged:
            self.records.hand(self.rules, &self.hand, values, self.names[self.first_seat])
        return 0

    cdef Seat seat_at(self, int position):
        return <Seat>self.seats[(position + self.first_seat) % self.rules.players]

    cdef int position_of(self, Seat seat) noexcept:
        return (seat.index + self.rules.players - self.first_seat) % self.rules.players

    # Time and faults

    cdef int64_t allowance(self, Seat seat) noexcept:
        return min(
            self.response_limit,
            self.hand_limit - seat.hand_time,
            self.match_limit - seat.match_time,
        )

    cdef int charge(self, Seat seat, int64_t taken) except -1:
        if taken > self.allowance(seat):
            raise self.out_of_time(seat)
        seat.hand_time += taken
        seat.match_time += taken
        seat.slowest = max(seat.slowest, taken)
        seat.responses += 1
        return 0

    cdef out_of_time(self, Seat seat):
        clocks, left = self.settings.clocks, self.allowance(seat)
        if left == self.response_limit:
            cause = f"did not answer within {clocks.t_response:,} ms"
            return self.fault(seat, cause, UNHEARD, self.describe_wait(seat))
        if left == self.hand_limit - seat.hand_time:
            cause = f"used up its {clocks.t_hand:,} ms for the hand"
        else:
            cause = f"used up its time for all hands, {clocks.t_per_hand:,} ms each on average"
        return self.fault(seat, cause, "seat {} ran out of time", self.describe_wait(seat))

    cdef fault(self, Seat seat, str cause, str dealer_line, str detail=""):
        hand = self.hand.number if self.started else None
        return SeatError(seat.index, hand, cause, dealer_line.format(seat.index + 1), detail)

    cdef str describe_wait(self, Seat seat):
        if seat.wire is None:
            return ""
        if not self.started:
            return "A client must begin with the line VERSION:2.0.0."
        text = f"It was sent {self.question[:self.question_size].decode()}"
        unended = seat.wire.inbox[seat.wire.start:min(seat.wire.end, seat.wire.start + 80)]
        if self.stray:
            text += f"\nIts last line, which is no answer to that: {quote(self.stray.rstrip())}"
        elif unended:
            text += f"\nIt sent {quote(unended)} and no line end."
        return text + "\n`acpc check` explains protocol mistakes." * bool(self.stray or unended)

    cdef int tick(self, Seat awaited) except -1:
        """Chores that must not wait for a slow or noisy bot. Notices other bots that have left."""
        cdef Seat seat
        self.next_tick = now() + TICK_MICROS // 2
        PyErr_CheckSignals()
        self.records.flush()
        self.awaited = awaited
        self.watch(self.hand.number if self.started else None)
        if awaited is not None:
            for seat in self.seats:
                if seat is not awaited and seat.wire is not None and not seat.wire.is_open():
                    raise self.fault(seat, CLOSED, UNSENT)
        return 0

    # Telling

    cdef int announce(self) except -1:
        cdef Seat seat
        cdef char* start
        cdef char* end
        cdef int position
        for seat in self.seats:
            if seat.wire is None:
                continue
            position = self.position_of(seat)
            start = seat.wire.outbox + seat.wire.queued
            end = write_state(start, self.rules, &self.hand, position)
            if position == self.hand.betting.actor:
                self.question_size = end - start
                memcpy(self.question, start, end - start)
            memcpy(end, b"\r\n", 2)
            seat.wire.queued += end + 2 - start
            if self.records.transcribes:
                self.records.line(b"TO ", seat.index, now(), Cursor(start, end + 2))
        return 0

    cdef int deliver(self, Seat seat) except -1:
        cdef int64_t deadline = 0
        while seat.wire is not None and seat.wire.queued:
            if not seat.wire.send():
                if self.hand.number == self.hands:
                    return 0  # It has played every hand.
                raise self.fault(seat, CLOSED, UNSENT)
            if seat.wire.queued:
                deadline = deadline or now() + self.allowance(seat)
                if now() > deadline:
                    raise self.fault(seat, "stopped reading", UNSENT)
                self.tick(seat)
        return 0

    # Hearing

    cdef int await_line(self, Seat seat, Cursor* line, int64_t deadline) except -1:
        """1 with the seat's next line; 0 if it has left or the deadline has passed."""
        cdef bint arrived
        while True:
            arrived = seat.wire.next_line(line)
            if not arrived:
                if not seat.wire.receive():
                    self.answered_at = 0
                    return 0
                arrived = seat.wire.next_line(line)
            self.answered_at = now()
            if self.answered_at > deadline:
                return 0
            if self.answered_at >= self.next_tick:
                self.tick(seat)
            if arrived:
                return 1

    cdef int greet(self, Seat seat) except -1:
        cdef Cursor line
        timeout = self.settings.clocks.start_timeout
        patience = FOREVER if timeout is None else max(micros(timeout), self.response_limit)
        self.asked_at = now()
        if not self.await_line(seat, &line, self.asked_at + patience):
            cause = "sent no line" if self.answered_at else CLOSED
            raise self.fault(
                seat, f"{cause} where VERSION:2.0.0 was due",
                "could not read version string from seat {}",
            )
        text = line.at[:line.end - line.at]
        version = re.match(rb"VERSION: *(\d{1,9})\.(\d{1,9})\.\d", text)
        if not version:
            raise self.fault(
                seat, f"began with {quote(text.rstrip())} instead of VERSION:2.0.0",
                "invalid version string from seat {}",
            )
        if (int(version[1]), int(version[2])) != (2, 0):
            self.records.say("ERROR: this server is currently using version 2.0.0\n")
        return 0

    cdef int listen(self, Seat seat) except -1:
        cdef Cursor line, rest
        cdef int64_t deadline = self.asked_at + self.allowance(seat)
        self.stray = None
        while self.await_line(seat, &line, deadline):
            if self.records.transcribes:
                self.records.line(b"FROM ", seat.index, self.answered_at, line)
            rest = line
            if line.at[0] == b"#" or line.at[0] == b";" or not self.skip_question(seat, &rest):
                self.stray = line.at[:min(line.end - line.at, 200)]
                continue
            if rest.at < rest.end and rest.at[0] == b":":
                rest.at += 1
                line = rest
                if read_action(&rest, self.rules, &self.kind, &self.size):
                    return self.correct(seat)
            self.kind, self.size = CALLS, 0
            self.records.say("WARNING: bad action format in response, changed to call\n")
            return self.count_correction(seat, quote(line.at[:line.end - line.at].rstrip()))
        if self.answered_at:
            raise self.out_of_time(seat)
        raise self.fault(seat, CLOSED, UNHEARD)

    cdef int skip_question(self, Seat seat, Cursor* line) except -1:
        """1 if the line starts with the state that was sent, in any spelling."""
        cdef Hand echoed
        cdef char respelt[LINE_ROOM]
        cdef Py_ssize_t size = self.question_size
        if line.end - line.at > size and memcmp(line.at, self.question, size) == 0:
            line.at += size
            return 1
        if read_state(line, self.rules, &echoed, True) or echoed.viewer < 0:
            self.records.say("WARNING: bad state format in response\n")
        elif (
            write_state(respelt, self.rules, &echoed, echoed.viewer) - respelt == size
            and memcmp(respelt, self.question, size) == 0
        ):
            return 1
        else:
            self.records.say("WARNING: ignoring un-requested response\n")
        seat.ignored += 1
        return 0

    cdef int ask_player(self, Seat seat) except -1:
        cdef Action action = single_action(self.call_player(seat, seat.player.act))
        self.answered_at = now()
        self.kind, self.size = action.code, action.size
        return self.correct(seat)

    cdef call_player(self, Seat seat, method):
        cdef State view = State.__new__(State, self.game)
        copy_hand(&view.hand, &self.hand)
        restrict_to(self.rules, &view.hand, self.position_of(seat))
        return method(view)

    cdef int correct(self, Seat seat) except -1:
        cdef int kind = self.kind
        cdef int64_t size = self.size
        if not make_legal(self.rules, &self.hand.betting, &self.kind, &self.size):
            return 0
        if self.kind == RAISES:
            change = "increased" if self.size > size else "decreased"
            self.records.say(f"WARNING: raise of {size} {change} to {self.size}\n")
        else:
            self.records.say("WARNING: invalid action, changed to call\n")
        sized = kind == RAISES and not self.rules.is_limit
        return self.count_correction(seat, f"'{'fcr'[kind]}{size if sized else ''}'")

    cdef int count_correction(self, Seat seat, str sent) except -1:
        cdef char state[LINE_ROOM]
        cdef char* end
        seat.corrected += 1
        if not seat.first_correction:
            end = write_state(state, self.rules, &self.hand, self.hand.betting.actor)
            seat.first_correction = (
                f"{sent} at {state[:end - state].decode()}, "
                f"where {describe_options(self.rules, &self.hand)}"
            )
        return 0
