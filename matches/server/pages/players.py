"""A player's page and its downloads.

The name is in the query, since a browser would tidy a name such as ".." out of a path.
"""

from fastapi import Request, Response

from matches.server.pages.leaderboard import rated
from matches.server.pages.plots import curve_plot, interval_axis
from matches.server.pages.rendering import render
from matches.server.pages.scans import Found, TheScans, has_filters
from matches.server.pages.visitors import ThePlatform, data_router, page_router
from matches.server.refusals import RefusalError
from matches.server.reports import searches
from matches.server.reports.downloads import HAND_FORMATS, find_format, write_player
from matches.server.reports.paging import read_page
from matches.server.reports.players import report_player, search_player

router, data = page_router(), data_router()


@router.get("/player")
async def player(request: Request, platform: ThePlatform, scans: TheScans, name: str) -> Response:
    given, database = request.query_params, platform.database
    pages = read_page(given, "opponents"), read_page(given, most=searches.MOST_PAGES)
    report = await platform.report(report_player, database, name, *pages)
    name = report.totals.name
    found: Found = report.latest
    if has_filters(request):
        found = await scans.search(request, search_player, database, name)
    return render(
        request, "player.html", found.status if isinstance(found, RefusalError) else 200,
        player=report.totals, opponents=report.opponents, found=found, formats=HAND_FORMATS,
        rows=[rated(standing, platform) for standing in report.opponents.items],
        bot=next((bot for bot in platform.house if bot.name == name), None),
        plot=curve_plot([report.totals.curve]), interval_axis=interval_axis,
        most_hand_pages=searches.MOST_PAGES,
    )  # fmt: skip


@data.get("/player/download")
async def download(request: Request, platform: ThePlatform, scans: TheScans, name: str) -> Response:
    kind = find_format(request.query_params.get("format", "acpc"), HAND_FORMATS)
    return await scans.download(name, kind, write_player, platform.database, name)
