"""A log's details in the ward's words."""

from typing import Any, NamedTuple

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.clues import Column, columns_of
from analytics.details import FIELD_OF, Details
from devices.models import BandLog
from ui.templatetags.wording import when_exactly

QUESTIONS = {
    "columns": _("Which column is which?"),
    "date_order": _("Which way round are the dates?"),
    "rate": _("How many samples a second did the band record?"),
    "units": _("Which units is the file in?"),
    "start": _("When did the recording begin?"),
}
SUBJECTS = {
    "columns": _("Columns"),
    "date_order": _("Dates"),
    "rate": _("Rate"),
    "units": _("Units"),
    "start": _("Start"),
}
UNIT_NAMES = {"g": "g", "mg": _("milli-g"), "m/s2": "m/s²", "counts": _("Raw sensor counts")}
ORDER_NAMES = {
    "day-first": _("Day, month, year"),
    "month-first": _("Month, day, year"),
    "year-first": _("Year, month, day"),
}
ROLE_NAMES = {
    "time": _("Time"),
    "x": _("Acceleration x"),
    "y": _("Acceleration y"),
    "z": _("Acceleration z"),
    "date": _("Date"),
    "movement_count": _("Movement count"),
}


class Answer(NamedTuple):
    detail: str
    subject: str
    # One for each line.
    words: list[str]
    is_remembered: bool


def answers_of(log: BandLog) -> list[Answer]:
    stated = Details.in_force(log).stated()
    return [
        answer_in_words(log, detail, stated[name])
        for detail, name in FIELD_OF.items()
        if name in stated
    ]


def answer_in_words(log: BandLog, detail: str, value: Any) -> Answer:
    if detail == "columns":
        words = _columns_in_words(value, columns_of(log))
    elif detail == "rate":
        words = [gettext("%g samples a second") % value]
    elif detail == "start":
        words = [when_exactly(value)]
    else:
        words = [str((UNIT_NAMES | ORDER_NAMES)[value])]
    return Answer(detail, str(SUBJECTS[detail]), words, FIELD_OF[detail] in log.remembered_details)


def column_name(column: Column) -> str:
    name = gettext("Column %d") % column.number
    return f"{name} “{column.name}”" if column.name else name


def column_meant(stated: str | int, columns: list[Column]) -> Column | None:
    """As the reader takes it: a name if there is one like it, or else a number."""
    text = str(stated).strip().casefold()
    named = [c for c in columns if isinstance(stated, str) and c.name.casefold() == text]
    return next(iter(named or [c for c in columns if str(c.number) == text]), None)


def _columns_in_words(stated: dict[str, str | int], columns: list[Column]) -> list[str]:
    meant = {role: column_meant(stated[role], columns) for role in ROLE_NAMES if role in stated}
    return [
        f"{ROLE_NAMES[role]}: {(column.name or column_name(column)) if column else stated[role]}"
        for role, column in meant.items()
    ]
