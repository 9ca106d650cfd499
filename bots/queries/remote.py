"""A strategy that another program answers for."""

import os
from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from acpc import AcpcError, Action, Game, Policy, State, Strategy
from acpc._state import uncounted
from acpc.player import policy_of_hands
from acpc.support.errors import quote
from bots.queries import protocol
from bots.queries.connections import Connection

MAX_CACHE_BYTES = 128 << 20

_BYTES_PER_ANSWER = 1000  # Beside its table.


class CachedStrategy(Strategy):
    """Its answers are cached. Beyond MAX_CACHE_BYTES, the least recently used are dropped."""

    is_by_hand_number = False

    def __init__(self) -> None:
        self._cache: OrderedDict[tuple[str, tuple[int, ...]], Policy] = OrderedDict()
        self._bytes, self._hand_number = 0, -1

    @abstractmethod
    def _ask(self, state: State) -> Policy: ...

    def policy(self, state: State) -> Policy:
        if self.is_by_hand_number and state.hand_number != self._hand_number:
            self._cache.clear()
            self._bytes, self._hand_number = 0, state.hand_number
        key = state.betting, state.board
        if key in self._cache:
            self._cache.move_to_end(key)
            return self._cache[key]
        policy = self._cache[key] = uncounted(self._ask, state)  # A query holds the hand number.
        if self.is_by_hand_number:  # The answer may just have shown that.
            self._hand_number = state.hand_number
        self._bytes += _size(policy)
        while self._bytes > MAX_CACHE_BYTES:
            self._bytes -= _size(self._cache.popitem(last=False)[1])
        return policy


class QueriedStrategy(CachedStrategy):
    """It connects for the game of the first state that it is asked about."""

    def __init__(self, name: str, connect: Callable[[Game], Connection]) -> None:
        super().__init__()
        self._name, self._connect = name, connect
        self._game: Game | None = None
        self._connection: Connection

    def open(self, game: Game) -> None:
        if (
            self._game is not None and self._connection.owner == os.getpid()
        ):  # A fork needs its own.
            if game is not self._game and game != self._game:
                raise AcpcError(f"{self._name} was started for {self._game.name}, not {game.name}.")
            return
        with naming_source(self._name, None):
            self._connection = self._connect(game)
        with naming_source(self._name, protocol.GREETING, _NOT_A_SOURCE):
            self._connection.ask([protocol.GREETING.encode()])
            self._words = _read_greeting(_unless_error(self._connection.first_line()))
        self._game = game
        self._tries_any_number = {protocol.ANY_HAND_NUMBER, protocol.ALL_HANDS} <= self._words
        if not self._tries_any_number:
            self.is_by_hand_number = protocol.BY_HAND_NUMBER in self._words
        self.ignores_suit_names = protocol.IGNORES_SUIT_NAMES in self._words

    def policy(self, state: State) -> Policy:
        self.open(state.game)
        return super().policy(state)

    def _own_policy(self, view: State) -> Policy:
        self.open(view.game)
        if protocol.ONE_HAND not in self._words:
            return super()._own_policy(view)
        (choices,) = self._ask_each(view, [str(view).encode()])
        return Policy(choices, list(choices.values()))

    def _ask(self, state: State) -> Policy:
        if protocol.ALL_HANDS in self._words:
            return self._ask_for_all(state)
        hands = np.flatnonzero(state.game.deck.live(state.board)).tolist()
        answers = self._ask_each(
            state, protocol.views(state, hands, [state.hand_number] * len(hands))
        )
        return policy_of_hands(state, dict(zip(hands, answers, strict=True)))

    def _ask_for_all(self, state: State) -> Policy:
        is_for_any, query = self._tries_any_number and not self.is_by_hand_number, str(state)
        if is_for_any:
            query = f"STATE:*:{query.split(':', 2)[2]}"
        with naming_source(self._name, query):
            self._connection.ask([query.encode()])
            text = self._connection.table()
            if (
                not is_for_any
                or text.strip().lower() != protocol.NEEDS_HAND_NUMBER.lower().encode()
            ):
                _unless_error(text)
                with _wrong_answer():
                    return protocol.read_table(text, state)
        self.is_by_hand_number = True
        return self._ask_for_all(state)

    def _ask_each(self, state: State, queries: list[bytes]) -> list[dict[Action, float]]:
        answers: list[dict[Action, float]] = []
        read: dict[bytes, dict[Action, float]] = {}
        try:
            self._connection.ask(queries)
            while len(answers) < len(queries):
                if (line := self._connection.line()) not in read:
                    _unless_error(line)
                    with _wrong_answer():
                        read[line] = protocol.read_choices(line, state)
                answers.append(read[line])
        except AcpcError:
            with naming_source(self._name, queries[len(answers)].decode()):
                raise
        return answers


_NOT_A_SOURCE = (
    " A source speaks the query protocol. For a bot that only plays, give `acpc lbr` --samples N."
)


@contextmanager
def naming_source(
    name: str, query: str | None, advice: str = "", role: str = "source"
) -> Iterator[None]:
    try:
        yield
    except AcpcError as error:
        asked = f"\nThe query was: {query}" if query else ""
        raise AcpcError(f"The {role} {name} {str(error).rstrip('.')}.{advice}{asked}") from None


@contextmanager
def _wrong_answer() -> Iterator[None]:
    try:
        yield
    except AcpcError as error:
        raise AcpcError(f"gave a wrong answer: {error}") from None


def _unless_error(answer: bytes) -> bytes:
    if answer[:5].upper() == b"ERROR":
        raise AcpcError(f"refused: {quote(answer[5:].lstrip(b':').strip())}")
    return answer


def _read_greeting(line: bytes) -> set[str]:
    version, *words = line.decode(errors="replace").lstrip("\ufeff").lower().split() or [""]
    if version != protocol.GREETING.lower() or not {protocol.ALL_HANDS, protocol.ONE_HAND} & set(
        words
    ):
        raise AcpcError(
            f"sent {quote(line)}, not {protocol.GREETING} with {protocol.ALL_HANDS} or "
            f"{protocol.ONE_HAND}"
        )
    return set(words)


def _size(policy: Policy) -> int:
    return policy.probabilities.nbytes + _BYTES_PER_ANSWER
