"""JSON requests and replies, in the manner of Slumbot's."""

from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import msgspec
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from matches.server.platform import Platform
from matches.server.refusals import RefusalError

Body = TypeVar("Body", bound=msgspec.Struct)
Reply = dict[str, Any]


def read_body(data: bytes, kind: type[Body]) -> Body:
    """No body at all is an empty object."""
    try:
        return msgspec.json.decode(data.strip() or b"{}", type=kind)
    except RecursionError:
        raise RefusalError("The request is nested too deeply.") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise RefusalError(f"Cannot read the request: {str(error)[:200]}") from None


def json_reply(reply: Reply, status: int = 200) -> Response:
    return Response(msgspec.json.encode(reply), status, media_type="application/json")


def json_route(
    platform: Platform, path: str, kind: type[Body],
    answer: Callable[[Platform, Request, Body], Awaitable[Reply]],
) -> Route:  # fmt: skip
    """A POST route that needs no application around it."""

    async def endpoint(request: Request) -> Response:
        try:
            body = read_body(await request.body(), kind)
            return json_reply(await answer(platform, request, body))
        except RefusalError as error:
            return json_reply({"error_msg": str(error)}, error.status)
        except ClientDisconnect:
            return Response(status_code=400)

    return Route(path, endpoint, methods=["POST"])


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""
