import threading
from datetime import timedelta

from django.utils import timezone

from alerts.models import Heartbeat
from alerts.watchdog import MONITOR, is_running
from carecenter import monitor
from carecenter.monitor import Monitor
from tests.support import wait_for


def started(chores):
    own, statuses = Monitor(chores), []
    thread = threading.Thread(target=lambda: statuses.append(own.run()))
    thread.start()
    return own, thread, statuses


def test_one_monitor_leads_until_its_lease_lapses(db):
    first, second = Monitor(), Monitor()
    for each in (first, second):
        each.renew()
    assert (first.leads, second.leads) == (True, False)
    Heartbeat.objects.update(seen_at=timezone.now() - timedelta(seconds=9))
    second.renew()
    assert second.leads


def test_monitors_share_out_the_facilities_and_take_over_from_one_that_stops(ward, other_ward):
    first, second = Monitor(), Monitor()
    everywhere = sorted([ward.facility.pk, other_ward.facility.pk])
    for each in (first, second, first):
        each.renew()
    assert sorted([first.peer.facility_ids, second.peer.facility_ids]) == [
        [pk] for pk in everywhere
    ]
    Heartbeat.objects.update(seen_at=timezone.now() - timedelta(seconds=9))
    second.renew()
    assert second.peer.facility_ids == everywhere


def test_a_failing_chore_stops_no_other_and_the_monitor_does_not_look_well(
    transactional_db, monkeypatch
):
    monkeypatch.setattr(monitor, "_RENEW_S", 0.05)
    runs, mended = [], threading.Event()

    def failing():
        assert mended.is_set()

    own, thread, statuses = started({failing: 0, lambda: runs.append(1): 0})
    try:
        wait_for(lambda: len(runs) > 3, "the other chore")
        assert not is_running(MONITOR)
        mended.set()
        wait_for(lambda: is_running(MONITOR), "the heartbeat")
    finally:
        own.stop.set()
        thread.join()
    successor = Monitor()
    successor.renew()
    assert (statuses, successor.leads) == ([0], True)


def test_a_stuck_chore_ends_the_monitor_so_that_it_is_started_afresh(transactional_db, monkeypatch):
    monkeypatch.setattr(monitor, "_RENEW_S", 0.05)
    monkeypatch.setattr(monitor, "_STUCK_S", 0.2)
    released = threading.Event()
    own, thread, statuses = started({released.wait: 0})
    thread.join(30)
    own.stop.set()
    released.set()
    assert statuses == [1]
