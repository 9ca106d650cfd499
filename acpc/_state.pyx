# cython: binding=True
"""`Action` and `State`: a hand as bots and scripts see it."""

cimport cython
from libc.math cimport rint
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from acpc cimport _rules
from acpc._hand cimport (
    NO_VIEWER, Move, copy_hand, deal, payoffs, play, restrict_to, start_hand
)
from acpc._lines cimport (
    LINE_ROOM, Cursor, Fault, describe_fault, describe_options, read_betting, read_state,
    write_betting, write_state
)
from acpc._rules cimport FOLDS, MAX_PLAYERS, RAISES

from acpc.support.errors import AcpcError, quote
from acpc.game import UNLIMITED, Game
from acpc.game_files import load_game
from acpc.support.numerals import as_real, as_whole

cdef double BEYOND_STACKS = UNLIMITED + 1
cdef uint64_t number_reads = 0, indirect_reads = 0


@cython.final
cdef class Action:
    """A fold, a check or call, or a raise to a total for the whole hand.

    A bot returns `FOLD`, `CALL`, `state.raise_to(total)` or `state.pot_raise(fraction)`, and seldom
    needs to make an action itself.

    Args:
        kind: "f" for a fold, "c" for a check or a call, and "r" for a bet or a raise.
        size: For a raise, the chips that the player will have put in during the whole hand.
        max_size: For a raise in a `Policy`, the largest total of a run of raises. The action then
            stands for all totals from `size` to `max_size`, each equally likely.
    """

    def __cinit__(self, kind="c", size=0, max_size=None):
        if kind not in ("f", "c", "r"):
            raise ValueError(f"an action's kind is 'f', 'c' or 'r', not {kind!r}")
        self.code = "fcr".index(kind)
        self.size = size if type(size) is int else as_whole(size, "An action's size")
        self.max_size = self.size if max_size is None else as_whole(max_size, "max_size")
        if self.max_size < self.size:
            raise ValueError(f"max_size {max_size} is less than size {size}")
        if self.code != RAISES and (self.size or self.max_size):
            raise ValueError("only a raise has a size")

    @property
    def kind(self):
        """"f" for a fold, "c" for a check or a call, and "r" for a bet or a raise."""
        return "fcr"[self.code]

    def __eq__(self, other):
        if not isinstance(other, Action):
            return NotImplemented
        cdef Action that = other
        return self.code == that.code and self.size == that.size and self.max_size == that.max_size

    def __hash__(self):
        return hash((self.code, self.size, self.max_size))

    def __reduce__(self):
        return Action, (self.kind, self.size, self.max_size)

    def __str__(self):
        if self.code != RAISES:
            return self.kind
        return f"r{self.size}" if self.size == self.max_size else f"r{self.size}-{self.max_size}"

    def __repr__(self):
        if self.code != RAISES:
            return "FOLD" if self.code == FOLDS else "CALL"
        upper = f", {self.max_size}" if self.size != self.max_size else ""
        return f"Action('r', {self.size}{upper})"


cdef Action fold_action = Action("f")
cdef Action call_action = Action("c")
FOLD = fold_action
CALL = call_action


cdef Action make_action(int kind, int64_t size):
    if kind != RAISES:
        return fold_action if kind == FOLDS else call_action
    cdef Action action = Action.__new__(Action, "r")
    action.size = action.max_size = size
    return action


cdef double read_size(object size, str what) except -1:
    """A raise's size or fraction, cut to the range in which it makes a difference."""
    is_plain = (type(size) is int or type(size) is float) and -BEYOND_STACKS < size < BEYOND_STACKS
    cdef double number = size if is_plain else as_real(size, what)
    return min(max(number, 0), BEYOND_STACKS)


cdef Action single_action(object chosen):
    if not isinstance(chosen, Action) or (<Action>chosen).size != (<Action>chosen).max_size:
        raise AcpcError(
            f"act() returned {repr(chosen)[:80]}. It must return one action: "
            "FOLD, CALL, state.raise_to(total) or state.pot_raise(fraction)."
        )
    return chosen


@cython.final
@cython.freelist(64)
cdef class State:
    """One moment of a hand, as one position or the public sees it. A state never changes.

    `State(game)` is the start of a hand, with no cards known. A card is a number: four times its
    rank (0 for a two, 12 for an ace) plus its suit (clubs, diamonds, hearts, spades).

    Args:
        game: A `Game`, or a name or a path that `load_game` takes.
        hand_number: The number of the hand in its match, from 0.
    """

    def __cinit__(self, game, uint32_t hand_number=0):
        if not isinstance(game, Game):
            game = load_game(game)
        self.game, self.rulebook = game, game._rulebook
        self.rules = &self.rulebook.rules
        start_hand(self.rules, &self.hand, hand_number)

    cdef State copy(self):
        cdef State other = State.__new__(State, self.game)
        copy_hand(&other.hand, &self.hand)
        return other

    @staticmethod
    def parse(line, game):
        """The state in a MATCHSTATE or STATE line. Later fields, such as values, are ignored."""
        cdef bytes data = (line.encode(errors="replace") if isinstance(line, str) else line).strip()
        cdef State state = State.__new__(State, game)
        cdef Cursor text = Cursor(data, <const char*>data + len(data))
        cdef Fault fault = read_state(&text, state.rules, &state.hand, False)
        if fault:
            cause = describe_fault(fault, text, state.rules, &state.hand)
        elif text.at < text.end and text.at[0] != b":":
            cause = f"cards: {quote(text.at[:text.end - text.at])} is not a card"
        else:
            return state
        raise AcpcError(f"{quote(data)} is no state of {state.game.name}: {cause}")

    def __str__(self):
        global indirect_reads
        cdef char line[LINE_ROOM]
        indirect_reads += 1
        return line[:write_state(line, self.rules, &self.hand, self.hand.viewer) - line].decode()

    def __repr__(self):
        return f"<{self}>"

    def __eq__(self, other):
        if not isinstance(other, State):
            return NotImplemented
        return str(self) == str(other) and self.game == other.game

    def __hash__(self):
        return hash(str(self))

    def __copy__(self):
        return self

    def __deepcopy__(self, memo):
        return self

    def __reduce__(self):
        moves = [action for _, action in self.history()]
        board = self.hand.board[:self.hand.board_known]
        return _rebuild, (self.game, self.hand_number, moves, self.holes, board, self.position)

    @property
    def hand_number(self):
        """The number of the hand in its match, from 0."""
        global number_reads
        number_reads += 1
        return self.hand.number

    @property
    def position(self):
        """The position whose view this is. It is None for a public state and for a log's."""
        return None if self.hand.viewer == NO_VIEWER else self.hand.viewer

    @property
    def hole(self):
        """The viewer's own cards. A public state has none, and raises `AcpcError`."""
        if self.hand.viewer == NO_VIEWER:
            raise AcpcError("a public state has no hole cards: a Strategy answers for all hands")
        return tuple(self.hand.hole[self.hand.viewer][:self.rules.hole_cards])

    @property
    def holes(self):
        """Each position's hole cards, with an empty tuple where they are hidden."""
        return tuple([
            tuple(self.hand.hole[p][:self.rules.hole_cards]) if self.hand.shown >> p & 1 else ()
            for p in range(self.rules.players)
        ])

    @property
    def board(self):
        """The board cards that are face up, in the order in which they were dealt."""
        cdef int count = min(self.hand.board_known, self.rules.board_seen[self.hand.betting.round])
        return tuple(self.hand.board[:count])

    @property
    def betting(self):
        """The actions so far, as the protocol writes them, such as "cr300c/c"."""
        cdef char line[LINE_ROOM]
        return line[:write_betting(line, self.rules, &self.hand) - line].decode()

    @property
    def round(self):
        """The betting round, from 0. In hold'em, 0 is preflop and 3 is the river."""
        return self.hand.betting.round

    @property
    def actor(self):
        """The position that is to act, or None when the hand is over."""
        return None if self.hand.betting.actor < 0 else self.hand.betting.actor

    @property
    def finished(self):
        """Whether the hand is over."""
        return self.hand.betting.actor < 0

    @property
    def spent(self):
        """The chips that each position has put in during the whole hand, blinds included."""
        return tuple([self.hand.betting.spent[p] for p in range(self.rules.players)])

    @property
    def folded(self):
        """Whether each position has folded."""
        return tuple([self.hand.betting.folded >> p & 1 == 1 for p in range(self.rules.players)])

    @property
    def pot(self):
        """All the chips that have been put in so far, those of this round included."""
        cdef int64_t total = 0
        cdef int position
        for position in range(self.rules.players):
            total += self.hand.betting.spent[position]
        return total

    @property
    def to_call(self):
        """The chips that a call would cost the actor. It is 0 if the actor can check."""
        cdef int actor = self.hand.betting.actor
        if actor < 0:
            return 0
        cdef int32_t total = min(self.hand.betting.max_spent, self.rules.stacks[actor])
        return total - self.hand.betting.spent[actor]

    @property
    def raises(self):
        """The number of bets and raises in this round. Blinds do not count."""
        return self.hand.betting.raises

    @property
    def can_fold(self):
        """Whether the actor may fold, which it may only if there is something to call."""
        return _rules.can_fold(&self.hand.betting)

    @property
    def raise_range(self):
        """The least and greatest legal totals of a raise, or None if the actor cannot raise."""
        cdef int32_t low = 0, high = 0
        if not _rules.raise_range(self.rules, &self.hand.betting, &low, &high):
            return None
        return low, high

    def raise_to(self, total):
        """The legal raise nearest to this total for the hand; CALL if there is none.

        Infinity is all-in. NaN, and whatever else is no number, is an error.
        """
        cdef int kind = RAISES
        cdef int64_t size = <int64_t>rint(read_size(total, "The total of raise_to()"))
        _rules.make_legal(self.rules, &self.hand.betting, &kind, &size)
        return make_action(kind, size)

    def pot_raise(self, fraction=1.0):
        """The legal raise nearest to a call plus this much of the pot after it; else CALL.

        Infinity is all-in. NaN, and whatever else is no number, is an error.
        """
        cdef double share = read_size(fraction, "The fraction of pot_raise()")
        cdef int32_t low = 0, high = 0
        if not _rules.raise_range(self.rules, &self.hand.betting, &low, &high):
            return call_action
        return make_action(RAISES, _rules.pot_raise(self.rules, &self.hand.betting, share))

    cdef bint allows(self, Action action) noexcept:
        if action.code == FOLDS:  # No free fold, so that a bot plays alike with and without them.
            return _rules.can_fold(&self.hand.betting)
        return (
            _rules.is_legal(self.rules, &self.hand.betting, action.code, action.size)
            and _rules.is_legal(self.rules, &self.hand.betting, action.code, action.max_size)
        )

    def is_legal(self, Action action not None):
        """Whether the actor may take this action."""
        return self.allows(action)

    def apply(self, Action action not None):
        """The state after a legal action. Board cards that nobody knows yet stay missing."""
        if action.size != action.max_size or not _rules.is_legal(
            self.rules, &self.hand.betting, action.code, action.size
        ):
            raise AcpcError(
                f"{action} is illegal after {self.betting!r}: "
                f"{describe_options(self.rules, &self.hand)}"
            )
        cdef State after = self.copy()
        play(self.rules, &after.hand, action.code, action.size)
        return after

    def with_cards(self, holes=None, board=None):
        """This state with other cards: a hand (or nothing) for each position, or a board."""
        cdef State other = self.copy()
        cdef int position
        cdef bytes cards
        deck = self.game.deck
        holes = self.holes if holes is None else [deck.parse(hole) for hole in holes]
        board = self.hand.board[:self.hand.board_known] if board is None else board
        cards = bytes(deck.parse(board))
        deck.parse(sum(holes, tuple(cards)))
        if len(cards) > self.rules.board_seen[self.rules.rounds - 1]:
            raise ValueError(f"{len(cards)} board cards are too many for {self.game.name}")
        if len(holes) != self.rules.players or {*map(len, holes)} - {0, self.rules.hole_cards}:
            raise ValueError(f"need {self.rules.hole_cards} cards, or none, for each position")
        memcpy(other.hand.board, <const char*>cards, len(cards))
        other.hand.board_known, other.hand.shown = len(cards), 0
        for position in range(self.rules.players):
            cards = bytes(holes[position])
            memcpy(other.hand.hole[position], <const char*>cards, len(cards))
            other.hand.shown |= <unsigned>(len(cards) > 0) << position
            if position == self.hand.viewer and not cards:
                other.hand.viewer = NO_VIEWER
        return other

    def view(self, int position):
        """This state as the dealer would send it to a position."""
        if not (0 <= position < self.rules.players and self.hand.shown >> position & 1):
            raise ValueError(f"this state does not hold the cards of position {position}")
        cdef State other = self.copy()
        restrict_to(self.rules, &other.hand, position)
        return other

    def public(self):
        """This state without anybody's hole cards."""
        cdef State other = self.copy()
        restrict_to(self.rules, &other.hand, NO_VIEWER)
        return other

    def history(self, int start=0):
        """Each action from the `start`th on, as (the public state before it, the action)."""
        cdef State cursor = State.__new__(State, self.game, self.hand.number)
        cdef Move move
        cdef int i
        memcpy(cursor.hand.board, self.hand.board, sizeof(self.hand.board))
        cursor.hand.board_known = self.hand.board_known
        steps = []
        for i in range(self.hand.num_moves):
            move = self.hand.moves[i]
            if i >= start:
                steps.append((cursor.public(), make_action(move.kind, move.size)))
            play(self.rules, &cursor.hand, move.kind, move.size)
        return steps

    def payoffs(self):
        """What each position wins in a finished hand."""
        cdef double values[MAX_PLAYERS]
        if self.hand.betting.actor >= 0:
            raise ValueError("the hand is not over")
        if not payoffs(self.rules, &self.hand, values):
            raise ValueError("the cards of the showdown are not all known")
        return tuple([values[p] for p in range(self.rules.players)])


def hand_number_reads(bint strict=False):
    """How often `State.hand_number` has been read in this process.

    The `strict` count adds all else that holds the number: a state's text, its hash and a drawn
    action. An answer that a strategy gave without moving that count holds in every hand.
    """
    return number_reads + strict * indirect_reads


def count_indirect_read():
    global indirect_reads
    indirect_reads += 1


def uncounted(ask, state):
    """`ask(state)`, for an answer that is known to hold in every hand, whatever it reads."""
    global number_reads, indirect_reads
    before = number_reads, indirect_reads
    try:
        return ask(state)
    finally:
        number_reads, indirect_reads = before


def _rebuild(game, hand_number, moves, holes, board, position):
    cdef State state = State(game, hand_number).with_cards(holes, board)
    for action in moves:
        state = state.apply(action)
    return state if position is None else state.view(position)


def after_betting(game, str betting not None):
    """The state after some betting, with no cards known."""
    cdef bytes data = betting.encode(errors="replace")
    cdef State state = State.__new__(State, game)
    cdef Cursor text = Cursor(data, <const char*>data + len(data))
    cdef Fault fault = read_betting(&text, state.rules, &state.hand, False)
    if fault:
        raise AcpcError(describe_fault(fault, text, state.rules, &state.hand))
    if text.at < text.end:
        raise AcpcError(f"betting: {quote(text.at[:text.end - text.at])} is no action")
    return state


def dealt(game, uint32_t hand_number, bytes cards not None):
    """The start of a hand with these cards: each position's hole cards, and then the board."""
    cdef State state = State.__new__(State, game, hand_number)
    cdef uint64_t unseen = state.rules.deck
    cdef uint8_t card
    if len(cards) != state.game.cards_dealt:
        raise ValueError(f"a hand of {state.game.name} has {state.game.cards_dealt} cards")
    for card in cards:
        if card >= 52 or not unseen >> card & 1:
            raise ValueError(f"card {card} is not in the deck, or is dealt twice")
        unseen ^= 1ULL << card
    deal(state.rules, &state.hand, cards)
    return state


def reply(State state not None, chosen):
    """The text after the colon with which a client answers `state`."""
    cdef Action action = single_action(chosen)
    return b"r" if action.code == RAISES and state.rules.is_limit else str(action).encode()


def options(State state not None):
    """What is legal, in words."""
    return describe_options(state.rules, &state.hand)
