import csv
from datetime import UTC, datetime, timedelta

import pytest
from django.db.models import Q
from django.urls import reverse

from alerts import triage
from alerts.missed import MissedFall
from alerts.models import Alert, AlertEvent
from escalation.report.times import Spread, spread_of
from tests.escalation.support import raise_alert


def report(ward, **days):
    return ward.api("clinician").get(reverse("api-response-times"), days).json()


def confirm(ward, moment, kind="fall", outcome="fall"):
    alert = raise_alert(ward, kind, occurred_at=moment)
    triage.close(alert, ward.users["nurse"], outcome=outcome, injury="none")


def test_the_percentile_is_a_wait_that_someone_had():
    assert spread_of([float(n) for n in range(20, 0, -1)]) == Spread(20, 10.5, 18, 20)
    assert spread_of([3.0, 1.0]) == Spread(2, 2, 3, 3)


def test_times_run_from_first_sight_to_first_take_and_the_untaken_are_counted(
    ward, other_ward, clock, after
):
    nurse, answer = ward.users["nurse"], {"kind": "answered"}
    hold = {"held_until": clock.now() + timedelta(seconds=25)}
    held, called_off = raise_alert(ward, **hold), raise_alert(ward, **hold)
    handed_back, closed, _waiting = (raise_alert(ward, band=None) for _ in range(3))
    for kind, priority in [("fall", Alert.Priority.REVIEW), ("outage", Alert.Priority.LOW)]:
        raise_alert(ward, kind, priority, band=None)
    raise_alert(other_ward)
    clock.advance(seconds=10)
    now = clock.now()
    over = {"state": "closed", "closed_at": now, "held_until": now}
    triage.step(called_off, Q(), over, AlertEvent(**answer))
    triage.take(handed_back, nurse)
    triage.hand_back(handed_back, nurse)
    after(seconds=45)
    # A late answer from the wearer moves the hold, though staff have seen the alert for 30 s.
    triage.step(held, Q(), {"held_until": clock.now()}, AlertEvent(**answer))
    for alert in (held, handed_back):
        triage.take(alert, nurse)
    triage.close(closed, nurse, outcome="false_alarm")
    clock.advance(seconds=45)
    triage.close(held, nurse, outcome="false_alarm")

    live, review, fault = report(ward)["times"]
    assert live == {
        "group": "live",
        "kind": "fall",
        "alerts": 4,
        "to_take": {"count": 2, "median_s": 20, "p90_s": 30, "longest_s": 30},
        "closed_untaken": 1,
        "never_taken_open": 1,
        "longest_untaken_s": 100,
        "to_close": {"count": 2, "median_s": 65, "p90_s": 75, "longest_s": 75},
        "not_closed": 2,
        "came_back": 0,
    }
    assert [(row["group"], row["alerts"]) for row in (review, fault)] == [
        ("review", 1),
        ("fault", 1),
    ]
    page = ward.browser("nurse").get(reverse("response-times"))
    assert "2 of 4 alerts were taken. The slowest take was after 30\u00a0s." in page.text


def test_confirmed_falls_count_once_by_local_hour_and_by_room(ward, clock):
    ward.set_zone("Asia/Taipei")
    ward.room.name = "=Lounge"
    ward.room.save()
    midnight = datetime(2026, 2, 28, 16, tzinfo=UTC)
    for hours, kind, outcome in [
        (-0.01, "fall", "fall"),  # the day before
        (1, "fall", "fall"),
        (1.02, "call", "fall"),  # the same fall
        (3, "call", "fall"),
        (4, "fall", "false_alarm"),
        (5, "fall", "near_fall"),
        (23.99, "fall", "fall"),
    ]:
        confirm(ward, midnight + timedelta(hours=hours), kind, outcome)
    unseen = midnight + timedelta(hours=3.5)
    MissedFall(wearer=ward.resident, occurred_at=unseen, injury="none").record(ward.users["nurse"])
    days = {"first": "2026-03-01", "last": "2026-03-01"}

    hours = {row["hour"]: row["falls"] for row in report(ward, **days)["falls_by_hour"]}
    assert hours == dict.fromkeys(range(24), 0) | {1: 1, 3: 2, 23: 1}
    nurse, url = ward.browser("nurse"), reverse("response-times")
    assert "03:00-03:59 had the most falls: 2 of 4." in nurse.get(url, days).text
    rows = csv.reader(nurse.get(url, days | {"csv": "falls-by-room"}).text.splitlines())
    assert [row[1:] for row in rows] == [
        ["room", "falls", "assumed"],
        ["'=Lounge", "3", "3"],
        ["", "1", "0"],
    ]


@pytest.mark.parametrize("last", ["0001-01-01", "9999-12-31", "soon", "\0"])
def test_impossible_days_are_refused(ward, last):
    assert "last" in report(ward, last=last)
    assert (
        "There is a problem"
        in ward.browser("nurse").get(reverse("response-times"), {"last": last}).text
    )
