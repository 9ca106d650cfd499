"""The front page, the choice of a name and an opponent, and the page of the table."""

from http import HTTPStatus
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Form, Request, Response
from fastapi.responses import RedirectResponse

from acpc import State
from matches.planning.entrants import MAX_NAME_LENGTH
from matches.server.names import client_name
from matches.server.pages.house_lists import grouped
from matches.server.pages.rendering import render
from matches.server.pages.replays import replay_data
from matches.server.pages.table_states import PRESETS
from matches.server.pages.visitors import ThePlatform, page_router, replace_session, session_of
from matches.server.protocols.requests import address_of
from matches.server.refusals import RefusalError
from matches.server.tables.hands import GAMES

_SAMPLE = "MATCHSTATE:0:0:r250c/cr550c/cr1300:AsKs|/Kd9s4c/Qs"  # The front page's picture.

router = page_router()


@router.get("/")
async def front(request: Request, platform: ThePlatform) -> Response:
    sample = replay_data(State.parse(_SAMPLE, GAMES[2]), ["You", platform.house.default.name])
    return render(request, "front.html", sample=sample, bots=len(list(platform.house)))


@router.get("/play")
async def table(request: Request, platform: ThePlatform, bot: str | None = None) -> Response:
    """The visitor's table, or else the form that leads to one."""
    session, house = session_of(request), platform.house
    last = session.totals.house if session else None
    if bot is None and last in house:
        bot = last
    if not (session and bot and last in (None, bot)):
        return await seat_form(request, platform, bot)
    player = client_name(session.identity.name, house)
    return render(
        request, "table.html", bot=house.find(bot), game=GAMES[2], player=player, presets=PRESETS
    )


@router.get("/play/seat")
async def seat_form(request: Request, platform: ThePlatform, bot: str | None = None) -> Response:
    identity = request.state.identity
    return _form(request, platform, bot, identity.name if identity else "", None)


@router.post("/play/seat")
async def take_seat(
    request: Request, platform: ThePlatform, bot: Annotated[str, Form()],
    name: Annotated[str, Form()] = "",
) -> Response:  # fmt: skip
    """Another name or another opponent begins a new session, whose total starts at zero."""
    identity, session, name = request.state.identity, session_of(request), name.strip()
    platform.house.find(bot)
    if not (identity and (identity.account or identity.name == name)):
        try:
            identity = await platform.sign_in.identify(name or None, None, address_of(request))
        except RefusalError as error:
            return _form(request, platform, bot, name, error)
    response = RedirectResponse(f"/play?{urlencode({'bot': bot})}", HTTPStatus.SEE_OTHER)
    if not (session and session.identity == identity and session.totals.house in (None, bot)):
        await replace_session(request, response, identity)
    return response


def _form(
    request: Request, platform: ThePlatform, bot: str | None, name: str,
    problem: RefusalError | None,
) -> Response:  # fmt: skip
    session, house = session_of(request), platform.house
    is_in_hand = session and session.seat and session.seat.is_in_hand
    return render(
        request, "seat.html", problem.status if problem else 200, groups=grouped(house),
        chosen=(house.find(bot) if bot else house.default).name, name=name, problem=problem,
        longest_name=MAX_NAME_LENGTH, game=GAMES[2],
        in_hand_with=session.totals.house if session and is_in_hand else None,
    )  # fmt: skip
