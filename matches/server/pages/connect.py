"""The page that tells a bot's author where to point a client."""

from urllib.parse import urlsplit

from fastapi import Request, Response

from acpc.notations.openholdem import HOUSE_NAMES
from dealer.ports import is_loopback
from matches.server.pages.house_lists import grouped
from matches.server.pages.rendering import render
from matches.server.pages.visitors import ThePlatform, page_router

router = page_router()


@router.get("/connect")
async def connect(request: Request, platform: ThePlatform) -> Response:
    """The addresses use the name by which the visitor came, which the guard has checked."""
    settings, house = platform.settings, platform.house
    url = settings.public_origin or f"http://{request.headers['host']}"
    is_local = is_loopback(settings.host)  # Then a proxy passes on HTTP alone.
    aliases = {
        bot.name: [
            own for own, ours in HOUSE_NAMES.items() if ours == bot.name and own not in house
        ]
        for bot in house
    }
    return render(
        request, "connect.html", url=url, ports=platform.ports, default=house.default.name,
        host=settings.host if is_local else urlsplit(url).hostname,
        sockets_are_local=is_local and bool(settings.public_origin),
        acpc_hands=settings.acpc_hands, groups=grouped(house), aliases=aliases,
        limits=platform.limits,
    )  # fmt: skip
