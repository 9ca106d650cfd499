"""A real Chromium, for tests marked `extras`. A module imports the fixtures `browser` and `tabs`.

A test fails if one of its pages logs an error, opens a dialog, or asks anything of another host.
"""

import shutil
from urllib.parse import urlsplit

import pytest

from tests.support.commands import PATIENCE

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    assert path, "These tests need Chromium on the PATH."
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


class Tabs:
    def __init__(self, browser):
        self._browser, self.contexts, self.faults = browser, [], []
        self.expected_statuses = set()  # Chromium logs every refused request as an error.

    def open(self, url, device=DESKTOP, **options):
        """A page of a new visitor, who has no cookies. Without animations, it is much quicker."""
        origin = "{}://{}".format(*urlsplit(url))
        options = {"base_url": origin, "reduced_motion": "reduce"} | device | options
        context = self._browser.new_context(**options)
        context.set_default_timeout(PATIENCE * 1000)
        self.contexts.append(context)
        context.on("console", self._logged)
        context.on("weberror", lambda error: self.faults.append(str(error.error)))
        context.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        context.on("request", lambda request: self._requested(request.url, origin))
        page = context.new_page()
        page.goto(url)
        return page

    def _logged(self, message):
        is_expected = any(f"status of {own} " in message.text for own in self.expected_statuses)
        if message.type == "error" and not is_expected:
            self.faults.append(f"{message.text} ({message.location['url']})")

    def _requested(self, url, origin):
        if not url.startswith(f"{origin}/"):
            self.faults.append(f"A request for {url}")


@pytest.fixture
def tabs(browser):
    tabs = Tabs(browser)
    yield tabs
    for context in tabs.contexts:
        context.close()
    assert tabs.faults == []


def scrolls_sideways(page):
    """A phone's browser widens its window to fit a page, so the device's width is the measure."""
    return page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]
