from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from silence.hours import LONG_AGO, always, care_began, day_in_words, parse_day

LONDON = ZoneInfo("Europe/London")
NIGHTS = ["22:00-06:00"] * 7
WEEKDAYS = ["08:00-17:00"] * 5 + ["", ""]


def utc(text):
    return text and datetime.fromisoformat(f"2026-{text}Z")


@pytest.mark.parametrize(
    ("week", "now", "began"),
    [
        (WEEKDAYS, "03-06T08:00", "03-06T08:00"),
        (WEEKDAYS, "03-06T17:00", None),
        (WEEKDAYS, "03-07T12:00", None),
        (WEEKDAYS, "03-30T07:30", "03-30T07:00"),
        (NIGHTS, "03-29T04:59", "03-28T22:00"),
        (NIGHTS, "03-29T05:00", None),
        (NIGHTS, "10-25T05:59", "10-24T21:00"),
        (["00:00-01:30"] * 7, "10-25T01:15", "10-24T23:00"),
        (["08:00-24:00", "all day", "00:00-12:00", *[""] * 4], "03-04T11:00", "03-02T08:00"),
    ],
)
def test_care_hours_are_local_over_midnight_and_clock_changes(week, now, began):
    assert care_began([*map(parse_day, week)], LONDON, utc(now)) == utc(began)


@given(
    st.sampled_from(["03-28", "10-24", "04-04", "09-05", "10-03"]),
    st.integers(0, 48 * 60),
    st.sampled_from(["Europe/London", "America/Santiago", "Australia/Lord_Howe", "Pacific/Apia"]),
)
def test_the_default_has_no_gap_at_any_clock_change(day, minute, zone):
    now = utc(f"{day}T00:00").astimezone(UTC) + timedelta(minutes=minute)
    assert care_began(always(), ZoneInfo(zone), now) == LONG_AGO


@pytest.mark.parametrize("text", ["", "all day", "08:00-12:00, 22:00-06:00", "20:00-00:00"])
def test_hours_are_shown_as_they_were_written(text):
    assert day_in_words(parse_day(text)) == text
