from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.validators import ProhibitNullCharactersValidator
from django.db.models import Model, Q
from django.utils.translation import gettext as _

from residents.access import Access


def fields_of(model: type[Model], names: Sequence[str], **widgets: Any) -> dict[str, Any]:
    """Form fields for a plain form, with the validators that only a model form would run."""
    fields = forms.fields_for_model(model, names, widgets=widgets)
    for name, field in fields.items():
        model_field: Any = model._meta.get_field(name)
        field.validators = [*model_field.validators]
        if isinstance(field, forms.CharField):
            field.validators.append(ProhibitNullCharactersValidator())
        elif isinstance(field, forms.IntegerField):
            field.widget.attrs["inputmode"] = "decimal"
    return fields


class FacilityChoices(forms.BaseForm):
    """Limits every list of records to the user's facility, leaving out archived ones."""

    def __init__(self, *args: Any, access: Access, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.access = access
        for name, field in self.fields.items():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                offered = Q(archived=False) | Q(pk=self.initial.get(name))
                field.queryset = access.own(field.queryset.model).filter(offered)
                field.empty_label = _("Choose one") if field.required else _("None")


class RecordForm(FacilityChoices, forms.ModelForm):  # type: ignore[type-arg]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.facility = self.access.facility
        if self.instance._state.adding:
            self.fields.pop("archived", None)
