"""Errors, as a page for a person and as JSON for a script.

Only a `RefusalError` is worded for the client. Any other may name a path of this machine, so its
message goes to the operator alone.
"""

import logging
import re
from http import HTTPStatus
from urllib.parse import quote, urlencode

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from acpc import AcpcError
from acpc.support.errors import describe_error, printable
from matches.server.pages.rendering import render
from matches.server.protocols.requests import json_reply
from matches.server.refusals import NotSignedInError, RefusalError

_FAILED = "The server could not do that. Its operator can see why."
_FOR_BOTS = re.compile(r"(/(bot|room)/[^/]+)?(/slumbot)?/api/|/acpc/")
_HEADINGS = {
    400: "That did not work",
    401: "Sign in first",
    404: "Nothing here",
    429: "One moment",
    500: "Something went wrong",
    503: "Not right now",
}

_log = logging.getLogger(__name__)


def add_handlers(app: FastAPI) -> None:
    app.exception_handler(RefusalError)(_refused)
    app.exception_handler(AcpcError)(_failed)
    app.exception_handler(OSError)(_failed)
    app.exception_handler(HTTPException)(_no_route)
    app.exception_handler(RequestValidationError)(_invalid)
    app.exception_handler(Exception)(_crashed)


async def _refused(request: Request, error: RefusalError) -> Response:
    if isinstance(error, NotSignedInError) and not getattr(request.state, "is_data", False):
        path = quote(request.scope["raw_path"], safe="/%")
        here = f"{path}?{request.url.query}".removesuffix("?") if request.method == "GET" else "/"
        return RedirectResponse(f"/sign-in?{urlencode({'next': here})}", HTTPStatus.SEE_OTHER)
    return _reply(request, error.status, str(error))


async def _failed(request: Request, error: AcpcError | OSError) -> Response:
    _log.warning("%s", printable(f"The page {request.url.path} failed: {describe_error(error)}"))
    return _reply(request, 500, _FAILED)


async def _crashed(request: Request, error: Exception) -> Response:
    """Starlette goes on to log the traceback."""
    return _reply(request, 500, _FAILED)


async def _no_route(request: Request, error: HTTPException) -> Response:
    message = "There is no page at this address." if error.status_code == 404 else error.detail
    response = _reply(request, error.status_code, message)
    response.headers.update(error.headers or {})
    return response


async def _invalid(request: Request, error: RequestValidationError) -> Response:
    faults = (f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors()[:3])
    return _reply(request, 400, " ".join(faults))


def _reply(request: Request, status: int, message: str) -> Response:
    is_for_bots = _FOR_BOTS.match(request.url.path)
    is_data = getattr(request.state, "is_data", False)
    if is_for_bots or (is_data and "text/html" not in request.headers.get("accept", "")):
        return json_reply({"error_msg": message}, status)
    heading = _HEADINGS.get(status, _HEADINGS[400])
    return render(request, "error.html", status, code=status, heading=heading, message=message)
