"""A fall that could not be stored is told to every nurse, and is not forgotten."""

import logging
import shutil
import time
from collections import deque
from contextlib import contextmanager
from datetime import timedelta
from unittest.mock import Mock

import pytest
import redis
from django.db import Error, OperationalError, connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from alerts import triage
from alerts.models import Alert
from carecenter import home
from carecenter.monitor import CHORES
from carecenter.status import recovery, unstored
from carecenter.status.unstored import UNEXAMINED, Mark
from carecenter.tasks import stand_in
from devices.tokens import issue_token
from prompts.phones import issue_link
from streaming.models import Chunk
from testbed.servers import Redis
from tests.carecenter.test_status import TOKEN, scrape
from tests.escalation.support import raise_alert
from tests.receiving.posting import Box, event
from tests.signin.conftest import wait  # noqa: F401
from tests.support import needs
from tests.support.outages import beat, disk_full, locked, read_only

FAILING = "The site is failing to store falls and calls."
ONE_FALL = "1 fall or call could not be stored."


@contextmanager
def down():
    with connection.execute_wrapper(Mock(side_effect=OperationalError("it has gone"))):
        yield


@pytest.fixture(params=[read_only, disk_full, locked])
def refusing(request, transactional_db, monkeypatch):
    if connection.vendor != "sqlite" and request.param is not read_only:
        pytest.skip("Of SQLite's file")
    monkeypatch.setattr("audit.backlog._waiting", deque())  # or later tests would write them
    monkeypatch.setattr("audit.backlog._not_before", 0)
    logging.disable()  # pytest's capture is a file too
    yield request.param
    logging.disable(logging.NOTSET)


@pytest.fixture
def box(ward):
    box = Box(ward)
    box.client.raise_request_exception = False
    return box


def send(box, **fields):
    batch = {"id": str(time.time()), "sent_at": box.clock(), "packets": [box.packet(**fields)]}
    return box.send(batch).status_code


def post(route, secret, body):
    sender = Client(raise_request_exception=False, headers={"Authorization": f"Bearer {secret}"})
    return sender.post(reverse(route), body, content_type="application/json").status_code


def warned(nurse):
    return [each["heading"] for each in nurse.get(reverse("bell")).json()["warnings"]]


def test_a_fall_that_was_refused_is_told_until_it_is_an_alert(refusing, ward, other_ward, box):
    nurse, outsider = ward.browser("nurse"), other_ward.browser("nurse")
    beat()
    with refusing():
        assert [send(box, fall=event(age_s=20)) for _ in range(2)] == [503, 503]
        (warning,) = nurse.get(reverse("bell")).json()["warnings"]
        page = nurse.get(reverse("queue")).text
        assert (warned(outsider), len(unstored.pending())) == ([], 1)
        with pytest.raises(Error):
            recovery.run()
    assert (warning["heading"], warning["is_fall"]) == (ONE_FALL, True)
    assert warning["advice"] == "Go now and look in or near: Hall."
    assert (ONE_FALL in page, "No open alerts" in page) == (True, False)

    assert send(box) == 200  # another write succeeds, and the receiver never sends the fall again
    beat()
    assert warned(nurse) == [ONE_FALL]
    assert Client().get("/healthz").json()["checks"]["falls_stored"] is False
    recovery.run()
    alert = Alert.objects.get()
    assert (alert.kind, alert.wearer, alert.room) == ("fall", ward.resident, box.room)
    assert (timezone.now() - alert.occurred_at).total_seconds() == pytest.approx(25, abs=6)
    assert (warned(nurse), unstored.pending()) == ([], [])


def test_failing_writes_are_told_before_any_fall_comes(refusing, ward, settings):
    nurse, settings.CARECENTER_METRICS_TOKEN = ward.browser("nurse"), TOKEN
    beat(ago_s=11)
    with refusing():
        assert warned(nurse) == [FAILING]
        assert FAILING in nurse.get(reverse("closed-alerts")).text
        checks, metrics = Client().get("/healthz").json()["checks"], scrape()
    assert (checks["database"], checks["database_writable"]) == (True, False)
    assert metrics["up", "database_writable"] == 0
    assert warned(nurse) == []


def test_pages_work_and_stay_unlocked_while_no_session_can_be_saved(refusing, ward, wait):  # noqa: F811
    nurse, alert = ward.browser("nurse"), raise_alert(ward)
    triage.take(taken := raise_alert(ward), ward.add_user("colleague", "nurse"))
    for _ in range(4):
        wait(850)
        nurse.post(reverse("take-alert", args=[taken.pk]))  # which leaves a message in the session
    nurse.raise_request_exception = False
    with refusing():
        for _ in range(2):  # beyond the idle lock, and beyond the session's hourly renewal
            wait(850)
            assert nurse.get(reverse("bell")).json()["count"] == 1
            assert nurse.post(reverse("idle")).json()["seconds_left"] > 850
        assert ward.resident.name in nurse.get(reverse("alert", args=[alert.pk])).text
        if refusing is not locked:
            refusal = nurse.post(reverse("take-alert", args=[alert.pk]))
            assert ("was not saved" in refusal.text, "bell.js" in refusal.text) == (True, True)
        wait(901)
        assert "/unlock/" in nurse.get(reverse("queue")).url
        assert FAILING in nurse.get(reverse("unlock")).text


def test_a_fall_that_is_sent_again_counts_once_and_other_posts_leave_no_mark(ward, box):
    nurse = ward.browser("nurse")
    beat()
    with down():
        assert (send(box), unstored.pending()) == (503, [])
        assert send(box, fall=event()) == 503
    assert warned(nurse) == [ONE_FALL]
    assert send(box, fall=event()) == 200
    assert warned(nurse) == []
    recovery.run()
    assert (Alert.objects.count(), unstored.pending()) == (1, [])


def test_a_fall_that_several_receivers_heard_is_one_and_near_the_loudest(ward, box):
    nearer = Box(ward, "Lounge")
    nearer.client.raise_request_exception = False
    with down():
        assert (send(box, fall=event()), send(nearer, fall=event(), rssi=-40)) == (503, 503)
    warning = ward.browser("nurse").get(reverse("bell")).json()["warnings"][0]
    assert (warning["heading"], warning["advice"].split()[-1]) == (ONE_FALL, "Lounge.")
    recovery.run()
    assert Alert.objects.get().room == nearer.room


def test_a_call_from_a_phone_is_raised_once_the_database_is_back(ward):
    secret = issue_link(ward.resident, ward.users["nurse"])
    with down():
        assert post("api-prompt-answer", secret, {"answer": "ok"}) == 503
        assert unstored.pending() == []
        assert post("api-prompt-answer", secret, {"answer": "help"}) == 503
    warning = ward.browser("nurse").get(reverse("bell")).json()["warnings"][0]
    assert warning["advice"] == "Go now and look in or near: Room in home."
    recovery.run()
    assert list(Alert.objects.values_list("kind", "wearer")) == [("call", ward.resident.pk)]
    with down():
        post("api-prompt-answer", secret, {"answer": "help"})
    assert post("api-prompt-answer", secret, {"answer": "help"}) == 200
    triage.close(Alert.objects.get(), ward.users["nurse"], outcome="attended")
    recovery.run()
    assert (Alert.objects.count(), unstored.pending()) == (1, [])


@pytest.mark.parametrize("route", ["api-band-chunks", "api-band-sensor-logger"])
def test_a_watchs_lost_signal_sounds_until_a_nurse_takes_its_alert(ward, route, monkeypatch, wait):  # noqa: F811
    nurse, secret = ward.browser("nurse"), issue_token(ward.band)
    monkeypatch.setattr("streaming.intake.accept", Mock(side_effect=ValueError))
    for _ in range(2):
        assert post(route, secret, {}) == 500
        wait(6)
        beat()
        assert warned(nurse) == [FAILING]
        recovery.run()
    alert = Alert.objects.get()
    assert (alert.who, alert.history.count()) == ("Falls may have been missed", 1)
    assert alert.reason.endswith(f"residents of: {ward.room}.")
    assert warned(nurse) == ["Falls may have been missed."]
    triage.take(alert, ward.users["nurse"])
    assert warned(nurse) == []


def test_a_fall_that_an_error_keeps_out_still_sends_a_nurse(ward, box, monkeypatch):
    monkeypatch.setattr("receiving.events.BandEvent.save", Mock(side_effect=ValueError))
    for age_s in (10, 12):
        assert send(box, call=event(age_s=age_s)) == 500
        recovery.run()
    answer = ward.browser("nurse").get(reverse("bell")).json()
    assert answer["summary"].startswith("1 alert needs a nurse. Urgent: Call for help, Hall")
    assert (Alert.objects.get().wearer, unstored.pending()) == (ward.resident, [])


def test_a_watch_whose_signal_stays_unjudged_is_told(ward, other_ward):
    now, nurse = timezone.now(), ward.browser("nurse")
    Chunk.objects.create(band=ward.band, first_us=0, last_us=0, received_at=now, due_at=now)
    beat()
    assert warned(nurse) == []
    Chunk.objects.update(received_at=now - timedelta(seconds=61))
    assert warned(nurse) == ["A watch is not being checked for falls."]
    assert warned(other_ward.browser("nurse")) == []


def test_the_monitor_raises_the_alerts_and_so_does_a_worker_in_its_place(ward, box):
    with down():
        send(box, fall=event())
    stand_in()
    assert (Alert.objects.get().kind, recovery.run in CHORES) == ("fall", True)


def test_a_token_that_is_nobodys_alarms_nobody(ward):
    with down():
        assert post("api-band-chunks", "mistyped", {}) == 503
    beat()
    assert warned(ward.browser("nurse")) == []
    recovery.run()
    assert (Alert.objects.count(), unstored.pending()) == (0, [])


def test_marks_reach_other_machines_and_outlast_an_emptied_broker(tmp_path, monkeypatch):
    def on(machine):
        (tmp_path / machine).mkdir(exist_ok=True)
        monkeypatch.setattr(home, "unstored_folder", lambda: tmp_path / machine)

    mark = Mark("digest", UNEXAMINED, 1)
    needs(shutil.which("redis-server"), "redis-server on PATH")
    with Redis() as broker:
        client = redis.Redis.from_url(broker.url)
        monkeypatch.setattr(unstored, "_broker", lambda: client)
        monkeypatch.setattr(unstored, "_broker_paused_until", 0)
        monkeypatch.setattr(home, "has_broker", lambda: True)
        on("web")
        unstored.add([mark])
        client.flushall()
        assert unstored.pending() == [mark]
        on("monitor")
        assert unstored.pending() == [mark]
        unstored.settle(mark)
        on("web")
        assert (unstored.pending(), list((tmp_path / "web").iterdir())) == ([], [])
        monkeypatch.undo()


def test_a_mark_is_remembered_where_no_file_can_be_made(tmp_path, monkeypatch):
    monkeypatch.setattr(home, "unstored_folder", lambda: tmp_path / "gone")
    monkeypatch.setattr(home, "has_broker", lambda: False)
    unstored.add([mark := Mark("digest", "fall", 1, "02:00:00:00:00:01", 7)])
    assert unstored.pending() == [mark]
