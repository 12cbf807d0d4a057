"""The wearer's phone, from the link that a nurse makes to an answer over a bad connection."""

from playwright.sync_api import expect

from alerts.models import Alert
from tests.browser.steps import fits_the_screen, submit
from tests.prompts.asking import live_alert
from tests.support.ward import Ward

COUNT_ALARMS = """() => {
  window.alarms = new Set();
  navigator.vibrate = () => alarms.add("vibration");
  OscillatorNode.prototype.start = () => alarms.add("sound");
  OscillatorNode.prototype.stop = () => {};
}"""


def test_a_wearer_is_asked_and_an_answer_looks_sent_only_once_it_is(visit, live_server):
    ward = Ward("home")
    nurse = visit(f"/residents/{ward.resident.pk}/prompt/", ward.users["nurse"])
    submit(nurse, "Turn on and make a link", {"They understand": True})
    link = nurse.locator("#link").get_attribute("href")
    assert fits_the_screen(nurse)

    phone, sent = visit(link.removeprefix(live_server.url)), []
    phone.on("request", lambda request: sent.append(request.url + request.headers["referer"]))
    heading = phone.get_by_role("heading")
    expect(heading).to_contain_text("tap the red button")
    phone.evaluate(COUNT_ALARMS)
    heading.click()
    live_alert(ward)
    expect(heading).to_have_text("Did you fall?")
    expect(phone.get_by_role("timer")).to_contain_text("s left")
    assert phone.evaluate("[...alarms].sort()") == ["sound", "vibration"]
    boxes = [button.bounding_box() for button in phone.locator(".answer:visible").all()]
    assert [box["height"] > 120 and box["y"] + box["height"] < 800 for box in boxes] == [True] * 3

    phone.get_by_role("button", name="I'm OK", exact=True).click()
    expect(heading).to_contain_text("Nobody has been called")
    phone.context.set_offline(True)
    phone.get_by_role("button", name="I need help").click()
    expect(heading).to_contain_text("Not sent yet")
    assert Alert.objects.get().state == "closed"
    phone.context.set_offline(False)
    expect(heading).to_have_text("Staff have been alerted.")
    assert Alert.objects.values_list("state", "priority").get() == ("open", 10)

    submit(nurse, "Turn off")
    expect(heading).to_have_text("This link does not work")
    assert sent
    assert not any(link.partition("#")[2] in each for each in sent)
