"""The main job in Chromium, from an empty site, with the real broker and worker."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from alerts.models import Heartbeat
from alerts.watchdog import MONITOR, WORKER
from tests.browser.steps import fits_the_screen, follow, submit
from tests.support.ward import PASSWORD, Ward

RESIDENT = "Simulated resident"
DRUG = "Quetiapine <b>%{y}</b>"


def set_up(page, site):
    page.goto(re.search(r"http\S+set-up\S+", site.output)[0])
    account = {"Full name": "Simulated administrator", "Username": "admin", "Password": PASSWORD}
    facility = {"Name of the facility": "Simulated home", "Time zone": "Asia/Taipei"}
    submit(page, "Create and sign in", account | facility)


def add_and_sign_in(admin, page, site, role):
    account = {"Username": role.lower(), "Password": PASSWORD}
    follow(admin, "Manage", "Users and roles", "Add a user")
    submit(admin, "Save", {"Full name": f"Simulated {role.lower()}", role: True, **account})
    page.goto(site.url)
    submit(page, "Sign in", account)
    return page


def minutes_ago(minutes):
    moment = (datetime.now(UTC) - timedelta(minutes=minutes)).astimezone(ZoneInfo("Asia/Taipei"))
    return f"{moment:%Y-%m-%dT%H:%M}"


@pytest.mark.stack
def test_a_log_goes_in_a_nurse_triages_the_fall_and_a_clinician_sees_the_day(data, site, new_page):
    admin = new_page()
    set_up(admin, site)
    follow(admin, "Rooms", "Add a room")
    submit(admin, "Save", {"Name": "Room 4"})
    follow(admin, "Manage", "Residents and staff", "Add a person")
    submit(admin, "Save", {"Full name": RESIDENT, "Usual room": "Room 4"})
    follow(admin, "Manage", "Bands", "Add a band")
    submit(admin, "Save", {"MAC address": "02-00-00-00-00-0a"})
    follow(admin, "Hand over")
    submit(admin, "Hand over", {"Wearer": RESIDENT, "From": minutes_ago(60)})
    clinician = add_and_sign_in(admin, new_page(), site, "Clinician")
    nurse = add_and_sign_in(admin, new_page(width=360), site, "Nurse")
    expect(nurse.get_by_text("No open alerts")).to_be_visible()
    nurse.evaluate("window.neverReloaded = true")

    follow(admin, "Band logs", "Upload logs")
    admin.get_by_label("Log files").set_input_files(data / "exports" / "fitbit_fall.csv")
    band = f"{RESIDENT}: 02:00:00:00:00:0A"
    submit(admin, "Upload", {"Band": band, "When did the recording begin?": minutes_ago(5)})
    expect(admin.get_by_text("39.8 samples a second")).to_be_visible()

    card = nurse.locator(".alert")
    expect(card).to_have_count(1)
    expect(card).to_contain_text(re.compile(rf"Urgent.*{RESIDENT}.*Room 4.*\smin ago", re.S))
    assert nurse.evaluate("window.neverReloaded")
    assert fits_the_screen(nurse)
    clinician.goto(f"{site.url}/alerts/")
    submit(nurse, "Take")
    expect(nurse.get_by_text("You have this alert")).to_be_visible()
    expect(clinician.get_by_text("Simulated nurse has this alert")).to_be_visible()
    expect(nurse.locator(".chart .js-line")).to_be_visible()
    assert nurse.evaluate("document.querySelector('.chart').data[0].x.length") == 502
    assert fits_the_screen(nurse)
    follow(nurse, "Close")
    submit(nurse, "Close the alert", {"Fall": True, "Minor injury": True, "Note": "Grazed elbow"})
    expect(nurse.get_by_text("No open alerts")).to_be_visible()

    follow(clinician, "Residents", RESIDENT, "Medication", "Add an order")
    submit(clinician, "Save", {"Drug": DRUG, "Dose": "75", "Times a day": "3"})
    follow(clinician, "Activity")
    expect(clinician.get_by_text(re.compile(r"^Moving for 100% of the 14\ss"))).to_be_visible()
    expect(clinician.get_by_text("Fall, minor injury")).to_be_visible()
    expect(clinician.locator(".chart .point path, .chart path.point").first).to_be_attached()
    expect(clinician.locator(".chart .annotation-text").last).to_have_text(DRUG)
    activity, *_, dose = clinician.evaluate("document.querySelector('.chart').data.map(t => t.y)")
    assert ([value for value in activity if value is not None], dose[-1]) == ([100], 225)


def test_the_queue_says_loudly_when_it_can_no_longer_be_trusted(visit):
    for service in (WORKER, MONITOR):
        Heartbeat.objects.create(service=service, seen_at=datetime.now(UTC) + timedelta(hours=1))
    nurse = visit("/alerts/", Ward("home").users["nurse"])
    banner, all_clear = nurse.get_by_text("Connection lost"), nurse.get_by_text("No open alerts")

    def expect_lost(lost):
        expect(banner).to_be_visible(visible=lost)
        expect(all_clear).to_be_visible(visible=not lost)

    expect_lost(False)
    nurse.context.set_offline(True)
    expect_lost(True)
    nurse.context.set_offline(False)
    expect_lost(False)
    nurse.context.clear_cookies()  # the session ends
    expect_lost(True)
    expect(nurse.get_by_label("Password")).to_have_count(0)
