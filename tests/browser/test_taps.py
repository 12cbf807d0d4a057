"""A tap acts only on what the nurse has had time to see."""

from playwright.sync_api import expect

from alerts import triage
from alerts.models import Alert
from residents.models import Room
from tests.escalation.support import raise_alert
from tests.support.ward import Ward

# The page's clock moves only when the test says, so a slow machine makes no tap later.
CLOCK = """
let now = 0;
performance.now = () => now;
window.pass = (ms) => (now += ms);
"""


def opened(visit, path, nurse):
    page = visit(path, nurse)
    page.add_init_script(CLOCK)
    page.reload()
    return page


def tap(page, control):
    """As a finger does, whatever is there and whether or not it looks ready."""
    box = control.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def read_and_tap(page, control):
    expect(control).to_be_visible()
    page.evaluate("pass(1000)")
    expect(control).to_be_enabled()
    with page.expect_navigation():
        tap(page, control)


def taken():
    return set(Alert.objects.filter(state="taken"))


def test_a_second_tap_takes_no_second_alert_and_a_locked_screen_lists_hers(visit, settings):
    ward = Ward("home")
    first, second, third = (raise_alert(ward, kind) for kind in ("fall", "call", "fall"))
    settings.CARECENTER_IDLE_S = 0
    page = opened(visit, "/alerts/", ward.users["nurse"])
    take, held = page.get_by_role("button", name="Take"), page.locator("#held li")
    read_and_tap(page, take)
    expect(page.get_by_role("link", name="2 alerts need a nurse")).to_be_visible()
    for _ in range(5):  # for longer than a control takes to settle
        tap(page, take)
        page.evaluate("pass(300)")
    page.evaluate("pass(1000)")
    expect(take).to_be_enabled()
    assert taken() == {first}

    triage.take(second, ward.add_user("colleague", "nurse"))  # as her finger comes down
    expect(page.get_by_role("link", name="1 alert needs a nurse")).to_be_visible()
    tap(page, take)
    expect(held).to_have_count(1)
    read_and_tap(page, take)
    Alert.objects.filter(pk=third.pk).update(current_room=ward.add(Room, name="Garden"))
    expect(held).to_contain_text(["Possible fall, Room in home", "Possible fall. Now in Garden"])
    triage.close(first, ward.users["nurse"], outcome="false_alarm")
    expect(held).to_have_count(1)
    assert ward.resident.name not in page.content()


def test_a_card_that_has_just_moved_or_a_button_that_has_just_changed_ignores_a_tap(visit):
    ward = Ward("home")
    older = raise_alert(ward)
    page = opened(visit, "/alerts/", ward.users["nurse"])
    page.set_viewport_size({"width": 1280, "height": 1100})
    first_take = page.locator(".alert button").first
    page.evaluate("pass(1000)")
    newer = raise_alert(ward, priority=Alert.Priority.EMERGENCY)
    expect(page.locator(".alert")).to_have_count(2)
    tap(page, first_take)
    tap(page, page.locator(f"#take-{older.pk}"))
    read_and_tap(page, first_take)
    assert taken() == {newer}

    tap(page, page.get_by_role("button", name="Hand back"))
    newer.history.create(kind="repeated")
    expect(page.get_by_text("Called again")).to_be_visible()
    assert taken() == {newer}
