"""A wearer's medication tab, and its tables as CSV."""

from collections import defaultdict
from datetime import date, datetime, timedelta
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from residents.medication import Course, courses_for, drug_key
from residents.medication.checks import mixed_units_text, overlaps
from residents.medication.daily import DailyDose, daily_doses
from residents.medication.rounds import days_of
from residents.models import Administration, MedicationOrder, Wearer
from ui.downloads import csv_download
from ui.paging import page_of
from ui.templatetags.wording import amount

_DAYS_SHOWN = 7
_RECORDS_A_PAGE = 10
_viewing = requires(Permission.VIEW_ACTIVITY)


@_viewing
def medication(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer, today = access.get(Wearer, pk), access.facility.today()
    first = today - timedelta(_DAYS_SHOWN - 1)
    courses = courses_for([wearer], first, today)[wearer.pk]
    orders = list(wearer.orders.select_related("entered_by", "withdrawn_by"))
    standing = [order for order in orders if not order.withdrawn_at]
    current = [order for order in standing if (order.end or today) >= today]
    found = [overlap for course in courses for overlap in overlaps(course.orders)]
    context = {
        "title": _("Medication"),
        "wearer": wearer,
        "day": today,
        "is_today": True,
        "warnings": [*_mixed_units(courses), *(each for each in found if each.covers(today))],
        "other_overlaps": [each for each in found if not each.covers(today)],
        "entries": days_of([order for order in standing if order.covers(today)], today),
        "current": sorted(current, key=lambda order: (drug_key(order.drug), order.start)),
        "ended": [order for order in standing if order not in current],
        "withdrawn": [order for order in orders if order.withdrawn_at],
        "week": _week(courses, first, today),
        "page": page_of(request, _records(wearer), _RECORDS_A_PAGE),
    }
    return render(request, "residents/medication.html", context)


@_viewing
def orders_csv(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    orders = access.get(Wearer, pk).orders.select_related("entered_by", "withdrawn_by")
    header = ["drug", "dose", "unit", "times_per_day", "as_needed", "start", "end", "note"]
    header += ["status", "entered_at", "entered_by", "withdrawn_at", "withdrawn_by"]
    return csv_download("medication-orders.csv", header, map(_order_row, orders))


@_viewing
def administrations_csv(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    records = _records(access.get(Wearer, pk))
    header = ["day", "time", "drug", "dose_number", "outcome", "amount", "unit", "note"]
    header += ["status", "recorded_at", "recorded_by", "withdrawn_at", "withdrawn_by"]
    return csv_download("administrations.csv", header, map(_record_row, records))


@_viewing
def daily_doses_csv(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer, today = access.get(Wearer, pk), access.facility.today()
    courses = courses_for([wearer], date.min, today)[wearer.pk]
    first = min((course.began for course in courses), default=today)
    rows = ([*row[:3], *map(amount, row[3:])] for row in daily_doses(courses, first, today))
    return csv_download("daily-doses.csv", DailyDose._fields, rows)


def _records(wearer: Wearer) -> QuerySet[Administration]:
    records = Administration.objects.filter(order__wearer=wearer)
    return records.prefetch_related("order", "recorded_by", "withdrawn_by")


def _mixed_units(courses: list[Course]) -> list[str]:
    by_drug = defaultdict(list)
    for course in courses:
        by_drug[course.key].append(course)
    return [
        mixed_units_text(same[0].drug, [course.unit for course in same])
        for same in by_drug.values()
        if len(same) > 1
    ]


def _week(courses: list[Course], first: date, last: date) -> dict[str, object]:
    shown = [course for course in courses if course.runs_within(first, last)]
    columns = [{row.date: row for row in daily_doses([course], first, last)} for course in shown]
    days = [last - timedelta(back) for back in range(_DAYS_SHOWN)]
    return {
        "courses": shown,
        "rows": [(day, [column.get(day) for column in columns]) for day in days],
    }


def _order_row(order: MedicationOrder) -> list[object]:
    status = (order.withdrawal_reason or "withdrawn") if order.withdrawn_at else "standing"
    return [
        *(order.drug, amount(order.dose), order.unit, order.times_per_day),
        *("yes" if order.as_needed else "no", order.start, order.end, order.note, status),
        *_signed(order.entered_at, order.entered_by),
        *_signed(order.withdrawn_at, order.withdrawn_by),
    ]


def _record_row(record: Administration) -> list[object]:
    given = (amount(record.amount), record.unit) if record.amount else ("", "")
    return [
        *(record.day, record.time, record.order.drug, record.dose_number, record.outcome),
        *(*given, record.note, "withdrawn" if record.withdrawn_at else "standing"),
        *_signed(record.recorded_at, record.recorded_by),
        *_signed(record.withdrawn_at, record.withdrawn_by),
    ]


def _signed(moment: datetime | None, user: object) -> tuple[str, str]:
    if moment is None:
        return "", ""
    return timezone.localtime(moment).isoformat(timespec="seconds"), str(user)
