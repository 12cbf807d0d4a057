"""The bell, in Chromium."""

import re

from playwright.sync_api import expect

from alerts.models import Alert
from tests.browser.steps import fits_the_screen
from tests.escalation.support import raise_alert
from tests.support import wait_for
from tests.support.ward import Ward

# Notes what is played, and stops the page's own timers, as a background tab nearly does.
# A test's browser allows sound from the start, so this holds it back until a real tap.
LISTEN = """
window.notes = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) {
  notes.push(this.frequency.value); start.call(this, at);
};
window.AudioContext = class extends AudioContext { constructor() { super(); this.suspend(); } };
const setTimer = setTimeout;
window.setTimeout = (work, ms) => (ms >= 500 ? 0 : setTimer(work, ms));
window.setInterval = () => 0;
"""

SHOWN = """async () => {
  const registration = await navigator.serviceWorker.getRegistration("/static/escalation/");
  const notices = (await registration?.getNotifications()) ?? [];
  return notices.map(({ title, body }) => `${title} | ${body}`).sort();
}"""


def test_a_waiting_alert_rings_on_every_page_until_it_is_taken(visit):
    ward = Ward("home")
    nurse = ward.users["nurse"]
    page = visit("/alerts/closed/", nurse, permissions=["notifications"])
    page.add_init_script(LISTEN)
    page.reload()
    expect(page.get_by_text("Sound is off")).to_be_visible()
    page.get_by_role("button", name="Turn on sound").click()
    expect(page.get_by_text("Sound is on")).to_be_visible()
    wait_for(lambda: page.evaluate("notes.length") == 6, "the test's tune")
    (trial,) = wait_for(lambda: page.evaluate(SHOWN), "the test's notification")

    raise_alert(ward, "low_battery", Alert.Priority.LOW)
    alert = raise_alert(ward)
    banner = page.get_by_role("link", name=re.compile("1 alert needs a nurse.*Room in home"))
    expect(banner).to_be_in_viewport()
    expect(page).to_have_title(re.compile(r"^\(1\) Closed alerts"))
    notice = "Urgent: Possible fall | Room in home (usual room)"
    wait_for(lambda: page.evaluate(SHOWN) == [trial, notice], "the alert's notification")
    assert fits_the_screen(page)
    wait_for(lambda: page.evaluate("notes.length") >= 12, "the alert's tune")

    expect(page.get_by_role("alert").filter(has_text="1 alert needs a nurse")).to_be_attached()

    page.get_by_role("button", name="Take").click()  # one tap, from any page
    expect(page.get_by_text("You have this alert")).to_be_visible()
    assert Alert.objects.get(pk=alert.pk).taken_by == nurse
    expect(banner).to_be_hidden()
    expect(page).to_have_title(re.compile("^Possible fall"))
    wait_for(lambda: page.evaluate(SHOWN) == [trial], "it to be taken down")

    page.get_by_role("link", name="Alerts", exact=True).click()
    expect(page.locator(".alert")).to_have_count(2)
    raise_alert(ward, "call")
    expect(page.locator(".alert")).to_have_count(3)  # with the queue's own timer stopped

    page.context.clear_cookies()
    expect(page.get_by_text("Connection lost")).to_be_visible()
    expect(page).to_have_title(re.compile(r"^\(Not connected\)"))


def test_the_bell_comes_back_when_the_network_dropped_as_the_page_opened(visit):
    ward = Ward("home")
    page = visit("/alerts/closed/", ward.users["nurse"])
    page.context.route("**/bell-poller*", lambda route: route.abort())
    page.reload()
    expect(page.get_by_text("Connection lost")).to_be_visible()
    page.context.unroute("**/bell-poller*")
    expect(page.get_by_text("Connection lost")).to_be_hidden()
    raise_alert(ward)
    expect(page).to_have_title(re.compile(r"^\(1\) Closed alerts"))
