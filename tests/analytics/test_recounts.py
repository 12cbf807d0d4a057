"""Recounts go a month at a time, while other workers and corrections go on beside them."""

from datetime import UTC, date, datetime, timedelta
from unittest.mock import Mock

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import recounts
from analytics.days import count_days
from analytics.models import PendingRecount
from analytics.recounts import recount_now, request_recount
from analytics.series import series_of
from devices.wear import save_period
from tests.support.logs import counts_csv

MONTH_ENDS = [datetime(2026, month, 1, tzinfo=UTC) for month in (2, 3, 6)]


@pytest.fixture
def ward(ward):
    for midnight in MONTH_ENDS:
        ward.upload(counts_csv([30, 60], midnight - timedelta(minutes=5)))
    return ward


def stored(ward):
    """The days as their rows have them, which the packed months must agree with."""
    days = {day.date: day.observed_slots for day in ward.resident.days.all()}
    series = series_of(ward.resident)
    packed = zip(map(date.fromordinal, series.ordinals), series.observed_slots(), strict=True)
    assert list(packed) == list(days.items())
    return days


def wear(ward, start, end=None):
    ward.period.start, ward.period.end = start, end
    save_period(ward.period)


def test_only_months_with_data_are_counted_and_the_latest_first(ward, monkeypatch):
    monkeypatch.setattr(recounts, "count_days", counting := Mock(wraps=count_days))
    request_recount([ward.resident.pk] * 3, None, None)
    recount_now(ward.resident.pk)
    assert [call.args[1].month for call in counting.call_args_list] == [6, 5, 3, 2, 1]
    assert (len(stored(ward)), PendingRecount.objects.count()) == (6, 0)


def test_a_recount_that_is_cut_short_goes_on_where_it_stopped(ward, monkeypatch):
    def crash_in_march(wearer, first, last):
        assert first.month != 3
        return count_days(wearer, first, last)

    wear(ward, MONTH_ENDS[-1] + timedelta(days=9))
    with monkeypatch.context() as patched, pytest.raises(AssertionError):  # noqa: PT012
        patched.setattr(recounts, "count_days", crash_in_march)
        recount_now(ward.resident.pk)
    assert max(stored(ward)) == date(2026, 3, 1)
    assert ward.days() == stored(ward) == {}


@pytest.mark.one_database
@settings(max_examples=12)
@given(
    interrupted=st.integers(0, 4),
    start=st.sampled_from(MONTH_ENDS),
    zone=st.sampled_from(["UTC", "Pacific/Auckland", "America/Denver"]),
)
def test_days_counted_before_a_correction_never_replace_those_after(ward, interrupted, start, zone):
    calls = []

    def overtaken(*arguments):
        counted = count_days(*arguments)
        calls.append(arguments)
        if len(calls) == interrupted + 1:
            wear(ward, start)
            recount_now(ward.resident.pk)  # as another worker
        return counted

    with transaction.atomic(), pytest.MonkeyPatch.context() as patched:
        ward.set_zone(zone)
        patched.setattr(recounts, "count_days", overtaken)
        request_recount([ward.resident.pk] * 2, None, None)
        recount_now(ward.resident.pk)
        if len(calls) <= interrupted:
            wear(ward, start)
            recount_now(ward.resident.pk)
        expected = {}
        for moment in (at - timedelta(minutes=m) for at in MONTH_ENDS for m in (5, 0)):
            day = moment.astimezone(ward.facility.zone).date()
            expected |= {day: expected.get(day, 0) + 150} if moment >= start else {}
        assert stored(ward) == expected
        transaction.set_rollback(True)
