"""A long queue, what a nurse holds, and an alert's page while it is open."""

import random
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from alerts import selection, triage
from alerts.models import Alert, Evidence
from residents.models import Room
from tests.escalation.support import raise_alert

POLL = {"HX-Request": "true"}
_Priority = Alert.Priority


def flood(ward, count, **fields):
    common = {"facility": ward.facility, "kind": "call", "priority": _Priority.URGENT}
    common |= {"subject": "Simulated", "occurred_at": timezone.now() - timedelta(minutes=5)}
    return Alert.objects.bulk_create(Alert(**common | fields) for _ in range(count))


def test_a_new_fall_is_shown_and_led_to_among_hundreds_of_alerts(ward):
    nurse = ward.browser("nurse")
    emergency = raise_alert(ward, priority=_Priority.EMERGENCY)
    triage.take(hers := raise_alert(ward), ward.users["nurse"])
    flood(ward, 200)
    fall = raise_alert(ward)
    flood(ward, 30)
    page, bell = nurse.get(reverse("queue")).text, nurse.get(reverse("bell")).json()
    url = reverse("alert", args=[fall.pk])
    places = [page.index(f'id="open-{alert.pk}"') for alert in (emergency, fall, hers)]
    assert places == sorted(places)
    assert page.index(url) < places[0]
    assert f"{233 - page.count('open-')} more will appear" in page
    assert (bell["take"], bell["newer"]["url"]) == (reverse("take-alert", args=[emergency.pk]), url)
    assert {url, reverse("alert", args=[emergency.pk])} <= {n["url"] for n in bell["notifications"]}


@pytest.mark.parametrize("seed", range(3))
def test_whatever_the_queue_its_head_and_its_latest_fall_are_shown_in_order(ward, seed):
    chance = random.Random(seed)
    for _ in range(12):
        kind, priority = chance.choice(["fall", "call"]), chance.choice(_Priority.values[:3])
        flood(ward, chance.randrange(1, 50), kind=kind, priority=priority)
        queue = triage.queue_of(ward.facility)
        whole, shown = list(queue), selection.shown(queue, ward.users["nurse"])
        assert shown[:100] == whole[:100]
        assert shown == [alert for alert in whole if alert in set(shown)]
        assert set(queue.filter(kind="fall").order_by("-raised_at")[:1]) <= set(shown)


def test_the_bell_follows_what_she_holds_and_where_the_resident_is_now(ward):
    nurse, user = ward.browser("nurse"), ward.users["nurse"]
    held, waiting = raise_alert(ward, "call", _Priority.REVIEW), raise_alert(ward)
    triage.take(raise_alert(ward), ward.add_user("colleague", "nurse"))
    before = nurse.get(reverse("bell"))

    def news():
        return nurse.get(reverse("bell"), {"version": before["Bell-Version"]})

    assert before.json()["held"] == []
    triage.take(held, user)
    before = news()
    assert before.json()["held"] == ["For review: Call for help, Room in home (usual room)"]
    Alert.objects.update(current_room=ward.add(Room, name="Garden"))
    answer = news().json()
    (notice,), (old,) = answer["notifications"], before.json()["notifications"]
    assert all("Now in Garden" in t for t in (answer["summary"], *answer["held"], notice["body"]))
    assert (notice["tag"] != old["tag"], str(waiting.pk) in notice["url"]) == (True, True)


def test_an_alerts_history_and_trace_are_sent_when_they_change(ward):
    nurse, alert = ward.browser("nurse"), ward.fall()
    evidence = Evidence.objects.get()
    Evidence.objects.all().delete()
    versions = {}

    def news(route):
        headers = POLL | {"Live-Version": versions.get(route, "")}
        answer = nurse.get(reverse(route, args=[alert.pk]), headers=headers)
        versions[route] = answer["Live-Version"]
        return answer.text if answer.status_code == 200 else None

    assert "Called again" not in news("alert")
    assert "impact reached" not in news("trace")
    assert (news("alert"), news("trace")) == (None, None)
    alert.history.create(kind="repeated")
    evidence.save()
    assert "Called again" in news("alert")
    assert "impact reached" in news("trace")
    evidence.trace = {axis: [*values, 77.25] for axis, values in evidence.trace.items()}
    evidence.save()
    assert "77.25" in news("trace")
