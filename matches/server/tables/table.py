"""One table. It deals hand after hand, and stores each one before anybody is told its result."""

import asyncio
import itertools
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from acpc import FOLD, State
from acpc.notations.free_folds import has_free_fold
from matches.logs.state_lines import line_without_names
from matches.server.names import distinct_shown, distinct_stored
from matches.server.refusals import RefusalError
from matches.server.storage.hand_writer import HandRow, HandWriter
from matches.server.tables import hands
from matches.server.tables.hands import GAMES, Hand, Result
from matches.server.tables.house import House, HouseBot
from matches.server.tables.house_seats import HouseSeat
from matches.server.tables.seats import Ending, ForfeitError, LeftError, Seat, Watcher

COMPLETE = Ending("Complete playing", is_complete=True)


@dataclass(frozen=True)
class Format:
    """How a table is played."""

    hands: int | None = None  # None goes on until somebody leaves.
    first_hand: int = 0  # The first seat has position 0 in hand 0, and the positions rotate.
    with_baseline: bool = False
    is_duplicate: bool = False  # Whether each deal is played once for each rotation of the seats.
    raise_cap: int | None = None


class NamedBot(NamedTuple):
    bot: HouseBot
    shown: str


class Table:
    """`on_stored` is told of each hand, with the house bot if one played a client alone."""

    def __init__(
        self, players: Sequence[Seat | NamedBot], form: Format, house: House, writer: HandWriter,
        on_stored: Callable[[HouseBot | None], None],
    ) -> None:  # fmt: skip
        self._game, self._form, self._house = GAMES[len(players)], form, house
        self._writer, self._on_stored = writer, on_stored
        self.clients = [own for own in players if isinstance(own, Seat)]
        self._seats = [p if isinstance(p, Seat) else house.seat(p.bot, self._game) for p in players]
        bots = [own.bot for own in players if isinstance(own, NamedBot)]
        self._lone_bot = bots[0] if len(bots) == len(self.clients) == 1 else None
        caps = form.raise_cap, *(seat.raise_cap for seat in self.clients)
        self._raise_cap = min(filter(None, caps), default=None)
        self._stored = distinct_stored(seat.name for seat in self._seats)
        self.names = distinct_shown(own.shown for own in players)
        self.observers: list[Watcher] = []
        self.pace: Callable[[], Awaitable[None]] | None = None  # Awaited after each hand.
        self.totals, self.played = dict.fromkeys(range(len(players)), 0.0), 0  # By seat.
        self.seating = list(self.totals)  # The seat of each position, in the current hand.

    async def run(self) -> None:
        ending = Ending("The server has failed")
        try:
            await self._play_all()
            ending = COMPLETE
        except (LeftError, RefusalError) as error:
            ending = Ending(str(error))
        except asyncio.CancelledError:
            ending = Ending("The server is stopping")
            raise
        finally:
            for watcher in *self._seats, *self.observers:
                watcher.close(ending)

    async def _play_all(self) -> None:
        form, size = self._form, len(self._seats)
        # A house bot's process is taken only when all clients are ready.
        waited_for = sorted(self._seats, key=lambda seat: isinstance(seat, HouseSeat))
        cards: list[int] = []
        for number in itertools.islice(itertools.count(form.first_hand), form.hands):
            for seat in waited_for:
                await seat.begin_hand()
            if not (form.is_duplicate and number % size):
                cards = hands.shuffle(self._game)
            self.seating = [(position + number) % size for position in range(size)]
            await self._play_one(hands.deal(self._game, number, cards))
            for seat in self.clients:
                if seat.has_left:
                    raise LeftError(seat.has_left)
            for seat in self.clients:
                await seat.end_hand()
            if self.pace:
                await self.pace()

    async def _play_one(self, start: State) -> None:
        seats = [self._seats[seat] for seat in self.seating]
        hand = Hand(start, [self.names[seat] for seat in self.seating], self._raise_cap)
        await _play_out(hand, seats, self.observers)
        payoffs, baseline = hand.state.payoffs(), None
        if self._form.with_baseline and self._lone_bot:
            baseline = await self._baseline(start, hand.house_seed, seats.index(self.clients[0]))
        gains = [seat.gain(won, baseline or 0) for seat, won in zip(seats, payoffs, strict=True)]
        row = self._row(hand, seats, baseline)
        result = Result(
            await self._writer.store(row, [*filter(None, gains)]), payoffs, baseline or 0
        )
        self.played += 1
        for position, seat in enumerate(seats):
            self.totals[self.seating[position]] += payoffs[position]
            seat.hand_over(hand, position, result)
        for observer in list(self.observers):
            observer.hand_over(hand, None, result)
        self._on_stored(self._lone_bot)

    async def _baseline(self, start: State, seed: int, position: int) -> float:
        """What the house wins against itself in this position. It is 0 if the house fails at that.

        A program's copy at this table is not asked, since it must not see its client's cards.
        """
        assert self._lone_bot
        seats = [self._house.seat(self._lone_bot, self._game, self._lone_bot) for _ in range(2)]
        hand = Hand(start, self.names, None)
        hand.house_seed = seed  # The same draws as in the real hand cancel more of the luck.
        try:
            for seat in seats:
                await seat.begin_hand()
            await _play_out(hand, seats, [])
            result = Result(0, hand.state.payoffs(), 0)
            for own, seat in enumerate(seats):
                seat.hand_over(hand, own, result)
        except LeftError:
            return 0
        finally:
            for seat in seats:
                seat.close(COMPLETE)
        return 0 if hand.forfeits else result.payoffs[position]

    def _row(self, hand: Hand, seats: list[Seat], baseline: float | None) -> HandRow:
        state, bot = hand.state, self._lone_bot
        names = "|".join([self._stored[seat] for seat in self.seating])
        line = f"{line_without_names(state)}:{names}"
        may_fold_freely = len(seats) == 2 and (hand.forfeits or self._raise_cap)
        game = state.game.name + ":free-folds" * bool(may_fold_freely and has_free_fold(state))
        in_house = sum(isinstance(seat, HouseSeat) << p for p, seat in enumerate(seats))
        return HandRow(
            time.time(), game, line, max(state.spent), hand.raise_cap, in_house,
            sum(1 << position for position in hand.forfeits),
            bot.name if bot else None, bot.version if bot else None, baseline,
        )  # fmt: skip


async def _play_out(hand: Hand, seats: Sequence[Seat], observers: list[Watcher]) -> None:
    while (actor := hand.state.actor) is not None:
        for position, seat in enumerate(seats):
            seat.see(hand, position)
        for observer in observers:
            observer.see(hand, None)
        try:
            action = await seats[actor].act(hand, actor)
        except ForfeitError as error:
            action, hand.forfeits[actor] = FOLD, str(error)
        hand.play(action)
