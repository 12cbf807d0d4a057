from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.db.models import Q
from hypothesis import given, settings
from hypothesis import strategies as st

from alerts import triage
from alerts.changes import follow_change
from alerts.models import Alert, AlertEvent
from escalation import chores, ladder
from escalation.models import Delivery, Step
from tests.escalation.support import add_contact, raise_alert, set_policy

Priority = Alert.Priority


@pytest.fixture
def nurse(ward, hooks, clock):
    """Of a ward that tells a at once, b after 2 minutes, and c after 5 and every 5 from then."""
    for name, minutes in {"a": 0, "b": 2, "c": 5}.items():
        add_contact(ward, name, hooks.url(name), minutes)
    return ward.users["nurse"]


def change(alert, **changes):
    triage.step(alert, Q(), changes, AlertEvent(kind="answered"))


def test_each_step_is_told_in_turn_and_the_last_until_the_alert_is_taken(ward, nurse, after):
    alert = raise_alert(ward)
    assert after() == ["a"]
    assert after(seconds=119) == []
    assert after(seconds=2) == ["b"]
    assert after(minutes=3) == ["c"]
    assert after(seconds=299) == []
    assert after(seconds=2) == ["c"]
    assert after(minutes=5) == ["c"]
    triage.take(alert, nurse)
    assert after(minutes=10) == []


def test_another_facility_is_not_told(other_ward, nurse, after):
    raise_alert(other_ward)
    assert after(minutes=10) == []


def test_the_first_deliveries_are_written_with_the_alert(ward, nurse):
    with transaction.atomic():
        assert raise_alert(ward).deliveries.get().contact.name == "a"
        transaction.set_rollback(True)
    assert not Delivery.objects.exists()


def test_planning_takes_few_queries_and_an_idle_pass_two(
    ward, nurse, after, django_assert_num_queries, monkeypatch
):
    alert = ward.add(Alert, kind="call", priority=Priority.URGENT, occurred_at=ward.period.start)
    with django_assert_num_queries(6):  # two are the savepoint's
        follow_change(alert)
    assert after() == ["a"]
    monkeypatch.undo()
    triage.close(alert, nurse, outcome="attended")
    with django_assert_num_queries(2):
        chores.run()


def test_a_fault_in_planning_loses_neither_the_alert_nor_its_messages(ward, nurse, after):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE escalation_policy RENAME TO mislaid")
        alert = raise_alert(ward)
        cursor.execute("ALTER TABLE mislaid RENAME TO escalation_policy")
    assert list(triage.queue_of(ward.facility)) == [alert]
    assert not alert.deliveries.exists()
    assert after() == ["a"]


def test_a_change_that_was_not_followed_is_found(ward, nurse, after):
    alert = raise_alert(ward)
    set_policy(ward, come_back_minutes=None)
    triage.take(alert, nurse)
    assert after() == []
    Alert.objects.update(state="open")
    assert after() == ["a"]


def test_one_bad_alert_does_not_hold_up_the_next(ward, nurse, after, monkeypatch):
    bad, _good = raise_alert(ward, priority=Priority.EMERGENCY), raise_alert(ward)
    after()
    follow = ladder.follow
    monkeypatch.setattr(
        ladder, "follow", lambda pk, now: 1 / 0 if pk == bad.pk else follow(pk, now)
    )
    assert after(minutes=2) == ["b"]


@pytest.mark.parametrize("is_cut_short", [False, True])
def test_the_steps_count_from_the_end_of_a_hold(ward, nurse, after, clock, is_cut_short):
    alert = raise_alert(ward, held_until=clock.now() + timedelta(seconds=25))
    assert after(seconds=10) == []
    if is_cut_short:
        change(alert, held_until=clock.now())
    assert after(seconds=0 if is_cut_short else 15) == ["a"]
    assert after(seconds=119) == []
    assert after(seconds=2) == ["b"]


def test_an_alert_called_off_in_its_hold_and_one_for_review_page_nobody(ward, nurse, after, clock):
    held = raise_alert(ward, held_until=clock.now() + timedelta(seconds=25))
    change(held, state="closed")
    triage.take(raise_alert(ward, priority=Priority.REVIEW), nurse)
    raise_alert(ward, priority=Priority.REVIEW)
    assert after(hours=1) == []
    assert Alert.objects.filter(state="taken").count() == 1


def test_handing_back_starts_again_from_the_first_step(ward, nurse, after):
    alert = raise_alert(ward)
    assert after(minutes=2) == ["a", "b"]
    triage.take(alert, nurse)
    triage.hand_back(alert, nurse)
    assert after() == ["a"]
    assert alert.deliveries.first().reason == "reopened"
    assert after(minutes=2) == ["b"]


def test_a_taken_alert_comes_back_even_with_no_set_up(ward, after):
    alert = raise_alert(ward)
    triage.take(alert, ward.users["nurse"])
    after(minutes=14)
    assert Alert.objects.get().state == "taken"
    after(minutes=1)
    assert Alert.objects.get().state == "open"
    assert alert.history.last().note == "It was taken, and still not closed after 15\u00a0min."


def test_coming_back_follows_the_setting_as_it_is_now(ward, nurse, after):
    triage.take(raise_alert(ward), nurse)
    set_policy(ward, come_back_minutes=None)
    assert after(hours=1) == []
    set_policy(ward, come_back_minutes=61)
    assert after() == []
    assert after(minutes=1) == ["a"]


def test_a_rise_in_priority_is_told_once_to_those_reached_so_far(ward, nurse, after):
    alert = raise_alert(ward)
    assert after(minutes=2) == ["a", "b"]
    change(alert, priority=Priority.EMERGENCY)
    assert after() == ["a", "b"]
    change(alert, priority=Priority.SOON)
    change(alert, priority=Priority.EMERGENCY)
    assert after() == []
    assert after(minutes=3) == ["c"]


def test_those_told_of_another_room_are_told_again_but_ever_more_seldom(ward, nurse, after, clock):
    alert = raise_alert(ward)
    assert after() == ["a"]
    told_s = []
    for second in range(5, 100, 5):
        told_s += [second] * len(after(seconds=5))
        change(alert, redirected_at=clock.now())
    assert told_s == [10, 25, 55]  # the first pass after each doubling


def test_one_change_of_room_is_told_once(ward, nurse, after, clock):
    alert = raise_alert(ward)
    assert after() + after(seconds=30) == ["a"]
    change(alert, redirected_at=clock.now())
    assert after(seconds=1) == ["a"]
    assert after(seconds=80) == []
    assert [each.reason for each in alert.deliveries.all()] == ["other_room", "new"]


def test_a_stale_copy_of_a_taken_alert_pages_nobody(ward, nurse, after):
    stale = raise_alert(ward)
    triage.take(Alert.objects.get(), nurse)
    follow_change(stale)
    assert not stale.deliveries.filter(status="pending").exists()


def test_steps_may_change_in_mid_alert(ward, nurse, after, hooks):
    raise_alert(ward)
    assert after(minutes=1) == ["a"]
    Step.objects.filter(after_s__gt=0).delete()
    add_contact(ward, "d", hooks.url("d"), 0)
    assert after() == ["d"]
    assert after(minutes=5) == ["a", "d"]


def test_after_a_long_stop_each_contact_gets_one_message(ward, nurse, after, hooks):
    add_contact(ward, "d", hooks.url("d"), 0, 2, 5)
    for _ in range(5):
        raise_alert(ward)
    assert after(hours=6) == ["a", "b", "c", "d"]
    assert Delivery.objects.filter(status="sent").count() == 20
    assert after(minutes=4) == []


def test_a_fault_is_told_once_and_never_climbs_or_comes_back(ward, nurse, after, hooks):
    add_contact(ward, "porter", hooks.url("porter"), hears_of_faults=True)
    fault = raise_alert(ward, "low_battery", Priority.LOW)
    assert after() == ["porter"]
    assert after(hours=1) == []
    triage.take(fault, nurse)
    assert after(hours=1) == []
    triage.hand_back(fault, nurse)  # too late, had it come back
    assert after() == []


@settings(max_examples=12)
@given(gaps_s=st.lists(st.integers(1, 400), min_size=1, max_size=5))
def test_however_passes_fall_each_step_is_told_and_none_early(ward, nurse, after, gaps_s):
    with transaction.atomic():
        raise_alert(ward)
        told, waited_s = [], 0
        for gap_s in gaps_s:
            told, waited_s = told + after(seconds=gap_s), waited_s + gap_s
            assert (told.count("a"), told.count("b")) == (1, waited_s >= 120)
            assert (waited_s >= 300) <= told.count("c") <= waited_s // 300
        transaction.set_rollback(True)
