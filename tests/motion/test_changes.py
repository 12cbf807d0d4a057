from dataclasses import replace

import numpy as np
import pytest

from motion.comparison import Change, Finding, baseline_of, find_changes, is_complete
from tests.support.days import (
    ALL_DAY,
    DAYTIME,
    HOURS,
    RHYTHM,
    Person,
    day,
    days_from,
    flags,
    nightly,
    on_a_table,
    recordings,
    scaled,
    sedated,
    stilled,
)

WEEK = [20, 22, 18, 21, 19, 20, 20]


def resident(*later, worn=ALL_DAY):
    return days_from(np.outer([*WEEK, *later], RHYTHM), worn)


def changes(days, today=None, **options):
    return [found.change for found in find_changes(days, day(today or len(days)), **options)]


def taken_off(days, rows):
    """As flat stretches leave whole days."""
    off = np.isin(np.arange(len(days)), rows)[:, None]
    observed = days.observed_slots
    return replace(
        scaled(days, ~off), observed_slots=observed * ~off, off_wrist_slots=observed * off
    )


def test_the_baseline_is_the_first_seven_days_of_wear():
    days = scaled(taken_off(resident(*WEEK), [0]), (np.arange(14) != 3)[:, None])
    baseline = baseline_of(days)
    assert (baseline.ordinals - day(0).toordinal()).tolist() == [1, 2, 4, 5, 6, 7, 8]
    assert is_complete(baseline)
    assert not is_complete(baseline_of(days, since=day(8)))
    assert len(baseline_of(days, since=day(20))) == 0


def test_a_halving_is_flagged_on_the_third_night_with_its_evidence():
    days = resident(20, 10, 11, 9)
    assert changes(days, 10) == []
    assert find_changes(days, day(11)) == [
        Finding(
            Change.LOWER,
            first=day(8),
            last=day(10),
            days=3,
            percent=pytest.approx(10),
            reference_first=day(0),
            reference_last=day(6),
            reference_days=7,
            reference_percent=pytest.approx(20),
            since=day(8),
        )
    ]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([40] * 3, [Change.HIGHER]),
        ([14] * 7, [Change.LOWER]),
        ([17] * 20, []),
        ([20, 2, 2, 20, 20], []),
        ([10] * 5 + [20] * 7, []),
    ],
)
def test_only_a_large_and_sustained_change_is_flagged(later, expected):
    assert changes(resident(*later)) == expected


def test_a_resident_on_the_threshold_is_flagged_once():
    days = resident(*([11] * 4 + [17] * 6) * 4)
    assert flags(nightly(days), Change.LOWER) == 1
    (found,) = find_changes(days, day(len(days)))
    assert (found.since, found.days) == (day(7), 7)


def test_a_reset_baseline_makes_the_new_level_usual():
    days = resident(*[10] * 14)
    assert changes(days) == [Change.LOWER]
    assert changes(days, baseline_since=day(7)) == []


def test_old_days_and_no_days_give_no_finding():
    days = resident(10, 10, 10)
    assert changes(days, 13) == [Change.LOWER]
    assert changes(days, 14) == changes(days.take(slice(0)), 5) == []


def test_other_hours_of_wear_are_no_change():
    for hours in (DAYTIME, HOURS < 8):
        assert changes(resident(*WEEK, worn=np.repeat([ALL_DAY, hours], 7, axis=0))) == []


def test_a_drop_after_an_increase_is_held_against_the_days_before_it():
    days = resident(*[36] * 14, *[20] * 4)
    assert Change.LOWER not in changes(days)
    found = find_changes(days, day(25), dose_increases=[day(21), day(30)])[-1]
    assert (found.change, found.increased_on) == (Change.DROP_AFTER_INCREASE, day(21))
    assert (found.reference_percent, found.percent) == pytest.approx((36, 20))


@pytest.mark.parametrize(("later", "increase"), [([40] * 5, 7), ([10] * 40, 7), ([10] * 5, 2)])
def test_a_rise_an_old_increase_or_one_without_days_before_it_is_no_drop(later, increase):
    found = changes(resident(*later), dose_increases=[day(increase)])
    assert len(found) == 1
    assert Change.DROP_AFTER_INCREASE not in found


@pytest.mark.parametrize(("hours", "bumps_per_hour"), [(6, 0), (11, 0), (11, 0.3)])
def test_a_band_on_a_table_is_still_and_never_lower(hours, bumps_per_hour):
    days = on_a_table(np.random.default_rng(0), resident(*WEEK * 2), hours, 7, bumps_per_hour)
    assert set().union(*nightly(days)) == {Change.BAND_STILL}


def test_short_spells_that_add_up_to_a_fall_are_still_and_not_lower():
    days = stilled(resident(*WEEK), np.isin(HOURS, [8, 10, 13, 15, 17, 19]), 7)
    assert changes(days) == [Change.BAND_STILL]


def test_sedation_is_lower_and_not_a_still_band():
    assert changes(sedated(np.random.default_rng(0), resident(*WEEK), 7)) == [Change.LOWER]
    assert changes(resident(0.6, 0.6, 0.6)) == [Change.LOWER]


def test_a_resident_so_still_that_the_day_was_left_out_does_not_vanish():
    (found,) = find_changes(taken_off(resident(20), [7]), day(8))
    assert found == Finding(Change.BAND_STILL, day(7), day(7), 1, still_s=16 * 3600)
    assert changes(taken_off(resident(), range(7))) == [Change.BAND_STILL]


def test_stillness_that_a_clinician_says_was_worn_is_lower():
    days = resident(0, 0, 0)
    assert changes(days) == [Change.BAND_STILL]
    assert changes(replace(days, known_worn=np.ones((10, 24), dtype=bool))) == [Change.LOWER]


def test_a_day_centres_weekend_is_no_still_band_but_its_monday_is():
    days = taken_off(resident(*WEEK, 20, worn=DAYTIME), [5, 6, 12, 13, 14])
    assert changes(days, 13) == changes(days, 14) == []
    assert changes(days, 15) == [Change.BAND_STILL]


@pytest.mark.parametrize("seed", range(15))
def test_a_finding_uses_no_later_day_and_its_figures_point_its_way(seed):
    random = np.random.default_rng(seed)
    days = Person(hour_noise=0.6).days(random, 50, random.random((50, 24)) < 0.8)
    days = scaled(on_a_table(random, days, 3, 20, 0.3), random.choice([0.3, 2.5]), 25)
    today = days.date_of(int(random.integers(33, 50)))
    found = find_changes(days, today)
    assert found == find_changes(days.take(days.ordinals < today.toordinal()), today)
    shift = found[0]
    assert shift.reference_last < shift.since <= shift.first <= shift.last < today
    assert (shift.percent < shift.reference_percent) == (shift.change is Change.LOWER)


def test_simulated_months_raise_few_flags():
    random, person = np.random.default_rng(0), Person(likeness=0.3, drift=0.1, weekdays_only=True)
    replays = [nightly(person.days(random, 120, DAYTIME), 6) for _ in range(8)]
    months = sum(map(len, replays)) / 30.4
    # The aim is 0.2, but so short a run has only a handful of flags. The benchmark runs years.
    assert sum(flags(nights, *Change) for nights in replays) / months < 0.3


def test_real_weeks_raise_few_flags_but_show_a_halving_and_a_band_handed_back(data):
    people = recordings(data)
    replays = [nightly(person.days(), 6) for person in people]
    months = sum(map(len, replays)) / 30.4
    assert sum(flags(nights, Change.LOWER, Change.HIGHER) for nights in replays) / months < 0.2
    assert np.mean([flags(nights, Change.BAND_STILL) > 0 for nights in replays]) >= 0.9
    halved = [nightly(scaled(person.worn_days(), 0.5, 7), 7) for person in people]
    assert np.mean([flags(nights, Change.LOWER) for nights in halved]) >= 0.9
