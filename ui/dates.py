"""Choosing a range of local days, both included."""

from datetime import date, timedelta

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from ui.forms import DateInput

_MOST_DAYS = 3 * 366
_EARLIEST, _LATEST = date(1969, 1, 1), date(2101, 1, 1)


class DatesForm(forms.Form):
    first = forms.DateField(label=_("From"), widget=DateInput)
    last = forms.DateField(label=_("To"), widget=DateInput)

    def clean(self) -> None:
        for name in ("first", "last"):
            if not _EARLIEST <= self.cleaned_data.get(name, _EARLIEST) <= _LATEST:
                self.add_error(name, _("Check the year."))
        if self.errors:
            return
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        if last < first:
            raise forms.ValidationError({"last": _("This cannot be before the first day.")})
        if (last - first).days > _MOST_DAYS:
            raise forms.ValidationError(_("Choose three years or less."))


class RecentDatesForm(DatesForm):
    """Always bound: what the address leaves out makes it `usual_days` long, or end today."""

    def __init__(self, query: QueryDict, today: date, usual_days: int) -> None:
        last = query.get("last") or today.isoformat()
        try:
            first = self.base_fields["last"].clean(last) - timedelta(days=usual_days - 1)
        except (forms.ValidationError, OverflowError):
            first = today  # the error is then of the last day alone
        super().__init__({"first": query.get("first") or first.isoformat(), "last": last})

    @property
    def dates(self) -> tuple[date, date]:
        return self.cleaned_data["first"], self.cleaned_data["last"]
