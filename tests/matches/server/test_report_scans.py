"""The limits on searches and downloads, and the geometry of the plots."""

import asyncio
from types import SimpleNamespace

import numpy as np
import pytest

from matches.analysis.curves import Curve
from matches.server.limits import Limits
from matches.server.pages import scans
from matches.server.pages.plots import Axis, curve_plot, interval_axis
from matches.server.refusals import UnavailableError
from matches.server.reports.downloads import ACPC
from matches.server.storage.database import open_database
from tests.support.report_pages import get, store_hands
from tests.support.server import serving


@pytest.mark.parametrize("client", ["reads", "leaves", "stalls"])
def test_a_download_holds_its_place_and_its_file_until_it_ends(tmp_path, monkeypatch, client):
    async def report(function, *arguments):
        function(*arguments)

    async def send(message):
        sent.append(message.get("body", b""))
        if client != "reads" and len(sent) > 1:
            is_stuck.set()
            await asyncio.Event().wait()

    async def receive():
        await (is_stuck if client == "leaves" else asyncio.Event()).wait()
        return {"type": "http.disconnect"}

    async def download_twice():
        settings = SimpleNamespace(data_folder=tmp_path)
        own = scans.Scans(
            SimpleNamespace(settings=settings, limits=Limits(downloads=1), report=report)
        )
        for _ in range(2):
            sent.clear()
            is_stuck.clear()
            response = await own.download("ann", ACPC, lambda _, out: out.write_bytes(data))
            assert len(list(folder.iterdir())) == 1
            with pytest.raises(UnavailableError, match="other downloads"):
                await own.download("bob", ACPC, print)
            await response({"type": "http"}, receive, send)
            assert (b"".join(sent) == data) == (client == "reads")
            assert not any(folder.iterdir())

    sent, is_stuck, data = [], asyncio.Event(), bytes(range(256)) * 1000
    (folder := tmp_path / "downloads").mkdir()
    (folder / "left by a killed server").touch()
    if client == "stalls":
        monkeypatch.setattr(scans, "_CHUNK_SECONDS", 0.01)
    asyncio.run(download_twice())


@pytest.mark.slow
def test_a_pattern_that_never_ends_is_stopped(tmp_path):
    database = open_database(None, tmp_path / "server-data")
    store_hands(database, ["ann", *"bcdef"], 20)
    database.engine.dispose()
    with serving(tmp_path, "--limit", "search-seconds=3") as server:
        page = get(server, "/player", name="ann", betting="(.*.*)*x")
        assert page.status == 503
        assert "That took over 3 seconds." in page.text
        assert get(server, "/player", name="ann").status == 200


def test_a_curve_is_drawn_to_the_scale_of_its_axes():
    plot = curve_plot([Curve("ann", *np.array([[0, 50, 100], [0, -10, 30], [0, 10, 50]], float))])
    # The band spans -20 to 80, and the axis has 4 more at each end: 0 is at 24 of 108.
    assert plot.traces[0].line == "0,77.78 50,87.04 100,50.00"
    assert plot.traces[0].band.split()[2:4] == ["100,3.70", "100,96.30"]
    assert plot.won.ticks(3) == [(22.22, "0"), (68.52, "50")]
    assert [label for _, label in Axis(-2500, 4100).ticks(5)] == ["−2k", "0", "2k", "4k"]
    assert [label for _, label in Axis(0, 1).ticks(5, 1)] == ["0", "1"]
    assert [label for _, label in Axis(-790, 790).ticks(3)] == ["−500", "0", "500"]


def test_one_wide_interval_does_not_squeeze_the_others():
    assert interval_axis([10, 20, 0, 5], [10, 5, 9000, None]) == Axis(-1, 26)
    assert interval_axis([], []) == interval_axis([0], [0]) == Axis(-1, 1)
