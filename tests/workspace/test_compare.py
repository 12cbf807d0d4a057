"""The charts across residents."""

import re
import statistics
from datetime import time

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from scipy import stats

from tests.workspace.people import api, day, figures, order, page, person, rows, text, wear
from workspace.figures.likeness import cluster
from workspace.watching import check_due

DATES = {"first": day(1), "last": day(31)}


def by_dose(ward, **query):
    return api(ward, "api-compare-doses", **DATES | query)["by_dose"]


@pytest.fixture
def home(ward):
    """Two residents on 25 mg, one of them after five days without, and one of the staff."""
    wear(ward, [50, 40, 60, 44, 56, 10, 20, 30, 40, 80])
    order(ward, 25, 6)
    ward.other = person(ward, "other", group="East")
    wear(ward, [20, 28], ward.other)
    order(ward, "0.025", -100, wearer=ward.other, drug=" QUETIAPINE", unit="g")
    wear(ward, [70, 74], person(ward, "assistant", kind="staff"))
    return ward


def test_boxes_and_means_are_by_dose_with_the_person_as_the_unit(home):
    found = by_dose(home, settling_days=0)
    assert [
        (g["kind"], g["daily_dose"], g["people"], g["days"], g["mean_percent"])
        for g in found["groups"]
    ] == [
        ("staff", 0, 1, 2, 72),
        ("resident", 0, 1, 5, 50),
        ("resident", 25, 2, 7, 30),
    ]
    assert found["groups"][2]["sd_percent"] == pytest.approx(statistics.stdev([24, 36]))
    assert found["people"][3]["sd_percent"] == pytest.approx(statistics.stdev([10, 20, 30, 40, 80]))
    trend, boxes = figures(page(home, "compare-doses", settling_days=0, **DATES))
    assert (trend.data[0].x, trend.data[0].y) == ((0, 25, None), (50, 36, None))
    box = boxes.data[2]
    assert list(zip(box.lowerfence, box.q1, box.median, box.q3, box.upperfence, strict=True)) == [
        (20, 22, 24, 26, 28),
        (10, 20, 30, 40, 80),
    ]
    assert boxes.layout.shapes[0].x0 == 72
    people = rows(page(home, "compare-doses", settling_days=0, csv="people", **DATES))
    assert [float(row["mean_percent"]) for row in people] == [72, 50, 24, 36]


def test_filters_narrow_the_residents_and_keep_the_staff(home):
    for query in {"group": "East"}, {"resident": home.other.pk}:
        names = [row["name"] for row in by_dose(home, **query)["people"]]
        assert names == ["Simulated assistant", "Simulated other"]
    assert [row["days"] for row in by_dose(home)["people"]] == [2, 5, 2, 2]
    assert "group=East" in page(home, "compare-doses", group="East").text


def test_another_facilitys_resident_cannot_be_chosen(home, other_ward):
    answer = home.api("clinician").get(
        "/api/v1/compare/by-dose/", {"resident": other_ward.resident.pk}
    )
    assert (answer.status_code, list(answer.json())) == (400, ["resident"])


def test_a_fault_of_no_single_filter_has_the_key_that_the_rest_of_the_api_uses(home):
    answer = home.api("clinician").get(
        "/api/v1/compare/by-dose/", {"first": "2020-01-01", "last": "2026-03-05"}
    )
    assert answer.json() == {"non_field_errors": ["Choose three years or less."]}


def test_the_trend_is_a_paired_test_over_residents_however_many_days_each_has(ward):
    pairs = [(50, 30), (40, 34), (60, 36), (30, 20), (44, 30)]
    for number, (before, after) in enumerate(pairs):
        wearer = person(ward, number)
        wear(ward, [before] * 5 + [after] * (5 + 4 * number), wearer)
        order(ward, 50, 6, wearer=wearer)
    trend = by_dose(ward, settling_days=0)["trend"]
    expected = stats.ttest_rel(*np.array(pairs).T[::-1])
    assert (trend["residents"], trend["difference"]) == (5, pytest.approx(-14.8))
    assert [trend["interval_low"], trend["interval_high"], trend["p_value"]] == pytest.approx(
        [*expected.confidence_interval(), expected.pvalue]
    )
    assert "14.8 points lower on their highest" in text(
        page(ward, "compare-doses", settling_days=0)
    )


def test_unlike_hours_of_wear_are_warned_of_and_class_hours_undo_them(ward):
    wear(ward, [40])
    wear(ward, [[3] * 120 + [60] * 168], person(ward, "all day"), opens=time(0))
    assert "Choose the class hours" in text(page(ward, "compare-doses", **DATES))
    assert [row["mean_percent"] for row in by_dose(ward, part="class")["people"]] == [40, 40]


def test_a_resident_who_never_rests_is_named_among_the_others(ward):
    wear(ward, [[0] * 6 + [90] * 18 + [15] * 18 + [90] * 24] * 5)
    wear(ward, [40] * 5, person(ward, "restless"))
    assert "at rest outside the nap: Simulated restless." in text(
        page(ward, "compare-class-and-nap")
    )
    found = rows(page(ward, "compare-class-and-nap", csv="class-and-nap"))
    assert [(float(r["difference"]), float(r["zero_zone_share"])) for r in found] == [
        (42.5, 0.125),
        (0, 0),
    ]


def test_residents_are_grouped_by_the_shape_of_their_day_and_described(ward):
    for number in range(6):
        high, low = [90 + number] * 24, [30 + number] * 24
        wear(ward, [high + low if number % 2 else low + high] * 2, person(ward, number))
    wear(ward, [[60] * 24] * 2, opens=time(20))
    found = api(ward, "api-compare-footprints", **DATES)["likeness"]
    assert [(member["name"][-1], member["group"]) for member in found["members"]] == [
        *(("1", 1), ("3", 1), ("5", 1), ("0", 2), ("2", 2), ("4", 2), ("e", None))
    ]
    assert found["groups"][0]["hours"][9:15] == [None, 62, 62, 22, 22, None]
    assert found["groups"][0]["description"] == (
        "About as active as the others (42% against 41%). Busiest from 10:00 (62%) and quietest"
        " from 12:00 (22%). Livelier than the others around 10:00."
        " Quieter than the others around 12:00."
    )
    assert len(figures(page(ward, "compare-footprints", **DATES))[0].data) == 2


def test_one_cloud_of_residents_is_not_cut_into_groups():
    for seed in range(20):
        random = np.random.default_rng(seed)
        cloud = random.normal(40, 8, (30, 12))
        assert set(cluster(cloud)[0]) == {1}
        cloud[:10] -= 30
        assert cluster(cloud)[0].tolist() == [2] * 10 + [1] * 20


@pytest.mark.parametrize(
    "route", ["compare-doses", "compare-class-and-nap", "compare-footprints", "today", "quality"]
)
def test_more_residents_take_no_more_queries(home, route):
    counts = []
    for added in range(2):
        for number in range(3 * added):
            wearer = person(home, number)
            wear(home, [30, 40], wearer)
            order(home, 25 * (number + 1), 2, wearer=wearer)
        check_due(home.facility)
        with CaptureQueriesContext(connection) as queries:
            assert page(home, route, **DATES).status_code == 200
        counts.append(len(queries))
    assert counts[1] <= counts[0]


@pytest.mark.parametrize("counts", [[], [0], [150] * 3, [0] * 200, [40] * 13])
def test_every_page_and_download_copes_with_next_to_no_data(ward, counts):
    order(ward, 25, 1, 1)
    if counts:
        wear(ward, [counts])
    routes = [
        (name, None) for name in ("compare-doses", "compare-class-and-nap", "compare-footprints")
    ]
    routes += [(name, ward.resident) for name in ("patterns", "dose-comparison")]
    for route, wearer in routes:
        assert api(ward, f"api-{route}", wearer, **DATES)["first"] == "2026-03-01"
    for route, wearer in [*routes, ("resident", ward.resident), ("report", ward.resident)]:
        shown = page(ward, route, wearer, **DATES)
        assert "nan" not in text(shown).lower().split()
        assert "NaN" not in shown.text
        for name in set(re.findall(r"csv=([\w-]+)", shown.text)):
            assert page(ward, route, wearer, csv=name, **DATES)["Content-Type"].startswith(
                "text/csv"
            )
