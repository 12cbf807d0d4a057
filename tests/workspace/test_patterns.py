"""The footprint, the heat map, class against nap and the histogram."""

import statistics
from datetime import time

import pytest

from tests.workspace.people import api, day, figures, page, rows, text, wear

DATES = {"first": day(1), "last": day(45)}


def centre_day(in_class, in_nap):
    return [in_class] * 24 + [in_nap] * 18 + [in_class] * 24


def patterns(ward, **query):
    return api(ward, "api-patterns", ward.resident, **DATES, **query)["patterns"]


def test_class_and_nap_are_paired_by_day(ward):
    counts = [(90, 15), (75, 30), (60, 0), (105, 15), (90, 45), (75, 15)]
    wear(ward, [*(centre_day(*each) for each in counts), [150] * 24])
    found = patterns(ward)["class_and_nap"]
    in_class, in_nap = [60, 50, 40, 70, 60, 50], [10, 20, 0, 10, 30, 10]
    assert found["paired_days"] == 6
    assert found["class_percent"] == pytest.approx(55)
    assert found["class_sd"] == pytest.approx(statistics.stdev(in_class))
    assert found["nap_sd"] == pytest.approx(statistics.stdev(in_nap))
    assert found["interval_low"] < found["difference"] == pytest.approx(55 - 80 / 6)
    assert (found["nights"], found["night_percent"]) == (0, None)
    chart = figures(page(ward, "patterns", ward.resident, **DATES))[2]
    assert chart.data[0].y[:6] == (60, 10, None, 50, 20, None)
    assert chart.data[0].y[-3:] == (100, None, None)


def test_the_night_shows_where_the_band_is_worn_all_day(ward):
    wear(ward, [[3] * 72 + [60] * 192 + [15] * 24] * 2, opens=time(0))
    assert patterns(ward)["class_and_nap"]["night_percent"] == pytest.approx((6 * 2 + 2 * 10) / 8)
    assert "At night: 4% over 2 nights." in text(page(ward, "patterns", ward.resident, **DATES))


def test_the_histogram_sums_to_one_and_leaves_out_the_nap_unless_asked(ward):
    wear(ward, [[0, 7, 8, 150] * 6 + [0] * 18 + [75] * 24] * 5)
    histogram = patterns(ward)["histogram"]
    assert {bar["from_percent"]: bar["share"] for bar in histogram["bars"] if bar["count"]} == {
        0: 0.25,
        5: 0.125,
        50: 0.5,
        95: 0.125,
    }
    assert histogram["zero_zone"] == {
        "n": 240,
        "share": 0.25,
        "too_few": False,
        "never_rests": False,
    }
    assert patterns(ward)["class_and_nap"]["zero_zone"] == histogram["zero_zone"]
    everything = patterns(ward, leave_out="nothing")["histogram"]["zero_zone"]
    assert (everything["n"], everything["share"]) == (330, pytest.approx(30 / 66))
    download = rows(page(ward, "patterns", ward.resident, csv="histogram", **DATES))
    assert sum(float(bar["share"]) for bar in download) == 1


@pytest.mark.parametrize(
    ("days", "said", "unsaid"), [(4, "too small", "ever rests"), (5, "ever rests", "too small")]
)
def test_never_resting_is_flagged_only_on_enough_values(ward, days, said, unsaid):
    wear(ward, [centre_day(60, 0)] * days)
    words = text(page(ward, "patterns", ward.resident, **DATES))
    assert f"(n = {48 * days})" in words
    assert said in words
    assert unsaid not in words


def test_the_footprint_holds_the_latest_month_against_the_earlier_over_the_same_hours(ward):
    wear(ward, [[30, 60, 90] + [150] * 12, [90] * 3], first=day(30))
    wear(ward, [[15, 30, 45]], first=day(33))
    april, march = patterns(ward)["footprints"]
    assert april["means"] == [{"time": "10:00", "n": 3, "mean_percent": 20}]
    assert march["means"][:2] == [
        {"time": "10:00", "n": 6, "mean_percent": 50},
        {"time": "10:15", "n": 3, "mean_percent": 100},
    ]
    shown = page(ward, "patterns", ward.resident, **DATES)
    assert "Apr 2026 averaged 20% and Mar 2026 50%" in text(shown)
    assert figures(shown)[0].data[0].y == (10, 20, 30)
    values = rows(page(ward, "patterns", ward.resident, csv="five-minutes", **DATES))
    assert values[-1] == {"date": "2026-04-02", "time": "10:10", "activity_percent": "30.0"}


def test_the_heat_map_keeps_a_gap_apart_from_rest(ward):
    wear(ward, [[0] * 12 + [75] * 12, None, [30] * 12])
    dates = {"first": day(1), "last": day(3)}
    (heat_map,) = figures(page(ward, "patterns", ward.resident, **dates))[1].data
    assert heat_map.y == ("10:00", "11:00")
    assert [list(hour) for hour in heat_map.z] == [[0, None, 20], [50, None, None]]
    hours = rows(page(ward, "patterns", ward.resident, csv="hours", **dates))
    assert [(row["10:00"], row["11:00"]) for row in hours] == [("0.0", "50.0"), ("20.0", "")]
