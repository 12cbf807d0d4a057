import csv
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from alerts.models import Alert
from analytics.models import ActivityDay, WornConfirmation
from residents.models import Wearer
from tests.support.logs import NOON, acceleration_csv, counts_csv
from tests.workspace.people import figures, person, rows, text

DATES = {"first": "2026-03-02", "last": "2026-03-05"}


@pytest.fixture
def four_days(ward):
    """20% for an hour, no data, 0% for an hour, and 100% for five minutes."""
    for day, counts in [(2, [30] * 12), (4, [0] * 12), (5, [150])]:
        ward.upload(counts_csv(counts, NOON.replace(day=day)))
    ward.add_order(dose=75, times_per_day=3, end=date(2026, 3, 3))
    return ward


def get(ward, route, **query):
    return ward.browser("clinician").get(reverse(route, args=[ward.resident.pk]), query)


def test_the_chart_keeps_missing_apart_from_zero_and_shows_coverage_and_dose(four_days):
    page = get(four_days, "resident", **DATES)
    activity, coverage, falls, _, dose = figures(page)[0].data
    assert activity.y == (20, None, 0, 100)
    assert activity.marker.symbol == ("circle", "circle", "circle", "circle-open")
    assert coverage.y == pytest.approx((1, 0, 1, 1 / 12))
    assert falls.x == ()
    assert (dose.name, dose.y) == ("Quetiapine", (225, 225, 0, 0))
    assert "Moving for 14% of the 2\u00a0h 5\u00a0min observed, over 3 days" in page.text


def test_the_csv_and_the_api_have_the_same_figures(four_days):
    four_days.add_order(drug="=SUM(A1)")
    header, *rows = csv.reader(get(four_days, "activity-csv", **DATES).text.splitlines())
    assert header[-2:] == ["'=SUM(A1) (mg a day)", "Quetiapine (mg a day)"]
    assert rows[0] == [
        "2026-03-02",
        "20.0",
        "1800",
        "4.17",
        "0",
        "",
        "20.0",
        "",
        "0",
        "25.0",
        "225.0",
    ]
    assert [row[1] for row in rows] == ["20.0", "", "0.0", "100.0"]
    days = (
        four_days.api("clinician").get("/api/v1/activity-days/?last=2026-03-04").json()["results"]
    )
    assert [(d["date"][-2:], d["activity_percent"]) for d in days] == [("02", 20), ("04", 0)]


def test_old_data_is_shown_without_searching_for_it(four_days):
    assert figures(get(four_days, "resident"))[0].data[0].y[-1] == 100
    assert "Latest data: 5 Mar 2026" in text(four_days.browser("clinician").get("/residents/"))


@pytest.mark.parametrize("first", ["2026-03-06", "0001-01-01", "2020-01-01", "soon"])
def test_impossible_dates_are_refused(ward, first):
    assert "There is a problem" in get(ward, "resident", first=first, last="2026-03-05").text
    assert get(ward, "activity-csv", first=first, last="2026-03-05").status_code == 400


def test_the_list_shows_recent_activity_in_a_fixed_number_of_queries(ward):
    ward.upload(counts_csv([45] * 24, timezone.now().replace(microsecond=0) - timedelta(days=2)))
    ward.add_order(dose="12.5", times_per_day=2)
    clinician = ward.browser("clinician")
    with CaptureQueriesContext(connection) as one:
        page = clinician.get("/residents/").text
    for fact in ("<strong>30%</strong>", "2\u00a0h observed", "Quetiapine 25\u00a0mg a day"):
        assert fact in page
    count = len(one)
    for number in range(5):
        ward.add(Wearer, name=f"Simulated {number}", room=ward.room)
    with CaptureQueriesContext(connection) as six:
        clinician.get("/residents/")
    assert len(six) == count


def test_time_off_the_wrist_is_left_out_across_files_and_midnight_unless_overruled(ward):
    evening = NOON.replace(hour=22, minute=30)
    ward.upload(acceleration_csv("M" * 10 + "f" * 2690, evening, rate_hz=1))
    assert ward.days() == {"2026-03-02": (2700, 10)}
    ward.upload(acceleration_csv("f" * 2700, NOON.replace(day=3, hour=0), rate_hz=1))
    # The first flat slot has shifted since the one before, so it counts as worn.
    left_out = {"2026-03-02": (11, 10), "2026-03-03": (0, 0)}
    assert ward.days() == left_out
    assert [day.off_wrist_slots for day in ActivityDay.objects.all()] == [2689, 2700]
    ((start, _),) = get(ward, "resident").context["history"].off_wrist
    clinician = ward.browser("clinician")
    clinician.post(reverse("confirm-worn", args=[ward.resident.pk]), {"start": start.isoformat()})
    assert ward.days() == {"2026-03-02": (2700, 10), "2026-03-03": (2700, 0)}
    clinician.post(reverse("undo-worn", args=[WornConfirmation.objects.get().pk]))
    assert ward.days() == left_out


def test_only_confirmed_falls_are_marked_and_on_their_local_day(four_days):
    four_days.set_zone("Asia/Taipei")
    own = {"wearer": four_days.resident, "kind": "fall", "priority": 20}
    for day, outcome in [(2, "fall"), (2, "fall"), (3, "near_fall"), (3, "false_alarm"), (4, "")]:
        four_days.add(Alert, occurred_at=NOON.replace(day=day, hour=17), outcome=outcome, **own)
    falls, near_falls = figures(get(four_days, "resident", **DATES))[0].data[2:4]
    assert (falls.x, falls.customdata, near_falls.x) == (("2026-03-03",), (2,), ("2026-03-04",))
    days = rows(get(four_days, "resident", csv="daily-activity", **DATES))
    assert [day["falls"] for day in days] == ["0", "2", "0", "0"]
    assert len(rows(get(four_days, "resident", csv="alerts", **DATES))) == 5


def test_the_drug_filter_ignores_case_and_an_unknown_drug_is_refused(four_days):
    four_days.add_order(drug="Sertraline")
    chart = figures(get(four_days, "resident", drug="SERTRALINE", **DATES))[0]
    assert [trace.name for trace in chart.data[4:]] == ["Sertraline"]
    page = get(four_days, "resident", drug="Aspirin", **DATES)
    assert "aspirin is not one of the available choices" in page.text
    assert not figures(page)


def test_the_list_is_searched_by_name_or_group_and_downloads_safely(ward):
    person(ward, "Zoë", group="=East", reference="R-7")
    clinician = ward.browser("clinician")
    for query in {"name": "r-7"}, {"group": "=East"}:
        download = clinician.get("/residents/", query | {"csv": "residents"})
        assert download.content.startswith(b"\xef\xbb\xbf")
        assert [(r["name"], r["group"]) for r in rows(download)] == [
            ("Simulated Zoë (R-7)", "'=East")
        ]
