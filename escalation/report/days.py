from datetime import date, datetime, time, timedelta

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from residents.models import Facility
from ui.forms import DateInput

_USUAL_DAYS, _MOST_DAYS = 30, 3 * 366
_YEARS = range(1970, 2101)


class DaysForm(forms.Form):
    """Local days, both included. Whatever the address leaves out takes its default."""

    first = forms.DateField(label=_("From"), widget=DateInput)
    last = forms.DateField(label=_("To"), widget=DateInput)

    def __init__(self, query: QueryDict, facility: Facility) -> None:
        last = query.get("last") or facility.today().isoformat()
        try:
            usual = date.fromisoformat(last) - timedelta(days=_USUAL_DAYS - 1)
        except (ValueError, OverflowError):
            usual = facility.today()
        super().__init__({"first": query.get("first") or usual.isoformat(), "last": last})

    def clean(self) -> None:
        for name, day in list(self.cleaned_data.items()):
            if day.year not in _YEARS:
                self.add_error(name, gettext("Check the year."))
        if self.errors:
            return
        days = (self.cleaned_data["last"] - self.cleaned_data["first"]).days
        if days < 0:
            self.add_error("last", gettext("This cannot be before the first day."))
        elif days > _MOST_DAYS:
            self.add_error("first", gettext("Choose three years or less."))


def span_of(facility: Facility, first: date, last: date) -> tuple[datetime, datetime]:
    """From the first midnight up to, and without, the one after the last day."""
    start, end = (datetime.combine(day, time(), facility.zone) for day in (first, last))
    return start, end + timedelta(days=1)
