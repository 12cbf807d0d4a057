"""Each form yields a revision, which is reviewed before it is saved."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from residents.forms.base import fields_of
from residents.medication import revisions
from residents.medication.orders import Amounts
from residents.medication.review import Review
from residents.medication.revisions import MAX_STEP_DAYS, MAX_STEPS, Revision, Step
from residents.medication.wording import order_text
from residents.models import MedicationOrder
from ui.forms import DateInput
from ui.templatetags.wording import amount

_STEPS_SHOWN = 4


def _order_fields(*names: str) -> dict[str, Any]:
    drug = forms.TextInput({"list": "drugs", "autocomplete": "off"})
    return fields_of(MedicationOrder, names, drug=drug, start=DateInput(), end=DateInput())


class RevisionForm(forms.Form):
    """`order` is the one to alter, or an unsaved one that names the wearer."""

    asks: tuple[str, ...] = ()
    always_reviewed = False
    revision: Revision

    def __init__(self, data: Any, order: MedicationOrder) -> None:
        super().__init__(data)
        self.order = order
        self.old = None if order._state.adding else order
        self.fields.update(_order_fields(*self.asks))
        self.initial = {name: getattr(order, name) for name in self.asks}
        if self.old:
            self.initial["dose"] = amount(order.dose)
        self.adapt()

    def adapt(self) -> None:
        """Fit the fields to the order."""

    def revise(self, **values: Any) -> Revision:
        raise NotImplementedError

    def clean(self) -> None:
        if not self.errors:
            try:
                self.revision = self.revise(**self.cleaned_data)
            except ValidationError as error:
                for name, problems in error.update_error_dict({}).items():
                    self.add_error(name if name in self.fields else None, ValidationError(problems))

    def suggest_day(self, name: str, label: str, hint: str = "") -> None:
        """Today, or the nearest day of the order."""
        field = self.fields[name]
        field.label, field.help_text, field.required = label, hint, True
        day = max(self.order.facility.today(), self.order.start)
        self.initial[name] = min(day, self.order.end or day)


class OrderForm(RevisionForm):
    asks = ("drug", "dose", "unit", "times_per_day", "as_needed", "start", "end", "note")

    def revise(self, **values: Any) -> Revision:
        if self.old:
            return revisions.correction(self.old, **values)
        return revisions.addition(revisions.copy_of(self.order, **values))


class WithdrawalForm(RevisionForm):
    always_reviewed = True

    def revise(self, **values: Any) -> Revision:
        return revisions.withdrawal(self.order)


class DoseChangeForm(RevisionForm):
    asks = ("dose", "unit", "times_per_day", "as_needed", "start", "note")

    def adapt(self) -> None:
        hint = _("The present dose ends the day before.")
        self.suggest_day("start", _("First day of the new dose"), hint)

    def revise(self, **values: Any) -> Revision:
        return revisions.dose_change(self.order, **values)


class StopForm(RevisionForm):
    asks = ("end",)

    def adapt(self) -> None:
        hint = _("Its doses still count on this day. Record any that will not be given as held.")
        self.suggest_day("end", _("Last day"), hint)
        if later := revisions.later_orders(self.order):
            self.fields["later"] = forms.ChoiceField(
                label=_("What about the later orders of this drug?"),
                help_text="; ".join(map(order_text, later)),
                choices=[
                    ("cancel", _("Cancel those that begin after the last day")),
                    ("keep", _("Keep them")),
                ],
                widget=forms.RadioSelect,
            )

    def revise(self, **values: Any) -> Revision:
        return revisions.stop(self.order, values["end"], and_later=values.get("later") == "cancel")


class TaperForm(RevisionForm):
    asks = ("drug", "unit", "start", "note")
    always_reviewed = True
    template_name = "residents/_taper_form.html"

    def adapt(self) -> None:
        hint = _("The present dose ends the day before.") if self.old else ""
        self.suggest_day("start", _("First day of step 1"), hint)
        if self.old:
            del self.fields["drug"]
        for number in range(1, MAX_STEPS + 1):
            days = forms.IntegerField(label=_("Days"), min_value=1, max_value=MAX_STEP_DAYS)
            fields: dict[str, Any] = {**_order_fields("dose", "times_per_day"), "days": days}
            for name, field in fields.items():
                field.label = _("Step %(n)s, %(label)s") % {
                    "n": number,
                    "label": str(field.label).lower(),
                }
                field.required, field.help_text = False, ""
                field.template_name = "residents/_step_field.html"
                self.fields[f"{name}_{number}"] = field

    def step_groups(self) -> list[list[tuple[int, list[forms.BoundField]]]]:
        """The steps that are shown, and the spare ones."""
        steps = [
            (number, [self[f"{name}_{number}"] for name in Step._fields])
            for number in range(1, MAX_STEPS + 1)
        ]
        used = [number for number, fields in steps if any(f.value() or f.errors for f in fields)]
        shown = max([_STEPS_SHOWN, *used])
        return [steps[:shown], steps[shown:]]

    def revise(self, **values: Any) -> Revision:
        details = {name: values[name] for name in self.asks if name in values}
        like = revisions.copy_of(self.order, **details, end=None)
        return revisions.taper(like, _steps(values), self.old)


def _steps(values: dict[str, Any]) -> list[Step]:
    rows = {n: [values[f"{name}_{n}"] for name in Step._fields] for n in range(1, MAX_STEPS + 1)}
    used = [number for number, row in rows.items() if any(row)] or [1]
    prompts = {
        "dose": _("Enter the dose."),
        "times_per_day": _("Enter the times a day."),
        "days": _("Enter the days. Only the last step can be without."),
    }
    missing = {
        f"{name}_{number}": prompts[name]
        for number in used
        for name, value in zip(Step._fields, rows[number], strict=True)
        if value is None and (name, number) != ("days", used[-1])
    }
    if missing:
        raise ValidationError(missing)
    return [Step(*rows[number]) for number in used]


class DecisionForm(forms.Form):
    """Asks only what this review leaves open."""

    confirm = forms.BooleanField(
        label=gettext_lazy("I have read the warnings, and this is what I mean"),
        error_messages={"required": gettext_lazy("Tick this, or go back and change it.")},
    )
    amounts = forms.ChoiceField(
        label=gettext_lazy("What was really given?"), choices=Amounts, widget=forms.RadioSelect
    )
    withdraw_records = forms.BooleanField(
        label=gettext_lazy("Withdraw those records too. They stay in the history"),
        error_messages={"required": gettext_lazy("Tick this, or go back and choose other days.")},
    )

    def __init__(self, data: Any, review: Review) -> None:
        super().__init__(data)
        asked = {
            "confirm": review.concerns,
            "amounts": review.doubtful,
            "withdraw_records": review.stranded,
        }
        self.fields = {name: field for name, field in self.fields.items() if asked[name]}
        if review.doubtful:
            self.fields["amounts"].help_text = review.doubtful_text
        if review.stranded:
            self.fields["withdraw_records"].help_text = review.stranded_text
