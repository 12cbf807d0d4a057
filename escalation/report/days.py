from datetime import date, datetime, time, timedelta

from django.http import QueryDict

from residents.models import Facility
from ui.dates import RecentDatesForm

_USUAL_DAYS = 30


def days_form(query: QueryDict, facility: Facility) -> RecentDatesForm:
    return RecentDatesForm(query, facility.today(), _USUAL_DAYS)


def span_of(facility: Facility, first: date, last: date) -> tuple[datetime, datetime]:
    """From the first midnight up to, and without, the one after the last day."""
    start, end = (datetime.combine(day, time(), facility.zone) for day in (first, last))
    return start, end + timedelta(days=1)
