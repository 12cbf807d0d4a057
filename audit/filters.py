"""The filters of the trail's page, its CSV and its API."""

from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit.models import Entry, Member
from audit.reading import Names, entries_about, erased_in
from audit.trail import concerns
from residents.access import Access
from residents.accounts import colleagues
from ui.forms import DateInput

_YEARS = range(1970, 2101)


def _id_field(label: Any) -> forms.TypedChoiceField:
    errors = {"invalid_choice": _("Nobody in this facility has that id.")}
    return forms.TypedChoiceField(
        label=label, coerce=UUID, required=False, empty_value=None, error_messages=errors
    )


class TrailFilters(forms.Form):
    wearer = _id_field(_("Resident"))
    user = _id_field(_("User"))
    kind = forms.ChoiceField(
        label=_("What they did"), required=False, choices=[("", _("Anything")), *Entry.Kind.choices]
    )
    first = forms.DateField(label=_("From"), required=False, widget=DateInput)
    last = forms.DateField(label=_("To"), required=False, widget=DateInput)
    without_lists = forms.BooleanField(label=_("Leave out views of lists"), required=False)

    def __init__(self, query: QueryDict, access: Access) -> None:
        super().__init__(query)
        self._access, self.names = access, Names(access.facility)
        wearer_ids = dict.fromkeys([*self.names, *erased_in(access.facility)])
        self._offer("wearer", {pk: self.names[pk] for pk in wearer_ids})
        self._offer("user", {user.pk: str(user) for user in colleagues(access.facility)})

    def clean(self) -> None:
        days = {name: self.cleaned_data.get(name) for name in ("first", "last")}
        for name, day in days.items():
            if day and day.year not in _YEARS:
                self.add_error(name, _("Check the year."))
        if not self.errors and (days["last"] or date.max) < (days["first"] or date.min):
            self.add_error("last", _("This cannot be before the first day."))

    def entries(self) -> QuerySet[Entry]:
        asked, entries = self.cleaned_data, self._access.own(Entry).select_related("user")
        if asked["wearer"]:
            concerns([asked["wearer"]])
            entries &= entries_about(asked["wearer"])
        entries = entries.filter(**{name: asked[name] for name in ("user", "kind") if asked[name]})
        if asked["first"]:
            entries = entries.filter(at__gte=self._midnight(asked["first"]))
        if asked["last"]:
            entries = entries.filter(at__lt=self._midnight(asked["last"] + timedelta(days=1)))
        if asked["without_lists"]:
            has_second = Exists(Member.objects.filter(group=OuterRef("group"))[1:])
            entries = entries.exclude(has_second, kind=Entry.Kind.VIEWED)
        return entries

    def _offer(self, name: str, people: dict[UUID, str]) -> None:
        field: Any = self.fields[name]
        field.choices = [("", gettext("Anyone")), *((str(pk), who) for pk, who in people.items())]

    def _midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), self._access.facility.zone)
