"""Pages against WCAG 2.2 AA and by keyboard, on a phone in light and a desktop in dark.

Those in MAIN are always checked. With SCREENSHOTS set to a folder, every page is, at both widths
in both modes, and is photographed there.
"""

import os
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

from alerts import triage
from alerts.models import Alert
from signin.resets import reset_path
from tests.access.rules import PAGES, address, routes
from tests.api.home import DAYS, Home
from tests.browser.steps import fits_the_screen
from tests.escalation.support import raise_alert
from tests.support.ward import Ward

pytestmark = pytest.mark.one_database

FOLDER = os.environ.get("SCREENSHOTS")
MAIN = {"sign-in", "prompt", "queue", "alert", "resident", "manage"}
WCAG = {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
# What the width and the colours can change.
LOOKS = ["color-contrast", "link-in-text-block", "target-size"]
PAIRINGS = [(360, "light", WCAG), (1280, "dark", WCAG if FOLDER else LOOKS)]
PAIRINGS += [(360, "dark", WCAG), (1280, "light", WCAG)] if FOLDER else []

FIT_CHARTS = """async () => {
  const charts = document.querySelectorAll(".chart");
  for (const chart of charts) await Plotly.relayout(chart, { autosize: true });
}"""
RUN_AXE = """async (runOnly) => {
  await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
  const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 120)}`);
}"""
# Notes each control that Tab reaches with a ring and in sight. Gives how many there are.
WATCH_FOCUS = """() => {
  const all = document.querySelectorAll("a[href], button, input, select, textarea, summary");
  const keyOf = (control) => (control.type === "radio" ? control.name : control);
  window.unreached = new Set([...all].filter((c) => c.checkVisibility() && !c.disabled).map(keyOf));
  addEventListener("keyup", () => {
    const control = document.activeElement;
    const isOnTop = [...control.getClientRects()].some(({ x, y, width, height }) => {
      const top = document.elementFromPoint(x + width / 2, y + Math.min(height / 2, 12));
      return control.contains(top) || control.labels?.[0]?.contains(top);
    });
    const hasRing = getComputedStyle(control).outlineStyle !== "none";
    if (isOnTop && hasRing) unreached.delete(keyOf(control));
  });
  return unreached.size;
}"""
UNREACHED = "[...unreached].map((control) => `keyboard: ${control.outerHTML?.slice(0, 120)}`)"


def out_of_the_keyboards_reach(page):
    unreached = range(page.evaluate(WATCH_FOCUS))
    for _ in range(12):  # a date has several stops
        for _ in range(len(unreached) + 2):
            page.keyboard.press("Tab")
        if not (unreached := page.evaluate(UNREACHED)):
            break
    page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    return unreached


def faults_of(page, name):
    faults = []
    page.evaluate(Axe().axe_script)
    for width, scheme, rules in PAIRINGS:
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(f"() => document.documentElement.dataset.theme === '{scheme}'")
        page.evaluate(FIT_CHARTS)
        found = page.evaluate(RUN_AXE, rules) + ([] if fits_the_screen(page) else ["too wide"])
        if FOLDER:
            page.screenshot(path=Path(FOLDER) / f"{name}-{width}-{scheme}.png", full_page=True)
        if (width, scheme) == (360, "light"):
            found += out_of_the_keyboards_reach(page)
        faults += [f"{name} at {width} in {scheme}: {fault}" for fault in found]
    return faults


def pages_of(home):
    """Each route of the access rules that draws a page."""
    client = home.ward.browser(home.user)
    for name, kind in dict.fromkeys(route for _, text in PAGES for route in routes(text)):
        if not (FOLDER or name in MAIN):
            continue
        url = address(name, kind, home.records)
        url += f"?first={DAYS['first']}&last={DAYS['last']}" if kind in ("wearer", "") else ""
        answer = client.get(url)
        if answer.status_code == 200 and "html" in answer["Content-Type"]:
            yield name, url


def test_every_page_can_be_used_by_anyone(visit):
    faults = faults_of(visit("/set-up/"), "set-up")
    home = Home(Ward("home"))
    # Its banner lies over whatever is scrolled beneath it, which axe takes for a small target.
    triage.take(Alert.objects.get(kind="call"), home.user)
    visitor, user = visit("/sign-in/"), visit("/account/", home.user)
    public = {name: reverse(name) for name in ("sign-in", "forgotten-password")}
    public |= {"reset": reset_path(home.ward.users["nurse"]), "not-found": "/nowhere/"}
    public["prompt"] = f"{reverse('prompt')}#{home.tokens['phoneToken']}"
    pages = [(visitor, *each) for each in public.items() if FOLDER or each[0] in MAIN] + [
        (user, *p) for p in pages_of(home)
    ]
    assert len(pages) > 90 if FOLDER else len(pages) == len(MAIN)
    root = visitor.url.removesuffix("/sign-in/")
    for page, name, url in pages:
        page.set_viewport_size({"width": 360, "height": 800})
        page.goto(root + url)
        faults += faults_of(page, name)
    raise_alert(home.ward)
    user.goto(root + reverse("closed-alerts"))
    user.get_by_role("button", name="Take").wait_for()
    faults += faults_of(user, "alert-waiting")
    Alert.objects.update(state="closed")
    user.goto(root + reverse("add-user"))
    user.get_by_role("button", name="Save").click()
    faults += faults_of(user, "form-with-errors")
    assert not faults, "\n".join(faults)


def test_the_check_finds_a_page_that_is_not_fit(visit):
    page = visit("/set-up/")
    page.evaluate("""() => {
      document.querySelector("label").remove();
      document.querySelector("main button").tabIndex = -1;
      Object.assign(document.querySelector("h1").style, { color: "#333", width: "500px" });
    }""")
    found = " ".join(faults_of(page, "spoiled"))
    assert all(f in found for f in ("label:", "keyboard:", "too wide", "dark: color-contrast"))
