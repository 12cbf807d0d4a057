"""Falls across two logs, and what follows an impact."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from alerts import triage
from alerts.models import Alert
from analytics.details import Details
from analytics.models import DetectedFall
from analytics.uploads import correct_log
from carecenter.demo.signals import FALL_AT_S, fall_log
from devices.models import Band
from tests.support.logs import NOON, split_log
from tests.support.ward import work_on

FALL = fall_log(NOON, seed=1)


def recent(minutes=5, **story):
    return fall_log(timezone.now().replace(microsecond=0) - timedelta(minutes=minutes), 1, **story)


def state():
    alert = Alert.objects.get()
    return alert.priority_name, alert.afterwards.replace("\xa0", " ")


@pytest.mark.one_database
@settings(max_examples=8)
@given(data=st.data())
def test_any_files_in_any_order_give_the_alert_of_the_whole(ward, data):
    tenths = st.integers(165, 235) | st.integers(30, 570)
    cuts = data.draw(st.lists(tenths, min_size=1, max_size=3, unique_by=lambda t: t // 30))
    with transaction.atomic():
        for piece in data.draw(st.permutations(split_log(FALL, *sorted(t / 10 for t in cuts)))):
            ward.upload(piece, units="g")
        alert = DetectedFall.objects.get().alert
        assert list(Alert.objects.all()) == [alert]
        assert (alert.occurred_at - NOON).total_seconds() == pytest.approx(FALL_AT_S, abs=1)
        assert (alert.sequel, alert.still_s, alert.followed_s) == ("still", 38, 40)
        assert len(alert.evidence.trace["offset_s"]) == 2001
        transaction.set_rollback(True)


def test_the_first_alert_does_not_wait_and_lying_still_then_raises_it(ward):
    first, second = split_log(recent(), FALL_AT_S + 3)
    ward.upload(first)
    assert state() == ("urgent", "")
    triage.take(Alert.objects.get(), ward.users["nurse"])
    ward.upload(second)
    assert state() == ("emergency", "Has not moved for 38 s.")
    assert [event.kind for event in Alert.objects.get().history.all()] == [
        "raised",
        "taken",
        "followed",
    ]
    assert "Has not moved for 38" in ward.browser("nurse").get(reverse("queue")).text


def test_getting_up_lowers_an_alert_and_leaves_it_in_the_queue(ward):
    first, second = split_log(recent(up_after_s=33), 53)
    ward.upload(first)
    assert state()[0] == "emergency"
    ward.upload(second)
    assert state() == ("soon", "Seems to have got up and walked. They may still be hurt.")
    assert list(triage.queue_of(ward.facility)) == [Alert.objects.get(state="open")]


def test_a_shorter_log_of_the_same_fall_does_not_undo_what_is_known(ward):
    content = recent()
    ward.upload(content)
    ward.upload(split_log(content, 25)[0], ward.band)
    assert state()[0] == "emergency"


def test_the_queue_puts_not_moving_first_and_an_old_fall_last(ward):
    ward.upload(FALL)
    ward.upload(recent(30, up_after_s=8))
    ward.upload(split_log(recent(20), 25)[0])
    ward.upload(recent(10))
    queue = [(alert.priority_name, alert.sequel) for alert in triage.queue_of(ward.facility)]
    assert queue == [
        ("emergency", "still"),
        ("urgent", "unknown"),
        ("soon", "got_up"),
        ("review", "still"),
    ]


def test_another_bands_log_is_no_continuation(ward):
    first, second = split_log(recent(), 25)
    ward.upload(first)
    stray = ward.upload(second, ward.add(Band, mac="02:00:00:00:00:02"))
    assert state()[0] == "urgent"
    correct_log(stray, ward.band, Details())
    work_on(stray)
    assert state()[0] == "emergency"


def test_moving_a_continuation_to_another_band_takes_back_what_it_said(ward):
    first, second = split_log(recent(up_after_s=8), 25)
    ward.upload(first)
    wrong = ward.upload(second)
    assert state()[0] == "soon"
    correct_log(wrong, ward.add(Band, mac="02:00:00:00:00:02"), Details())
    work_on(wrong)
    assert state() == ("urgent", "")
