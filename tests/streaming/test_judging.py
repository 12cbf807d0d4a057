from dataclasses import asdict
from datetime import timedelta

import numpy as np
import pyarrow.parquet
import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from alerts.models import Alert
from analytics.models import DetectorChoice
from motion import Acceleration
from motion._signals import from_unix_us, to_unix_us
from motion.falls import examine, get_detector
from streaming import intake
from streaming.models import Chunk
from streaming.samples import joined
from tests.streaming.watch import IMPACT, START, alert_times_us, chunk, fall, moved, pieces


def test_a_fall_is_raised_by_the_chunk_that_completes_it_and_then_followed(ward, watch):
    watch.stream(fall(11, 23))
    assert not Alert.objects.exists()
    watch.stream(fall(23, 24))
    alert = Alert.objects.get()
    assert (alert.wearer, alert.priority_name) == (ward.resident, "urgent")
    assert abs(alert.occurred_at - IMPACT) < timedelta(seconds=0.3)

    watch.stream(fall(24, 60), 300)
    watch.wait(1)
    alert = Alert.objects.get()
    assert (alert.sequel, alert.priority_name) == ("still", "emergency")
    assert alert.evidence.trace["offset_s"][-1] == pytest.approx(30)
    assert watch.now - ward.band.status.heard_at < timedelta(seconds=10)


def test_a_fall_is_lowered_once_they_get_up(watch):
    watch.stream(fall(up_after_s=10), 500)
    watch.wait(1)
    assert Alert.objects.get().priority_name == "soon"


def test_a_watch_that_breaks_just_after_the_impact_still_raises_the_fall(watch):
    watch.stream(fall(10, 21.5))
    watch.wait(4)
    assert not Alert.objects.exists()
    watch.wait(3)
    assert Alert.objects.get().priority_name == "urgent"
    assert not Chunk.objects.exclude(due_at=None).exists()


def test_a_chunk_that_never_comes_only_delays_the_fall(watch):
    watch.stream(fall(10, 17))
    watch.stream(fall(18, 26))
    assert not Alert.objects.exists()
    watch.wait(5)
    assert Alert.objects.count() == 1


def test_the_monitor_judges_what_a_request_could_not(watch, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(intake, "judge", lambda *span: 1 / 0)
        watch.stream(fall(10, 26), 400)
    assert not Alert.objects.exists()
    watch.wait(3)
    assert Alert.objects.count() == 1


def test_the_facilitys_detector_is_used_however_long_it_must_watch(ward, watch):
    rule = {"imbalance_below_g": 0.7, "imbalance_s": 0.1, "bump_rise_s": 0.5, "bump_fall_s": 0.5}
    DetectorChoice.objects.create(facility=ward.facility, name="four-phase", thresholds=rule)
    (whole,) = examine(fall(), get_detector("four-phase", rule))
    watch.stream(fall(10, 36), 100)
    assert alert_times_us() == [whole.impact_us]
    assert Alert.objects.get().evidence.detector == "four-phase"


def _three_falls():
    """The second follows the first too closely to be a fall of its own."""
    return joined([fall(10, 22), moved(fall(18.5, 27), 3.5), moved(fall(14, 26), 16.5)])


@pytest.mark.one_database
@settings(max_examples=8)
@given(data=st.data())
def test_any_cutting_in_any_order_with_repeats_gives_the_falls_of_the_whole(watch, data):
    signal = _three_falls()
    whole, count = examine(signal, get_detector()), len(signal.times_us)
    assert len(whole) == 2
    peaks = np.searchsorted(signal.times_us, [found.impact_us for found in whole]).tolist()
    near = st.builds(int.__add__, st.sampled_from(peaks), st.integers(-60, 200))
    place = st.integers(1, count - 1) | near
    cuts = [0, *sorted(data.draw(st.sets(place, min_size=2, max_size=9))), count]
    spans = [*zip(cuts, cuts[1:], strict=False)]  # noqa: RUF007
    spans += data.draw(st.lists(st.sampled_from(spans), max_size=2))
    spans += [(a, a + 90) for a in data.draw(st.lists(place, max_size=2))]
    watch.now = START + timedelta(minutes=1)
    with transaction.atomic():
        for a, b in data.draw(st.permutations(spans)):
            assert watch.post(chunk(signal.part(slice(a, b)))).status_code == 200
        watch.wait(31)
        assert alert_times_us() == [found.impact_us for found in whole]
        for alert, found in zip(Alert.objects.order_by("occurred_at"), whole, strict=True):
            assert alert.evidence.score == pytest.approx(found.fall.score)
            assert alert.evidence.trace["x_g"] == found.trace.xyz_g[0].tolist()
            assert asdict(found.aftermath).items() <= vars(alert).items()
        transaction.set_rollback(True)


@given(data=st.data())
def test_pieces_join_into_the_samples_that_were_taken_even_where_stamps_repeat(data):
    steps_us = data.draw(st.lists(st.sampled_from([0, 0, 20_000]), min_size=2, max_size=30))
    signal = Acceleration(np.cumsum(steps_us), np.arange(3.0 * len(steps_us)).reshape(3, -1))
    place = st.integers(0, len(steps_us))
    cut, spans = data.draw(place), data.draw(st.lists(st.tuples(place, place), max_size=4))
    spans = data.draw(st.permutations([(0, cut), (cut, len(steps_us)), *spans]))
    again = joined(signal.part(slice(*span)) for span in spans)
    assert again.times_us.tolist() == signal.times_us.tolist()
    assert sorted(again.xyz_g[0]) == signal.xyz_g[0].tolist()


@pytest.mark.parametrize("name", ["weda", "fallalld"])
@pytest.mark.one_database
def test_real_trials_give_the_same_falls_when_streamed_out_of_order(watch, data, name):
    listed = [line.split(",") for line in (data / f"trials/{name}.csv").read_text().split()[1:]]
    falls, others = ([row[0] for row in listed if row[4] == is_fall] for is_fall in "10")
    chosen, expected, random = [*falls[::200], *others[::1000]], [], np.random.default_rng(0)
    rows = pyarrow.parquet.read_table(
        data / f"trials/{name}.parquet", filters=[("trial", "in", chosen)]
    )
    trials, times_ms, *xyz_mg = (
        rows[c].to_numpy() for c in ("trial", "t_ms", "x_mg", "y_mg", "z_mg")
    )
    for trial in chosen:
        watch.now += timedelta(minutes=10)
        times_us = to_unix_us(watch.now) + 1000 * times_ms[trials == trial].astype(np.int64)
        signal = Acceleration(times_us, np.array(xyz_mg)[:, trials == trial] / 1000)
        expected += [found.impact_us for found in examine(signal, get_detector())]
        watch.now, parts = from_unix_us(int(times_us[-1])), pieces(signal, len(times_us) // 5)
        for n in random.permutation(len(parts)):
            watch.post(chunk(parts[n]))
        watch.wait(10)
    assert len(expected) >= 2
    assert alert_times_us() == expected
