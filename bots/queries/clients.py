"""Asking a program that only plays for its actions, as its dealer.

A dealer plays whole hands, and waits for each answer. Two short cuts are far quicker: sending only
the state in question, and sending many such states at once. Many clients cannot bear them, so each
is first tried on a spare copy of the client, whose answers must be like those in whole hands.
"""

import contextlib
import enum
import itertools
import random
import time
from collections.abc import Iterator, Sequence

from acpc import CALL, FOLD, AcpcError, Action, Game, State
from acpc.answers import as_dealt
from acpc.dealing import deals
from acpc.support.errors import quote
from bots.queries import protocol
from bots.queries.connections import Connection
from bots.queries.remote import naming_source
from bots.sources import CommandSource

_TRIAL_STATES = 32
_TRIAL_DRAWS = 12  # A bot that mixes gives 12 of one answer and then none once in 4^12 times.
_BATCH = _TRIAL_STATES * _TRIAL_DRAWS  # No more states go out at once than in the trial.
_TRIAL_SECONDS = 2.0  # For an answer in a trial, beside ten times the longest whole hand.


class Pace(enum.IntEnum):
    WHOLE_HANDS = 0
    SINGLE_STATES = 1
    BATCHES = 2


Query = tuple[State, bytes]  # A public state, and its actor's MATCHSTATE line with some hand.


class SampledClient:
    def __init__(self, name: str, command: CommandSource, game: Game, seed: int) -> None:
        self._name, self._command, self._game, self._seed = name, command, game, seed
        self._process = self._start()
        self.pace: Pace | None = None  # Until the trial, which waits for the first query.

    def draw(self, state: State, hands: Sequence[int], numbers: Sequence[int]) -> list[Action]:
        """The client's action at a public state with each of these hands, under these numbers."""
        queries = [(state, line) for line in protocol.views(state, hands, numbers)]
        if self.pace is None:
            self.pace = self._fastest_pace()
            self._process = self._start()
        while True:
            try:
                return self._process.ask(queries, self.pace)
            except AcpcError:
                if self.pace is Pace.WHOLE_HANDS:
                    raise
                self._process.close()  # It got through the trial by luck.
                self.pace, self._process = Pace(self.pace - 1), self._start()

    def _start(self, is_spare: bool = False) -> "_ClientProcess":
        return _ClientProcess(self._name, self._command, self._game, self._seed, is_spare)

    def _fastest_pace(self) -> Pace:
        trial = _trial_queries(self._game)
        with contextlib.closing(self._process) as process:
            expected = process.ask(trial, Pace.WHOLE_HANDS)
        patience = _TRIAL_SECONDS + 10 * process.longest_hand
        for pace in Pace.BATCHES, Pace.SINGLE_STATES:
            with contextlib.suppress(AcpcError), contextlib.closing(self._start(True)) as spare:
                spare.connection.seconds = patience
                if _agree(expected, spare.ask(trial, pace)):
                    return pace
        return Pace.WHOLE_HANDS


class _ClientProcess:
    """One process of the client. A spare's output is dropped, since it may well crash."""

    def __init__(
        self, name: str, command: CommandSource, game: Game, seed: int, is_spare: bool
    ) -> None:
        self._name, self._random = name, random.Random(seed)
        self.longest_hand = 0.0  # In seconds.
        self.connection = connect_client(name, command, game, seed, is_spare)

    def close(self) -> None:
        self.connection.close()

    def ask(self, queries: Sequence[Query], pace: Pace) -> list[Action]:
        if pace is Pace.WHOLE_HANDS:
            return [self._in_whole_hand(state, line) for state, line in queries]
        actions: list[Action] = []
        read: dict[tuple[int, bytes], Action] = {}
        size = _BATCH if pace is Pace.BATCHES else 1
        for start in range(0, len(queries), size):
            batch = queries[start : start + size]
            self.connection.send([line for _, line in batch], b"\r\n")
            for state, line in batch:
                while (answer := self.connection.line()).startswith(b";"):
                    pass
                if not answer.startswith(line + b":"):
                    raise AcpcError(f"answered {quote(answer)} to {quote(line)}")
                if (key := (id(state), answer[len(line) + 1 :])) not in read:
                    read[key] = as_dealt(key[1].decode(errors="replace"), state)
                actions.append(read[key])
        return actions

    def _in_whole_hand(self, public: State, line: bytes) -> Action:
        """Deal a hand that leads to this state, whatever the client answers on the way there."""
        asked, began = State.parse(line, public.game), time.monotonic()
        assert asked.position is not None
        state, unsent, drawn = self._dealt(asked), list[bytes](), list[Action]()
        way = [action for _, action in reversed(public.history())]
        while True:
            view = state.view(asked.position)
            unsent.append(str(view).encode())
            if state.finished:
                break
            action = FOLD if state.can_fold else CALL  # The opponent ends the hand soon.
            if state.actor == asked.position:
                action, unsent = self._answer(view, unsent), []
                drawn += [] if way else [action]
            state = state.apply(way.pop() if way else action)
        self.connection.send(unsent, b"\r\n")
        self.longest_hand = max(self.longest_hand, time.monotonic() - began)
        return drawn[0]

    def _dealt(self, view: State) -> State:
        """The start of a hand with this view's cards, and random ones for the rest."""
        game, seen = view.game, (*view.hole, *view.board)
        unseen = [card for card in game.deck.cards if card not in seen]
        rest = self._random.sample(unseen, game.cards_dealt - len(seen))
        holes = [hole or rest[: game.hole_cards] for hole in view.holes]
        return State(game, view.hand_number).with_cards(
            holes, [*view.board, *rest[game.hole_cards :]]
        )

    def _answer(self, view: State, states: list[bytes]) -> Action:
        self.connection.send(states, b"\r\n")
        return as_dealt(read_answer(self._name, self.connection, states[-1]), view)


def connect_client(
    name: str, command: CommandSource, game: Game, seed: int, is_silent: bool
) -> Connection:
    with naming_source(name, None, role="client"):
        connection = Connection.to_client(command.argv, command.folder, game, seed, is_silent)
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(connection.close)
            if not (greeting := connection.first_line()).startswith(b"VERSION:"):
                raise AcpcError(f"began with {quote(greeting)}, not with its VERSION")
            on_failure.pop_all()
    return connection


def read_answer(name: str, connection: Connection, state: bytes) -> str:
    """The action after this state. Like a dealer, it passes over any line that is no answer."""
    deadline, start = time.monotonic() + connection.seconds, state + b":"
    with naming_source(name, state.decode(), role="client"):
        while not (answer := connection.line()).startswith(start):
            if time.monotonic() > deadline:
                raise AcpcError(f"answered {quote(answer)}, not the state and an action")
    return answer[len(start) :].decode(errors="replace")


def _trial_queries(game: Game) -> list[Query]:
    """The same for every client: states of all rounds, each several times in a row."""
    queries: list[Query] = []
    for view in itertools.islice(_random_views(game), _TRIAL_STATES):
        hands = [game.deck.index(view.hole)] * _TRIAL_DRAWS
        numbers, state = range(len(queries), len(queries) + _TRIAL_DRAWS), view.public()
        queries += [(state, line) for line in protocol.views(state, hands, numbers)]
    return queries


def _random_views(game: Game) -> Iterator[State]:
    """One decision from each of many hands in which nobody folds."""
    choices, size = random.Random(0), game.hole_cards
    for cards in (row.tolist() for rows in deals(game, 0) for row in rows):
        state = State(game).with_cards([cards[:size], cards[size : 2 * size]], cards[2 * size :])
        views = []
        while state.actor is not None:
            views.append(state.view(state.actor))
            state = state.apply(choices.choice([CALL, CALL, state.pot_raise()]))
        if not views:
            return
        yield choices.choice(views)


def _agree(expected: Sequence[Action], found: Sequence[Action]) -> bool:
    """Whether at no state one side always does what the other never does."""
    for start in range(0, len(expected), _TRIAL_DRAWS):
        first, second = (set(side[start : start + _TRIAL_DRAWS]) for side in (expected, found))
        if min(len(first), len(second)) == 1 and not first & second:
            return False
    return True
