"""Sessions: clients that play by requests, and are known by a token.

A session's totals are stored with each of its hands. Only one that sits at a table is also kept in
memory, so a token goes on after a restart, or after any pause.
"""

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable, Iterator

from acpc import Action
from matches.server.limits import Limits
from matches.server.names import client_name
from matches.server.refusals import NotSignedInError, OutOfTurnError
from matches.server.sign_in import Identity, SignIn
from matches.server.storage.accounts import digest
from matches.server.storage.database import Database
from matches.server.storage.sessions import (
    SessionRow,
    add_session,
    find_session,
    remove_session,
    seat_session,
)
from matches.server.tables.house import House, HouseBot
from matches.server.tables.lobby import Lobby
from matches.server.tables.polled_seat import PolledSeat, View
from matches.server.tables.rooms import Rooms, Terms
from matches.server.tables.table import Format, NamedBot

Opponent = HouseBot | int  # Or the number of a room.
Wait = Callable[[], Awaitable[None]]


class Session:
    def __init__(self, token: str, totals: SessionRow) -> None:
        self.token, self.totals = token, totals
        self.identity = Identity(totals.player, totals.credential)
        self.seat: PolledSeat | None = None
        self.opponent: Opponent | None = None
        self.is_busy = False  # Whether a request of its client is waiting for the table.
        self.is_changing_tables = False  # Whether that request may yet seat it anew.
        self.gone: asyncio.Future[None] | None = None  # Watches a client that waits in a room.

    @property
    def view(self) -> View | None:
        """Its hand as of its last turn, or as it ended."""
        return self.seat.view if self.seat else None

    async def act(self, choose: Callable[[View], Action]) -> View:
        """`choose` gives a legal action, or raises an error, which leaves the hand as it is."""
        with self.one_request():
            if not (self.seat and self.seat.is_to_act and self.seat.view):
                forfeit = self.view and self.view.forfeit
                why = f" The last one was folded: {forfeit}." if forfeit else ""
                raise OutOfTurnError(f"No hand is in progress.{why}")
            return await self.seat.answer(choose(self.seat.view))

    @contextlib.contextmanager
    def one_request(self) -> Iterator[None]:
        """A second is refused. If it waited, it would answer a state that it has not seen."""
        if self.is_busy:
            raise OutOfTurnError("An earlier request of this session is still being answered.")
        self.is_busy = True
        try:
            yield
        finally:
            self.is_busy = False


class Sessions:
    def __init__(
        self, database: Database, sign_in: SignIn, house: House, lobby: Lobby, rooms: Rooms,
        limits: Limits,
    ) -> None:  # fmt: skip
        self._database, self._sign_in, self._limits = database, sign_in, limits
        self._house, self._lobby, self._rooms = house, lobby, rooms
        self._seated: dict[str, Session] = {}

    async def open(self, identity: Identity) -> Session:
        token = secrets.token_hex(16)
        totals = SessionRow(digest(token), identity.name, identity.credential)
        await self._database.run(add_session, totals)
        return Session(token, totals)

    async def find(self, token: str) -> Session:
        """Call `SignIn.check` too, before anything but an action in a hand that has begun."""
        if session := self._seated.get(token):
            return session
        if not (totals := await self._database.run(find_session, digest(token))):
            raise NotSignedInError("Unknown token.")
        return self._seated.get(token) or Session(token, totals)

    async def end(self, session: Session) -> None:
        """Its token is forgotten, and a hand in progress is a fold."""
        if session.seat:
            session.seat.leave("has left")
        self._unseat(session)
        await self._database.run(remove_session, session.totals.token_hash)

    async def new_hand(
        self, session: Session, opponent: Opponent, with_baseline: bool,
        until_gone: Wait | None = None,
    ) -> View:  # fmt: skip
        """A hand in progress is a fold. The new one may be over before the client's first turn.

        If `until_gone` returns while the client waits for a room to fill, the client leaves it.
        """
        session = self._seated.setdefault(session.token, session)
        with session.one_request():
            session.is_changing_tables = True
            try:
                await self._sign_in.check(session.identity)
                if session.seat:
                    await session.seat.give_up_hand()
                if not session.seat or session.seat.has_left or session.opponent != opponent:
                    await self._seat(session, opponent, with_baseline, until_gone)
                assert session.seat
                return await session.seat.new_hand()
            finally:
                session.is_changing_tables = False
                if not session.seat or session.seat.has_left:
                    self._unseat(session)

    async def _seat(
        self, session: Session, opponent: Opponent, with_baseline: bool, until_gone: Wait | None
    ) -> None:
        if session.seat:
            session.seat.leave("has left")
        house = opponent.name if isinstance(opponent, HouseBot) else None
        # After a failed commit, only the database knows whether that hand counts.
        if not (totals := await self._database.run(seat_session, session.totals.token_hash, house)):
            raise NotSignedInError("Unknown token.")
        vars(session.totals).update(vars(totals))
        seat = PolledSeat(client_name(totals.player, self._house), session.totals, self._limits)
        seat.account = session.identity.account
        if isinstance(opponent, HouseBot):
            # A new opponent is met in the big blind, or changing would keep a client the button.
            form = Format(
                first_hand=totals.hands - totals.earlier_hands, with_baseline=with_baseline
            )
            self._lobby.start([seat, NamedBot(opponent, opponent.name)], form)
        else:
            room = self._rooms.join(opponent, Terms(), seat, only_two=True)
            if until_gone and not room.table:
                session.gone = asyncio.ensure_future(until_gone())
                session.gone.add_done_callback(lambda _: self._rooms.leave(room, seat))
        session.seat, session.opponent = seat, opponent

        def closed() -> None:
            if session.seat is seat and not session.is_changing_tables:
                self._unseat(session)

        seat.on_close = closed

    def _unseat(self, session: Session) -> None:
        if self._seated.get(session.token) is session:
            del self._seated[session.token]
