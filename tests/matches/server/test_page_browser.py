"""The table, the replayer, the explorer and signing in, in a real Chromium."""

import html
import json
import random
import re
import shutil

import pytest

from matches.server.storage import accounts
from matches.server.storage.database import open_database
from tests.matches.server.test_page_replays import GAMES, random_hand
from tests.support.browser import DESKTOP, PHONE, browser, scrolls_sideways, tabs  # noqa: F401
from tests.support.commands import ROOT
from tests.support.server import serving

pytestmark = pytest.mark.extras

MARKUP = "<script>alert(1)</script>"


@pytest.fixture
def expect():
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def sit(tabs, shared_server):  # noqa: F811
    """The first hand is played in the big blind, so a bot that calls leaves the person a check."""

    def sit(name, bot="call", device=DESKTOP):
        page = tabs.open(shared_server.url, device)
        page.get_by_role("link", name="Play a hand").click()
        page.get_by_label("Your name").fill(name)
        page.check(f"[name=bot][value={bot}]")
        page.get_by_role("button", name="Take a seat").click()
        page.wait_for_selector("#table[aria-busy=false] #turn")
        return page

    return sit


def settle(page):
    page.wait_for_selector("#table[aria-busy=false]")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        settle(page)


def bettings(server, name):
    return [row["line"].split(":")[2] for row in server.hands_of(name)]


def cards_in(page, where):
    return page.locator(f"{where} .card").evaluate_all("all => all.map(own => own.ariaLabel)")


def test_keys_play_hands_and_a_name_stays_text(shared_server, sit, expect):
    page = sit(MARKUP)
    assert cards_in(page, ".seat:not(.front)") == ["hidden card"] * 2
    press(page, "f", "Control+c", "5", "ArrowRight", "r")  # The pot is 300, and a blind more 400.
    press(page, "e", "5", "Enter")
    expect(page.locator("#status")).to_have_text("The amount must be from 100 to 19,600.")
    press(page, "5", "5", "Enter", "c", "c")
    (row,) = shared_server.hands_of(MARKUP)
    _, _, betting, cards, values, _ = row["line"].split(":")
    assert betting == "cr400c/r955c/cc/cc"
    assert sorted(cards_in(page, "#felt")) == sorted(re.findall(r"\w\w", cards))
    total = {"955": "+955", "-955": "−955", "0": "0"}[values.split("|")[0]]
    expect(page.locator("#total")).to_have_text(total)
    expect(page.locator(".said")).to_have_text([re.compile("high|air|Three|F[ou]")] * 2)
    expect(page.locator(".front .player")).to_have_text(MARKUP)
    press(page, "n", "f")
    assert bettings(shared_server, MARKUP) == [betting, "f"]
    page.reload()
    page.get_by_role("link", name="Hand 1").click()
    expect(page.locator("h1")).to_have_text(f"Hand {row['id']}")
    expect(page.locator(".front .player")).to_have_text(MARKUP)


def test_the_mouse_plays_and_neither_a_double_click_nor_an_old_tab_acts(
    shared_server, tabs, sit, name, expect  # noqa: F811
):  # fmt: skip
    page, tabs.expected_statuses = sit(name), {409}
    old = page.context.new_page()
    old.goto("/play")
    settle(old)
    page.dblclick("#call", delay=60)
    settle(page)
    old.click("#raise")
    expect(old.locator("#problem")).to_contain_text("nothing was played")
    assert cards_in(old, ".dealt") == cards_in(page, ".dealt") != []
    page.click(
        "#slider", position={"x": page.locator("#slider").bounding_box()["width"] - 1, "y": 18}
    )
    page.get_by_role("button", name="All-in 19,900").click()
    expect(page.get_by_role("link", name="Replay this hand")).to_be_visible()
    assert bettings(shared_server, name) == ["cc/r20000c//"]


def test_a_reload_returns_to_the_hand_while_the_bot_thinks(shared_server, sit, name, expect):
    page, hold = sit(name, "thinker"), shared_server.folder / "hold"
    own = cards_in(page, ".front")
    try:
        hold.touch()
        page.keyboard.press("r")
        expect(page.locator("#status")).to_have_text("thinker is thinking…")
        page.reload()
        expect(page.locator(".front .said")).to_have_text("Raise to 200")
        expect(page.locator("#call")).to_be_disabled()
    finally:
        hold.unlink()
    expect(page.locator("#status")).to_have_text("Your turn")
    assert (cards_in(page, ".front"), len(cards_in(page, ".dealt"))) == (own, 3)


def test_a_bot_that_crashes_has_folded(shared_server, sit, name, expect):
    page, crash = sit(name, "thinker"), shared_server.folder / "crash"
    try:
        crash.touch()
        press(page, "r")
    finally:
        crash.unlink()
    expect(page.locator("#problem")).to_contain_text("thinker has failed, which counts as a fold")
    expect(page.locator(".said")).to_have_text(["", "Forfeit"])
    expect(page.locator("#status")).to_have_text("You win 100")


def test_a_phone_plays_by_touch_and_no_page_is_wider_than_it(shared_server, sit, name, expect):
    page = sit(name := name.ljust(40, "W"), device=PHONE)
    button = page.locator("#raise").bounding_box()
    assert button["height"] >= 44
    assert button["y"] + button["height"] <= PHONE["viewport"]["height"]
    page.get_by_role("button", name="All-in").tap()
    page.tap("#raise")
    expect(page.locator("#deal")).to_be_enabled()
    assert bettings(shared_server, name) == ["cr20000c///"]
    spots = "bot=cfr&betting=r300c/r900c/&board=Td9d6h2c", "bot=cfr&betting=cc/"
    paths = "/play", "/", "/play/seat", "/connect", "/sign-in", *(f"/strategies?{s}" for s in spots)
    for path in page.get_attribute("#replay", "href"), *paths:
        assert not scrolls_sideways(page), page.url
        page.goto(path)
    assert not scrolls_sideways(page), page.url


def test_the_replayer_steps_plays_and_jumps(shared_server, tabs, name, expect):  # noqa: F811
    shared_server.slumbot().login(name).play(1)
    page = tabs.open(f"{shared_server.url}/hands/{shared_server.hands_of(name)[0]['id']}")
    current = page.locator("#actions [aria-current=step]")
    for key, words in [
        ("ArrowRight", "Call 50"), ("Shift+ArrowRight", "Flop"), ("End", "Showdown"),
        ("Shift+ArrowLeft", "River"), ("ArrowLeft", "Check"), ("Home", "Preflop"),
    ]:  # fmt: skip
        page.keyboard.press(key)
        expect(current).to_contain_text(words)
    page.locator("#actions button", has_text="River").click()
    assert len(cards_in(page, ".dealt")) == 5
    page.click("#play")
    expect(current).to_contain_text("Showdown")
    expect(page.locator("#play")).to_contain_text("Play")


def test_keys_lead_from_one_hand_of_a_run_to_the_next(shared_server, tabs, name, expect):  # noqa: F811
    shutil.copytree(ROOT / "tests/stored/version-1/tournament", shared_server.folder / name)
    page = tabs.open(f"{shared_server.url}/runs/{name}")
    page.locator("#matches a").last.click()
    page.locator(".hand-list a").first.click()
    for key, title in ("n", "Hand 1"), ("p", "Hand 0"):
        page.wait_for_selector("#actions li")
        page.keyboard.press(key)
        expect(page.locator("h1")).to_have_text(title)


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_seats_of_any_game_cover_neither_each_other_nor_the_board(
    shared_server, tabs, name, device  # noqa: F811
):  # fmt: skip
    from matches.server.pages.replays import replay_data

    shared_server.slumbot().login(name).play(1)
    path = f"/hands/{shared_server.hands_of(name)[0]['id']}"
    page = tabs.open(shared_server.url + path, device)
    text = page.request.get(path).text()
    for game in "kuhn", "openholdem-6p", "ten seats", "board first":
        names = [MARKUP * 2] * GAMES[game].num_players
        hand = html.escape(
            json.dumps(replay_data(random_hand(GAMES[game], random.Random(1)), names))
        )
        body = re.sub("data-hand='.*'", lambda _, hand=hand: f"data-hand='{hand}'", text)
        page.route(f"**{path}", lambda route, _, body=body: route.fulfill(body=body), times=1)
        page.goto(path)
        boxes = [own.bounding_box() for own in page.locator(".seat, .board").all()]
        assert len(boxes) == len(names) + 1
        assert not scrolls_sideways(page)
        for index, first in enumerate(boxes):
            for second in boxes[:index]:
                assert any(
                    a[axis] + a[size] <= b[axis]
                    for axis, size in (("x", "width"), ("y", "height"))
                    for a, b in ((first, second), (second, first))
                ), game


def test_the_explorer_shows_a_cells_mix_and_back_returns(shared_server, tabs, expect):  # noqa: F811
    page = tabs.open(f"{shared_server.url}/strategies?bot=cfr")
    page.click("[data-hand=KK]")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#cell h2")).to_have_text("AKs")
    shares = json.loads(page.get_attribute("[data-hand=AKs]", "data-shares"))
    expect(page.locator("#cell .number")).to_have_text([f"{share:.1%}" for share in shares])
    page.get_by_label("Or any size").fill("777")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Call 677").click()
    expect(page.get_by_role("heading", name="Pick 3 cards for the flop")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("heading", name="Big blind to act")).to_be_visible()
    page.get_by_label("House bot").select_option("call")
    expect(page.locator("#choices a", has_text="Call 677")).to_contain_text("100.0%")


def test_a_person_signs_in_plays_across_a_restart_and_signs_out(tmp_path, tabs, expect):  # noqa: F811
    database, tabs.expected_statuses = open_database(None, tmp_path / "server-data"), {401, 409}
    with database.engine.begin() as connection:
        token = accounts.issue_token(connection, MARKUP)
    database.engine.dispose()
    with serving(tmp_path, "--accounts", is_scored=False) as server:
        page = tabs.open(f"{server.url}/play?bot=call")
        for secret in "acpc_wrong", token:
            expect(page.locator("h1")).to_have_text("Sign in")
            page.get_by_label("Password or token").fill(secret)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        expect(page.locator("#status")).to_have_text("Your turn")
        expect(page.locator(".visitor .name")).to_have_text(MARKUP)
        assert page.evaluate("document.cookie") == ""
        press(page, "6", "r", "n")
        total = page.inner_text("#total")
    with serving(tmp_path, "--accounts", port=server.port, is_scored=False):
        press(page, "c")
        expect(page.locator("#problem")).to_have_text("No hand is in progress.")
        press(page, "n")
        expect(page.locator("#status")).to_have_text("Your turn")
        expect(page.locator(".session p").first).to_have_text(f"{total} chips in 1 hand")
        page.get_by_role("button", name="Sign out").click()
        page.goto("/play")
        expect(page.locator("h1")).to_have_text("Sign in")
