"""A seat whose client plays by requests: each one waits for its next turn, or the hand's end."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

from acpc import Action, State
from matches.server.limits import Limits
from matches.server.refusals import UnavailableError
from matches.server.storage.hand_writer import SessionGain
from matches.server.storage.sessions import SessionRow
from matches.server.tables.hands import Hand, Result
from matches.server.tables.seats import Ending, ForfeitError, LeftError, Seat


@dataclass(frozen=True)
class View:
    """All that a client may know of its hand. Once there is a `result`, that is every card."""

    state: State
    position: int
    names: list[str]  # By position.
    can_raise: bool
    totals: SessionRow
    result: Result | None = None
    forfeit: str | None = None  # Why somebody was folded without asking for it.


class PolledSeat(Seat):
    def __init__(self, name: str, totals: SessionRow, limits: Limits) -> None:
        super().__init__(name, totals.player)
        self._totals, self._limits, self._loop = totals, limits, asyncio.get_running_loop()
        self.view: View | None = None
        self.idle_since: float | None = None  # While it waits for its client between two hands.
        self.is_in_hand = False
        self.on_close: Callable[[], None] = lambda: None
        self._wants_hand = False
        self._request: asyncio.Future[Action | None] | None = None  # What the table waits for.
        self._reply: asyncio.Future[View | Ending] | None = None  # What the client waits for.
        self._seen: tuple[State, int, list[str]] | None = None  # As of the last `see`.

    @property
    def latest_view(self) -> View | None:
        """Unlike `view`, it also follows the hand while another seat is to act."""
        if not (self.is_in_hand and self._seen) or self.is_to_act:
            return self.view
        state, position, names = self._seen
        return View(state.view(position), position, names, False, self._totals)

    @property
    def is_to_act(self) -> bool:
        return self.is_in_hand and self._request is not None and not self._request.done()

    @property
    def is_idle(self) -> bool:
        return self.idle_since is not None and not (self._wants_hand or self.has_left)

    async def answer(self, action: Action | None) -> View:
        """Take a legal action, or with None give up the hand. It must be the client's turn."""
        self._wake(action)
        return await self._next_view()

    async def give_up_hand(self) -> None:
        while self.is_in_hand:
            await self.answer(None)

    async def new_hand(self) -> View:
        self._wants_hand = True
        return await self.answer(None)

    def leave(self, why: str) -> None:
        """Fold any hand at the next turn, and end the table."""
        self.has_left = f"{self.shown} {why}"
        self._wake(None)

    async def begin_hand(self) -> None:
        if not (self._wants_hand or self.has_left):
            self.idle_since = self._loop.time()
            await self._client(self._limits.idle_seconds)
            self.idle_since = None
        if self.has_left or not self._wants_hand:
            raise LeftError(self.has_left or f"{self.shown} has stopped playing")

    def see(self, hand: Hand, position: int | None) -> None:
        assert position is not None
        self.is_in_hand, self._wants_hand = True, False
        self._seen = hand.state, position, hand.names

    async def act(self, hand: Hand, position: int) -> Action:
        if not self.has_left:
            can_raise = hand.state.raise_range is not None and not hand.is_capped
            own = hand.state.view(position)
            self._publish(View(own, position, hand.names, can_raise, self._totals))
            if action := await self._client(self._limits.action_seconds):
                return action
        raise ForfeitError(self.has_left or f"{self.shown} did not finish the hand")

    def gain(self, won: float, baseline: float) -> SessionGain:
        return SessionGain(self._totals.token_hash, won, won - baseline)

    def hand_over(self, hand: Hand, position: int | None, result: Result) -> None:
        assert position is not None
        self.is_in_hand = False
        self._totals.hands += 1
        self._totals.chips += result.payoffs[position]
        self._totals.baseline_chips += result.payoffs[position] - result.baseline
        forfeit = next(iter(hand.forfeits.values()), None)
        self._publish(View(hand.state, position, hand.names, False, self._totals, result, forfeit))

    def close(self, ending: Ending) -> None:
        if self.is_in_hand:
            self.view = None
        self.has_left, self.is_in_hand, self.idle_since = ending.text, False, None
        if self._reply and not self._reply.done():
            self._reply.set_result(ending)
        self.on_close()

    async def _client(self, seconds: float) -> Action | None:
        self._request = self._loop.create_future()
        timer = self._loop.call_later(seconds, self._wake, None)
        try:
            return await self._request
        finally:
            timer.cancel()

    def _wake(self, action: Action | None) -> None:
        if self._request and not self._request.done():
            self._request.set_result(action)

    async def _next_view(self) -> View:
        self._reply = self._loop.create_future()
        if isinstance(reply := await self._reply, Ending):
            raise UnavailableError(f"The table has closed: {reply.text}")
        return reply

    def _publish(self, view: View) -> None:
        self.view = view
        if self._reply and not self._reply.done():
            self._reply.set_result(view)
