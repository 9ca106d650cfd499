"""Who asks for a page, and whether they may have it.

A browser is known by a cookie that holds a session's token, and a script by an account's token in
the header `Authorization: Bearer TOKEN`.
"""

import contextlib
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse

from matches.server.platform import Platform
from matches.server.protocols.requests import address_of
from matches.server.refusals import NotSignedInError
from matches.server.sign_in import Identity
from matches.server.storage.accounts import find_token
from matches.server.tables.sessions import Session

_COOKIE_SECONDS = 30 * 24 * 3600


async def _platform(request: Request) -> Platform:
    return request.app.state.platform  # type: ignore[no-any-return]


ThePlatform = Annotated[Platform, Depends(_platform)]


async def count_page(request: Request, platform: ThePlatform) -> None:
    request.app.state.page_rate.check(address_of(request))


async def recognise(request: Request, platform: ThePlatform) -> None:
    """Set `identity` and `session` in `request.state`. A stranger has None for both."""
    request.state.identity = request.state.session = None
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if token := request.cookies.get(_cookie_name(platform)):
        with contextlib.suppress(NotSignedInError):
            session = await platform.sessions.find(token)
            await platform.sign_in.check(session.identity)
            request.state.identity, request.state.session = session.identity, session
    if scheme.lower() == "bearer" and not request.state.identity:
        found = await platform.database.run(find_token, secret.strip())
        request.state.identity = found and Identity(found.account, found.id)


async def admit(request: Request, platform: ThePlatform) -> None:
    """The check of every page and download."""
    await count_page(request, platform)
    await recognise(request, platform)
    if platform.sign_in.needs_accounts and not request.state.identity:
        raise NotSignedInError(
            "This server needs an account. Sign in, or send the header Authorization: Bearer TOKEN."
        )


async def mark_as_data(request: Request) -> None:
    request.state.is_data = True


def page_router() -> APIRouter:
    """For pages. A stranger is sent to /sign-in, and an error is a page."""
    return APIRouter(dependencies=[Depends(admit)], default_response_class=HTMLResponse)


def data_router() -> APIRouter:
    """For JSON and downloads. A stranger gets the status 401, and a script gets errors as JSON."""
    return APIRouter(dependencies=[Depends(mark_as_data), Depends(admit)])


async def replace_session(request: Request, response: Response, identity: Identity | None) -> None:
    """End the browser's session, which folds a hand in progress, and open one for `identity`."""
    platform = await _platform(request)
    options: dict[str, Any] = {
        "httponly": True,
        "samesite": "lax",
        "secure": (platform.settings.public_origin or "").startswith("https:"),
    }
    if identity:
        token = (await platform.sessions.open(identity)).token
        response.set_cookie(_cookie_name(platform), token, _COOKIE_SECONDS, **options)
    else:
        response.delete_cookie(_cookie_name(platform), **options)
    if earlier := session_of(request):
        await platform.sessions.end(earlier)


def session_of(request: Request) -> Session | None:
    return request.state.session  # type: ignore[no-any-return]


def _cookie_name(platform: Platform) -> str:
    """A browser sends a host's cookies to all of its ports."""
    return f"acpc_session_{platform.ports['http']}"
