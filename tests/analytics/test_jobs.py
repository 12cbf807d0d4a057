from datetime import timedelta
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from django.db import OperationalError
from django.utils import timezone

from alerts.models import Alert
from analytics import doorbell, jobs, reading
from analytics.details import Details
from analytics.tasks import sweep
from analytics.uploads import correct_log
from carecenter.demo.signals import fall_log
from devices.models import Band, BandLog
from devices.storage import StorageUnavailable
from tests.support.logs import NOON
from tests.support.ward import work_on


@pytest.fixture
def log(ward):
    return ward.store(fall_log(NOON, seed=1))


def lose_the_worker(log):
    claimed = jobs.claim(log.pk)
    BandLog.objects.update(due_at=timezone.now() - timedelta(seconds=1))
    sweep()
    return claimed


def test_a_task_delivered_twice_runs_once(log):
    work_on(log)
    assert (work_on(log).attempts, Alert.objects.count()) == (1, 1)


def test_the_sweep_leaves_a_living_worker_alone(log):
    claimed = jobs.claim(log.pk)
    sweep()
    jobs.report_progress(claimed, 0.4)
    assert jobs.claim(log.pk) is None
    assert BandLog.objects.get().progress_percent == 38


def test_a_lost_workers_log_is_taken_up_again_and_that_worker_cannot_finish(log):
    lost = lose_the_worker(log)
    assert work_on(log).status == "done"
    with pytest.raises(jobs.ClaimLost):
        jobs.finish(lost, BandLog.Status.FAILED)


def test_a_correction_overrules_the_analysis_in_progress(log, ward):
    claimed = jobs.claim(log.pk)
    correct_log(log, ward.band, Details(units="g"))
    with pytest.raises(jobs.ClaimLost):
        jobs.report_progress(claimed, 0.5)


def test_a_log_that_keeps_killing_its_worker_is_set_aside(log):
    for _ in range(jobs.MAX_ATTEMPTS):
        assert lose_the_worker(log)
    assert (work_on(log).status, "set aside" in log.error) == ("failed", True)


def test_last_attempts_take_turns_so_that_a_bystander_is_not_set_aside(log, ward):
    other = ward.store(fall_log(NOON, seed=2))
    BandLog.objects.update(status="running", attempts=jobs.MAX_ATTEMPTS - 1)
    for _ in range(2):
        sweep()
    assert (bool(jobs.claim(log.pk)), jobs.claim(other.pk)) == (True, None)
    sweep()
    assert jobs.claim(other.pk) is None
    BandLog.objects.filter(pk=log.pk).update(due_at=timezone.now())
    sweep()
    assert (work_on(log).status, work_on(other).status) == ("failed", "done")


@pytest.mark.parametrize("fault", [OperationalError(), StorageUnavailable(5, "It is away")])
def test_an_outage_uses_up_no_attempt(log, monkeypatch, fault):
    monkeypatch.setattr(reading, "analyse_log", Mock(side_effect=fault))
    with pytest.raises(type(fault)):
        work_on(log)
    assert BandLog.objects.values_list("status", "attempts").get() == ("waiting", 0)


def test_an_estimate_that_a_crash_cut_short_is_made_by_the_sweep(log):
    assert work_on(log).falls.get().alert.activity_before == ""  # nothing commits in this test
    Alert.objects.update(raised_at=timezone.now() - timedelta(seconds=6))
    sweep()
    assert Alert.objects.get().activity_before != ""


def test_a_corrected_log_that_is_set_aside_no_longer_counts_for_the_wrong_wearer(log, ward):
    work_on(log)
    correct_log(log, ward.add(Band, mac="02:00:00:00:00:02"), Details())
    for _ in range(jobs.MAX_ATTEMPTS):
        assert ward.days()
        lose_the_worker(log)
    assert (work_on(log).status, ward.days()) == ("failed", {})
    assert "could not be read again" in Alert.objects.get(state="open").history.last().note
    correct_log(log, ward.band, Details())
    assert work_on(log).falls.get().alert == Alert.objects.get()
    assert ward.days()["2026-03-02"][0] == 30


def test_progress_is_written_twice_a_second_at_most(log, monkeypatch, django_assert_num_queries):
    now_s = 0
    monkeypatch.setattr(jobs, "monotonic", lambda: now_s)
    report = jobs.progress_reporter(jobs.claim(log.pk))
    with django_assert_num_queries(4):
        for step in range(129):
            now_s = step / 64
            report(step / 128)
    assert BandLog.objects.get().progress_percent == 95


def test_a_log_takes_a_second_core_only_while_no_other_is_pending(log, ward, monkeypatch):
    threads, analyse = [], reading.analyse_log

    def noted(*args, **options):
        threads.append(options["threads"])
        return analyse(*args, **options)

    monkeypatch.setattr(reading, "analyse_log", noted)
    monkeypatch.setattr(reading, "usable_cores", lambda: 8)
    ward.upload(fall_log(NOON, seed=2))
    work_on(log)
    assert threads == [1, 2]


def test_a_frozen_broker_is_waited_for_once_and_tried_again_later(
    db, monkeypatch, django_capture_on_commit_callbacks
):
    now_s = 0

    def freeze(*args, **options):
        nonlocal now_s
        now_s += 2
        raise TimeoutError

    def seconds_to_ring(times):
        began_s = now_s
        with django_capture_on_commit_callbacks(execute=True):
            for number in range(times):
                doorbell.ring("analytics.analyse", [number])
        return now_s - began_s

    monkeypatch.setattr(doorbell, "current_app", SimpleNamespace(send_task=freeze))
    monkeypatch.setattr(doorbell, "monotonic", lambda: now_s)
    monkeypatch.setattr(doorbell, "_resting_until", 0)
    assert seconds_to_ring(50) == 2
    now_s += 30
    assert seconds_to_ring(1) == 2


def test_waiting_for_a_worker_does_not_make_a_fall_less_urgent(log):
    BandLog.objects.update(queued_at=NOON + timedelta(minutes=5))
    assert work_on(log).falls.get().alert.priority_name == "emergency"
