"""Daily doses as the rows of a table, for the page, its CSV and the API."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from residents.medication.courses import Course


class DailyDose(NamedTuple):
    date: date
    drug: str
    unit: str
    ordered: Decimal
    regular: Decimal
    as_needed: Decimal
    total: Decimal


def daily_doses(courses: Iterable[Course], first: date, last: date) -> list[DailyDose]:
    """A row for each day and course with an order in force, earliest first."""
    rows = []
    for course in courses:
        doses = course.doses(first, last)
        columns = (doses.ordered, doses.regular, doses.as_needed, doses.total)
        for index in ((doses.ordered > 0) | doses.may_have_as_needed).nonzero()[0].tolist():
            figures = (Decimal(str(column[index])) for column in columns)
            rows.append(DailyDose(first + timedelta(index), course.drug, course.unit, *figures))
    return sorted(rows, key=lambda row: row.date)
