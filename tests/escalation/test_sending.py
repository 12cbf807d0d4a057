import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from alerts import triage
from alerts.models import Alert
from escalation import chores, outbox, transport
from escalation.addresses import service_at
from escalation.messages import Message
from escalation.models import Attempt, Delivery
from residents.models import Room
from tests.escalation.support import SITE, add_contact, raise_alert, set_policy
from tests.support import wait_for
from tests.support.ward import Ward

MARKUP = "<b>Room</b> @all [x](http://y) *4*\r\nBcc: z"
HELLO = Message("Title", ["Hello"], "")


def failure_at(url):
    failure = transport.send(service_at(url), HELLO).failure
    return failure and (failure.cause, failure.code)


def only_message(hooks):
    ((_, body),) = hooks.heard
    return body


def test_an_email_gives_kind_room_local_time_and_link_but_no_name(ward, mailbox, after):
    ward.set_zone("Asia/Taipei")
    set_policy(ward)
    add_contact(ward, "mail", mailbox.url, 0)
    alert = raise_alert(ward)
    after()
    (mail,) = mailbox.mail
    assert (mail["To"], mail["Subject"]) == ("nurse@example.org", "Urgent: Possible fall")
    lines = ["Room in home (usual room), 22:00", f"{SITE}/alerts/{alert.pk}/"]
    assert mail.get_content().splitlines() == lines
    assert "resident" not in mail.as_string()
    assert [str(attempt) for attempt in Attempt.objects.all()] == ["Sent."]


@pytest.mark.parametrize("with_names", [False, True])
def test_names_are_sent_only_by_choice(ward, hooks, with_names):
    set_policy(ward, with_names=with_names)
    contact = add_contact(ward, "a", hooks.url("a"), 0, hears_of_faults=True)
    raise_alert(ward, "call", note=f"{ward.resident} called")
    raise_alert(ward, "band_silent", Alert.Priority.LOW, subject=str(ward.resident))
    outbox.send_due(contact.pk)
    assert [ward.resident.name in str(body) for _, body in hooks.heard] == [with_names] * 2


@pytest.mark.parametrize("form", ["text", "html", "markdown"])
def test_a_room_stays_text_in_every_format(ward, hooks, form):
    set_policy(ward)
    ward.room.name = f"{MARKUP} &lt;"
    ward.room.save()
    contact = add_contact(ward, "a", f"{hooks.url('a')}?format={form}", 0)
    link = f"{SITE}/alerts/{raise_alert(ward).pk}/"
    outbox.send_due(contact.pk)
    sent = only_message(hooks)
    assert sent["title"] == "Urgent: Possible fall"
    assert link in sent["message"]
    assert "Bcc: z" in sent["message"].replace("&nbsp;", " ")
    for sign in ("<b>", "@all", "[x]", "http://y", "*4*", "\r", "\nBcc"):
        assert sign not in sent["message"]
    assert {"text": " &lt;", "html": "&amp;lt;", "markdown": r"\&lt;"}[form] in sent["message"]


def test_many_alerts_go_in_one_message_and_a_fall_is_not_buried_in_faults(ward, hooks):
    set_policy(ward)
    contact = add_contact(ward, "a", hooks.url("a"), 0, hears_of_faults=True)
    for _ in range(12):
        raise_alert(ward, "low_battery", Alert.Priority.LOW)
    raise_alert(ward)
    outbox.send_due(contact.pk)
    fall, faults = (body for _, body in hooks.heard)
    assert (fall["title"], faults["title"]) == ("Urgent: Possible fall", "12 equipment faults")
    assert faults["message"].endswith(f"And 2 more.\n{SITE}/alerts/")


def test_a_failure_is_recorded_and_retried_ever_more_slowly(ward, hooks, after, caplog):
    add_contact(ward, "a", hooks.url("a"), 0)
    hooks.status = 503
    alert = raise_alert(ward)
    assert after() == ["a"]
    for wait_s in (5, 10, 20, 40, 80, 120, 120):
        assert (after(seconds=wait_s - 1), after(seconds=1)) == ([], ["a"])
    hooks.status = 200
    assert (after(minutes=2), after(minutes=2)) == (["a"], [])
    attempts = alert.deliveries.get().attempts.values_list("cause", "code")
    assert list(attempts) == [("refused", 503)] * 8 + [("", None)]
    assert caplog.text == ""


def test_retries_end_when_the_alert_is_taken(ward, hooks, after):
    add_contact(ward, "a", hooks.url("a"), 0)
    hooks.status = 500
    alert = raise_alert(ward)
    after()
    triage.take(alert, ward.users["nurse"])
    assert after(minutes=1) == []
    assert alert.deliveries.get().status == "cancelled"


def test_the_alert_is_checked_just_before_the_send(ward, hooks, after, monkeypatch):
    add_contact(ward, "a", hooks.url("a"), 0)
    raise_alert(ward)

    def taken_meanwhile(url):
        Alert.objects.update(state="taken")
        return service_at(url)

    monkeypatch.setattr(outbox, "service_at", taken_meanwhile)
    assert after() == []
    assert not Attempt.objects.exists()


def test_a_send_cut_short_by_a_crash_is_on_record_and_made_again(ward, hooks, after, monkeypatch):
    add_contact(ward, "a", hooks.url("a"), 0)
    raise_alert(ward)
    with monkeypatch.context() as patch:
        patch.setattr(transport, "send", lambda *args: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            after()
    assert after(seconds=29) == []
    assert after(seconds=1) == ["a"]
    assert list(Attempt.objects.values_list("cause", flat=True)) == ["unfinished", ""]


def test_an_unusable_address_is_recorded_and_holds_up_nobody(ward, hooks, after):
    add_contact(ward, "a", "nonsense", 0)
    add_contact(ward, "b", hooks.url("b"), 0)
    raise_alert(ward)
    assert after() == ["b"]
    assert Attempt.objects.get(delivery__contact__name="a").cause == "bad_address"


def test_each_cause_is_told_apart(hooks, mailbox):
    for status, cause in {401: "sign_in", 404: "refused", 302: "refused"}.items():
        hooks.status = status
        assert failure_at(hooks.url("a")) == (cause, status)
    assert failure_at(hooks.url("a", "jsons")) == ("insecure", None)
    assert failure_at(mailbox.url + "&mode=starttls") == ("insecure", None)
    mailbox.answer = "552 Too much mail"
    assert failure_at(mailbox.url) == ("refused", 552)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert failure_at(f"json://127.0.0.1:{deaf.getsockname()[1]}") == ("unreachable", None)


def test_a_server_that_never_answers_is_given_up_on(monkeypatch):
    monkeypatch.setattr(transport, "TIME_LIMIT_S", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        assert failure_at(f"json://127.0.0.1:{mute.getsockname()[1]}") == ("timed_out", None)


def test_a_hanging_server_delays_nobody_and_rival_senders_send_once(transactional_db, hooks):
    ward, released = Ward("home"), threading.Event()
    hooks.meanwhile = lambda name: name == "slow" and released.wait(30)
    slow, quick = (add_contact(ward, name, hooks.url(name), 0) for name in ("slow", "quick"))
    raise_alert(ward)

    def rival(contact):
        outbox.send_due(contact.pk)
        connection.close()

    with ThreadPoolExecutor() as rivals:
        chores.run()
        rivals.map(rival, [slow, quick, quick])
        wait_for(quick.deliveries.filter(status="sent").exists, "the quick contact")
        assert slow.deliveries.get().status == "pending"
        released.set()
        chores.run_and_wait()
    assert hooks.news() == ["quick", "slow"]
    raise_alert(ward)
    chores.run_and_wait()
    assert list(Delivery.objects.values_list("status", "tries")) == [("sent", 1)] * 4


def test_a_room_that_is_corrected_just_before_the_send_is_the_one_named(ward, hooks, monkeypatch):
    contact = add_contact(ward, "desk", hooks.url("desk"), 0)
    alert, claim = raise_alert(ward), outbox._claim

    def corrected_first(batch):
        Alert.objects.filter(pk=alert.pk).update(room=ward.add(Room, name="Porch"))
        return claim(batch)

    monkeypatch.setattr(outbox, "_claim", corrected_first)
    outbox.send_due(contact.pk)
    assert only_message(hooks)["message"].startswith("Porch")
