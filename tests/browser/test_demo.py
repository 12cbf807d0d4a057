"""A round of the demo: verdicts, a flag, charts, the comparison, the report and a staged fall."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import fits_the_screen, follow, sign_in, submit

pytestmark = pytest.mark.stack


@pytest.fixture(scope="module")
def site(browser, demo):
    return demo


def panel(page, title):
    return page.locator(".panel").filter(has=page.get_by_role("heading", name=title))


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    return list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))


# First, while the queue is as the demo made it.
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


def test_a_flag_leads_to_the_dose_comparison_and_is_marked_as_seen(site, new_page):
    page = sign_in(new_page(width=360), site, "clinician")
    card = page.locator(".flagged").filter(has_text="Simulated resident 11")
    expect(card).to_contain_text(re.compile(r"Quetiapine went from none to 100\smg a day"))
    assert fits_the_screen(page)
    follow(card, "Compare their doses")
    submit(page, "Show", {"Days to settle": "0"})
    expect(page).to_have_url(re.compile("settling_days=0"))
    expect(
        page.get_by_text(re.compile("points lower on 100.mg a day than before")).first
    ).to_be_visible()
    periods = downloaded(page, page.get_by_role("link", name="Download the periods"))
    drawn = page.locator(".chart .scatterlayer .point")
    expect(drawn).to_have_count(sum(int(period["days"]) for period in periods))
    assert fits_the_screen(page)
    follow(page, "Today")
    follow(card, "Mark as seen")
    submit(page, "Mark as seen", {"Note": "Dose under review"})
    expect(page.get_by_text("Marked as seen.")).to_be_visible()
    expect(card).to_have_count(0)


def test_the_charts_are_drawn_on_a_phone_and_follow_their_filters(site, new_page):
    page = sign_in(new_page(width=360), site, "clinician")
    follow(page, "Residents", "Simulated resident 13", "Day pattern")
    expect(panel(page, "Footprint").locator(".js-line").first).to_be_visible()
    expect(panel(page, "hour by hour").locator(".heatmaplayer image")).to_be_visible()
    expect(panel(page, "Class against nap").locator(".js-line").first).to_be_visible()
    expect(panel(page, "Spread").locator(".barlayer .point")).to_have_count(20)
    expect(page.get_by_text("This person hardly ever rests")).to_be_visible()
    assert fits_the_screen(page)

    follow(page, "Residents", "Simulated resident 15", "Timeline", "Previous")
    expect(panel(page, "Timeline of").locator(".barlayer .point").first).to_be_visible()
    expect(panel(page, "Timeline of")).to_contain_text(re.compile(r"Walked for \d+\smin"))
    assert fits_the_screen(page)

    follow(page, re.compile("^Compare$"))
    submit(page, "Show", {"Group": "Oak class", "Hours": "Class"})
    expect(page).to_have_url(re.compile(r"group=Oak\+class"))
    boxes = panel(page, "Each person's days")
    people = downloaded(page, boxes.get_by_role("link", name="Download"))
    expect(boxes.locator("path.box")).to_have_count(len(people))
    assert len({row["name"] for row in people}) == 7 + 3
    assert fits_the_screen(page)
    follow(page, "Class and nap")
    expect(page.locator("#class-and-nap tbody tr")).to_have_count(7 + 3)
    assert fits_the_screen(page)
    follow(page, "Footprints")
    expect(page.locator(".names a")).to_have_count(7)
    expect(page.locator(".chart .js-line").first).to_be_visible()
    assert fits_the_screen(page)


@pytest.mark.parametrize(("paper", "width_mm"), [("A4", 210), ("Letter", 216)])
def test_the_report_prints_whole_on_a_few_sheets(site, new_page, paper, width_mm):
    page = sign_in(new_page(width=1400), site, "clinician")
    follow(page, "Residents", "Simulated resident 05", "Report")
    expect(page.locator(".report .js-line").first).to_be_attached()
    measure = "window.printedPx = document.querySelector('.chart .main-svg').getAttribute('width')"
    page.evaluate(f"addEventListener('beforeprint', () => {measure})")
    sheets = len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
    assert 2 <= sheets <= 3
    assert 600 < int(page.evaluate("printedPx")) <= (width_mm - 30) / 25.4 * 96
    page.emulate_media(media="print")
    expect(page.get_by_role("navigation")).to_have_count(0)
    expect(page.get_by_text("not a certified medical device. A band")).to_be_visible()


def test_an_imported_order_reaches_the_round_where_a_nurse_records_a_refusal(site, new_page):
    clinician = sign_in(new_page(), site, "clinician")
    follow(clinician, "Residents", "Import orders")
    rows = "Name;Drug;Dose;Frequency;Start date\n"
    rows += "Simulated resident 03;Sertraline;12,5 mg;BD;2020-01-31"
    file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": rows.encode()}
    clinician.locator("input[type=file]").set_input_files(file)
    clinician.locator("main form button").first.click()
    expect(clinician.get_by_text(re.compile(r"31\sJan\w*\s2020"))).to_be_visible()
    submit(clinician, re.compile("^Import"))
    nurse = sign_in(new_page(width=360), site, "nurse")
    follow(nurse, "Round")
    order = nurse.locator("form").filter(has_text="Sertraline")
    order.get_by_role("button", name="Refused").first.click()
    expect(order.locator(".record")).to_have_text(re.compile("Refused.*Simulated nurse", re.S))
    assert fits_the_screen(nurse)
    follow(clinician, "Residents", "Simulated resident 03")
    expect(clinician.locator(".chart .annotation-text").last).to_have_text("Sertraline")
    assert clinician.evaluate("document.querySelector('.chart').data.at(-1).y.slice(-2)") == [
        25,
        12.5,
    ]


def test_a_staged_fall_comes_through_the_receivers_with_the_room_that_the_board_shows(
    site, new_page
):
    page = sign_in(new_page(width=360), site, "nurse")
    submit(page, "Stage a fall")
    card = page.locator(".alert").filter(has_text="The band signalled a fall.")
    expect(card).to_contain_text("(band heard there)")
    assert fits_the_screen(page)
    who = card.get_by_role("heading").inner_text()
    room = re.search(r"(\w+ room) \(band heard", card.inner_text())[1]
    follow(page, "Rooms")
    heading = page.get_by_role("heading", name=room)
    expect(page.locator("li, section").filter(has=heading).last).to_contain_text(who)
