"""Who is in an export, and under which pseudonyms."""

import secrets
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _

from analytics.labels import LabelledDays, labelled_days_for
from analytics.recordings import Recordings, recordings_for
from analytics.series import Series, series_for
from audit.trail import concerns
from exports.consent import consenting
from exports.falls import Falls, falls_for
from residents.medication import Course, courses_for, drug_key
from residents.models import Facility, MedicationOrder
from residents.schedule import spans_of

# No vowels, so no words, and no digits, which a spreadsheet could take for a number or a date.
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"
_CODE_LENGTH = 8


class NothingToExport(Exception):
    pass


@dataclass(frozen=True)
class Participant:
    """`first` and `last` are their own first and last day with activity or a fall."""

    code: str
    kind: str
    first: date
    last: date
    series: Series
    courses: list[Course]
    falls: Falls
    labelled: LabelledDays
    recordings: Recordings

    @property
    def days(self) -> int:
        return self.day_number(self.last)

    def day_number(self, day: date) -> int:
        return (day - self.first).days + 1


@dataclass(frozen=True)
class Study:
    participants: list[Participant]
    drug_codes: dict[str, str]  # by drug_key
    named_drugs: Collection[str]
    schedule: dict[str, list[tuple[int, int]]]  # each part's minutes of the day


def drug_keys(facility: Facility) -> list[str]:
    """The names that an export could show."""
    orders = MedicationOrder.objects.filter(wearer__in=consenting(facility), withdrawn_at=None)
    return sorted(set(map(drug_key, orders.order_by().values_list("drug", flat=True).distinct())))


def study_of(facility: Facility, first: date, last: date, named_drugs: Collection[str]) -> Study:
    participants = sorted(_participants(facility, first, last), key=lambda each: each.code)
    if not participants:
        raise NothingToExport(_("Nobody who has consented has activity or a fall on those days."))
    drugs = {course.key for each in participants for course in each.courses}
    drug_codes = dict(zip(drugs, random_codes("D", len(drugs)), strict=True))
    return Study(participants, drug_codes, named_drugs, spans_of(facility))


def _participants(facility: Facility, first: date, last: date) -> Iterable[Participant]:
    wearers = list(consenting(facility))
    if not wearers:
        raise NothingToExport(_("Nobody's consent is in force. Record consent first."))
    activity = series_for(wearers, first, last, hourly=True)
    courses = courses_for(wearers, first, last)
    falls = falls_for(wearers, first, last, facility.zone)
    labelled = labelled_days_for(wearers, first, last)
    recordings = recordings_for(wearers, first, last)
    included = []
    for wearer, code in zip(wearers, random_codes("P", len(wearers)), strict=True):
        series, own_falls = activity[wearer.pk], falls[wearer.pk]
        worn = series.ordinals[series.observed_slots() > 0].tolist()
        days = [*map(date.fromordinal, worn[:1] + worn[-1:]), *(day for day, _fall in own_falls)]
        if days:
            span = min(days), max(days)
            taken = [course for course in courses[wearer.pk] if course.runs_within(*span)]
            more = labelled[wearer.pk], recordings[wearer.pk]
            yield Participant(code, wearer.kind, *span, series, taken, own_falls, *more)
            included.append(wearer.pk)
    concerns(included)


def random_codes(prefix: str, count: int) -> list[str]:
    """Distinct and random. They are stored nowhere, so nothing leads back from one."""
    codes: dict[str, None] = {}
    while len(codes) < count:
        codes[f"{prefix}-{''.join(secrets.choice(_LETTERS) for _ in range(_CODE_LENGTH))}"] = None
    return list(codes)
