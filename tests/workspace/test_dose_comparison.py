import json
import subprocess
from datetime import UTC, date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from alerts.models import Alert
from devices.models import BandLog
from residents.medication import courses_for
from residents.models import Administration, MedicationOrder
from tests.support.site import MANAGE
from tests.workspace.people import api, day, figures, order, page, record, rows, text, wear
from workspace.figures.periods import dose_periods

HIGH, LOW = [40, 44, 38, 42, 46, 42], [20, 22, 18, 24, 20, 22]


def compared(ward, last=31, **query):
    found = api(ward, "api-dose-comparison", ward.resident, first=day(1), last=day(last), **query)
    return found["drugs"][0]


def shape(ward, *fields, **query):
    return [tuple(p[name] for name in fields) for p in compared(ward, **query)["periods"]]


def test_periods_have_their_days_means_and_falls_and_the_settling_days_are_left_out(ward):
    wear(ward, [*HIGH, None, 90, 90, 90, *LOW])
    order(ward, 25, 8, times_per_day=3)
    for number, outcome in [(7, "fall"), (8, "fall"), (12, "fall"), (12, "false_alarm")]:
        moment = datetime.combine(day(number), time(11), UTC)
        ward.add(Alert, wearer=ward.resident, priority=20, occurred_at=moment, outcome=outcome)
    before, after = compared(ward)["periods"]
    assert (before["is_baseline"], before["days"], before["activity_percent"]) == (True, 6, 42)
    assert (after["daily_dose"], after["days"], after["class_percent"]) == (75, 6, 21)
    assert (before["falls"], before["resident_days"]) == (1, 7)
    assert after["falls_per_1000_days"] == pytest.approx(2000 / 9)
    interval = [stats.chi2.ppf(0.025, 4), stats.chi2.ppf(0.975, 6)]
    assert [after[f"falls_per_1000_{end}"] for end in ("low", "high")] == pytest.approx(
        [1000 * each / 2 / 9 for each in interval]
    )
    (comparison,) = compared(ward)["comparisons"]
    assert comparison["interval_low"] < comparison["difference"] == pytest.approx(-21)
    assert (comparison["verdict"], comparison["cautions"]) == ("lower", [])
    assert comparison["sentence"] == (
        "Activity was 21.0 points lower on 75\u00a0mg a day than before Quetiapine:"
        " 21.0% against 42.0%."
    )
    assert shape(ward, "days", "activity_percent", settling_days=0)[1] == (9, 44)


def test_the_page_its_csv_the_report_and_the_command_agree(ward):
    wear(ward, HIGH + LOW)
    order(ward, 25, 7)
    query = {"first": day(1), "last": day(12), "settling_days": 0}
    (row,) = rows(
        page(ward, "dose-comparison", ward.resident, csv="comparisons-1-quetiapine", **query)
    )
    command = [
        *MANAGE,
        "analyze",
        BandLog.objects.get().file.path,
        "--json",
        "--split",
        str(day(7)),
    ]
    split = json.loads(subprocess.check_output(command))["comparison"]
    site = [float(row[name]) for name in ("difference", "interval_low", "interval_high", "p_value")]
    assert site == pytest.approx([split["difference"], *split["interval"], split["p_value"]], 1e-3)
    for route in "dose-comparison", "report":
        assert "21.0 points lower on 25 mg a day" in text(page(ward, route, ward.resident, **query))
    means = figures(page(ward, "dose-comparison", ward.resident, **query))[0].data[2]
    assert means.y == (42, 42, None, 21, 21, None)


def test_too_few_days_give_no_verdict_and_do_not_hide_the_periods_around_them(ward):
    wear(ward, [*HIGH, 30, 30, *LOW, *HIGH])
    for dose, start, end in [(25, 7, 8), (50, 9, 14)]:
        order(ward, dose, start, end)
    comparisons = compared(ward, settling_days=0)["comparisons"]
    assert [(c["before"], c["after"], c["verdict"]) for c in comparisons] == [
        (1, 2, "too_few_days"),
        (1, 3, "lower"),
        (3, 4, "higher"),
        (1, 4, "no_clear_change"),
    ]
    assert (comparisons[0]["p_value"], comparisons[0]["interval_low"]) == (None, None)
    assert "6 before Quetiapine and 2 on 25" in comparisons[0]["sentence"]
    least = min(comparisons[1:], key=lambda each: each["p_value"])
    assert least["adjusted_p_value"] == pytest.approx(3 * least["p_value"])


def test_other_drugs_that_changed_are_named(ward):
    wear(ward, HIGH + LOW)
    order(ward, 25, 7)
    order(ward, 5, -100, drug="Donepezil")
    order(ward, 50, -100, 8, drug="Sertraline")
    record(ward, order(ward, 1, -100, drug="Lorazepam", as_needed=True), "given", 8, 9)
    (comparison,) = compared(ward, 12, drug="quetiapine", settling_days=0)["comparisons"]
    assert {change.replace("\u00a0", " ") for change in comparison["other_changes"]} == {
        "Sertraline went from 50 mg a day to none on 9 Mar 2026",
        "Lorazepam was given as needed on 0 of 6 days, then on 2 of 6",
    }
    assert "Sertraline, Lorazepam changed too" in text(page(ward, "dose-comparison", ward.resident))


def test_a_dose_refused_once_lowers_what_was_taken_but_held_for_days_makes_a_period(ward):
    standing = order(ward, 30, -100)
    record(ward, standing, "refused", 4)
    record(ward, standing, "held", 11, 12, 13)
    assert shape(ward, "first", "daily_dose", "mean_taken", "is_baseline", settling_days=0) == [
        ("2026-03-01", 30, 27, False),
        ("2026-03-11", 0, 0, False),
        ("2026-03-14", 30, 30, False),
    ]
    medication = api(ward, "api-dose-comparison", ward.resident, first=day(1), last=day(12))
    assert [(m["held"], m["refused"]) for m in medication["medication"]] == [(2, 1)]


def test_a_change_just_before_the_dates_still_has_to_settle(ward):
    order(ward, 25, -1)
    assert shape(ward, "first", "settled_from", settling_days=7) == [("2026-03-01", "2026-03-06")]


def test_days_on_the_same_drug_in_another_unit_are_not_days_without_it(ward):
    order(ward, 25, 5, 10)
    order(ward, 2, 11, 20, unit="ml", drug="QUETIAPINE")
    assert shape(ward, "first", "last", "is_baseline") == [
        ("2026-03-01", "2026-03-04", True),
        ("2026-03-05", "2026-03-10", False),
        ("2026-03-21", "2026-03-31", False),
    ]


def test_a_band_that_lay_still_after_the_change_is_told_of_even_without_a_verdict(ward):
    wear(ward, HIGH + [0] * 6)
    order(ward, 200, 7)
    assert "it may be sedation" in text(
        page(ward, "dose-comparison", ward.resident, settling_days=0)
    )


def test_today_is_left_out_until_it_is_over(ward):
    today = ward.facility.today()
    wear(ward, [40, 2], first=today - timedelta(days=1))
    order(ward, 25, 1)
    (period,) = api(ward, "api-dose-comparison", ward.resident)["drugs"][0]["periods"]
    assert (period["days"], period["activity_percent"]) == (1, 40)


def test_periods_cover_the_dates_once_and_account_for_every_milligram(ward):
    spans = st.tuples(st.integers(-10, 35), st.integers(0, 20), st.sampled_from([25, 50]))

    @given(st.lists(spans, min_size=1, max_size=4), st.sets(st.integers(0, 8)))
    def split(orders, held):
        Administration.objects.all().delete()
        MedicationOrder.objects.all().delete()
        made = [order(ward, mg, n, end=None) for n, _, mg in orders[:1]]
        made += [order(ward, mg, n, (n + days) or 1) for n, days, mg in orders[1:]]
        record(ward, made[0], "held", *(orders[0][0] + n for n in held))
        (course,) = courses = courses_for([ward.resident], date.min, date.max)[ward.resident.pk]
        periods = dose_periods(course, courses, day(1), day(31))
        days = [
            (p, p.first + timedelta(n)) for p in periods for n in range((p.last - p.first).days + 1)
        ]
        assert [each for _, each in days] == [day(n) for n in range(1, 32)]
        assert sum(p.taken for p, _ in days) == pytest.approx(
            float(sum(course.dose_on(each) for _, each in days))
        )

    split()
