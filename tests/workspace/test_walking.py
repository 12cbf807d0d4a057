"""The timeline, walking minutes, and the warnings about how days were recorded."""

from datetime import UTC, datetime, time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from devices.models import Band
from residents.models import Facility
from tests.exports.records import consent
from tests.exports.test_fhir import bundle_of, measures, resources
from tests.exports.test_research import export, table
from tests.support.labelled import spelled_log
from tests.workspace.people import api, day, figures, order, page, person, rows, text, wear
from workspace.watching import check

TEN = datetime.combine(day(1), time(10), UTC)
DATES = {"first": day(1), "last": day(12), "settling_days": 0}


def at_ten(number):
    return datetime.combine(day(number), time(10), UTC)


def hour(minutes_walked):
    return "w" * 30 * minutes_walked + "h" * 30 * (30 - minutes_walked) + "s" * 900


def compared(ward):
    return api(ward, "api-dose-comparison", ward.resident, **DATES)["drugs"][0]


def test_a_timeline_has_its_minutes_and_bouts_on_the_page_in_csv_and_in_the_api(ward, spelled):
    slots = "w" * 45 + "t" * 15 + "s" * 90 + "_" * 300 + "h" * 3
    ward.upload(spelled_log("w", "", slots, "", "", "s", start=TEN))
    wear(ward, [[30] * 2], first=day(3), opens=time(15))
    shown = page(ward, "timeline", ward.resident, day=day(3))
    assert "Walked for 2 min, stairs included, in the 5 min with labels." in text(shown)
    assert "10:00:00 Walking 1 min 30 s 10:01:30 Stairs 30 s 10:02:00 Still 3 min" in text(shown)
    assert f'rel="prev" href="?day={day(1)}"' in shown.text
    assert f'rel="next" href="?day={day(6)}"' in shown.text
    (chart,) = figures(shown)
    assert (chart.data[0].x, chart.data[0].y) == ((601,), (0.75,))
    assert [(each.x0, each.x1) for each in chart.layout.shapes] == [(606, 614), (616, 660)]
    minutes = rows(page(ward, "timeline", ward.resident, day=day(3), csv="minutes"))
    minutes = {row["spent"]: float(row["minutes"]) for row in minutes}
    assert (minutes["walking"], minutes["unlabelled"]) == (1.5, 10)
    assert sum(minutes.values()) == pytest.approx(24 * 60)
    bouts = api(ward, "api-timeline", ward.resident, day=day(3))["bouts"]
    assert [each["duration_s"] for each in bouts] == [90, 30, 180, 6]
    last = rows(page(ward, "timeline", ward.resident, day=day(3), csv="bouts"))[-1]
    assert list(last.values())[:2] == ["hand_activity", "2026-03-03T10:15:00+00:00"]
    assert api(ward, "api-timeline", ward.resident)["day"] == str(day(6))


def test_a_timeline_follows_the_clock_through_a_day_of_23_hours(ward, spelled):
    ward.set_zone("Europe/Berlin")
    start = datetime(2026, 3, 29, 0, 59, 58, tzinfo=UTC)
    ward.upload(spelled_log("wwww", start=start))
    (chart,) = figures(page(ward, "timeline", ward.resident, day="2026-03-29"))
    assert chart.layout.xaxis.ticktext == ("01:00", "01:30", "03:00", "03:30", "04:00")
    totals = api(ward, "api-timeline", ward.resident, day="2026-03-29")["totals"]
    assert totals["labelled_minutes"] + totals["no_data_minutes"] == pytest.approx(23 * 60)


def test_a_day_without_labels_says_why_and_a_bad_day_is_named(ward):
    wear(ward, [40])
    said = text(page(ward, "timeline", ward.resident, day=day(1)))
    assert "worn for 5 h 30 min, but that time has no labels" in said
    assert "Nothing was recorded" in text(page(ward, "timeline", ward.resident))
    assert "No time on these dates has labels" in text(page(ward, "walking", ward.resident))
    totals = api(ward, "api-timeline", ward.resident, day=day(1))["totals"]
    assert (totals["walking_minutes"], totals["activities"][0]["minutes"]) == (None, None)
    url = reverse("api-timeline", args=[ward.resident.pk])
    for bad, cause in ("soon", "valid date"), ("9999-12-31", "Check the year"):
        assert cause in text(page(ward, "timeline", ward.resident, day=bad))
        assert cause in ward.api("nurse").get(url, {"day": bad}).json()["day"][0]


def test_missing_walking_is_never_zero_on_the_page_or_in_any_export(ward, spelled):
    ward.upload(spelled_log("w" * 60 + "t" * 30 + "r" * 30, "", "s" * 30, start=TEN))
    wear(ward, [None, 40])
    dates, minutes = {"first": day(1), "last": day(3)}, [3, None, 0]
    assert list(figures(page(ward, "walking", ward.resident, **dates))[0].data[0].y) == minutes
    found = rows(page(ward, "walking", ward.resident, csv="walking", **dates))
    assert [row["walking_minutes"] for row in found] == ["3.0", "", "0.0"]
    days = api(ward, "api-walking", ward.resident, **dates)["days"]
    assert [each["labelled_minutes"] for each in days] == [4, 0, 1]
    for listed in days, api(ward, "api-activity-day-list")["results"]:
        assert [each["walking_minutes"] for each in listed] == minutes
    observations = resources(bundle_of(ward), "Observation")
    assert [measures(each).get("walking", [None])[0] for each in observations] == minutes
    consent(ward)
    archive = export(ward)
    found = [(row["walking_minutes"], row["rate_hz"]) for row in table(archive, "days.csv")]
    assert found == [("3", "6"), ("", "50"), ("0", "6")]
    assert table(archive, "hours.csv")[0]["labelled_minutes"] == "4"


def test_walking_is_compared_over_the_same_hours_as_a_second_look(ward, spelled):
    order(ward, 25, 7)
    ward.upload(spelled_log(*map(hour, [20, 22, 18, 21, 19]), start=TEN))
    compared(ward)  # the first look goes on the audit trail
    with CaptureQueriesContext(connection) as few:
        (waiting,) = compared(ward)["walking"]
    assert waiting["sentence"].startswith("Too few days with labels for a verdict: 5 before")
    # With their second hour, these days hold more walking than the earlier ones.
    ward.upload(spelled_log(*(hour(n) + hour(25) for n in (5, 6, 4, 5, 5)), start=at_ten(7)))
    with CaptureQueriesContext(connection) as more:
        (change,) = compared(ward)["walking"]
    assert len(more) == len(few)
    assert change["sentence"] == (
        "They walked 15.0 minutes less a day on 25\u00a0mg a day than before Quetiapine:"
        " 5.0 against 20.0 minutes, in the same 1.0 hours."
    )
    assert change["interval_low"] < -15 < change["interval_high"] < 0
    assert not change["recorded_differently"]
    for route in "dose-comparison", "report":
        said = text(page(ward, route, ward.resident, **DATES))
        for words in "15.0 minutes less", "not the primary finding", "a model's estimates":
            assert words in said.replace("&#x27;", "'")
    assert "Days have labels for 1.0 to 2.0 hours" in said


@pytest.mark.parametrize(
    ("rate_hz", "version", "words"),
    [(10, "1", "period 2 on the wrist at 10\u00a0Hz"), (6, "2", "labelled by different models")],
)
def test_another_rate_or_model_is_warned_of(ward, spelled, rate_hz, version, words):
    order(ward, 25, 7)
    ward.upload(spelled_log(hour(9), start=TEN))
    spelled.version = version
    ward.upload(spelled_log(hour(9), start=at_ten(7), rate_hz=rate_hz))
    found = compared(ward)
    assert words in found["walking"][0]["cautions"][0]
    assert found["comparisons"][0]["recorded_differently"] == (rate_hz != 6)


def test_a_band_moved_to_the_waist_is_warned_of_wherever_days_are_compared(ward, monkeypatch):
    order(ward, 25, 9)
    wear(ward, [40, 44, 38, 42, 46, 42, 40, 41])
    wear(ward, [40] * 3, person(ward, "other"))
    Band.objects.filter(pk=ward.band.pk).update(placement="waist")
    wear(ward, [15, 16, 14, 15], first=day(9))
    monkeypatch.setattr(Facility, "today", lambda facility: day(13))
    check(ward.resident)
    flag = "these days were recorded on the waist at 50 Hz, and the earlier ones on the wrist"
    assert flag in text(page(ward, "today"))
    assert all(each["recorded_differently"] for each in api(ward, "api-flag-list")["results"])
    for route, words in [
        ("resident", "8 on the wrist at 50 Hz; 4 on the waist at 50 Hz"),
        ("dose-comparison", "period 1 on the wrist at 50 Hz; period 2 on the waist at 50 Hz"),
        ("report", "do not put it down to the dose"),
    ]:
        assert words in text(page(ward, route, ward.resident, **DATES))
    assert "not all those of Simulated resident of home." in text(
        page(ward, "compare-doses", **DATES)
    )
    earlier = page(ward, "compare-doses", first=day(1), last=day(8))
    assert "were recorded" not in text(earlier)
