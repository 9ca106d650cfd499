"""Slumbot's three routes, under each of the prefixes that clients use.

Before them, `/bot/NAME` chooses a house bot, and `/room/NUMBER` another client.
"""

import msgspec
from starlette.requests import Request
from starlette.routing import Route

from acpc import AcpcError, Action
from acpc.notations import slumbot
from evaluator import format_cards
from matches.server.platform import Platform
from matches.server.protocols.requests import Reply, address_of, json_route, until_closed
from matches.server.refusals import NotSignedInError, RefusalError
from matches.server.storage.accounts import TOKEN_PREFIX
from matches.server.tables.polled_seat import View
from matches.server.tables.sessions import Opponent, Session

_CARDS = [format_cards([card]) for card in range(52)]


class Login(msgspec.Struct):
    username: str
    password: str | None = None


class NewHand(msgspec.Struct):
    token: str | None = None


class Act(msgspec.Struct):
    token: str
    incr: str


class _IllegalActionError(Exception):
    """As at Slumbot, it is answered with the status 200, and the hand goes on."""


async def login(platform: Platform, request: Request, body: Login) -> Reply:
    identity = await platform.sign_in.identify(body.username, body.password, address_of(request))
    return {"token": (await platform.sessions.open(identity)).token}


async def new_hand(platform: Platform, request: Request, body: NewHand) -> Reply:
    opponent, session = _opponent(platform, request), await _session(platform, request, body.token)
    platform.sign_in.count_play(session.identity)
    view = await platform.sessions.new_hand(
        session, opponent, with_baseline=True, until_gone=lambda: until_closed(request)
    )
    return _reply("", view) | {"token": session.token}


async def act(platform: Platform, _: Request, body: Act) -> Reply:
    session, old_action = await platform.sessions.find(body.token), ""
    platform.sign_in.count_play(session.identity)

    def choose(view: View) -> Action:
        nonlocal old_action
        old_action = slumbot.write_betting(view.state)
        try:
            action = slumbot.read_action(view.state, body.incr)
        except AcpcError as error:
            raise _IllegalActionError(error) from None
        if action.kind == "r" and not view.can_raise:
            raise _IllegalActionError("Illegal bet")
        return action

    try:
        view = await session.act(choose)
    except _IllegalActionError as error:
        return {"old_action": old_action, "error_msg": str(error)}
    return _reply(old_action, view)


def routes(platform: Platform) -> list[Route]:
    """The router tries them in turn, so the most used come first."""
    found = []
    for opponent in "", "/bot/{bot}", "/room/{room}":
        for prefix in f"{opponent}/slumbot/api", f"{opponent}/api":
            found.append(json_route(platform, f"{prefix}/act", Act, act))
            found.append(json_route(platform, f"{prefix}/new_hand", NewHand, new_hand))
            found.append(json_route(platform, f"{prefix}/login", Login, login))
    return found


async def _session(platform: Platform, request: Request, token: str | None) -> Session:
    """With no token, or with an account's own, a new session begins."""
    if token and not token.startswith(TOKEN_PREFIX):
        return await platform.sessions.find(token)
    try:
        identity = await platform.sign_in.identify(None, token, address_of(request))
    except NotSignedInError as error:
        raise NotSignedInError(f"{error} Call login first.") from None
    return await platform.sessions.open(identity)


def _opponent(platform: Platform, request: Request) -> Opponent:
    if (room := request.path_params.get("room")) is not None:
        if not (room.isascii() and room.isdecimal() and len(room) < 19):
            raise RefusalError("A room has a whole number, of up to 18 digits.")
        return int(room)
    name = request.path_params.get("bot")
    return platform.house.default if name is None else platform.house.find(name)


def _reply(old_action: str, view: View) -> Reply:
    state, own = view.state, view.position
    reply: Reply = {
        "old_action": old_action,
        "action": slumbot.write_betting(state),
        "client_pos": own,
        "hole_cards": _hole(state.holes[own]),
        "board": [_CARDS[card] for card in state.board],
    }
    if view.result:
        won = int(view.result.payoffs[own])
        reply |= {
            "bot_hole_cards": _hole(state.holes[1 - own]),
            "winnings": won,
            "won_pot": state.pot * ((won > 0) - (won < 0)),
            "baseline_winnings": won - int(view.result.baseline),
            "session_num_hands": view.totals.hands,
            "session_total": int(view.totals.chips),
            "session_baseline_total": int(view.totals.baseline_chips),
        }
    return reply


def _hole(cards: tuple[int, ...]) -> list[str]:
    return [_CARDS[max(cards)], _CARDS[min(cards)]]
