"""Through the routes that receivers, watches and phones use, and through uploads."""

import random
from datetime import timedelta

import pytest
from django.db import connection, transaction

from alerts import triage
from alerts.models import Alert
from carecenter import tasks
from prompts.models import Prompt
from tests.escalation.support import add_contact
from tests.receiving.posting import event
from tests.streaming.watch import fall


@pytest.fixture
def contact(ward):
    return add_contact(ward, "a", "json://127.0.0.1:9/never-sent", 0)


@pytest.mark.parametrize(
    ("way", "minutes", "priority"),
    [
        *(("flag", 59, "urgent"), ("flag", 70, "soon"), ("flag", 721, "review")),
        *(("send", 59, "emergency"), ("send", 70, "soon"), ("send", 721, "review")),
        *(("upload", 59, "emergency"), ("upload", 70, "review")),
    ],
)
def test_a_late_fall_pages_alike_from_a_receiver_and_a_watch(
    scene, contact, way, minutes, priority
):
    scene.at(minutes=minutes)
    getattr(scene, way)()
    assert scene.outcome() == ("open", priority)
    assert contact.deliveries.count() == (priority != "review")


@pytest.mark.parametrize("is_taken", [False, True])
def test_a_receivers_report_wakes_an_alert_that_was_for_review(scene, contact, is_taken):
    scene.at(minutes=70)
    scene.upload()
    if is_taken:
        triage.take(Alert.objects.get(), scene.ward.users["nurse"])
    scene.flag()
    assert (scene.outcome(), contact.deliveries.count()) == (("open", "soon"), 1)


@pytest.mark.parametrize(("heard_after_h", "priority"), [(10, "soon"), (0.1, "urgent")])
def test_a_log_of_ten_hours_ago_makes_no_emergency(scene, heard_after_h, priority):
    scene.at(hours=heard_after_h)
    scene.flag()
    scene.at(hours=10)
    scene.upload()
    assert (scene.outcome(), Alert.objects.get().sequel) == (("open", priority), "still")


def _asked(scene):
    scene.at(seconds=4)
    scene.look()
    scene.send(10, 24)
    assert scene.look()["stage"] == "asking"


def test_lying_still_after_im_ok_opens_the_alert_again(scene, contact):
    _asked(scene)
    scene.tap("ok")
    scene.stream(fall(24, 45), 500)
    scene.wait(1)
    assert (Alert.objects.get().state, contact.deliveries.count()) == ("closed", 0)
    scene.stream(fall(45, 60), 500)
    scene.wait(1)
    alert = Alert.objects.get()
    assert (scene.outcome(), contact.deliveries.count()) == (("open", "urgent"), 1)
    assert (alert.outcome, alert.closed_at, alert.history.last().kind) == ("", None, "came_back")
    assert scene.look()["stage"] == "staff_alerted"


@pytest.mark.parametrize("why", ["got up", "amended", "ten hours on"])
def test_im_ok_stands_when_nothing_recent_speaks_against_it(scene, why):
    _asked(scene)
    scene.tap("ok")
    if why == "amended":
        triage.amend(Alert.objects.get(), scene.ward.users["nurse"], outcome="fall")
    scene.at(seconds=36_000 if why == "ten hours on" else 45)
    scene.upload(**({"up_after_s": 10} if why == "got up" else {}))
    assert Alert.objects.get().state == "closed"


FACTS = ("state", "priority", "sequel", "followed_s", "still_s", "answer", "asked_for_help")
DELAYS = ("live_delay_s", "log_delay_s", "stillness_delay_s")


@pytest.mark.one_database
@pytest.mark.parametrize("seed", range(10))
def test_the_order_in_which_facts_arrive_does_not_matter(scene, seed):
    """Each keeps its own time of arrival, as when requests and workers overtake each other."""
    dice, is_asked = random.Random(seed), seed % 2
    how = dice.choice([{}, {}, {"up_after_s": 10}])
    ages_s = [45, 600, 4200, 36_000, 50_000]
    ways = [
        lambda: scene.flag(rssi=-90),
        lambda: scene.flag(scene.garden),
        lambda: scene.send(**how),
        lambda: scene.upload(**how),
    ]
    steps = [(dice.choice(ages_s), way) for way in dice.sample(ways, dice.randint(2, 4))]
    if is_asked:
        answer = ["ok", "ok", "fell_ok", "help", None][seed // 2]
        steps += [(10, lambda: scene.tap(answer))] if answer else []
    results = []
    for order in (steps, steps[::-1], dice.sample(steps, len(steps))):
        with transaction.atomic():
            if is_asked:
                _asked(scene)
            for age_s, step in order:
                scene.at(seconds=age_s)
                step()
            results.append(Alert.objects.values(*FACTS, *DELAYS, "room").get())
            transaction.set_rollback(True)
    assert results[1:] == [results[0]] * 2


def _break_the_transaction(*args, **more):
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM mislaid")


@pytest.mark.parametrize(
    "part",
    [
        "prompts.holding.ask",
        "prompts.holding.end_holds",
        "escalation.ladder.follow",
        "alerts.rooms.settled_place_of",
        "alerts.evidence.keep",
        "prompts.calling.current_prompt",
    ],
)
@pytest.mark.parametrize("way", ["receiver", "watch"])
def test_nothing_optional_can_stop_an_alert(scene, monkeypatch, part, way):
    scene.at(seconds=4)
    scene.look()
    monkeypatch.setattr(part, _break_the_transaction)
    if way == "receiver":
        scene.hall.post(scene.hall.packet(fall=event(), call=event()))
    else:
        scene.send(10, 24)
    scene.tap("help")
    scene.at(seconds=30)
    queue = triage.queue_of(scene.ward.facility)
    assert [alert.kind for alert in queue].count("fall") == 1
    assert queue[0].asked_for_help or queue[1].asked_for_help
    assert way == "watch" or "call" in [alert.kind for alert in queue]


def test_one_events_failure_costs_no_other_and_the_receiver_is_told_to_retry(scene, monkeypatch):
    packet, scene.hall.client.raise_request_exception = scene.hall.packet(), False
    body = {"id": "1", "sent_at": scene.hall.clock()}
    body["packets"] = [packet | {"fall": event(), "call": event()}]
    with monkeypatch.context() as broken:
        broken.setattr("alerts.raising.alert_for_fall", _break_the_transaction)
        assert scene.hall.send(body).status_code >= 500
    assert Alert.objects.get().kind == "call"
    assert scene.hall.send(body).status_code == 200
    assert sorted(Alert.objects.values_list("kind", flat=True)) == ["call", "fall"]


def test_the_worker_that_stands_in_judges_overdue_streams_and_notes_silence(scene, monkeypatch):
    monkeypatch.setattr("escalation.chores.run_and_wait", lambda: None)
    scene.stream(fall(10, 21.5))
    scene.now += timedelta(seconds=7)
    scene.look()
    tasks.stand_in()
    assert Alert.objects.filter(kind="fall").count() == 1
    scene.now += timedelta(seconds=25)
    tasks.stand_in()
    assert Prompt.objects.get().answer == "none"
