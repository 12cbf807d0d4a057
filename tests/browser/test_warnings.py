"""What an open page shows and plays when the site or an alert changes behind it."""

import re
from unittest.mock import Mock

from django.db import OperationalError
from playwright.sync_api import expect

from alerts.models import Evidence
from carecenter.status import recovery, unstored
from residents.accounts import digest_of
from tests.browser.test_escalation import LISTEN
from tests.browser.test_every_page import faults_of
from tests.receiving.posting import MAC, Box
from tests.support import wait_for
from tests.support.outages import beat
from tests.support.ward import Ward


def test_a_fall_that_was_not_stored_is_seen_and_heard_on_a_locked_screen(visit, settings):
    ward = Ward("home")
    box, settings.CARECENTER_IDLE_S = Box(ward), 0
    beat(ago_s=-3600)
    page = visit("/alerts/", ward.users["nurse"])
    page.add_init_script(LISTEN)
    page.reload()
    page.get_by_role("heading", name="Locked").click()  # any tap turns the sound on
    unstored.add([unstored.Mark(digest_of(box.token), "fall", int(box.clock()), MAC, 1)])
    warning = page.get_by_role("alert").get_by_text(re.compile("could not be stored. Go.*Hall"))
    expect(warning).to_be_in_viewport()
    expect(page).to_have_title(re.compile(r"^\(Warning\) Locked"))
    wait_for(lambda: page.evaluate("notes.length") >= 6, "the alert's tune")
    assert faults_of(page, "unstored") == []
    recovery.run()
    expect(page.get_by_role("link", name=re.compile("needs a nurse.*fall, Hall"))).to_be_visible()
    expect(warning).to_be_hidden()


def test_a_trace_that_comes_later_is_drawn_on_the_open_page(visit):
    ward = Ward("home")
    alert, evidence = ward.fall(), Evidence.objects.get()
    Evidence.objects.all().delete()
    page = visit(f"/alerts/{alert.pk}/", ward.users["nurse"])
    expect(page.locator(".chart")).to_have_count(0)
    evidence.save()
    expect(page.get_by_text("Seconds from the impact")).to_be_visible()
    Evidence.objects.update(revision=2, peak_g=9.9)
    expect(page.get_by_text("The impact reached 9.9 g")).to_be_visible()
    expect(page.get_by_text("Seconds from the impact")).to_be_visible()


def test_the_page_of_a_database_outage_leads_back_to_the_queue_when_it_is_over(visit, monkeypatch):
    page = visit("/alerts/closed/", Ward("home").users["nurse"])
    monkeypatch.setattr("residents.access.facilities_of", Mock(side_effect=OperationalError))
    page.reload()
    expect(page.get_by_text("This page cannot show alerts")).to_be_visible()
    monkeypatch.undo()
    expect(page.get_by_role("heading", name="Alerts", exact=True)).to_be_visible()
