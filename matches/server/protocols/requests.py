"""JSON requests and replies, in the manner of Slumbot's."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import msgspec
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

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
    return Route(path, _Endpoint(platform, kind, answer), methods=["POST"])


@dataclass(frozen=True)
class _Endpoint(Generic[Body]):
    """Plain ASGI, because Starlette's reading of a body takes as long as a house bot's action."""

    platform: Platform
    kind: type[Body]
    answer: Callable[[Platform, Request, Body], Awaitable[Reply]]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        data, has_more = b"", True
        while has_more:
            if (message := await receive())["type"] == "http.disconnect":
                return
            data, has_more = data + message.get("body", b""), message.get("more_body", False)
        try:
            body = read_body(data, self.kind)
            reply = json_reply(await self.answer(self.platform, Request(scope, receive), body))
        except RefusalError as error:
            reply = json_reply({"error_msg": str(error)}, error.status)
        await reply(scope, receive, send)


async def until_closed(request: Request) -> None:
    """Wait until the client has gone or has its reply. The body must have been read."""
    while (await request.receive())["type"] != "http.disconnect":
        pass


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""
