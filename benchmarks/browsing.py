"""A report in Chromium, for its picture and its timing."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright


@contextmanager
def blank_page(height=900):
    """A tab of a new browser that has started up, and has seen no report."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": height})
        page.set_content("<p>Ready</p>")
        page.screenshot()
        yield page


def open_and_point(page, path, part):
    """Open a report, point at this `part` of its plots' width, and wait for the answer."""
    page.goto(path.resolve().as_uri(), wait_until="commit")
    page.wait_for_selector("body[data-ready]", state="attached")
    before = page.inner_text("#moment")
    plots = page.locator("#plots")
    plots.hover(position={"x": part * plots.bounding_box()["width"], "y": 60})
    assert page.inner_text("#moment") != before
