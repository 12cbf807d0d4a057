from dataclasses import replace
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from scipy import stats

from motion.comparison import (
    LEAST_DAYS,
    Verdict,
    compare,
    compare_periods,
    days_of,
    mean_over_days,
    mean_over_people,
)
from motion.comparison._likeness import Series, _correlations, _covariance, _fit
from tests.support.days import (
    ALL_DAY,
    DAYTIME,
    HOURS,
    RHYTHM,
    Person,
    day,
    days_from,
    on_a_table,
    scaled,
    split,
    stilled,
)
from tests.support.logs import analyse, counts_csv

BEFORE, AFTER = [20, 24, 19, 22, 25, 22], [11, 9, 12, 10, 13, 11]


@pytest.fixture
def random():
    return np.random.default_rng(0)


def steady(count, worn=ALL_DAY, first=0):
    return days_from(np.tile(20 * RHYTHM, (count, 1)), worn, first)


@pytest.mark.parametrize(
    ("start", "hours", "second_hour"),
    [(datetime(2026, 3, 29, tzinfo=UTC), 23, 0), (datetime(2026, 10, 24, 23, tzinfo=UTC), 25, 2)],
)
def test_days_follow_the_local_clock_when_it_changes(start, hours, second_hour):
    timeline = analyse(counts_csv([30] * 12 * hours, start)).timeline
    days = days_of(timeline, ZoneInfo("Europe/London"))
    assert days.observed_slots.tolist() == [[1800, 1800 * second_hour] + [1800] * 22]
    assert days.movement_slots.sum() == 360 * hours


def test_a_flat_stretch_is_off_the_wrist_and_the_timeline_keeps_it():
    counts = [15] * 12 * 6 + [0] * 12 * 13 + [15] * 12 * 5
    timeline = analyse(counts_csv(counts, datetime(2026, 3, 2, tzinfo=UTC))).timeline
    days = days_of(timeline, UTC)
    assert days.off_wrist_slots.tolist() == [[0] * 6 + [1800] * 13 + [0] * 5]
    assert days.observed_slots.sum() == 11 * 1800
    assert timeline.tally(*timeline.span()).observed_slots == 24 * 1800


def test_between_includes_both_dates():
    days = steady(10)
    assert [days.between(day(2), day(4)).date_of(n) for n in (0, -1)] == [day(2), day(4)]
    assert len(days.between(date.min, date.max)) == 10
    assert len(days.between(day(4), day(2))) == 0


def test_the_figures_are_plain_means_of_daily_percentages():
    result = compare(days_from(BEFORE), days_from(AFTER, first=6))
    figures = result.before_percent, result.after_percent, result.difference
    assert figures == pytest.approx((22, 11, -11))
    assert (result.days_before, result.days_after, result.verdict) == (6, 6, Verdict.LOWER)


def test_days_months_apart_give_the_limits_of_independent_days():
    before, after = (
        replace(days_from(percents), ordinals=first + 100 * np.arange(6))
        for percents, first in ((BEFORE, 1), (AFTER, 1000))
    )
    old, new = np.add(BEFORE, 5), np.add(AFTER, 5)
    t = stats.t(stats.ttest_ind(new / new.mean(), old / old.mean(), equal_var=False).df)

    def limit(errors):
        up = new.mean() * np.exp(errors * stats.sem(new) / new.mean()) - new.mean()
        down = old.mean() - old.mean() * np.exp(-errors * stats.sem(old) / old.mean())
        return new.mean() - old.mean() + np.sign(errors) * np.hypot(up, down)

    result = compare(before, after)
    assert result.interval == pytest.approx([limit(errors) for errors in t.interval(0.95)])
    assert limit(t.isf(result.p_value / 2)) == pytest.approx(0, abs=1e-6)


def test_the_recursions_agree_with_full_matrices(random):
    ordinals, values = np.array([1, 2, 3, 6, 7, 9, 10, 11, 15, 16]), random.normal(size=10)
    early, late = (
        _fit(Series(ordinals[rows], values[rows], np.full(5, 0.2)))
        for rows in (slice(5), slice(5, None))
    )
    alike = 0.4 ** np.abs(ordinals[:, None] - ordinals)
    inverse = np.linalg.inv(alike[:5, :5])
    left = values[:5] - inverse.sum(axis=0) @ values[:5] / inverse.sum()
    variance = left @ inverse @ left / 4
    likelihood = np.log(np.linalg.det(inverse) / inverse.sum() / variance**4) / 2
    assert (early.day_variance[4], early.log_likelihood[4]) == pytest.approx((variance, likelihood))
    correlations = _correlations(0)
    assert early.variance_of_mean(correlations)[4] == pytest.approx(variance * alike[:5, :5].mean())
    assert _covariance(early, late, correlations)[4] == pytest.approx(
        (variance * late.day_variance[4]) ** 0.5 * alike[:5, 5:].mean()
    )


def test_several_comparisons_are_adjusted_by_holm():
    periods = [days_from(np.add(BEFORE, up), first=100 * n) for n, up in enumerate((0, 6, 7, 27))]
    results = compare_periods([*periods, steady(2)], [(0, 1), (1, 2), (2, 3), (3, 4)])
    middle, largest, smallest, _ = (result.p_value for result in results)
    assert [result.adjusted_p_value for result in results] == pytest.approx(
        [2 * middle, largest, 3 * smallest, None]
    )
    assert middle < 0.05 < 2 * middle
    assert [result.verdict for result in results] == [
        Verdict.NO_CLEAR_CHANGE,
        Verdict.NO_CLEAR_CHANGE,
        Verdict.HIGHER,
        Verdict.TOO_FEW_DAYS,
    ]


@pytest.mark.parametrize("count", [0, 1, LEAST_DAYS - 1])
def test_too_few_days_give_no_verdict(count):
    result = compare(days_from(BEFORE), days_from(AFTER[:count], first=6))
    assert (result.days_after, result.verdict) == (count, Verdict.TOO_FEW_DAYS)
    assert (result.interval, result.p_value, result.adjusted_p_value) == (None, None, None)


def test_a_day_needs_an_hour_of_wear():
    worn = np.array([0, 0.99, 1, 1, 1, 1])[:, None] * (HOURS == 10)
    assert compare(days_from(BEFORE), days_from(AFTER, worn, 6)).days_after == 4


def test_only_the_hours_common_to_both_periods_are_compared():
    result = compare(steady(6), steady(6, DAYTIME, 6))
    daytime = 20 * RHYTHM[DAYTIME].mean()
    assert (result.before_percent, result.after_percent) == pytest.approx((daytime, daytime))
    assert (result.verdict, result.hours_differ) == (Verdict.NO_CLEAR_CHANGE, True)


def test_a_first_evening_and_a_last_night_make_no_difference():
    worn = np.array([HOURS >= 15, *[ALL_DAY] * 10, HOURS < 7])
    result = compare(*split(steady(12, worn), 6))
    assert result.difference == pytest.approx(0, abs=1e-9)
    assert not result.hours_differ


def test_days_are_not_compared_with_nights():
    result = compare(steady(6, DAYTIME), steady(6, HOURS < 10, 6))
    assert (result.verdict, result.difference) == (Verdict.NOT_COMPARABLE, None)


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        (20, 20, Verdict.NO_CLEAR_CHANGE),
        (20, 19.9, Verdict.NO_CLEAR_CHANGE),
        (100, 100, Verdict.NO_CLEAR_CHANGE),
        (20, 10, Verdict.LOWER),
    ],
)
def test_identical_days_give_no_certainty(before, after, verdict):
    result = compare(days_from([before] * 6), days_from([after] * 6, first=6))
    assert result.interval[0] < after - before < result.interval[1]
    assert (result.verdict, result.p_value > 0) == (verdict, True)


@pytest.mark.parametrize("bumps_per_hour", [0, 0.2])
def test_spells_on_a_table_are_left_out_and_shown(random, bumps_per_hour):
    result = compare(*split(on_a_table(random, steady(14), 8, 7, bumps_per_hour), 7))
    assert result.difference == pytest.approx(0, abs=0.5)
    assert (result.still_s_before, result.stillness_differs) == (0, True)
    assert 6 < result.still_s_after / 3600 / 7 <= 8


def test_nights_on_a_table_are_left_out_where_the_wearer_used_to_stir():
    result = compare(*split(stilled(steady(14), HOURS < 6, 7), 7))
    assert result.difference == pytest.approx(0, abs=1e-9)


def test_nights_that_are_always_still_count_as_rest():
    result = compare(*split(stilled(days_from([24] * 12), HOURS < 6), 6))
    assert (result.before_percent, result.still_s_before) == pytest.approx((18, 0))


def test_single_still_hours_count_as_rest_with_a_warning():
    result = compare(*split(stilled(days_from([24] * 12), HOURS == 14, 6), 6))
    assert result.difference == pytest.approx(-1)
    assert (result.short_spells_differ, result.stillness_differs) == (True, False)


def test_deep_sedation_is_not_taken_for_a_table():
    result = compare(*split(scaled(steady(12), 0.03, 6), 6))
    assert result.after_percent == pytest.approx(0.6)
    assert (result.verdict, result.still_s_after) == (Verdict.LOWER, 0)


def test_no_movement_at_all_counts_only_once_a_clinician_says_that_the_band_was_worn():
    before, after = split(scaled(days_from(BEFORE * 2), 0, 6), 6)
    doubted = compare(before, after)
    assert (doubted.verdict, doubted.still_s_after) == (Verdict.TOO_FEW_DAYS, 6 * 86_400)
    known = compare(before, replace(after, known_worn=np.ones((6, 24), dtype=bool)))
    assert (known.verdict, known.after_percent) == (Verdict.LOWER, 0)


@pytest.mark.parametrize("seed", range(25))
def test_any_days_give_consistent_figures_in_either_order(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(20, 80))
    worn = random.random((count, 24)) * (random.random((count, 24)) < random.uniform(0.4, 1))
    days = Person(random.uniform(1, 60), 0.3, 0.8).days(random, count, worn)
    days = stilled(days, random.random((count, 24)) < random.uniform(0, 0.2))
    before, after = split(days, int(random.integers(8, count - 8)))
    result, mirrored = compare(before, after), compare(after, before)
    low, high = result.interval
    assert result.difference == result.after_percent - result.before_percent
    assert 0 <= result.before_percent <= 100
    assert low < result.difference < high
    assert (result.p_value < 0.05) == (low > 0 or high < 0)
    assert (*mirrored.interval, mirrored.p_value) == pytest.approx((-high, -low, result.p_value))
    later = [replace(each, ordinals=each.ordinals + 1000) for each in (before, after)]
    assert compare(*later) == result


def test_a_mean_over_people_is_students_t():
    values = np.array([-1.2, 0.4, -2.5, -0.9, -1.7])
    estimate, student = mean_over_people(np.append(values, np.nan)), stats.ttest_1samp(values, 0)
    assert (estimate.count, estimate.mean) == pytest.approx((5, -1.18))
    assert estimate.p_value == pytest.approx(student.pvalue)
    assert estimate.interval == pytest.approx(tuple(student.confidence_interval()))


def test_a_mean_over_days_is_students_t_only_where_the_days_are_far_apart():
    values = np.array([1.0, 2, 4, 5, 7, 6])
    apart, close = (mean_over_days(step * np.arange(6), values) for step in (100, 1))
    assert apart.p_value == pytest.approx(stats.ttest_1samp(values, 0).pvalue)
    assert close.interval[0] < apart.interval[0] < apart.interval[1] < close.interval[1]


@pytest.mark.parametrize(("values", "mean"), [([], None), ([1, 3], 2), ([0.1] * 9, 0.1)])
def test_a_mean_of_few_or_equal_values_has_no_interval(values, mean):
    values = np.array(values, dtype=float)
    for estimate in (mean_over_people(values), mean_over_days(np.arange(len(values)), values)):
        assert (estimate.mean, estimate.interval) == (pytest.approx(mean), None)


def test_days_out_of_order_are_refused():
    with pytest.raises(ValueError, match="ascending"):
        mean_over_days(np.array([1, 3, 2]), np.ones(3))
