from datetime import timedelta

import pytest
from django.urls import reverse

from alerts import rooms, triage
from alerts.models import Alert
from carecenter.monitor import work_through_replays
from devices.models import WearPeriod
from devices.wear import save_period
from receiving import chores
from residents.models import Room, Wearer
from tests.streaming.watch import IMPACT
from whereabouts.chores import SETTLED


@pytest.mark.parametrize(
    ("has_room", "words"),
    [(True, "Now in Garden, was in Room in home (usual room)"), (False, "Now in Garden")],
)
def test_an_unclosed_alert_says_where_they_are_now(ward, has_room, words):
    alert, garden = ward.fall(), ward.add(Room, name="Garden")
    Alert.objects.update(current_room=garden, **({} if has_room else {"room": None}))
    url, api = reverse("api-alert-detail", args=[alert.pk]), ward.api("nurse")
    assert {"current_room": str(garden.pk), "where": words}.items() <= api.get(url).json().items()
    assert words in ward.browser("nurse").get(reverse("queue")).text
    triage.close(alert, ward.users["nurse"], outcome="fall", injury="none")
    assert api.get(url).json()["current_room"] is None


def walk(scene, box, first_s, last_s):
    """Each second, both receivers hear the band, `box` the louder, and the monitor runs."""
    for second in range(first_s, last_s):
        scene.at(seconds=second)
        for each in (scene.hall, scene.garden):
            each.post(each.packet(rssi=-55 if each == box else -80))
        chores.run()
        rooms.follow()


def where():
    return Alert.objects.get().where


def corrections():
    return [each.note for each in Alert.objects.get().history.filter(kind="room_corrected")]


def test_a_fall_just_after_entering_a_room_is_moved_to_that_room(scene):
    walk(scene, scene.hall, -12, 0)
    scene.flag(scene.garden)
    assert where() == "Hall (band heard there)"
    walk(scene, scene.garden, 0, 14)
    assert where() == "Garden (band heard there)"
    assert corrections() == ["It happened in Garden. It had said Hall."]


def test_a_fall_on_coming_back_into_reach_leaves_the_faint_receivers_room(scene):
    scene.at(seconds=0)
    scene.flag(scene.hall, rssi=-90)
    walk(scene, scene.garden, 1, 6)
    assert where() == "Garden (band heard there)"


@pytest.mark.parametrize("kind", ["fall", "call"])
@pytest.mark.parametrize("faint_is_first", [True, False])
def test_the_receiver_that_heard_it_best_gives_the_room(scene, kind, faint_is_first):
    scene.at(seconds=1)
    reports = [(scene.hall, -90), (scene.garden, -60)]
    for box, rssi in reports if faint_is_first else reports[::-1]:
        scene.flag(box, kind, rssi=rssi)
    scene.at(seconds=50)
    scene.hall.post(scene.hall.packet(rssi=-45, **{kind: {"number": 1, "age_s": 50}}))
    assert where() == "Garden (the receiver's room)"


def test_a_fall_from_a_backlog_gets_its_room_once_the_replay_is_worked_through(scene):
    scene.at(minutes=30)
    scene.flag(scene.hall, rssi=-80)
    scene.garden.post(*(scene.garden.packet(1800 + s, rssi=-55) for s in range(-20, 20)))
    chores.run()
    scene.now += SETTLED * 1.1
    work_through_replays()
    assert where() == "Garden (band heard there)"


def test_someone_who_moves_on_is_followed_without_a_line_of_history(scene):
    walk(scene, scene.hall, -3, 0)
    scene.flag()
    walk(scene, scene.hall, 0, 12)
    walk(scene, scene.garden, 12, 24)
    assert where() == "Now in Garden, was in Hall (band heard there)"
    walk(scene, scene.hall, 24, 38)
    assert (where(), Alert.objects.get().history.count()) == ("Hall (band heard there)", 1)


@pytest.mark.parametrize("in_order", [True, False])
def test_a_call_pressed_again_from_another_room_says_both(scene, in_order):
    scene.at(minutes=5)
    presses = [(scene.hall, "call", 1, 0), (scene.garden, "call", 2, 300)]
    for press in presses if in_order else presses[::-1]:
        scene.flag(*press)
    rooms.follow()
    assert where() == "Now in Garden, was in Hall (the receiver's room)"


def test_a_corrected_period_moves_its_alerts_in_a_few_queries(ward, django_assert_max_num_queries):
    usual = {"band": ward.band, "wearer": ward.resident, "room": ward.room, "priority": 40}
    for days in range(60):
        source = "usual" if days % 2 else "heard"
        moment = IMPACT - timedelta(days=days)
        ward.add(Alert, kind="fall", occurred_at=moment, room_source=source, **usual)
    period = WearPeriod.objects.get()
    period.wearer = ward.add(Wearer, name="Simulated other", room=ward.add(Room, name="Other"))
    with django_assert_max_num_queries(20):
        save_period(period)
    found = Alert.objects.values_list("wearer__name", "room__name", "room_source", "history__note")
    note = "The wearer was corrected. It had said Simulated resident of home."
    assert set(found) == {
        ("Simulated other", "Other", "usual", note),
        ("Simulated other", "Room in home", "heard", note),
    }
