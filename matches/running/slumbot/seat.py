"""Our bot's seat at a Slumbot server. It treats the bot as the dealer's seat does.

The dealer's own loop cannot serve here, because it deals the cards and knows them in advance.
"""

import contextlib
import re
import socket
import time
from collections.abc import Callable

from acpc import AcpcError, Action, Player, State
from acpc._state import options, reply
from acpc.answers import judge
from acpc.support.errors import quote
from dealer.settings import Clocks, Conduct, SeatError

_TICK_SECONDS = 0.05
_MAX_LINE_BYTES = 1 << 16
_CLOSED = "closed its connection"
_RESPONSE = re.compile(r"((?:[^:]*:){4}[^:]*):?(.*)", re.DOTALL)


class Seat:
    """`conduct` is the bot's record so far. `tick` is called now and then while the bot thinks."""

    def __init__(
        self, bot: socket.socket | Player, clocks: Clocks, hands: int, conduct: Conduct,
        tick: Callable[[], None],
    ) -> None:  # fmt: skip
        self._bot, self._clocks, self._hands, self._tick = bot, clocks, hands, tick
        self.conduct = conduct
        self._hand: int | None = None
        self._hand_seconds, self._inbox = 0.0, b""
        self._awaited: tuple[float, str] | None = None  # Since when, and what it was sent.

    def await_greeting(self) -> None:
        if isinstance(self._bot, Player):
            return
        self._bot.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        limit_ms = max(self._clocks.start_timeout or 0, self._clocks.t_response)
        line = self._next_line(self._bot, time.monotonic() + limit_ms / 1000)
        if line is None:
            raise self._fault("sent no line where VERSION:2.0.0 was due")
        if not re.match(r"VERSION: *\d+\.\d+\.\d", line):
            raise self._fault(f"began with {quote(line)} instead of VERSION:2.0.0")

    def delay(self) -> tuple[int, float, str] | None:
        """As the dealer's `Table.delay`."""
        return self._awaited and (0, time.monotonic() - self._awaited[0], self._awaited[1])

    def show(self, view: State) -> None:
        """Tell the bot a state. Only `ask` waits for an answer."""
        if view.hand_number != self._hand:
            self._hand, self._hand_seconds = view.hand_number, 0
        if not isinstance(self._bot, Player):
            self._bot.settimeout(max(self._clocks.t_response / 1000, _TICK_SECONDS))
            try:
                self._bot.sendall(f"{view}\r\n".encode())
            except OSError as error:
                is_stuck = isinstance(error, TimeoutError)
                raise self._fault("stopped reading" if is_stuck else _CLOSED) from None
        elif view.finished:
            self._bot.hand_over(view)

    def ask(self, view: State) -> Action:
        """The bot's action, made legal."""
        self.show(view)
        began, (left, clock, cause) = time.monotonic(), self._first_limit()
        self._awaited = began, f"It was sent {view}"
        if isinstance(self._bot, Player):
            answer: str | None = reply(view, self._bot.act(view)).decode()
        else:
            answer = self._await_answer(self._bot, view, began + left)
        seconds, detail, self._awaited = time.monotonic() - began, self._awaited[1], None
        if answer is None or seconds > left:
            raise SeatError(0, self._hand, cause, detail=detail, clock=clock)
        self._hand_seconds += seconds
        self.conduct += Conduct(1, seconds, seconds)
        if (judged := judge(view, answer)).kind and judged.is_violation:
            correction = f"{quote(answer)} at {view}, where {options(view)}"
            self.conduct += Conduct(corrected=1, first_correction=correction)
        return judged.action

    def _first_limit(self) -> tuple[float, str, str]:
        """The seconds that are left, the clock that runs out then, and that fault in words."""
        clocks = self._clocks
        return min(
            (clocks.t_response / 1000, "t_response",
             f"did not answer within {clocks.t_response:,} ms"),
            (clocks.t_hand / 1000 - self._hand_seconds, "t_hand",
             f"used up its {clocks.t_hand:,} ms for the hand"),
            (clocks.t_per_hand * self._hands / 1000 - self.conduct.seconds, "t_per_hand",
             f"used up its time for all hands, {clocks.t_per_hand:,} ms each on average"),
            key=lambda limit: limit[0],
        )  # fmt: skip

    def _await_answer(self, connection: socket.socket, view: State, deadline: float) -> str | None:
        while (line := self._next_line(connection, deadline)) is not None:
            if line.startswith(("#", ";")):
                continue
            with contextlib.suppress(AcpcError):
                if (match := _RESPONSE.match(line)) and State.parse(match[1], view.game) == view:
                    return match[2]
            self.conduct += Conduct(ignored=1)
        return None

    def _next_line(self, connection: socket.socket, deadline: float) -> str | None:
        """None if the time is up. A line that is too long comes in parts."""
        connection.settimeout(_TICK_SECONDS)
        while b"\n" not in self._inbox and len(self._inbox) < _MAX_LINE_BYTES:
            if time.monotonic() > deadline:
                return None
            try:
                data = connection.recv(_MAX_LINE_BYTES)
            except TimeoutError:
                self._tick()
                continue
            except OSError:
                data = b""
            if not data:
                raise self._fault(_CLOSED)
            self._inbox += data
        line, _, self._inbox = self._inbox.partition(b"\n")
        return line.decode(errors="replace").rstrip()

    def _fault(self, cause: str) -> SeatError:
        return SeatError(0, self._hand, cause)
