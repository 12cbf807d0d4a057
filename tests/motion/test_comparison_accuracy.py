"""Short runs of benchmarks/comparison_accuracy.py. The limits leave room for their chance."""

import numpy as np
import pytest

from motion.comparison import LEAST_DAYS, Verdict, compare, mean_over_days
from tests.support.days import Person, recordings, scaled, split, wandering


@pytest.fixture(scope="module")
def people(data):
    return recordings(data)


def every_split(days):
    return [compare(*split(days, row)) for row in range(LEAST_DAYS, len(days) - LEAST_DAYS + 1)]


def false_share(results):
    return np.mean([result.p_value < 0.05 for result in results if result.interval])


@pytest.mark.parametrize(
    ("person", "before", "after"),
    [
        (Person(hour_noise=0.6), 6, 6),
        (Person(likeness=0.5, hour_noise=0.05), 6, 6),
        (Person(likeness=0.5), 60, 60),
        (Person(likeness=0.3, spread=0.2, skewed=True), 8, 40),
        (Person(likeness=0.5, weekdays_only=True), 15, 21),
    ],
)
def test_about_one_finding_in_twenty_is_false_at_most(person, before, after):
    random = np.random.default_rng(0)
    results = [compare(*split(person.days(random, before + after), before)) for _ in range(300)]
    assert false_share(results) <= 0.075


def test_a_halving_is_found_and_covered_with_six_days_a_side():
    random, person = np.random.default_rng(0), Person(likeness=0.3)
    results = [compare(*split(scaled(person.days(random, 12), 0.5, 6), 6)) for _ in range(300)]
    assert np.mean([result.verdict is Verdict.LOWER for result in results]) >= 0.9
    assert np.mean([r.interval[0] <= -10 <= r.interval[1] for r in results]) >= 0.925


def test_drift_over_months_is_mostly_not_taken_for_a_change():
    random, person = np.random.default_rng(0), Person(drift=0.1)
    results = [compare(*split(person.days(random, 360), 180)) for _ in range(100)]
    assert false_share(results) <= 0.3


def test_a_mean_over_days_that_are_alike_is_covered():
    random = np.random.default_rng(0)
    means = [mean_over_days(np.arange(60), wandering(random, 60, 0.5)) for _ in range(500)]
    assert 0.93 <= np.mean([mean.interval[0] <= 0 <= mean.interval[1] for mean in means]) <= 0.985


@pytest.mark.parametrize("moving_from", [50, 400])
def test_real_weeks_show_a_halving_and_little_else(people, moving_from):
    worn = [person.worn_days(moving_from) for person in people]
    assert false_share([result for days in worn for result in every_split(days)]) <= 0.05
    halved = [compare(*split(scaled(days.take(slice(12)), 0.5, 6), 6)) for days in worn]
    assert np.mean([result.verdict is Verdict.LOWER for result in halved]) >= 0.9


def test_real_days_off_the_wrist_are_no_finding(people):
    assert false_share([result for each in people for result in every_split(each.days())]) <= 0.05
