from django.urls import reverse
from playwright.sync_api import expect

from devices.models import BandLog
from tests.analytics.unsaid import DAY_FIRST, day, log_of
from tests.browser.steps import fits_the_screen, follow, submit
from tests.support.ward import Ward, work_on


def test_a_nurse_answers_once_for_two_files_on_a_phone(visit):
    ward = Ward("home")
    page = visit(reverse("upload"), ward.users["nurse"])
    page.get_by_label("Log files").set_input_files(
        [
            {"name": f"{n}.csv", "mimeType": "text/csv", "buffer": log_of(day(n), dates=DAY_FIRST)}
            for n in (2, 4)
        ]
    )
    submit(page, "Upload", {"Band": f"{ward.resident}: {ward.band}"})
    page.wait_for_url("**/logs/")
    first, second = map(work_on, BandLog.objects.order_by("name"))
    page.reload()
    follow(page, "2 logs need an answer", "Which way round are the dates?")
    expect(page.locator(".by-column")).to_contain_text("02/03/2026 12:00:00.040")
    assert fits_the_screen(page)
    submit(page, "Save and analyse", {"Monday 2 March 2026": True})
    expect(page.get_by_text("Day, month, year")).to_be_visible()
    expect(page.locator(".tag.waiting")).to_be_visible()
    work_on(first)
    page.goto(page.url.replace(str(first.pk), str(work_on(second).pk)))
    expect(page.get_by_text("Read with what is remembered for this band")).to_be_visible()
    assert list(ward.days()) == ["2026-03-02", "2026-03-04"]
