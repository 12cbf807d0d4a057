import shutil

import pytest
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from tests.support import needs
from tests.support.site import running

expect.set_options(timeout=30_000)

# Chromium would otherwise emulate one on the processor.
_NO_GRAPHICS_CARD = ["--disable-gpu", "--disable-software-rasterizer"]
_REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation", (event) => reportError(
  new Error(`${event.violatedDirective} refused ${event.blockedURI} in ${location.pathname}`
    + ` (${event.sourceFile}:${event.lineNumber}:${event.columnNumber})`)));"""


def watched_page(context, faults):
    """A page whose script errors, and breaches of the content security policy, go to `faults`."""
    context.add_init_script(_REPORT_VIOLATIONS)
    context.on("weberror", lambda fault: faults.append(fault.error))
    return context.new_page()


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    needs(program, "Chromium on PATH")
    with sync_playwright() as playwright, pytest.MonkeyPatch.context() as patch:
        # Playwright's event loop runs in this thread, which Django takes for asynchronous code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=program, args=_NO_GRAPHICS_CARD)


@pytest.fixture
def site(browser, tmp_path):
    with running("serve", tmp_path / "home") as site:
        yield site


@pytest.fixture
def new_page(browser, site):
    """Opens a visitor's own browser. No page may raise an error or reach another host."""
    faults = []

    def new_page(width=1100):
        page = watched_page(browser.new_context(viewport={"width": width, "height": 800}), faults)
        page.on("request", lambda r: r.url.startswith(site.url) or faults.append(r.url))
        return page

    yield new_page
    for context in browser.contexts:
        context.close()
    assert faults == []


@pytest.fixture
def visit(browser, transactional_db, live_server):
    """`visit(path, user)` opens a page of the test's own database, with no stack to start."""
    faults = []

    def visit(path, user=None, width=360, **options):
        context = browser.new_context(viewport={"width": width, "height": 800}, **options)
        if user:
            client = Client()
            client.force_login(user)
            cookies = [{"name": k, "value": v.value} for k, v in client.cookies.items()]
            context.add_cookies([cookie | {"url": live_server.url} for cookie in cookies])
        page = watched_page(context, faults)
        page.goto(live_server.url + path)
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert faults == []
