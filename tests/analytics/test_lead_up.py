"""What an alert says of the seconds before its impact."""

from functools import partial

import pytest
from django.urls import reverse

from alerts.models import ActivityBefore, Alert
from analytics import lead_up
from carecenter.demo.signals import FALL_AT_S, fall_log
from motion.recognition import Activity
from tests.support.logs import NOON, split_log

FALL = fall_log(NOON, seed=1)


@pytest.fixture
def committed(django_capture_on_commit_callbacks, monkeypatch):
    monkeypatch.setattr("analytics.doorbell._send", lambda *message: None)
    return partial(django_capture_on_commit_callbacks, execute=True)


def test_every_activity_has_its_words():
    assert set(ActivityBefore.values) == set(Activity)
    assert [each for each in Activity if not Alert(activity_before=each).beforehand] == ["unknown"]


def test_the_estimate_follows_the_alert_and_shows_wherever_that_does(ward, committed):
    with committed():
        alert = ward.fall()
        assert alert.activity_before == ""
    nurse = ward.browser("nurse")
    for url in (reverse("queue"), reverse("alert", args=[alert.pk])):
        assert "Seems to have been walking just before." in nurse.get(url).text
    listed = ward.api("nurse").get(f"/api/v1/alerts/{alert.pk}/").json()
    assert listed["activity_before"] == "walking"


@pytest.mark.parametrize("overlap_s", [0, 10])
def test_a_later_log_supplies_the_missing_seconds(ward, committed, overlap_s):
    cut_s = FALL_AT_S - 1.2
    with committed():
        ward.upload(split_log(FALL, cut_s)[1])
    assert Alert.objects.get().activity_before == "unknown"
    with committed():
        ward.upload(split_log(FALL, cut_s + overlap_s)[0])
    assert Alert.objects.get().activity_before == "walking"


def test_a_failure_costs_only_the_estimate(ward, committed, monkeypatch, caplog):
    monkeypatch.setattr(lead_up, "activity_before", lambda *args, **more: 1 / 0)
    with committed():
        log = ward.upload(FALL)
    assert (log.status, Alert.objects.get().activity_before) == ("done", "")
    assert "could not be estimated" in caplog.text


def test_a_slow_estimate_does_not_replace_one_from_more_signal(ward, committed, monkeypatch):
    early, late = split_log(FALL, FALL_AT_S - 1.2)

    def overtaken(*args, **more):
        monkeypatch.setattr(lead_up, "activity_before", real)
        with committed():
            ward.upload(early)
        return real(*args, **more)

    real = lead_up.activity_before
    monkeypatch.setattr(lead_up, "activity_before", overtaken)
    with committed():
        ward.upload(late)
    assert Alert.objects.get().activity_before == "walking"
