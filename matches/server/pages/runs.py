"""The runs under DIR: their list, and each one's page and downloads."""

from pathlib import Path

from fastapi import Request, Response

from matches.reports.boards import describe_play as describe_play_on_boards
from matches.reports.lbr import describe_play
from matches.scoring.bounds import ALL_ESTIMATOR_NAMES, rounded_down
from matches.server.pages.plots import curve_plot, interval_axis
from matches.server.pages.rendering import render
from matches.server.pages.scans import Found, TheScans, has_filters
from matches.server.pages.visitors import ThePlatform, data_router, page_router
from matches.server.refusals import RefusalError
from matches.server.reports import run_folders, searches
from matches.server.reports.downloads import GAME, HAND_FORMATS, find_format, write_run
from matches.server.reports.paging import read_page
from matches.server.reports.runs import list_runs, report_run, search_run

router, data = page_router(), data_router()


@router.get("/runs")
async def runs(request: Request, platform: ThePlatform) -> Response:
    page = read_page(request.query_params)
    found, is_cut = await platform.report(list_runs, platform.settings.folder, page)
    return render(
        request, "runs.html", runs=found, is_cut=is_cut, most_depth=run_folders.MOST_DEPTH,
        most_folders=run_folders.MOST_FOLDERS,
    )  # fmt: skip


@router.get("/runs/{name:path}")
async def run(request: Request, platform: ThePlatform, scans: TheScans, name: str) -> Response:
    root, name = platform.settings.folder, name.removesuffix("/")
    if not name:
        return await runs(request, platform)
    report = await platform.report(report_run, root, name)
    found: Found | None = report.first_hands
    if found and (has_filters(request) or "page" in request.query_params):
        found = await scans.search(request, search_run, root, name)

    def name_of(path: Path) -> str:
        return str(path.relative_to(root))

    return render(
        request, "run.html", found.status if isinstance(found, RefusalError) else 200,
        report=report, run=report.outline, result=report.result, found=found,
        result_kind=type(report.result).__name__, name_of=name_of,
        plot=report.curves and curve_plot(report.curves), interval_axis=interval_axis,
        estimators=ALL_ESTIMATOR_NAMES, rounded_down=rounded_down, describe_play=describe_play,
        describe_play_on_boards=describe_play_on_boards, most_hand_pages=searches.MOST_PAGES,
    )  # fmt: skip


@data.get("/run-downloads/{name:path}")
async def download(request: Request, platform: ThePlatform, scans: TheScans, name: str) -> Response:
    kind = find_format(request.query_params.get("format", "acpc"), (*HAND_FORMATS, GAME))
    stem = "game" if kind == GAME else name  # The log's header names that file.
    return await scans.download(stem, kind, write_run, platform.settings.folder, name)
