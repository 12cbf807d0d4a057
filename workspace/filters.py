"""The filters in a page's address. The API takes the same ones."""

from collections import Counter
from datetime import date
from html import escape
from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet
from django.http import QueryDict
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.models import ActivityDay
from analytics.series import DAY
from audit.trail import concerns
from residents.medication import drug_key
from residents.models import Facility, MedicationOrder, Wearer
from ui.dates import DatesForm
from ui.forms import DateInput
from workspace.figures.cohort import Cohort
from workspace.figures.daily import default_dates
from workspace.figures.periods import DEFAULT_SETTLING_DAYS, MOST_SETTLING_DAYS

_YEARS = range(1969, 2101)
PART_NAMES = {DAY: _("Whole day"), "class": _("Class"), "nap": _("Nap"), "night": _("Night")}


class _DrugField(forms.ChoiceField):
    def to_python(self, value: Any) -> str:
        return drug_key(super().to_python(value) or "")

    def prepare_value(self, value: Any) -> str:
        return self.to_python(value)


class _Ticks(forms.CheckboxSelectMultiple):
    """Django's own takes a template for each box, which is too slow for 200 residents."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        ticked = set(map(str, value or []))
        boxes = "".join(
            f'<label><input type="checkbox" name="{name}" value="{key}"'
            f"{' checked' * (key in ticked)}> {escape(str(label))}</label>"
            for key, label in self.choices
        )
        return SafeString(f'<div class="ticks" id="id_{name}">{boxes}</div>')


def _settling_field() -> forms.IntegerField:
    return forms.IntegerField(
        label=_("Days to settle"),
        min_value=0,
        max_value=MOST_SETTLING_DAYS,
        initial=DEFAULT_SETTLING_DAYS,
    )


class _Offering(forms.Form):
    def offer(self, name: str, choices: list[tuple[str, Any]]) -> None:
        field: Any = self.fields[name]
        field.choices = choices
        # A list with nothing to choose is only in the way.
        if len(choices) < 2 and self.data.get(name, "") in ("", *dict(choices)):
            field.widget = forms.HiddenInput()


class _Filters(_Offering, DatesForm):
    """Always bound. Whatever the address leaves out takes its default."""

    default_days = 91

    def __init__(self, query: QueryDict, facility: Facility, days: QuerySet[ActivityDay]) -> None:
        super().__init__(query.copy())
        self.facility, self._days = facility, days

    def full_clean(self) -> None:
        data: Any = self.data
        if not (data.get("first") and data.get("last")):
            usual = default_dates(
                self._days, self.facility.today(), self.default_days, self._last()
            )
            for name, day in zip(("first", "last"), usual, strict=True):
                data[name] = data.get(name) or day.isoformat()
        for name, field in self.fields.items():
            if not data.get(name) and field.initial is not None:
                data[name] = str(field.initial)
        super().full_clean()

    @property
    def dates(self) -> tuple[date, date]:
        return self.cleaned_data["first"], self.cleaned_data["last"]

    def _last(self) -> date | None:
        try:
            last: date | None = self.fields["last"].to_python(self.data.get("last"))
        except forms.ValidationError:
            return None
        return last if last and last.year in _YEARS else None


class ResidentFilters(_Filters):
    def __init__(self, query: QueryDict, wearer: Wearer) -> None:
        super().__init__(query, wearer.facility, wearer.days.all())
        self.wearer = wearer
        if "drug" in self.fields:
            self.offer("drug", [("", _("All drugs")), *sorted(_drugs(wearer.orders.all()).items())])


class ActivityFilters(ResidentFilters):
    drug = _DrugField(label=_("Drug"), required=False)


class WalkingFilters(ActivityFilters):
    def __init__(self, query: QueryDict, wearer: Wearer) -> None:
        super().__init__(query, wearer)
        self._days = wearer.days.filter(labelled_slots__gt=0)


class DayFilter(forms.Form):
    """Always bound. The default is the latest day with labels."""

    day = forms.DateField(label=_("Day"), widget=DateInput)

    def __init__(self, query: QueryDict, wearer: Wearer) -> None:
        today = wearer.facility.today()
        dates = wearer.days.filter(labelled_slots__gt=0).values_list("date", flat=True)
        day = query.get("day") or (dates.filter(date__lte=today).last() or today).isoformat()
        super().__init__({"day": day})

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day.year not in _YEARS:
            raise forms.ValidationError(_("Check the year."))
        return day


class PatternFilters(ResidentFilters):
    leave_out = forms.ChoiceField(
        label=_("Histogram leaves out"),
        choices=[
            ("nap", _("The nap")),
            ("nap_and_night", _("Nap and night")),
            ("nothing", _("Nothing")),
        ],
        initial="nap",
    )


class DoseFilters(ActivityFilters):
    settling_days = _settling_field()
    default_days = 366

    @property
    def drug_and_settling(self) -> tuple[str, int]:
        return self.cleaned_data["drug"], self.cleaned_data["settling_days"]


class CohortFilters(_Filters):
    group = forms.ChoiceField(label=_("Group"), required=False)
    resident = forms.MultipleChoiceField(label=_("Residents"), required=False, widget=_Ticks)

    def __init__(self, query: QueryDict, facility: Facility) -> None:
        super().__init__(query, facility, ActivityDay.objects.filter(facility=facility))
        everyone = Wearer.objects.filter(facility=facility)
        self._staff = [each for each in everyone if each.kind == Wearer.Kind.STAFF]
        self._residents = [each for each in everyone if each.kind == Wearer.Kind.RESIDENT]
        self.offer("group", _group_choices([each.group for each in self._residents]))
        residents: Any = self.fields["resident"]
        residents.choices = [(str(each.pk), str(each)) for each in self._residents]

    @property
    def cohort(self) -> Cohort:
        group, chosen = self.cleaned_data["group"], set(self.cleaned_data["resident"])
        residents = [
            each
            for each in self._residents
            if group in ("", each.group) and (not chosen or str(each.pk) in chosen)
        ]
        concerns(each.pk for each in [*residents, *self._staff])
        return Cohort(self.facility, residents, self._staff, *self.dates)


class ByDoseFilters(CohortFilters):
    drug = _DrugField(label=_("Drug"), required=False)
    part = forms.ChoiceField(label=_("Hours"), choices=list(PART_NAMES.items()), initial=DAY)
    settling_days = _settling_field()

    def __init__(self, query: QueryDict, facility: Facility) -> None:
        super().__init__(query, facility)
        self.drugs = _drugs(MedicationOrder.objects.filter(facility=facility))
        self.fields["drug"].initial = next(iter(self.drugs), None)
        self.offer("drug", sorted(self.drugs.items()))

    @property
    def drug_part_and_settling(self) -> tuple[str, str, int]:
        chosen = self.cleaned_data
        return chosen["drug"], chosen["part"], chosen["settling_days"]


class RosterFilters(_Offering):
    name = forms.CharField(label=_("Name or record number"), required=False, max_length=150)
    group = forms.ChoiceField(label=_("Group"), required=False)

    def __init__(self, query: QueryDict, wearers: QuerySet[Wearer]) -> None:
        super().__init__(query)
        self._wearers = wearers
        self.offer("group", _group_choices(list(wearers.values_list("group", flat=True))))

    @property
    def wearers(self) -> QuerySet[Wearer]:
        name, group = self.cleaned_data["name"], self.cleaned_data["group"]
        found = self._wearers.filter(Q(name__icontains=name) | Q(reference__icontains=name))
        return found.filter(group=group) if group else found


def _group_choices(groups: list[str]) -> list[tuple[str, str]]:
    return [("", gettext("Everyone")), *((name, name) for name in sorted(set(groups) - {""}))]


def _drugs(orders: QuerySet[MedicationOrder]) -> dict[str, str]:
    """Each drug's key and name, the one that most people were ordered first."""
    names = orders.filter(withdrawn_at=None).order_by().values_list("drug")
    spellings: dict[str, str] = {}
    people: Counter[str] = Counter()
    for name, count in names.annotate(n=Count("wearer", distinct=True)).order_by("-n", "drug"):
        spellings.setdefault(drug_key(name), name)
        people[drug_key(name)] += count
    return {key: spellings[key] for key, _count in people.most_common()}
