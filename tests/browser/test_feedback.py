"""From verdicts to a changed detector and back, in the demo, with the real broker and worker."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import fits_the_screen, follow, sign_in, submit
from tests.support.site import running

pytestmark = pytest.mark.stack


@pytest.fixture
def site(browser, tmp_path):
    with running("demo", tmp_path / "home") as site:
        yield site


def test_a_nurse_records_a_missed_fall_and_a_clinician_changes_the_detector(site, new_page):
    nurse = sign_in(new_page(width=360), site, "nurse")
    expect(nurse.locator(".alert")).to_have_text(
        [
            re.compile(r"Emergency.*Has not moved for 38\ss", re.S),
            re.compile(r"Check soon.*Seems to have got up", re.S),
            re.compile(r"For review.*Did not move", re.S),
        ]
    )
    follow(nurse, "Quality")
    day = nurse.get_by_label("From").input_value()
    follow(nurse, "Alerts", "Record a missed fall")
    fall = {"Who fell?": "Simulated resident 03", "When?": f"{day}T11:00", "Minor injury": True}
    submit(nurse, "Record the fall", fall)
    follow(nurse, "Quality")
    expect(nurse.locator(".figures li").last).to_have_text(re.compile(r"^\s*1\s+Missed falls"))
    assert fits_the_screen(nurse)

    clinician = sign_in(new_page(width=360), site, "clinician")
    follow(clinician, "Quality", "Ask for a proposal")
    submit(clinician, "Work it out")
    expect(clinician.locator("#effect tbody tr").first).to_contain_text(
        re.compile(r"3 of 3\s+0 of 3")
    )
    assert fits_the_screen(clinician)
    submit(clinician, "Accept the change")
    follow(clinician, "Quality", "In force for the whole facility")
    submit(clinician, "Undo the change")
    follow(clinician, "Quality")
    expect(clinician.get_by_text("None is in force")).to_be_visible()
