"""The requests of the table's script. They count as plays, and not as pages."""

from typing import Literal

import msgspec
from fastapi import APIRouter, Depends, Request, Response

from acpc import CALL, FOLD, Action
from matches.server.pages.poker_words import raise_in_round
from matches.server.pages.table_states import moment, table_state
from matches.server.pages.visitors import (
    ThePlatform,
    count_page,
    mark_as_data,
    recognise,
    session_of,
)
from matches.server.protocols.requests import json_reply, read_body
from matches.server.refusals import NotSignedInError, OutOfTurnError, RefusalError
from matches.server.tables.polled_seat import View
from matches.server.tables.sessions import Session

_MOVED_ON = "The hand had moved on, so nothing was played. This is how it stands now."

router = APIRouter(prefix="/play", dependencies=[Depends(mark_as_data), Depends(recognise)])


class Deal(msgspec.Struct, forbid_unknown_fields=True):
    seen: str
    bot: str


class Move(msgspec.Struct, forbid_unknown_fields=True):
    seen: str
    action: Literal["fold", "call", "raise"]
    amount: int = 0  # A raise's total for the round.


@router.get("/state")
async def state(request: Request, platform: ThePlatform) -> Response:
    return _reply(await _session(request, platform))


@router.post("/deal")
async def deal(request: Request, platform: ThePlatform) -> Response:
    body = await request.body()
    session = await _session(request, platform)
    asked, view = read_body(body, Deal), session.view
    if view and (not view.result or asked.seen != moment(view)):  # Dealing would fold the hand.
        raise OutOfTurnError(_MOVED_ON)
    await platform.sessions.new_hand(session, platform.house.find(asked.bot), with_baseline=False)
    return _reply(await platform.sessions.find(session.token))


@router.post("/act")
async def act(request: Request, platform: ThePlatform) -> Response:
    body = await request.body()
    session = await _session(request, platform)
    move = read_body(body, Move)

    def choose(view: View) -> Action:
        if move.seen != moment(view):
            raise OutOfTurnError(_MOVED_ON)
        if move.action == "raise":
            return raise_in_round(view.state, move.amount)
        if move.action == "fold" and not view.state.can_fold:
            raise RefusalError("There is nothing to call, so you can check instead.")
        return FOLD if move.action == "fold" else CALL

    await session.act(choose)
    return _reply(session)


async def _session(request: Request, platform: ThePlatform) -> Session:
    """It is looked up anew, since another tab may have seated it while this request was checked."""
    if not (session := session_of(request)):
        await count_page(request, platform)
        raise NotSignedInError("Your session has ended. Take a seat again.")
    platform.sign_in.count_play(session.identity)
    return await platform.sessions.find(session.token)


def _reply(session: Session) -> Response:
    response = json_reply(table_state(session))
    response.headers["cache-control"] = "no-store"
    return response
