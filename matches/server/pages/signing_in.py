"""Signing in with a password or a token, and signing out."""

import re
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from matches.server.pages.rendering import render
from matches.server.pages.visitors import ThePlatform, count_page, recognise, replace_session
from matches.server.protocols.requests import address_of
from matches.server.refusals import NotSignedInError, RefusalError

# A browser reads "//host" and "/\host" as another site, and drops tabs and newlines before that.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]*")

router = APIRouter(dependencies=[Depends(count_page), Depends(recognise)])


@router.get("/sign-in")
async def form(
    request: Request, target: Annotated[str, Query(alias="next")] = "/", name: str = ""
) -> Response:
    return render(request, "sign_in.html", target=_own_path(target), name=name, problem=None)


@router.post("/sign-in")
async def sign_in(
    request: Request, platform: ThePlatform, name: Annotated[str, Form()] = "",
    secret: Annotated[str, Form()] = "", target: Annotated[str, Form(alias="next")] = "/",
) -> Response:  # fmt: skip
    target = _own_path(target)
    try:
        identity = await platform.sign_in.identify(
            name.strip() or None, secret, address_of(request)
        )
        if not identity.account:  # A server without accounts takes any other name as a guest's.
            raise NotSignedInError("Wrong name or password.")
    except RefusalError as error:
        return render(
            request, "sign_in.html", error.status, target=target, name=name, problem=str(error)
        )
    response = RedirectResponse(target, HTTPStatus.SEE_OTHER)
    await replace_session(request, response, identity)
    return response


@router.post("/sign-out")
async def sign_out(request: Request, platform: ThePlatform) -> Response:
    target = "/sign-in" if platform.sign_in.needs_accounts else "/"
    response = RedirectResponse(target, HTTPStatus.SEE_OTHER)
    await replace_session(request, response, None)
    return response


def _own_path(target: str) -> str:
    return target if _OWN_PATH.fullmatch(target) else "/"
