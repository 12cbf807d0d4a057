from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from alerts import triage
from alerts.models import Alert
from analytics.details import Details
from analytics.models import ActivityDay, LogResult, SlotBlock
from analytics.uploads import correct_log
from carecenter.demo.signals import FALL_AT_S, fall_log
from devices.models import Band, BandLog, WearPeriod
from residents.models import Wearer
from tests.support.logs import NOON, acceleration_csv, counts_csv, without_clock
from tests.support.ward import work_on

FALL = fall_log(NOON, seed=1)
HOUR = timedelta(hours=1)


@pytest.mark.parametrize(("name", "alerts"), [("fitbit_fall.csv", 1), ("fitbit_walk.csv", 0)])
def test_real_exports(ward, data, name, alerts):
    log = ward.upload((data / "exports" / name).read_bytes(), start=NOON)
    assert (log.status, log.result.units, log.result.start) == ("done", "m/s2", NOON)
    assert Alert.objects.filter(wearer=ward.resident).count() == alerts


def test_overlapping_logs_count_each_slot_once(ward):
    ward.upload(acceleration_csv("MMss"))
    ward.upload(acceleration_csv("ssM", NOON + timedelta(seconds=4)))
    assert ward.days() == {"2026-03-02": (5, 3)}


def test_acceleration_outranks_counts_for_the_same_slots(ward):
    ward.upload(acceleration_csv("s" * 50))
    ward.upload(counts_csv([30]))
    assert ward.days() == {"2026-03-02": (150, 20)}


def test_overlapping_logs_and_a_second_band_raise_a_fall_once(ward):
    header, *rows = FALL.splitlines()
    second_band = ward.add(Band, mac="02:00:00:00:00:02")
    ward.add(WearPeriod, band=second_band, wearer=ward.resident, start=NOON)
    ward.upload(FALL)
    ward.upload(b"\n".join([header, *rows[333:]]))
    ward.upload(fall_log(NOON + timedelta(seconds=1), seed=2), second_band)
    assert Alert.objects.get().detections.count() == 3
    assert ward.days()["2026-03-02"][0] == 31


def test_days_are_local_also_when_the_clocks_change(ward):
    ward.set_zone("Europe/London")
    ward.upload(counts_csv([15] * 12 * 27, datetime(2026, 10, 24, 22, tzinfo=UTC)))
    hours = {day: observed / 1800 for day, (observed, _) in ward.days().items()}
    assert hours == {"2026-10-24": 1, "2026-10-25": 25, "2026-10-26": 1}
    assert ActivityDay.objects.get(date="2026-10-25").coverage_percent == 100


def test_changing_the_time_zone_moves_the_days(ward):
    ward.upload(counts_csv([15], NOON + 6 * HOUR))
    form = {"name": "Simulated home", "time_zone": "Asia/Taipei"}
    ward.browser("administrator").post(reverse("change-facility"), form)
    assert ward.days() == {"2026-03-03": (150, 15)}


def test_data_goes_to_whoever_wore_the_band_and_follows_a_correction(ward):
    ward.upload(counts_csv([30, 60, 90], NOON - timedelta(minutes=10)))
    alert, admin = ward.fall(NOON + HOUR), ward.browser("administrator")
    seen = ward.days()["2026-03-02"]
    next_wearer = ward.add(Wearer, name="Simulated next")
    admin.post(reverse("take-back", args=[ward.period.pk]), {"end": "2026-03-02T12:00"})
    assert ward.days() == {"2026-03-02": (300, 90)}
    assert Alert.objects.get().who == "Unknown wearer of 02:00:00:00:00:01"
    form = {"wearer": next_wearer.pk, "start": "2026-03-02T12:00"}
    admin.post(reverse("hand-over", args=[ward.band.pk]), form)
    assert ward.days(next_wearer) == {"2026-03-02": (seen[0] - 300, seen[1] - 90)}
    alert.refresh_from_db()
    assert (alert.wearer, alert.room) == (next_wearer, None)
    assert ward.resident.name in alert.history.all()[1].note
    admin.post(reverse("remove-period", args=[ward.period.pk]))
    assert ward.days() == {}


def test_a_fall_on_a_band_that_nobody_has_is_still_raised_and_the_log_says_so(ward):
    spare = ward.add(Band, mac="02:00:00:00:00:02")
    log = ward.upload(FALL, spare)
    assert (Alert.objects.get().band, ActivityDay.objects.count()) == (spare, 0)
    assert "not handed to anyone" in ward.browser("nurse").get(reverse("log", args=[log.pk])).text


def test_correcting_a_log_moves_its_activity_and_its_alert(ward):
    log = ward.upload(without_clock(FALL), start=NOON)
    triage.close(Alert.objects.get(), ward.users["nurse"], outcome="fall", injury="minor")
    band, wearer = ward.add(Band, mac="02:00:00:00:00:02"), ward.add(Wearer, name="Simulated")
    ward.add(WearPeriod, band=band, wearer=wearer, start=NOON)
    correct_log(log, band, Details(start=NOON + 24 * HOUR))
    work_on(log)
    alert = Alert.objects.get()
    assert (alert.wearer, alert.outcome) == (wearer, "fall")
    assert (alert.occurred_at - NOON).total_seconds() == pytest.approx(86_400 + FALL_AT_S, abs=0.1)
    assert (ward.days(), list(ward.days(wearer))) == ({}, ["2026-03-03"])


def test_analysing_again_changes_nothing(ward):
    log = ward.upload(FALL)
    before = ward.days()
    correct_log(log, ward.band, Details())
    work_on(log)
    assert (ward.days(), Alert.objects.get().history.count()) == (before, 1)


def test_a_wrong_correction_that_is_put_right_leaves_one_alert_in_the_right_place(ward):
    log = ward.upload(without_clock(FALL), start=NOON)
    correct_log(log, ward.band, Details(start=NOON, units="mg"))
    assert (work_on(log).missing_detail, ward.days()) == ("units", {})
    assert "shows no fall" in Alert.objects.get(state="open").history.last().note
    correct_log(log, ward.band, Details(start=NOON + HOUR))
    work_on(log)
    assert Alert.objects.get().occurred_at.hour == 13


def test_one_bad_line_is_a_warning_and_loses_no_fall(ward):
    lines = FALL.splitlines(keepends=True)
    log = ward.upload(b"".join([*lines[:100], b"1772452802,0,oops,1\n", *lines[100:]]))
    assert (log.result.samples, log.falls.count()) == (3000, 1)
    assert "“oops” in the y column" in ward.browser("nurse").get(reverse("log", args=[log.pk])).text


def test_many_bad_lines_after_a_fall_leave_no_partial_results(ward):
    content = FALL + b"1772452900,0,oops,1\n" * 2000
    log, nurse = ward.upload(content), ward.browser("nurse")
    assert (log.status, log.error_line) == ("failed", 3002)
    assert "Line 3002: “oops” in the y column" in nurse.get(reverse("log", args=[log.pk])).text
    assert not any(model.objects.exists() for model in (Alert, ActivityDay, LogResult, SlotBlock))
    assert nurse.get(reverse("log-file", args=[log.pk])).getvalue() == content


def test_a_fault_while_storing_leaves_no_partial_results(ward, monkeypatch):
    monkeypatch.setattr("alerts.raising.raise_fall", lambda *args: 1 / 0)
    log = ward.store(FALL)
    with pytest.raises(ZeroDivisionError):
        work_on(log)
    log.refresh_from_db()
    assert log.is_pending
    assert not any(model.objects.exists() for model in (ActivityDay, LogResult, SlotBlock))


@pytest.mark.parametrize("hours", [3, 30])
def test_a_log_that_ends_in_the_future_says_so_once(ward, hours):
    log = ward.upload(counts_csv([1] * 12 * hours, timezone.now() - HOUR))
    assert ["in the future" in warning for warning in log.result.warnings] == [True]


def test_the_same_file_for_two_bands_is_a_warning(ward):
    ward.upload(counts_csv([1]))
    twin = ward.upload(counts_csv([1]), ward.add(Band, mac="02:00:00:00:00:02"))
    assert "also uploaded for 02:00:00:00:00:01" in twin.result.warnings[0]


@pytest.mark.parametrize(("year", "cause"), [(2000, "reset"), (2099, "future")])
def test_a_clock_that_cannot_be_right_files_nothing_and_hides_no_fall(ward, year, cause):
    log, nurse = ward.upload(fall_log(NOON.replace(year=year), seed=1)), ward.browser("nurse")
    assert (log.missing_detail, log.undated_falls, cause in log.error) == ("start", 1, True)
    assert not any(model.objects.exists() for model in (Alert, ActivityDay, LogResult, SlotBlock))
    assert "This log holds 1 possible fall" in nurse.get(reverse("log", args=[log.pk])).text
    assert "1 possible fall has no alert" in nurse.get(reverse("logs")).text
    queue = nurse.get(reverse("queue")).text
    assert ("1 possible fall was found" in queue, "not been checked" in queue) == (True, False)
    nurse.post(reverse("answer-start", args=[log.pk]), {"start": "2026-03-02T12:00"})
    assert (work_on(log).undated_falls, log.result.warnings) == (0, [])
    alert = Alert.objects.get(wearer=ward.resident)
    assert (alert.occurred_at - NOON).total_seconds() == pytest.approx(FALL_AT_S, abs=0.1)


def test_a_clock_is_judged_by_the_time_of_the_upload_however_late_it_is_read(ward):
    log = ward.store(counts_csv([1]))
    BandLog.objects.update(uploaded_at=NOON - 72 * HOUR)
    assert work_on(log).missing_detail == "start"


def test_the_facility_chooses_the_detector_and_its_thresholds(ward):
    admin, url = ward.browser("administrator"), reverse("detector")
    assert (
        "shorter than the recovery" in admin.post(url, {"name": "four-phase", "still_s": 30}).text
    )
    admin.post(url, {"name": "four-phase", "bump_above_g": 9})
    log = ward.upload(FALL)
    assert (log.result.detector, log.falls.count()) == ("four-phase", 0)
    looser = {"imbalance_below_g": 0.9, "imbalance_s": 0.05, "bump_rise_s": 0.5}
    admin.post(url, {"name": "four-phase", **looser})
    correct_log(log, ward.band, Details())
    assert work_on(log).falls.get().alert.evidence.detector == "four-phase"
