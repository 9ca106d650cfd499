"""The application: the bots' routes first, and then the pages."""

from fastapi import FastAPI
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Router
from starlette.types import ASGIApp

from matches.server.pages.site import add_pages
from matches.server.platform import Platform
from matches.server.protocols import acpc, slumbot
from matches.server.web.guard import Guard


def make_app(platform: Platform) -> ASGIApp:
    """The bots' routes stand before FastAPI, whose middleware would take as long as they do."""
    app = FastAPI(openapi_url=None)
    app.state.platform = platform
    app.add_exception_handler(ClientDisconnect, _nobody_listens)
    add_pages(app, platform)
    routes = [*slumbot.routes(platform), *acpc.routes(platform)]
    return Guard(Router(routes, redirect_slashes=False, default=app), platform.settings)


async def _nobody_listens(request: Request, error: Exception) -> Response:
    return Response(status_code=400)
