from datetime import timedelta
from pathlib import Path
from unittest.mock import Mock

import pytest
from django.core.files.storage import default_storage

from alerts.models import Alert
from analytics.details import Details
from analytics.uploads import correct_log
from carecenter.demo.signals import fall_log
from carecenter.monitor import CHORES
from devices.models import Band, BandLog
from streaming import chores
from streaming.logfile import samples_in
from streaming.models import Chunk
from streaming.samples import joined
from tests.streaming.watch import START, chunk, fall, moved
from tests.support.logs import NOON, analyse, tally_of
from tests.support.ward import work_on

QUARTER_PAST = NOON + timedelta(minutes=15)


@pytest.fixture
def changes(monkeypatch):
    seen = []
    monkeypatch.setattr("escalation.ladder.follow", lambda alert_id, now: seen.append(alert_id))
    return seen


def files_beside(log):
    return len(list(Path(log.file.path).parent.iterdir()))


def test_a_stream_becomes_one_log_and_a_later_upload_of_it_counts_once(ward, watch, changes):
    watch.stream(fall(), 300)
    watch.wait(30)
    assert not BandLog.objects.exists()
    live = Alert.objects.values().get()
    changes.clear()

    (log,) = watch.settle()
    assert (log.name, log.result.samples) == ("stream-2026-03-02-1200.csv", 3000)
    assert not Chunk.objects.exists()
    upload = fall_log(START, seed=1)
    assert ward.days() == {"2026-03-02": tally_of(analyse(upload))}
    assert ward.upload(upload).falls.get().alert == log.falls.get().alert
    assert ward.days() == {"2026-03-02": tally_of(analyse(upload))}
    assert (Alert.objects.values().get() | {"log_delay_s": None}, changes) == (live, [])


def test_a_log_that_ends_soon_after_a_fall_does_not_undo_what_came_after(ward, watch, changes):
    watch.stream(fall(start=QUARTER_PAST - timedelta(seconds=25)), 500)
    watch.wait(1)
    changes.clear()
    watch.wait(30)
    first = work_on(BandLog.objects.get())
    correct_log(first, ward.band, Details.of(first))
    assert work_on(first).falls.get().alert.priority_name == "emergency"
    watch.settle()
    assert (BandLog.objects.count(), Alert.objects.count(), changes) == (2, 1, [])


def test_the_start_of_a_log_does_not_make_a_second_fall_of_a_tumble(watch):
    """Three impacts, 3.5 s apart, are one fall. The last alone is in the second quarter."""
    tumble = joined([fall(10, 22), moved(fall(18.5, 22), 3.5), moved(fall(18.5, 26), 7)])
    watch.stream(moved(tumble, (QUARTER_PAST - START).total_seconds() - 25), 600)
    watch.wait(61)
    for log in BandLog.objects.order_by("-name"):
        assert work_on(log).status == "done"
    assert (BandLog.objects.count(), Alert.objects.count()) == (2, 1)


def test_a_late_chunk_is_judged_with_its_log_and_then_merged_into_it(watch):
    watch.stream(fall(0, 19), 500)
    watch.stream(fall(21, 60), 1000)
    (log,) = watch.settle()
    assert not Alert.objects.exists()

    watch.post(chunk(fall(18, 22)))
    assert Alert.objects.get().priority_name == "emergency"
    (again,) = watch.settle()
    assert (again, again.result.samples, again.falls.count()) == (log, 3000, 1)
    watch.post(chunk(fall(18, 22)))
    assert watch.settle() == []
    assert (Chunk.objects.count(), Alert.objects.count(), files_beside(again)) == (0, 1, 1)


def test_a_log_that_was_moved_to_another_band_is_left_alone(ward, watch):
    watch.stream(fall(0, 5), 250)
    (log,) = watch.settle()
    correct_log(log, ward.add(Band, mac="02:00:00:00:00:02"), Details.of(log))
    watch.post(chunk(fall(5, 9)))
    samples = {each.band == ward.band: each.result.samples for each in watch.settle()}
    assert samples == {False: 250, True: 200}


def test_a_lost_log_stops_neither_a_live_fall_nor_its_storing(ward, watch):
    watch.stream(fall(0, 6), 300)
    (lost,) = watch.settle()
    default_storage.delete(lost.file.name)
    watch.stream(fall(6, 60), 900)
    assert Alert.objects.count() == 1
    (new,) = watch.settle()
    assert (new != lost, new.result.samples) == (True, 2700)
    assert ward.days() == {"2026-03-02": tally_of(analyse(fall_log(START, seed=1)))}


def test_a_log_that_is_replaced_while_it_is_looked_up_is_not_taken_for_lost(watch):
    watch.stream(fall(0, 5), 250)
    (stale,) = watch.settle()
    watch.post(chunk(fall(5, 9)))
    watch.settle()
    assert len(samples_in(stale).times_us) == 450


def test_chunks_are_kept_while_their_log_cannot_be_stored(watch, monkeypatch):
    watch.stream(fall(0, 5), 125)
    with monkeypatch.context() as full:
        full.setattr(default_storage, "save", Mock(side_effect=OSError("No space left")))
        assert watch.settle() == []
    assert watch.settle()[0].result.samples == 250


def test_the_chore_only_looks_while_a_stream_runs_well(watch, django_assert_num_queries):
    watch.stream(fall(0, 15), 250)
    with django_assert_num_queries(3):
        chores.judge_overdue()
        chores.roll_settled()


def test_a_fall_that_waits_to_be_judged_is_not_rolled_away(watch):
    watch.stream(fall(10, 21.5), 300)
    watch.now += timedelta(minutes=2)
    chores.roll_settled()
    chores.judge_overdue()
    assert Alert.objects.get().live_delay_s < 2


def test_overdue_streams_are_judged_by_a_chore_that_writes_nothing_to_storage(watch, monkeypatch):
    watch.stream(fall(10, 21.5), 300)
    watch.now += timedelta(minutes=2)
    monkeypatch.setattr(default_storage, "save", save := Mock())
    chores.judge_overdue()
    assert (Alert.objects.count(), save.call_count) == (1, 0)
    assert {chores.judge_overdue, chores.roll_settled} <= CHORES.keys()  # each has a thread
