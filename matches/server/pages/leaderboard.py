"""The leaderboard, as a page and as JSON."""

from dataclasses import dataclass

from fastapi import Request, Response

from acpc.support.errors import quote
from matches.server.pages.plots import interval_axis
from matches.server.pages.rendering import render
from matches.server.pages.visitors import ThePlatform, data_router, page_router
from matches.server.platform import Platform
from matches.server.protocols.requests import json_reply
from matches.server.refusals import NotFoundError
from matches.server.reports.leaderboard import Leaderboard, read_leaderboard
from matches.server.reports.paging import read_page
from matches.server.storage.standings import Field, Opponents, Standing

router, data = page_router(), data_router()


@dataclass(frozen=True)
class Rated:
    """A standing as the pages show it. These are also the keys of the JSON."""

    name: str
    hands: int
    chips: float
    mbb: float
    ci95: float | None
    lower_end: float | None
    estimator: str
    aivat_hands: int
    waiting_hands: int


def rated(standing: Standing, platform: Platform) -> Rated:
    """Hands wait for AIVAT only if their house bot is still listed, and reveals its strategy."""
    is_known = any(bot.reveals and bot.name == standing.opponent for bot in platform.house)
    best, waiting = standing.best, standing.waiting_hands if is_known else 0
    return Rated(
        standing.player, standing.hands, round(standing.chips, 6), best.mean, best.ci95,
        best.lower_end, "aivat" if standing.aivat_hands else "raw", standing.aivat_hands, waiting,
    )  # fmt: skip


@router.get("/leaderboard")
async def leaderboard(request: Request, platform: ThePlatform) -> Response:
    field, board, rows = await _read(request, platform)
    bots = {bot.name: bot for bot in platform.house}
    former = sorted(name for name in board.clients if isinstance(name, str) and name not in bots)
    return render(
        request, "leaderboard.html", field=field, clients=board.clients, ranking=board.ranking,
        rows=rows, names=[*bots, *former], bots=bots, Opponents=Opponents,
        interval_axis=interval_axis,
    )  # fmt: skip


@data.get("/leaderboard.json")
async def leaderboard_as_json(request: Request, platform: ThePlatform) -> Response:
    field, board, rows = await _read(request, platform)
    page = board.ranking
    players = [{"rank": rank} | vars(row) for rank, row in enumerate(rows, page.first)]
    boards = [_address(own) | {"clients": count} for own, count in board.clients.items()]
    counts = {"clients": page.total, "page": page.number, "pages": page.pages}
    return json_reply(_address(field) | counts | {"players": players, "boards": boards})


async def _read(request: Request, platform: Platform) -> tuple[Field, Leaderboard, list[Rated]]:
    given = request.query_params
    field: Field = given.get("bot") or platform.house.default.name
    if (kind := given.get("board", "house")) != "house":
        if kind not in [own.value for own in Opponents]:
            raise NotFoundError(f"The boards are house, clients and six-seats, not {quote(kind)}.")
        field = Opponents(kind)
    elif not str(field).isprintable():  # PostgreSQL refuses to look for some such names.
        platform.house.find(str(field))
    board = await platform.report(read_leaderboard, platform.database, field, read_page(given))
    if isinstance(field, str) and field not in board.clients:
        platform.house.find(field)  # It must be listed now, if it has never played.
    return field, board, [rated(standing, platform) for standing in board.ranking.items]


def _address(field: Field) -> dict[str, str | int | None]:
    if isinstance(field, Opponents):
        return {"board": field.value, "bot": None}
    return {"board": "house", "bot": field}
