"""`make pictures`: play a few hands at a real server in Chromium, and take the README's picture."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from tests.support.server import serving

HERE = Path(__file__).absolute().parent
LEAST_HANDS = 2


def play_until_a_late_bet(page: Page) -> None:
    """Check and call, until the bot bets on the turn of a raised pot."""
    while True:
        page.wait_for_selector("#table[aria-busy=false]")
        is_late = page.locator(".dealt .card").count() == 4 and "Raise" in page.inner_text(
            "#actions"
        )
        has_played = page.locator("#finished li").count() >= LEAST_HANDS
        if page.is_visible("#deal"):
            page.keyboard.press("n")
        elif is_late and has_played and page.is_enabled("#fold") and page.is_enabled("#raise"):
            page.keyboard.press("4")
            return
        else:
            page.keyboard.press("c")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(folder, is_scored=False) as server,  # Its deals are seeded.
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(
            viewport={"width": 1240, "height": 800}, device_scale_factor=1.25,
            color_scheme="dark", reduced_motion="reduce",
        )  # fmt: skip
        page.goto(f"{server.url}/play")
        page.fill("[name=name]", "Ada")
        page.click("text=Take a seat")
        play_until_a_late_bet(page)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        browser.close()
    palette = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    picture.quantize(palette=palette).save(HERE / "server.png", optimize=True)


main()
