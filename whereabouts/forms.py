from datetime import date, timedelta

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from residents.models import Facility
from ui.forms import DateInput

_USUAL_DAYS, _MOST_DAYS = 7, 3 * 366
_YEARS = range(1970, 2101)


class DaysFilter(forms.Form):
    """A range of local days. Always bound: what the address leaves out makes it a week."""

    first = forms.DateField(label=_("From"), widget=DateInput)
    last = forms.DateField(label=_("To"), widget=DateInput)

    def __init__(self, query: QueryDict, facility: Facility) -> None:
        data = {"last": query.get("last") or facility.today().isoformat()}
        super().__init__(data)
        data["first"] = query.get("first") or self._week_before(data["last"], facility).isoformat()

    @property
    def dates(self) -> tuple[date, date]:
        return self.cleaned_data["first"], self.cleaned_data["last"]

    def clean(self) -> None:
        if self.errors:
            return
        first, last = self.dates
        if first.year not in _YEARS or last.year not in _YEARS:
            raise forms.ValidationError(_("Check the year."))
        if last < first:
            raise forms.ValidationError({"last": _("This cannot be before the first day.")})
        if (last - first).days > _MOST_DAYS:
            raise forms.ValidationError(_("Choose three years or less."))

    def _week_before(self, typed: str, facility: Facility) -> date:
        week = timedelta(days=_USUAL_DAYS - 1)
        try:
            last: date = self.fields["last"].clean(typed)
            return last - week
        except (forms.ValidationError, OverflowError):
            return facility.today() - week
