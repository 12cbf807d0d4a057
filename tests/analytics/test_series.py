"""The parts of the day, and the packed copies of the days."""

from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.bins import values_of
from analytics.series import series_of
from devices.wear import remove_period
from residents.schedule import default_hours, save_facility
from tests.support.logs import NOON, counts_csv


def test_a_count_across_the_start_of_the_nap_is_shared_and_follows_the_schedule(ward):
    ward.upload(counts_csv([150, 60, 0], NOON - timedelta(minutes=7)))
    (day,) = ward.resident.days.all()
    # Of the count of 60, two minutes are in class and three in the nap.
    assert (day.class_observed_slots, day.class_movement_slots) == (210, 150 + 24)
    assert (day.nap_observed_slots, day.nap_movement_slots) == (240, 36)
    save_facility(ward.facility, default_hours() | {"class": [], "nap": [(time(11), time(13))]})
    ward.days()
    assert series_of(ward.resident).percent("nap") == pytest.approx([100 * 210 / 450])
    assert np.isnan(series_of(ward.resident).percent("class")).all()


@pytest.mark.parametrize(("day", "hours"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_bins_hours_and_the_night_follow_the_clock_when_it_changes(ward, day, hours):
    ward.set_zone("Europe/London")
    midnight = datetime.combine(day, time(), ward.facility.zone).astimezone(UTC)
    ward.upload(counts_csv([30] * (12 * hours - 1) + [150], midnight))
    series = series_of(ward.resident)
    assert series.days.observed_slots[0].tolist() == [1800, 1800 * (hours - 23), *[1800] * 22]
    assert series.observed_slots("night").tolist() == [1800 * (hours - 16)]
    values = values_of(ward.resident.days.values_list("date", "bins"))
    assert len(values.percent) == 12 * hours
    assert values.minutes[values.percent == 100].tolist() == [23 * 60 + 55]


def test_the_packed_months_always_agree_with_the_days(ward):
    @settings(max_examples=12)
    @given(st.integers(0, 60 * 24 * 40), st.lists(st.integers(1, 150), min_size=2, max_size=400))
    def upload_and_compare(minutes, counts):
        ward.upload(counts_csv(counts, NOON + timedelta(days=10, minutes=minutes)))
        days, series = list(ward.resident.days.all()), series_of(ward.resident)
        assert series.ordinals.tolist() == [day.date.toordinal() for day in days]
        assert series.percent() == pytest.approx([day.activity_percent for day in days])
        by_hour = series.days.movement_slots.sum(axis=1)
        assert by_hour == pytest.approx([day.movement_slots for day in days])

    upload_and_compare()
    assert ward.resident.months.count() == 2
    remove_period(ward.period)
    assert ward.days() == {}
    assert len(series_of(ward.resident)) == 0
