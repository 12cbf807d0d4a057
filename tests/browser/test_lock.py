import re

from playwright.sync_api import expect

from alerts.models import Alert
from tests.browser.steps import submit
from tests.browser.test_every_page import faults_of
from tests.escalation.support import raise_alert
from tests.support.outages import beat
from tests.support.ward import PASSWORD, Ward


def test_an_idle_screen_hides_records_keeps_what_was_typed_and_still_leads_to_a_fall(
    visit, settings
):
    ward = Ward("home")
    beat(ago_s=-3600)
    earlier = raise_alert(ward, "call", Alert.Priority.REVIEW)
    page = visit(f"/alerts/{earlier.pk}/close/", ward.users["nurse"])
    page.get_by_label("Note").fill("Half written")

    def time_out():
        settings.CARECENTER_IDLE_S = 0
        page.evaluate("document.dispatchEvent(new Event('idle:check'))")
        expect(page.get_by_role("heading", name="Locked")).to_be_visible()
        assert ward.resident.name not in page.locator("body").inner_text() + page.title()

    settings.CARECENTER_IDLE_S = 40
    page.evaluate("document.dispatchEvent(new Event('idle:check'))")
    expect(page.get_by_text("about to lock")).to_be_visible()
    time_out()
    submit(page, "Unlock", {"Password to unlock": "wrong"})
    expect(page.get_by_text("not your password")).to_be_visible()
    settings.CARECENTER_IDLE_S = 900
    submit(page, "Unlock", {"Password to unlock": PASSWORD})
    expect(page.get_by_label("Note")).to_have_value("Half written")

    page.get_by_role("link", name="Alerts", exact=True).click()
    time_out()
    raise_alert(ward)
    expect(page.get_by_role("link", name=re.compile("needs a nurse.*Room in home"))).to_be_visible()
    expect(page).to_have_title(re.compile(r"^\(1\) Locked"))
    expect(page.get_by_text("Connection lost")).to_be_hidden()
    assert faults_of(page, "locked") == []
    page.get_by_role("button", name="Take").click()
    expect(page.locator("#held li")).to_have_text(
        "Urgent: Possible fall, Room in home (usual room)"
    )
