"""The leaderboard, the players and the runs in Chromium, on a desktop and on a phone."""

import shutil

import pytest

from matches.server.storage.database import open_database
from tests.support.browser import DESKTOP, PHONE, browser, scrolls_sideways, tabs  # noqa: F401
from tests.support.commands import ROOT, acpc_json, eventually
from tests.support.report_pages import HOSTILE_NAMES, get, store_hands
from tests.support.server import serving

pytestmark = pytest.mark.extras

LONG_NAME = "W" * 60


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    shutil.copytree(ROOT / "tests/stored", folder / "stored")
    database = open_database(None, folder / "server-data")
    for name in "ann", LONG_NAME, *HOSTILE_NAMES:
        store_hands(database, [name, "adaptive"], 60, ["adaptive"])
    database.engine.dispose()
    with serving(folder) as server:
        yield server


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_from_the_leaderboard_to_a_replay_and_a_download(server, tabs, device):  # noqa: F811
    page = tabs.open(f"{server.url}/leaderboard", device)
    page.get_by_role("link", name="adaptive").click()
    page.get_by_role("link", name="ann", exact=True).click()
    assert page.locator("#winnings polyline").bounding_box()["width"] > 200
    page.get_by_text("Search the hands").click()
    page.get_by_label("Pot at least").fill("1000")
    page.get_by_label("Order").select_option("pot")
    with page.expect_navigation():
        page.get_by_role("button", name="Search").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="ACPC log").click()
    assert started.value.suggested_filename == "ann.log"
    found = acpc_json("log", "hands", started.value.path(), "--min-pot", 1000, "--sort", "pot")
    assert page.locator("#matching").inner_text() == f"{found['hands']} matching hands"
    assert page.get_by_label("Pot at least").input_value() == "1000"
    page.locator(".hand-list a").first.click()
    assert f"Pot {found['shown'][0]['pot']:,}" in page.locator("#actions:has(li)").inner_text()


def test_any_name_leads_to_its_own_page(server, tabs):  # noqa: F811
    page = tabs.open(f"{server.url}/leaderboard?bot=adaptive", PHONE)
    assert not scrolls_sideways(page)
    for name in LONG_NAME, *HOSTILE_NAMES:
        page.get_by_role("link", name=name, exact=True).click()
        assert page.locator("h1 .name").inner_text() == name
        assert not scrolls_sideways(page)
        page.go_back()


def test_every_released_run_fits_a_phone(server, tabs):  # noqa: F811
    page = tabs.open(f"{server.url}/runs", PHONE)
    for link in "/runs", *get(server, "/runs").links("/runs/"):
        page.goto(link)
        assert not scrolls_sideways(page), link
    page.goto("/runs/stored/version-1/tournament")
    page.locator("#matches a").last.click()
    page.locator(".hand-list a").first.click()
    page.get_by_role("link", name="Next hand").click()
    page.get_by_role("heading", name="Hand 0").wait_for(state="detached")
    assert "candid" in page.locator("#actions:has(li)").inner_text()


def test_a_hand_just_played_is_on_the_board_and_gets_its_aivat(server, tabs):  # noqa: F811
    server.slumbot("/bot/call/api").login("newcomer").play(3)
    page = tabs.open(f"{server.url}/leaderboard?bot=call")
    assert page.locator(".ranking .played").inner_text() == "3"
    eventually(
        lambda: (
            get(server, "/leaderboard.json", bot="call").json()["players"][0]["aivat_hands"] == 3
        )
    )
    page.reload()
    assert page.locator(".ranking .estimator").inner_text() == "AIVAT"
