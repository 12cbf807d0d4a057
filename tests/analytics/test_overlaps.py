"""Uploads that overlap, and a log that spans a change of wearer."""

import gzip
from datetime import UTC, datetime, timedelta, timezone
from functools import cache
from itertools import cycle

import pytest

from alerts.models import Alert
from carecenter.demo.signals import FALL_AT_S, FALL_LOG_S, fall_log
from devices.models import WearPeriod
from residents.models import Wearer
from tests.support.logs import NOON, acceleration_csv

DAY = "2026-03-02"
FALLS_S = [FALL_AT_S + minute * FALL_LOG_S for minute in range(3)]
# Three minutes with a fall in each, as Unix ms, x, y, z.
ROWS = [
    (round(1000 * float(time)), *map(float, xyz))
    for minute in range(3)
    for line in fall_log(NOON + timedelta(minutes=minute), minute, 20).decode().split()[1:]
    for time, *xyz in [line.split(",")]
]


def rows_of(from_s, to_s):
    return ROWS[round(50 * from_s) : round(50 * to_s)]


def tally(from_s, to_s):
    """Observed and movement slots, straight from the rule."""
    rows = rows_of(from_s, to_s)
    moving = {ms // 2000 for ms, x, y, z in rows if x * x + y * y + z * z > 1.1**2}
    return len({ms // 2000 for ms, *_ in rows}), len(moving)


def iso(ms, zone=UTC):
    return datetime.fromtimestamp(ms / 1000, zone).isoformat(timespec="milliseconds")


def clean(rows, zone=UTC):
    return "time,x,y,z\n" + "".join(f"{iso(ms, zone)},{x},{y},{z}\n" for ms, x, y, z in rows)


def unix_ms(rows):
    return "".join(f"{ms},{x},{y},{z}\n" for ms, x, y, z in rows)


def milli_g_with_decimal_commas(rows):
    lines = (";".join([str(ms), *(f"{1000 * g:.1f}" for g in xyz)]) for ms, *xyz in rows)
    return "\n".join(["Time;X;Y;Z", *lines, ""]).replace(".", ",")


FORMS = {
    "clean": clean,
    "Unix ms": unix_ms,
    "gzip": clean,
    "another offset": lambda rows: clean(rows, timezone(timedelta(hours=8))),
    "milli-g": milli_g_with_decimal_commas,
    "newest first": lambda rows: unix_ms(rows[::-1]),
}


@cache
def log_of(from_s, to_s, form="clean"):
    content = FORMS[form](rows_of(from_s, to_s)).encode()
    return gzip.compress(content, 1) if form == "gzip" else content


def falls(**which):
    alerts = Alert.objects.filter(**which).order_by("occurred_at")
    return [round((alert.occurred_at - NOON).total_seconds()) for alert in alerts]


def hand_over(ward, at_s):
    """From the ward's resident to another, who is returned."""
    moment, wearer = NOON + timedelta(seconds=at_s), ward.add(Wearer, name="Simulated next")
    WearPeriod.objects.update(end=moment)
    ward.add(WearPeriod, band=ward.band, wearer=wearer, start=moment)
    return wearer


@pytest.mark.parametrize(("form", "order"), [*zip(FORMS, cycle([1, -1])), ("Unix ms", 1)])
def test_two_that_overlap_count_each_slot_and_fall_once(ward, form, order):
    # Both are cut within a slot.
    for content in [log_of(0, 111), log_of(61, 180, form)][::order]:
        assert ward.upload(content).falls.count() == 2
    assert (ward.days(), falls()) == ({DAY: tally(0, 180)}, FALLS_S)
    assert [a.detections.count() for a in Alert.objects.order_by("occurred_at")] == [1, 2, 1]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("part", [(0, 80.1), (79.9, 180)])
def test_a_part_of_a_log_adds_nothing_even_if_it_is_cut_in_a_fall(ward, part, order):
    for content in [log_of(0, 180), log_of(*part, "Unix ms")][::order]:
        assert ward.upload(content, units="g").status == "done"
    assert (ward.days(), falls()) == ({DAY: tally(0, 180)}, FALLS_S)


def test_one_log_fills_the_gap_in_another(ward):
    ward.upload(acceleration_csv("Ms____sM"))
    assert ward.days() == {DAY: (4, 2)}
    ward.upload(acceleration_csv("sMMsss", NOON + timedelta(seconds=2), rate_hz=25))
    assert ward.days() == {DAY: (8, 4)}


@pytest.mark.parametrize(("at_s", "hers"), [(78, 1), (82, 2)])
def test_a_log_that_spans_a_change_of_wearer_gives_each_their_own(ward, at_s, hers):
    later = hand_over(ward, at_s)
    ward.upload(log_of(0, 180))
    assert (ward.days(), ward.days(later)) == ({DAY: tally(0, at_s)}, {DAY: tally(at_s, 180)})
    assert (falls(wearer=ward.resident), falls(wearer=later)) == (FALLS_S[:hers], FALLS_S[hers:])


def test_overlapping_logs_across_a_change_within_a_slot_give_that_slot_to_the_next_wearer(ward):
    later = hand_over(ward, 71)
    ward.upload(log_of(61, 180, "Unix ms"))
    ward.upload(log_of(0, 111))
    assert (ward.days(), ward.days(later)) == ({DAY: tally(0, 70)}, {DAY: tally(70, 180)})
    assert (falls(wearer=ward.resident), falls(wearer=later)) == (FALLS_S[:1], FALLS_S[1:])


def test_the_time_between_two_wearers_is_nobodys_but_its_fall_is_raised(ward):
    later = hand_over(ward, 120)
    WearPeriod.objects.filter(wearer=ward.resident).update(end=NOON + timedelta(seconds=60))
    ward.upload(log_of(0, 180))
    assert (ward.days(), ward.days(later)) == ({DAY: tally(0, 60)}, {DAY: tally(120, 180)})
    assert [falls(wearer=who) for who in (ward.resident, None, later)] == [[s] for s in FALLS_S]
