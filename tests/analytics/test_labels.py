"""Activity labels, from a log to its wearer's days."""

import io
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pyarrow.parquet
import pytest

from analytics import jobs
from analytics.labels import ACTIVITIES, labelled_days_of
from analytics.models import SlotBlock, WornConfirmation
from analytics.recordings import recordings_of
from analytics.withdrawal import withdraw_results
from carecenter.demo.watch import watch_log
from devices.models import Band, WearPeriod
from devices.wear import save_period
from motion import Placement
from motion.comparison import Setup
from motion.recognition import get_recogniser
from residents.models import Wearer
from tests.support.labelled import spelled_log
from tests.support.logs import NOON, acceleration_csv, counts_csv
from tests.support.ward import recount, work_on

DAY = str(NOON.date())


def walked(ward, wearer=None):
    """Each day's labelled and walking slots."""
    ward.days()
    days = (wearer or ward.resident).days.all()
    return {str(day.date): (day.labelled_slots, day.walking_slots) for day in days}


def test_the_real_recogniser_labels_a_log_and_the_result_names_it(ward):
    log = watch_log([(NOON, 0.25, 1)], seed=1)
    result = ward.upload(log).result
    real = get_recogniser()
    assert (result.recogniser, result.recogniser_version) == (real.name, real.version)
    labelled, walking = walked(ward)[DAY]
    assert labelled == 450
    # The simulated arm hangs only while walking. The rest is fidgeting and rest.
    hanging = pyarrow.parquet.read_table(io.BytesIO(log))["x"].to_numpy().reshape(450, -1) < -0.6
    assert walking == pytest.approx(hanging.all(axis=1).sum(), abs=0.1 * labelled)


def test_counts_and_a_signal_too_slow_for_the_real_recogniser_have_no_walking_not_zero(ward):
    assert ward.upload(counts_csv([90] * 3)).result.recogniser == ""
    slow = acceleration_csv("fffssMMMMM" * 9, NOON + timedelta(days=1), rate_hz=2)
    assert ward.upload(slow).result.recogniser == ""
    assert [day.walking_minutes for day in ward.resident.days.all()] == [None, None]


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_logs_in_any_order_count_each_slot_once(ward, spelled, seed):
    random = np.random.default_rng(seed)
    slots = "".join(random.choice([*"wtrhs"], 90))
    for first, stop in random.permutation([(0, 40), (25, 70), (30, 35), (69, 90)]):
        log = ward.upload(spelled_log("_" * first + slots[first:stop]))
    jobs.queue(log)
    assert work_on(log).status == "done"
    assert walked(ward) == {DAY: (90, slots.count("w") + slots.count("t"))}


def test_labels_come_with_a_new_analysis_and_go_with_the_results(ward, spelled):
    log = ward.upload(spelled_log("wwwss"))
    SlotBlock.objects.update(labels=b"")
    recount(ward.resident)
    assert walked(ward) == {DAY: (0, 0)}
    jobs.queue(log)
    work_on(log)
    assert walked(ward) == {DAY: (5, 3)}
    withdraw_results(log, ward.facility.locked)
    assert walked(ward) == {}


def test_a_corrected_hand_over_moves_the_labels(ward, spelled):
    ward.upload(spelled_log("wwwwww" + "wsss"))
    other, moment = ward.add(Wearer, name="Simulated next"), NOON + timedelta(seconds=12)
    ward.period.end = moment
    save_period(ward.period)
    save_period(WearPeriod(facility=ward.facility, band=ward.band, wearer=other, start=moment))
    assert (walked(ward), walked(ward, other)) == ({DAY: (6, 6)}, {DAY: (4, 1)})


def test_a_band_on_a_table_gives_no_labels_even_while_another_is_worn(ward, spelled):
    ward.upload(spelled_log("ww" + "f" * 3700))
    assert walked(ward) == {DAY: (3, 2)}  # the first flat slot has shifted since the one before
    second = ward.add(Band, mac="02:00:00:00:00:02")
    ward.add(WearPeriod, band=second, wearer=ward.resident, start=ward.period.start)
    ward.upload(counts_csv([60] * 30), second)
    assert walked(ward) == {DAY: (3, 2)}
    span = {"start": NOON, "end": NOON + timedelta(hours=1)}
    ward.add(WornConfirmation, wearer=ward.resident, confirmed_by=ward.users["clinician"], **span)
    recount(ward.resident)
    assert walked(ward) == {DAY: (1800, 2)}


def test_a_short_doubt_counts_as_labelled_and_a_long_silence_does_not(ward, spelled):
    ward.upload(spelled_log("w" + "?" * 20 + "w" + "?" * 200))
    assert walked(ward) == {DAY: (22 + 30, 2)}


def test_days_are_local_and_an_hour_that_the_clocks_repeat_holds_both(ward, spelled):
    ward.set_zone("Europe/Berlin")
    before_midnight = datetime(2026, 10, 24, 21, 59, 56, tzinfo=UTC)
    ward.upload(
        spelled_log("ww" + "www" + "_" * 3597 + "w" + "_" * 1799 + "w", start=before_midnight)
    )
    ward.upload(spelled_log("wwwww", start=datetime(2026, 10, 25, 22, 59, 52, tzinfo=UTC)))
    assert walked(ward) == {"2026-10-24": (2, 2), "2026-10-25": (9, 9), "2026-10-26": (1, 1)}
    (hours,) = labelled_days_of(ward.resident, *[date(2026, 10, 25)] * 2).slots
    by_hour = hours[:, ACTIVITIES.index("walking")]
    assert {hour: n for hour, n in enumerate(by_hour) if n} == {0: 3, 2: 2, 23: 4}


def test_each_slot_is_put_down_to_one_way_of_recording(ward, spelled):
    ward.upload(counts_csv([60]))
    ward.upload(spelled_log("s" * 30))
    Band.objects.update(placement="waist")
    assert ward.upload(spelled_log("s" * 10, rate_hz=25)).result.placement == "waist"
    recordings = recordings_of(ward.resident, NOON.date(), NOON.date())
    labelled = {Setup(Placement.WAIST, 25): 10, Setup(Placement.WRIST, 6): 20}
    assert recordings.mix(labelled=True) == labelled
    assert recordings.mix() == labelled | {Setup(Placement.WRIST, 50): 120}
