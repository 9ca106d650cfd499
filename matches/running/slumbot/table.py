"""The loop that passes a block's hands between our bot and a Slumbot server."""

import logging
import socket
from collections.abc import Callable, Sequence

from acpc import AcpcError, Player, State
from acpc.notations.free_folds import without_free_folds
from acpc.notations.slumbot import write_action
from dealer.settings import Conduct, SeatError, TableSettings
from matches.folders.slumbot_journal import (
    FinishedHand,
    Interruption,
    Journal,
    OpenHand,
    Settlement,
)
from matches.running.slumbot.connection import LostReplyError, RefusedError, UnreachableError
from matches.running.slumbot.interruptions import as_folded, log_line, settle
from matches.running.slumbot.replies import Reply
from matches.running.slumbot.seat import Seat
from matches.running.slumbot.session import Session

MOST_INTERRUPTED = 10  # In a row. Each costs chips.

_log = logging.getLogger(__name__)


class SlumbotTable:
    """It stands in for the dealer's `Table`, and has one seat.

    The players of `settings` are the bot and then the server. `on_settled` gets each settlement
    once it is in the journal. With `needs_all_cards`, the server must show its cards after a fold.
    """

    def __init__(
        self, settings: TableSettings, session: Session, journal: Journal,
        on_settled: Callable[[Settlement], None], needs_all_cards: bool,
    ) -> None:  # fmt: skip
        self._settings, self._session, self._journal = settings, session, journal
        self._on_settled, self._needs_all_cards = on_settled, needs_all_cards
        self._names = settings.players[0], settings.players[1]
        self._interrupted = 0

    @property
    def conduct(self) -> list[Conduct]:
        return [self._seat.conduct, self._session.conduct]

    def delay(self) -> tuple[int, float, str] | None:
        return self._seat.delay()

    def run(
        self, bots: Sequence[socket.socket | Player], watch: Callable[[int | None], None]
    ) -> None:
        """Play the hands that the journal lacks."""
        settings, journal, conduct = self._settings, self._journal, Conduct()
        if journal.settlements:
            conduct = journal.settlements[-1].bot_conduct
            self._session.conduct = journal.settlements[-1].server_conduct
        self._seat = Seat(
            bots[0], settings.clocks, settings.hands, conduct, lambda: watch(journal.settled_hands)
        )
        self._seat.await_greeting()
        self._settle_without_the_server()  # Those of an earlier session.
        while journal.hands < settings.hands:
            self._play_hand(State(settings.game, journal.hands))
            if journal.hands < settings.hands:
                watch(journal.hands)
        self._settle_without_the_server()

    def _play_hand(self, start: State) -> None:
        state, reply = self._session.new_hand(start)
        position, shown = reply.client_pos, 0
        while not state.finished:
            view = state.view(position)
            self._journal.add(hand := OpenHand(start.hand_number, str(view)))
            shown = self._show_actions(view, shown) + 1
            action = self._seat.ask(view)
            incr = write_action(view, action)
            self._journal.add(OpenHand(hand.number, hand.state, incr))
            try:
                state, reply = self._session.act(incr, view.apply(action))
            except UnreachableError:
                self._journal.add(hand)
                raise
            except (LostReplyError, RefusedError) as error:
                if isinstance(error, RefusedError):
                    self._journal.add(OpenHand(hand.number, hand.state, incr, was_refused=True))
                self._abandon(view, error)
                return
        if shown:
            self._interrupted = 0
        if self._needs_all_cards and not all(state.holes):
            raise AcpcError(f"--aivat needs the cards that {self._session.url} hides after a fold.")
        self._settle(state, reply)
        self._show_end(state.view(position), shown)

    def _show_actions(self, view: State, start: int) -> int:
        """Show the states before the actions from `start` on. Returns the number of actions."""
        assert view.position is not None
        steps = view.history(start)
        for before, _ in steps:
            self._seat.show(before.with_cards(view.holes).view(view.position))
        return start + len(steps)

    def _show_end(self, view: State, start: int | None = None) -> None:
        try:
            if start is not None:
                self._show_actions(view, start)
            self._seat.show(view)
        except SeatError:
            if self._journal.hands < self._settings.hands:  # Or else it has played every hand.
                raise

    def _abandon(self, view: State, cause: AcpcError) -> None:
        """The bot is told that it has folded, in a way that the competition's protocol allows."""
        assert view.position is not None
        url, self._interrupted = self._session.url, self._interrupted + 1
        if self._interrupted == MOST_INTERRUPTED:
            raise AcpcError(
                f"Gave up on {url} after {MOST_INTERRUPTED} interrupted hands in a row: {cause}."
            )
        _log.warning(
            "Hand %d of %s is interrupted, and its last action is not sent again: %s.",
            view.hand_number, self._settings.name, cause,
        )  # fmt: skip
        ending = without_free_folds(as_folded(view)).view(view.position)
        self._show_end(State.parse(str(ending), view.game))

    def _settle(self, hand: State, reply: Reply) -> None:
        line = log_line(hand, reply.client_pos, self._names)
        finished = FinishedHand(line, hand.payoffs()[reply.client_pos], reply.baseline_winnings)
        earlier = [h for h in self._journal.open_hands.values() if h.number != hand.hand_number]
        charge = self._session.charge(reply)
        self._record(settle(earlier, charge, self._settings.game, self._names), finished)

    def _settle_without_the_server(self) -> None:
        if hands := list(self._journal.open_hands.values()):
            self._record(settle(hands, None, self._settings.game, self._names), None)

    def _record(self, lost: Interruption | None, finished: FinishedHand | None) -> None:
        settlement = Settlement(self._seat.conduct, self._session.conduct, lost, finished)
        self._journal.add(settlement)
        self._on_settled(settlement)
