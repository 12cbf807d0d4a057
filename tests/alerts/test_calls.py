import random

import pytest

from alerts import triage
from alerts.models import Alert
from tests.receiving.posting import event
from tests.streaming.watch import IMPACT


@pytest.mark.parametrize("order", ["oldest first", "newest first", 1, 2])
def test_a_stuck_buttons_backlog_is_one_alert_in_any_order(scene, order):
    scene.at(hours=6)
    presses = [scene.hall.packet(6 * 3600 - n * 600, call=event(n), rssi=-60) for n in range(36)]
    if order == "newest first":
        presses.reverse()
    elif order != "oldest first":
        random.Random(order).shuffle(presses)
    for first in range(0, 36, 3):
        scene.hall.post(*presses[first : first + 3])
    alert = Alert.objects.get()
    assert (alert.priority_name, alert.occurred_at) == ("urgent", IMPACT)
    assert (alert.last_called_at - IMPACT).total_seconds() == 35 * 600
    assert alert.reason.endswith("pressed. They last called on Mon 2 Mar 2026, 17:51:20.")
    assert alert.history.count() <= 13


def test_a_button_that_sticks_does_not_flood_the_history(scene):
    for n in range(30):
        scene.at(seconds=20 * n)
        scene.flag(kind="call", number=n, after_s=20 * n)
    assert [each.kind for each in Alert.objects.get().history.all()] == ["raised", "repeated"]


@pytest.mark.parametrize("phone_is_first", [False, True])
def test_the_band_and_the_phone_add_to_one_call(scene, phone_is_first):
    steps = [lambda s: scene.flag(kind="call", after_s=s), lambda s: scene.tap("help")]
    for after_s, step in zip((0, 30), steps[:: -1 if phone_is_first else 1], strict=True):
        scene.at(seconds=after_s)
        step(after_s)
    assert scene.outcome() == ("open", "emergency")


def test_older_presses_do_not_raise_again_a_call_that_a_nurse_has_answered(scene):
    scene.at(hours=3)
    scene.flag(kind="call", after_s=3 * 3600)
    triage.close(Alert.objects.get(), scene.ward.users["nurse"], outcome="attended")
    scene.flag(kind="call", number=2)
    assert (Alert.objects.get().state, Alert.objects.get().occurred_at) == ("closed", scene.now)


def test_a_call_of_today_does_not_join_one_of_last_week(scene):
    scene.at(days=7)
    scene.flag(kind="call")
    scene.flag(kind="call", number=2, after_s=7 * 86_400)
    queue = triage.queue_of(scene.ward.facility)
    assert [alert.priority_name for alert in queue] == ["urgent", "review"]
