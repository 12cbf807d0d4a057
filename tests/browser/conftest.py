import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import needs
from tests.support.site import running

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    needs(program, "Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def site(browser, tmp_path):
    with running("serve", tmp_path / "home") as site:
        yield site


@pytest.fixture
def new_page(browser, site):
    """Opens a visitor's own browser. No page may raise an error or reach another host."""
    faults = []

    def new_page(width=1100):
        page = browser.new_context(viewport={"width": width, "height": 800}).new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith(site.url) or faults.append(r.url))
        return page

    yield new_page
    for context in browser.contexts:
        context.close()
    assert faults == []
