from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pytest

from motion import LogError, MissingDetail
from motion.readers._time import jumps as _jumps
from motion.readers._time import pace as _pace
from tests.motion.readers.recordings import (
    DAY,
    HOUR,
    SECOND,
    Recording,
    analysed,
    assert_finds_the_fall,
    assert_reads_as,
    blocks,  # noqa: F401
    counts,
    fall,
    iso,
    read,
    resting,
    unix_us,
)
from tests.support.logs import NOON, analyse

pytestmark = pytest.mark.usefixtures("blocks")
both_kinds = pytest.mark.parametrize("make", [fall, counts])
LONDON = ZoneInfo("Europe/London")
NOON_US = unix_us(NOON)
UNITS_US = {"s": 1e6, "ms": 1e3, "us": 1, "ns": 1e-3}
# The moments at which the clocks went forward and back in 2026.
CHANGES = {
    "Europe/London": ("03-29T01:00", "10-25T01:00"),
    "America/St_Johns": ("03-08T05:30", "11-01T04:30"),
    "America/Santiago": ("09-06T04:00", "04-05T03:00"),
    "Australia/Lord_Howe": ("10-03T15:30", "04-04T15:00"),
}


def numbers(times_us, unit):
    return times_us * 1000 if unit == "ns" else times_us / UNITS_US[unit]


def change_of(zone, back):
    return datetime.fromisoformat(f"2026-{CHANGES[zone][back]}Z")


def night(zone, back):
    return counts(change_of(zone, back) - timedelta(hours=50))


def wall_csv(log, zone):
    return log.csv(iso(log.on_the_wall(ZoneInfo(zone)).times_us))


@both_kinds
@pytest.mark.parametrize("unit", UNITS_US)
def test_unix_time_is_read_in_any_unit(make, unit):
    assert assert_reads_as(make(), make().csv(numbers(make().times_us, unit))) == ""


@both_kinds
@pytest.mark.parametrize(("unit", "since_s"), [("s", 7), ("ms", 150_000), ("us", 400), ("ns", 0)])
def test_time_since_a_start_is_not_taken_for_a_date(make, unit, since_s):
    log = make().moved(-NOON_US)
    content = log.csv(numbers(log.times_us + since_s * SECOND, unit))
    assert_reads_as(make(), content, start=NOON)


def test_nanoseconds_since_a_phone_was_started_are_no_unix_microseconds():
    since_ns = (fall().times_us - NOON_US + 19 * DAY) * 1000 + 123_457
    found = read(fall().csv(since_ns))
    assert not found.has_clock
    assert found.signal.times_us[-1] == 59_980_000


def test_a_column_that_counts_rows_keeps_its_gaps():
    log = fall()[np.r_[:400, 600:3000]]
    assert_reads_as(log, log.csv((log.times_us - NOON_US) // 20_000 + 1), rate_hz=50, start=NOON)


@both_kinds
def test_offsets_may_change_from_row_to_row_or_be_left_out(make):
    log = make()
    which = np.arange(len(log)) // 7 % 4
    offsets_us = np.array([0, 5.5 * HOUR, -8 * HOUR, 9 * HOUR], np.int64)[which]
    times = iso(log.times_us + offsets_us, pa.array(["Z", "+05:30", "-0800", ""]).take(which))
    assert assert_reads_as(log, log.csv(times), zone=ZoneInfo("Asia/Tokyo")) == ""


@pytest.mark.parametrize("zone", CHANGES)
@pytest.mark.parametrize("back", [False, True])
def test_counts_run_on_through_the_night_that_the_clocks_change(zone, back):
    log, order = night(zone, back), -1 if zone.startswith("America") else 1
    assert assert_reads_as(log, wall_csv(log[::order], zone), zone=ZoneInfo(zone)) == ""


@pytest.mark.parametrize("zone", ["Europe/London", "Australia/Lord_Howe"])
@pytest.mark.parametrize("back", [False, True])
def test_a_fall_as_the_clocks_change_is_in_one_piece(zone, back):
    log = fall().moved(unix_us(change_of(zone, back)) - 20 * SECOND - NOON_US)
    assert assert_reads_as(log, wall_csv(log, zone), zone=ZoneInfo(zone)) == ""


@pytest.mark.parametrize(
    "rows",
    [np.r_[:1500, :1500], np.r_[:596, 590:1500], np.r_[:610, 603:1500], np.r_[:604, 596:1500]],
    ids=["all", "in the first hour", "in the second hour", "across the change"],
)
def test_a_stretch_sent_twice_is_not_taken_for_the_repeated_hour(rows):
    log = night("Europe/London", back=True)
    assert_reads_as(log, wall_csv(log[rows], "Europe/London"), zone=LONDON)


def test_shuffled_counts_fill_both_of_the_repeated_hours():
    log = night("Europe/London", back=True)
    found = read(wall_csv(log.shuffled(), "Europe/London"), zone=LONDON)
    assert found.signal.times_us.tolist() == log.times_us.tolist()
    assert "may be an hour out" in found.warnings[0]


@pytest.mark.parametrize("reset_rows", [0, 20])
def test_a_band_that_does_not_change_its_clock_keeps_its_first_offset(reset_rows):
    log = night("Europe/London", back=False)
    reset = log.moved(-log.times_us[0], slice(reset_rows))  # London was an hour ahead in 1970
    assert "skipped" in assert_reads_as(log, log.csv(iso(reset.times_us)), zone=LONDON)


@pytest.mark.parametrize("tick_s", [1, 60])
def test_stamps_cut_to_whole_seconds_or_minutes_are_spread_out(tick_s, monkeypatch):
    monkeypatch.setattr(_pace, "_STRETCH_ROWS", 4 * 50 * tick_s)
    log = fall() + fall().moved(60 * SECOND) + fall().moved(120 * SECOND)
    log = log[25:-10]
    assert_reads_as(log, log.cut_to(tick_s * SECOND), rate_hz=100)


@pytest.mark.parametrize(
    ("burst_rows", "apart_us"), [(5, 1000), (25, 0), (50, 1000), (250, 100), (500, 1000)]
)
def test_rows_stamped_in_bursts_give_the_same_fall(burst_rows, apart_us, monkeypatch):
    monkeypatch.setattr(_pace, "_STRETCH_ROWS", 4 * burst_rows)
    log, places = fall(), np.arange(3000) % burst_rows
    analysis = analysed(log.moved(places * (apart_us - 20_000)))
    assert_finds_the_fall(analysis)
    assert analysis.rate_hz == pytest.approx(50, rel=0.02)


@pytest.mark.parametrize("step_us", [0, 100])
def test_stamps_that_hardly_advance_ask_for_the_rate(step_us):
    log = fall().at(NOON_US + step_us * np.arange(3000))
    with pytest.raises(MissingDetail, match="hardly advance"):
        read(log)
    assert_reads_as(fall(), log, rate_hz=50, start=NOON)


@both_kinds
@pytest.mark.parametrize(("year", "doubt"), [(1970, "reset"), (2099, "future")])
def test_a_clock_that_is_wrong_from_the_start_is_doubted_and_can_be_replaced(make, year, doubt):
    log = make().moved(unix_us(datetime(year, 1, 1, tzinfo=UTC)) - NOON_US)
    assert doubt in analysed(log).clock_doubt
    assert assert_reads_as(make(), log, start=NOON) == ""


@both_kinds
@pytest.mark.parametrize(
    ("rows", "year", "as_numbers"),
    [
        (np.s_[:1010], 1970, True),
        (np.s_[1010:], 1970, False),
        (np.s_[1010:], 2099, True),
        (np.s_[400:1010], 2099, False),
    ],
)
def test_rows_of_a_clock_that_jumps_stay_beside_their_neighbours(make, rows, year, as_numbers):
    log = make()
    log = log.moved(unix_us(datetime(year, 1, 1, tzinfo=UTC)) - log.times_us[rows][0], rows)
    content = log.csv(log.times_us // 1000 if as_numbers else None)
    assert f"jumped to {year}" in assert_reads_as(make(), content)


def test_a_stretch_sent_twice_on_a_reset_clock_counts_once():
    log = fall().moved(-NOON_US, np.s_[900:])
    assert_reads_as(fall(), log[:2000] + log[1500:])


@both_kinds
@pytest.mark.parametrize("days", [-20_000, -9, 900_000])
def test_one_wild_stamp_is_put_back_in_its_place(make, days):
    assert "for 1 row." in assert_reads_as(make(), make().moved(days * DAY, 1000))


@pytest.mark.parametrize(("row", "wild_s"), [(0, -1e18), (1000, 1.7e9), (-1, 2**32 - 1)])
def test_a_wild_number_gives_no_clock_to_a_log_without_one(row, wild_s):
    times_s = (fall().times_us - NOON_US) / SECOND
    times_s[row] = wild_s
    assert "1 row" in assert_reads_as(fall(), fall().csv(times_s), start=NOON)


def test_a_wild_stamp_among_whole_seconds_stays_in_its_second():
    log = fall().cut_to(SECOND).moved(-400 * DAY, 1020)
    assert_reads_as(fall(), log)


def test_hundreds_of_stamps_of_zero_lose_no_row():
    log = fall()
    assert_reads_as(log, log.csv(np.where(np.arange(3000) % 10 == 5, 0, log.times_us // 1000)))


def test_a_clock_that_is_set_back_does_not_mix_two_stretches():
    log = fall().moved(-15 * SECOND, np.s_[1010:])
    assert "jump back by 15 s" in assert_reads_as(fall(), log[:2500] + log[2200:])


def test_a_clock_that_is_set_back_again_and_again_is_warned_of(monkeypatch):
    monkeypatch.setattr(_jumps, "_MOST_STEPS_BACK", 3)
    (warning,) = read(fall().moved(np.arange(3000) // 500 * -5 * SECOND)).warnings
    assert "jump back 5 times" in warning


def test_shuffled_rows_of_a_reset_clock_cannot_be_placed():
    with pytest.raises(LogError, match="some are of 1970"):
        read(fall().moved(-NOON_US, np.s_[2000:]).shuffled())


@pytest.mark.parametrize(("true_hz", "nominal_hz"), [(98.9, 100), (85.7, 86)])
@pytest.mark.parametrize("tick_us", [1000, SECOND])
def test_a_rate_other_than_the_nominal_one_does_not_drift(true_hz, nominal_hz, tick_us):
    """The first and the last seconds of a week."""
    rows = np.r_[:1500, round(7 * 86_400 * true_hz) + np.arange(1500)]
    log = fall().at(NOON_US + np.rint(rows * SECOND / true_hz).astype(np.int64))
    found = read(log.cut_to(tick_us), rate_hz=nominal_hz).signal
    assert np.abs(found.times_us - log.times_us).max() < 2 * SECOND / true_hz
    assert found.rate_hz == pytest.approx(true_hz, abs=0.2)


def test_rows_without_times_do_not_drift_at_a_rate_that_is_no_whole_number():
    log = resting([(0, 0, 1)], seconds_each=60)
    rows = np.r_[:750, round(7 * 86_400 * 85.7) + np.arange(750)]
    found = read(Recording(rows, log.values).csv(rows), rate_hz=85.7).signal
    assert np.abs(found.times_us - rows * SECOND / 85.7).max() <= 0.5


def test_a_short_year_that_may_come_first_is_asked_about_if_it_would_be_this_one():
    log = "time,movement_count\n26/03/19 12:00,5\n"
    assert analyse(log, received_at=datetime(2019, 4, 1, tzinfo=UTC)).start.year == 2019
    with pytest.raises(MissingDetail, match="26 March 2019 or 19 March 2026"):
        analyse(log, received_at=datetime(2026, 3, 20, tzinfo=UTC))
