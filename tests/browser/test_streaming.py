from django.utils import timezone
from playwright.sync_api import expect

from tests.streaming.watch import START, fall, moved, readings
from tests.support.ward import Ward


def test_an_administrator_adds_a_watch_and_sees_why_it_is_refused_until_it_streams(visit):
    page = visit("/manage/bands/add-watch/", Ward("home").users["administrator"])
    page.get_by_label("Label").fill("<b>Watch 1</b>")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Streaming from <b>Watch 1</b>")
    page.get_by_role("button", name="Create a token").click()
    header, address = (page.inner_text(field) for field in ("#token", "#address"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.reload()
    expect(page.locator("#token")).to_have_count(0)

    def push(*payload):
        options = {"data": {"payload": list(payload)}, "headers": {"Authorization": header}}
        return page.request.post(address, **options).status

    signal = moved(fall(0, 4), (timezone.now() - START).total_seconds() - 4)
    assert push({"name": "test"}) == 200
    assert push(*readings("accelerometer", signal.times_us, 0 * signal.xyz_g)) == 499
    expect(page.get_by_text("switch on Gravity as well")).to_be_visible()
    assert push(*readings("gravity", signal.times_us, 9.81 * signal.xyz_g)) == 200
    page.get_by_role("button", name="Revoke the token").click()
    expect(page.get_by_text("at 50 samples a second")).to_be_visible()
    assert push({"name": "test"}) == 401
