import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from alerts import triage
from alerts.models import Alert
from devices.models import WearPeriod
from prompts import chores
from prompts.answers import record_answer, record_silence
from prompts.models import Prompt
from tests.prompts.asking import Asking, live_alert
from tests.support.ward import Ward

EMERGENCY = [("fall", "emergency")]


def test_by_default_a_fall_alerts_at_once(ward):
    assert live_alert(ward).held_until is None
    assert not Prompt.objects.exists()


@pytest.mark.parametrize(
    ("closed_s", "age_s", "kind", "is_held"),
    [(7, 29, "fall", True), (9, 0, "fall", False), (0, 31, "fall", False), (0, 0, "call", False)],
)
def test_only_a_fresh_fall_is_held_and_only_while_the_page_is_open(
    phone, closed_s, age_s, kind, is_held
):
    phone.look()
    phone.wait(closed_s)
    live_alert(phone.ward, kind, age_s)
    assert phone.queue() == ([] if is_held else [(kind, "urgent")])
    assert phone.look()["stage"] == ("asking" if is_held else "idle")


def test_silence_alerts_staff_after_25_s_even_if_nothing_runs(phone):
    alert = phone.fall()
    phone.wait(24.9)
    chores.run()
    assert (phone.queue(), phone.look()["seconds_left"]) == ([], 0.1)
    phone.wait(0.1)
    assert (phone.queue(), phone.look()["stage"]) == (EMERGENCY, "staff_alerted")
    chores.run()
    chores.run()
    assert Prompt.objects.get().answer == "none"
    assert alert.history.get(kind="answered").note == "The wearer did not answer within 25 s."


def test_silence_from_someone_who_got_up_is_urgent(phone):
    phone.fall(sequel="got_up")
    phone.wait(25)
    chores.run()
    assert phone.queue() == [("fall", "urgent")]


@pytest.mark.parametrize(
    ("answer", "queue", "stage"),
    [
        ("help", EMERGENCY, "staff_alerted"),
        ("fell_ok", [("fall", "soon")], "staff_alerted"),
        ("ok", [], "cancelled"),
    ],
)
def test_each_answer_takes_effect_at_once_and_counts_once(phone, answer, queue, stage):
    alert = phone.fall()
    phone.wait(3)
    assert [phone.tap(answer, alert)["stage"] for _ in range(2)] == [stage, stage]
    assert phone.queue() == queue
    phone.wait(30)
    chores.run()
    assert (phone.queue(), Prompt.objects.get().answer) == (queue, answer)
    assert [event.kind for event in alert.history.all()] == ["raised", "answered"]


def test_ok_is_a_false_alarm_on_their_word_that_a_nurse_can_see_and_amend(phone):
    alert, nurse = phone.fall(), phone.ward.browser("nurse")
    phone.tap("ok", alert)
    assert (alert.state, alert.outcome, alert.closed_by) == ("closed", "false_alarm", None)
    assert str(alert.pk) in nurse.get("/alerts/closed/").text
    nurse.post(f"/alerts/{alert.pk}/amend/", {"outcome": "fall", "injury": "minor"})
    phone.tap("help", alert)
    assert (alert.state, alert.outcome) == ("closed", "fall")
    assert phone.queue() == [("call", "emergency")]


@pytest.mark.parametrize("chore_ran", [False, True])
@pytest.mark.parametrize("answer", ["ok", "fell_ok"])
def test_an_answer_at_the_deadline_is_only_noted_whoever_comes_first(phone, answer, chore_ran):
    alert = phone.fall()
    phone.wait(25)
    if chore_ran:
        chores.run()
    assert "still come" in phone.tap(answer, alert)["detail"]
    chores.run()
    assert (phone.queue(), Prompt.objects.get().answer) == (EMERGENCY, answer)
    assert alert.history.filter(kind="answered").count() == 2


def test_ok_does_not_close_an_alert_that_a_nurse_has(phone):
    alert = phone.fall()
    triage.take(alert, phone.ward.users["nurse"])
    assert phone.tap("ok", alert)["stage"] == "staff_coming"
    assert (alert.state, len(phone.queue())) == ("taken", 1)


@pytest.mark.parametrize("kind", ["call", "fall"])
def test_a_call_or_a_second_fall_ends_the_hold(phone, kind):
    first = phone.fall()
    phone.wait(12)
    phone.fall(kind=kind)
    assert len(phone.queue()) == 2
    phone.tap("ok", first)
    assert len(phone.queue()) == 2


def test_a_fall_in_an_old_recording_does_not_end_the_hold(phone):
    phone.fall()
    phone.fall(age_s=86400)
    assert phone.queue() == [("fall", "review")]


@pytest.mark.parametrize(("answer", "priority"), [("help", "emergency"), ("fell_ok", "soon")])
def test_a_mistaken_ok_can_be_taken_back(phone, answer, priority):
    alert = phone.fall()
    assert phone.tap("ok", alert)["buttons"] == ["fell_ok", "help"]
    phone.wait(60)
    phone.tap(answer, alert)
    assert phone.queue() == [("fall", priority)]
    assert (alert.outcome, alert.closed_at, alert.note) == ("", None, "")


def test_a_delayed_ok_cannot_answer_the_next_fall(phone):
    first = phone.fall()
    phone.tap("ok", first)
    phone.wait(60)
    phone.fall()
    assert phone.tap("ok", first)["stage"] == "asking"
    phone.wait(300)
    assert phone.post({"answer": "fell_ok", "question": first.prompt.pk}).status_code == 409


@pytest.mark.parametrize("has_band", [True, False])
def test_help_with_no_question_is_one_call_however_often_it_is_tapped(phone, has_band):
    if not has_band:
        WearPeriod.objects.all().delete()
    for _ in range(5):
        assert phone.tap("help")["stage"] == "staff_alerted"
        phone.wait(20)
    call = Alert.objects.get()
    assert (call.wearer, call.room) == (phone.ward.resident, phone.ward.room)
    assert phone.queue() == [("call", "emergency")]
    assert [event.kind for event in call.history.all()] == ["raised", "repeated"]


def test_help_brings_back_a_call_that_was_left_and_is_new_after_one_that_was_closed(phone):
    phone.tap("help")
    call, nurse = Alert.objects.get(), phone.ward.users["nurse"]
    triage.take(call, nurse)
    assert phone.tap("help")["stage"] == "staff_coming"
    phone.wait(121)
    assert phone.tap("help")["stage"] == "staff_alerted"
    triage.close(call, nurse, outcome="attended")
    assert phone.look()["stage"] == "idle"
    phone.tap("help")
    assert (Alert.objects.count(), phone.queue()) == (2, [("call", "emergency")])


def test_whatever_is_tapped_only_a_timely_ok_keeps_a_fall_from_staff(phone):
    steps = st.tuples(st.sampled_from([0, 5, 20]), st.sampled_from(["ok", "fell_ok", "help", ""]))

    @settings(max_examples=15)
    @given(st.lists(steps, max_size=4))
    def check(taps):
        with transaction.atomic():
            alert, elapsed_s, timely = phone.fall(), 0, set()
            for wait_s, answer in taps:
                phone.wait(wait_s)
                elapsed_s += wait_s
                phone.tap(answer, alert) if answer else chores.run()
                timely |= {answer} if elapsed_s < 25 else set()
            phone.wait(25)
            said, queue = {answer for _, answer in taps} - {""}, phone.queue()
            assert len(queue) == (0 if said == {"ok"} and "ok" in timely else 1)
            assert "help" not in said or queue == EMERGENCY
            transaction.set_rollback(True)

    check()


def test_of_an_ok_a_nurse_and_the_chore_at_once_exactly_one_is_first(transactional_db, monkeypatch):
    phone = Asking(Ward("home"), monkeypatch)
    alert, start = phone.fall(), threading.Barrier(3)

    def race(step):
        try:
            start.wait()
            with suppress(triage.TooLate):
                step(Prompt.objects.get())
        finally:
            connection.close()

    nurse = phone.ward.users["nurse"]
    steps = [
        lambda p: record_answer(p, "ok"),
        lambda p: triage.take(p.alert, nurse),
        record_silence,
    ]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(race, steps))
    alert.refresh_from_db()
    was_taken = alert.history.filter(kind="taken").exists()
    assert (alert.state, alert.outcome) == (
        ("taken", "") if was_taken else ("closed", "false_alarm")
    )
    assert Prompt.objects.get().answer == "ok"


def test_the_chore_is_one_query_when_idle(phone, django_assert_num_queries):
    phone.fall()
    with django_assert_num_queries(1):
        chores.run()
