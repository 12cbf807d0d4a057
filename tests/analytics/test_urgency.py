from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from alerts.watchdog import URGENT_WORKER, WORKER, is_running
from analytics import heartbeat, jobs, tasks
from devices.models import BandLog


@pytest.fixture
def rung(monkeypatch, django_capture_on_commit_callbacks):
    """Does something, and says which logs it rang for on which queue."""

    def rung(action):
        sent = []
        monkeypatch.setattr(
            "analytics.doorbell._send",
            lambda task, ids, queue: sent.extend((queue, each) for each in ids),
        )
        with django_capture_on_commit_callbacks(execute=True):
            action()
        return sent

    return rung


def test_a_short_log_is_urgent_but_an_archive_does_not_fill_that_queue(ward, rung):
    sent = rung(lambda: [ward.store(b"log %d" % number) for number in range(12)])
    assert [queue for queue, _ in sent] == ["urgent"] * 8 + ["default"] * 4
    assert rung(tasks.sweep_urgent) == [("urgent", log) for _, log in reversed(sent[4:])]


@pytest.mark.parametrize(
    "change",
    [{"size_bytes": 10**8}, {"is_streamed": True}, {"uploaded_at": timezone.now() - timedelta(1)}],
    ids=["long", "streamed", "analysed again"],
)
def test_other_logs_wait_their_turn(ward, rung, change):
    log = ward.store(b"log")
    BandLog.objects.update(**change)
    assert rung(lambda: jobs.queue(log)) == [("default", str(log.pk))]
    assert rung(tasks.sweep_urgent) == []


def test_either_sweep_takes_up_an_urgent_log_unless_it_has_killed_a_worker(ward, rung):
    log = str(ward.store(b"log").pk)
    assert rung(tasks.sweep) + rung(tasks.sweep_urgent) == [("default", log), ("urgent", log)]
    BandLog.objects.update(attempts=1)
    assert rung(tasks.sweep_urgent) == []


@pytest.mark.parametrize("queue", ["urgent", "default"])
def test_any_task_is_a_heartbeat_of_its_own_queue(db, monkeypatch, queue):
    monkeypatch.setattr(heartbeat, "_next_at", {WORKER: 0, URGENT_WORKER: 0})
    monkeypatch.setattr(heartbeat, "_service", WORKER)
    heartbeat.note_task(
        SimpleNamespace(request=SimpleNamespace(delivery_info={"routing_key": queue}))
    )
    assert [is_running(URGENT_WORKER), is_running(WORKER)] == [
        queue == "urgent",
        queue == "default",
    ]
