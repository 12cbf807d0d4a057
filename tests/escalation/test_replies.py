"""“Sent” is said only of a message that the service confirmed."""

import pytest
from django.urls import reverse

from escalation import outbox, paging, replies, transport
from escalation.addresses import SERVICES, service_at
from escalation.causes import Cause, Failure, Result
from escalation.messages import Message
from tests.escalation.providers import ADDRESSES, NURSE
from tests.escalation.support import add_contact, raise_alert

CONFIRMED, UNCONFIRMED = Result(went_out=True, is_confirmed=True), Result(went_out=True)
_ERRCODE = ({"errcode": 0, "errmsg": "ok"}, {"errcode": 93000, "errmsg": "invalid webhook url"})
# A reply that takes the message, and one that refuses it. Both come with HTTP 200.
REPLIES = {
    "bulkvs": ({"Results": [{"Status": "SUCCESS"}]}, {"Results": [{"Status": "FAILED"}]}),
    "burstsms": (
        {"error": {"code": "SUCCESS", "description": "OK"}},
        {"error": {"code": "SUCCESS", "description": "OK"}, "fails": [NURSE]},
    ),
    "clickatell": (
        {"messages": [{"apiMessageId": "a", "accepted": True}], "error": None},
        {"messages": [], "error": "Invalid or missing integration API Key."},
    ),
    "clicksend": (
        {"response_code": "SUCCESS", "data": {"messages": [{"status": "SUCCESS"}]}},
        {"response_code": "SUCCESS", "data": {"messages": [{"status": "INSUFFICIENT_CREDIT"}]}},
    ),
    "dingtalk": _ERRCODE,
    "fortysixelks": ({"status": "created"}, {"status": "failed"}),
    "mailersend": ("", {"warnings": [{"type": "ALL_SUPPRESSED"}]}),
    "msg91": ({"type": "success"}, {"type": "error"}),
    "one_signal": ({"id": "a"}, {"id": "", "errors": ["All included players are not subscribed"]}),
    "seven": ({"success": "100", "messages": [{"success": True}]}, "900"),
    "smsmanager": (f"OK|1|{NURSE}", "ERROR|203"),
    "smtp2go": ({"data": {"succeeded": 1, "failed": 0}}, {"data": {"succeeded": 0, "failed": 1}}),
    "sparkpost": (
        {"results": {"total_accepted_recipients": 1, "total_rejected_recipients": 0}},
        {"results": {"total_accepted_recipients": 0, "total_rejected_recipients": 1}},
    ),
    "splunk": ({"result": "success"}, {"result": "failure", "message": "Missing fields"}),
    "synology": ({"success": True}, {"success": False, "error": {"code": 120}}),
    "vonage": (
        {"message-count": "1", "messages": [{"status": "0"}]},
        {"message-count": "2", "messages": [{"status": "0"}, {"status": "9"}]},
    ),
    "wecombot": _ERRCODE,
}


def result_at(url):
    return transport.send(service_at(url), Message("Title", ["Hello"], ""))


def test_the_tables_name_only_allowed_services():
    assert {*ADDRESSES, "email"} == SERVICES
    assert replies.CONFIRMING < SERVICES
    assert {*paging._SCALES, *paging._INCIDENT_KEYS, *paging._FIXED} < SERVICES


@pytest.mark.parametrize("kind", REPLIES)
def test_a_refusal_in_the_body_is_a_failure(provider, kind):
    provider.reply, refusal = REPLIES[kind]
    checks_later = kind in ("mailersend", "msg91")
    assert result_at(ADDRESSES[kind]) == (UNCONFIRMED if checks_later else CONFIRMED)
    provider.reply = refusal
    assert result_at(ADDRESSES[kind]) == Result(Failure(Cause.DECLINED))


def test_every_service_is_asked_and_none_turns_an_error_into_sent(provider):
    provider.status = 400
    for kind, url in ADDRESSES.items():
        provider.heard.clear()
        assert (kind, service_at(url).kind, service_at(url).flaw) == (kind, kind, None)
        assert not result_at(url).went_out, kind
        assert provider.heard, kind


@pytest.mark.parametrize("reply", ["", "<html>Welcome</html>", "[]", "{}", "null"])
def test_a_reply_in_no_known_form_confirms_nothing(provider, reply):
    provider.reply = reply
    for kind in ADDRESSES.keys() - replies._BY_STATUS:
        assert not result_at(ADDRESSES[kind]).is_confirmed, kind


def test_a_plugin_that_nobody_has_checked_is_not_confirmed(provider, monkeypatch):
    monkeypatch.setattr("escalation.addresses.SERVICES", SERVICES | {"pushjet"})
    assert result_at("pjets://service.example/secret") == UNCONFIRMED


def test_a_sandbox_confirms_nothing(provider):
    recipients = [{"number": f"+{NURSE}", "statusCode": 101, "status": "Success"}]
    provider.reply = {"SMSMessageData": {"Recipients": recipients}}
    assert result_at(ADDRESSES["africas_talking"]) == CONFIRMED
    assert result_at(ADDRESSES["africas_talking"] + "?mode=sandbox") == UNCONFIRMED


def test_a_send_that_made_no_request_has_failed(provider, monkeypatch):
    # Left to itself, Opsgenie's plugin closes no alert and reports success.
    monkeypatch.setattr(paging, "prepare", lambda service, message: None)
    assert result_at("opsgenie://key?action=close") == Result(Failure(Cause.NO_REQUEST))
    assert provider.heard == []


def test_a_redirect_that_loses_the_message_has_failed(hooks):
    hooks.status = 302
    assert result_at(hooks.url("a") + "?redirect=yes") == Result(Failure(Cause.REFUSED, 302))


def test_a_declined_sms_is_tried_again(ward, provider, after):
    add_contact(ward, "a", ADDRESSES["vonage"], 0)
    accepted, provider.reply = REPLIES["vonage"]
    alert = raise_alert(ward)
    after()
    assert alert.deliveries.get().status == "pending"
    provider.reply = accepted
    after(seconds=5)
    delivery = alert.deliveries.get()
    assert (delivery.status, delivery.confirmed) == ("sent", True)
    assert [attempt.cause for attempt in delivery.attempts.all()] == ["declined", ""]


def test_an_unconfirmed_message_reads_as_sent_nowhere_and_is_not_repeated(ward, provider, after):
    contact = add_contact(ward, "a", ADDRESSES["ifttt"], 0)
    alert = raise_alert(ward)
    after()
    after(minutes=3)
    assert len(provider.heard) == 1
    admin, nurse = ward.browser("administrator"), ward.browser("nurse")
    tested = admin.post(reverse("test-contact", args=[contact.pk]), follow=True).text
    assert "did not confirm the test for a" in tested
    logs = [
        nurse.get(reverse(name, args=[alert.pk])).text for name in ("alert", "alert-deliveries")
    ]
    for page in [tested, *logs]:
        assert ">Not confirmed<" in page
        assert ">Sent<" not in page
        assert "Sent." not in page
    assert "cannot confirm" in admin.get(reverse("change-contact", args=[contact.pk])).text
    (row,) = nurse.get(reverse("api-alert-deliveries", args=[alert.pk])).json()["results"]
    assert (row["status"], row["confirmed"], row["attempts"][0]["cause"]) == ("sent", False, "")


def test_a_confirmed_test_reads_as_sent(ward, provider):
    provider.reply = {"id": "a", "event": "message"}
    assert outbox.send_trial(add_contact(ward, "a", ADDRESSES["ntfy"])) == CONFIRMED
    page = ward.browser("administrator").get(reverse("escalation")).text
    assert ">Sent<" in page
    assert "confirm" not in page
