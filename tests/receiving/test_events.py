from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from alerts import triage
from alerts.models import Alert, Evidence
from carecenter.demo.signals import fall_log
from feedback.quality import quality_by_wearer
from tests.receiving.posting import Box, event
from workspace.figures.falls import alerts_between


def history(alert):
    return list(alert.history.values_list("kind", flat=True))


@pytest.mark.parametrize("kind", ["fall", "call"])
def test_an_event_is_in_the_queue_when_the_request_ends_with_no_broker(ward, kind):
    box = Box(ward)
    box.post(box.packet(**{kind: event()}))
    (alert,) = triage.queue_of(ward.facility)
    assert (alert.kind, alert.priority_name, alert.wearer) == (kind, "urgent", ward.resident)
    assert alert.where == "Hall (the receiver's room)"
    assert ward.browser("nurse").get(reverse("alert", args=[alert.pk])).status_code == 200


@pytest.mark.parametrize("mac", ["02:00:00:00:00:01", "02:00:00:00:00:99"])
def test_five_receivers_that_hear_it_at_once_raise_it_once(transactional_db, ward, mac):
    boxes = [Box(ward, f"Room {n}", slow_s=n * 1000) for n in range(5)]

    def repeat(box):
        for ago_s in (9, 6, 0):
            box.post(
                box.packet(ago_s, band=mac, fall=event(7, 9 - ago_s), call=event(2, 9 - ago_s))
            )
        connection.close()

    with ThreadPoolExecutor(5) as pool:
        list(pool.map(repeat, boxes))
    assert sorted(Alert.objects.values_list("kind", flat=True)) == ["call", "fall"]
    assert [history(alert) for alert in Alert.objects.all()] == [["raised"]] * 2


def test_a_closed_fall_is_not_raised_again_but_the_next_one_is(ward):
    box = Box(ward)
    box.post(box.packet(fall=event(255, age_s=600)))
    triage.close(Alert.objects.get(), ward.users["nurse"], outcome="fall", injury="none")
    box.post(box.packet(fall=event(255, age_s=601)))
    assert not triage.queue_of(ward.facility)
    box.post(box.packet(fall=event(0, age_s=300)))
    box.post(box.packet(fall=event(255)))  # the band has restarted
    assert triage.queue_of(ward.facility).count() == 2


def test_a_reused_batch_id_does_not_lose_a_fall(ward):
    box = Box(ward)
    box.post(box.packet(), key="1")
    assert box.post(box.packet(fall=event()), key="1")["is_repeat"]
    assert Alert.objects.count() == 1


def test_pressing_again_joins_the_call_and_brings_back_one_that_was_left(ward):
    box, nurse = Box(ward), ward.users["nurse"]
    box.post(box.packet(call=event(1, age_s=400)), box.packet(call=event(2, age_s=398)))
    alert = Alert.objects.get()
    triage.take(alert, nurse)
    box.post(box.packet(call=event(3)))
    assert history(alert) == ["raised", "repeated", "taken", "repeated"]
    Alert.objects.update(taken_at=timezone.now() - timedelta(minutes=5))
    box.post(box.packet(call=event(4)))
    assert Alert.objects.get().state == "open"
    triage.close(alert, nurse, outcome="attended", injury="none")
    box.post(box.packet(call=event(9, age_s=100)))  # made before it was closed
    assert not triage.queue_of(ward.facility)
    Alert.objects.update(closed_at=timezone.now() - timedelta(seconds=10))
    box.post(box.packet(call=event(5)))
    assert triage.queue_of(ward.facility).count() == 1


@pytest.mark.parametrize(("hours", "priority"), [(0.9, "urgent"), (3, "soon"), (13, "review")])
def test_a_spooled_fall_keeps_its_time_and_is_less_urgent_with_age(ward, hours, priority):
    box = Box(ward)
    box.post(box.packet(ago_s=hours * 3600, fall=event()))
    alert = Alert.objects.get()
    assert alert.priority_name == priority
    assert (timezone.now() - alert.occurred_at) / timedelta(hours=1) == pytest.approx(hours, 0.01)


def test_an_unregistered_band_still_calls_help_but_only_where_it_was_heard(ward, other_ward):
    other_ward.band.mac = "02:00:00:00:00:99"
    other_ward.band.save()
    box = Box(ward)
    box.post(box.packet(band=other_ward.band.mac, fall=event()))
    alert = Alert.objects.get()
    assert (alert.facility, alert.room, alert.wearer) == (ward.facility, box.room, None)
    assert "Unregistered band 02:00:00:00:00:99" in ward.browser("nurse").get("/alerts/").text


def test_a_log_of_a_flagged_fall_adds_its_signal_to_the_same_alert(ward):
    box, start = Box(ward), timezone.now().replace(microsecond=0) - timedelta(minutes=30)
    offset_s = ward.fall().detections.get().offset_s
    box.post(box.packet(fall=event(age_s=30 * 60 - offset_s)))
    flagged = Alert.objects.first()
    assert ward.upload(fall_log(start, seed=1)).falls.get().alert == flagged
    assert Evidence.objects.filter(alert=flagged).exists()
    assert Alert.objects.get(pk=flagged.pk).room == box.room


def test_a_call_closes_as_attended_and_a_fall_cannot(ward):
    box, nurse = Box(ward), ward.browser("nurse")
    box.post(box.packet(call=event(), fall=event()))
    fall, call = Alert.objects.order_by("-kind")
    for alert in (fall, call):
        nurse.post(reverse("close-alert", args=[alert.pk]), {"outcome": "attended"})
    assert triage.queue_of(ward.facility).get() == fall
    url = reverse("api-alert-close", args=[fall.pk])
    assert "closes as: fall" in ward.api("nurse").post(url, {"outcome": "attended"}).text
    today = ward.facility.today()
    assert alerts_between(ward.resident, today - timedelta(days=1), today) == [fall]


@pytest.mark.parametrize(("flagged", "missed"), [({}, 1), ({"fall": event(age_s=30)}, 0)])
def test_a_fall_that_only_a_call_brought_to_light_counts_as_missed(ward, flagged, missed):
    box, today = Box(ward), ward.facility.today()
    box.post(box.packet(call=event(), **flagged))
    triage.close(Alert.objects.get(kind="call"), ward.users["nurse"], outcome="fall", injury="none")
    quality = quality_by_wearer(ward.facility, today - timedelta(days=1), today)[ward.resident]
    assert (quality.missed, quality.falls) == (missed, 0)
