"""The list of pages."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI, Response
from starlette.staticfiles import StaticFiles

from matches.server.pages import (
    connect,
    errors,
    explorer,
    hands,
    leaderboard,
    moves,
    play,
    players,
    runs,
    signing_in,
)
from matches.server.pages.scans import Scans
from matches.server.platform import Platform
from matches.server.rates import RateLimit

_ROUTERS: list[APIRouter] = [
    signing_in.router,
    play.router,
    moves.router,
    explorer.router,
    connect.router,
    leaderboard.router,
    leaderboard.data,
    players.router,
    hands.router,
    players.data,
    runs.router,
    runs.data,
]


def add_pages(app: FastAPI, platform: Platform) -> None:
    app.state.page_rate = RateLimit(platform.limits.pages_per_second, "pages")
    app.state.scans = Scans(platform)
    app.mount("/static", _StaticFiles(directory=Path(__file__).with_name("static")))
    for router in _ROUTERS:
        app.include_router(router)
    errors.add_handlers(app)


class _StaticFiles(StaticFiles):
    def file_response(self, *arguments: Any, **options: Any) -> Response:
        """The browser asks whether its copy still holds, so an upgrade never mixes two versions."""
        response = super().file_response(*arguments, **options)
        response.headers["cache-control"] = "no-cache"
        return response
