"""Choosing a log's columns from those of its preview."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.clues import Column, columns_of
from analytics.details import Details
from analytics.wording import ROLE_NAMES, column_meant, column_name
from devices.models import BandLog

_NO_COLUMN = "none"
_AXES = ("x", "y", "z")
_HINTS = {
    "time": _("When each row was measured. Not a column that only counts the rows."),
    "x": _(
        "x, y and z are three columns of similar numbers, usually side by side. "
        "Choose the accelerometer's, not a gyroscope's."
    ),
    "date": _("Only if the date has a column of its own."),
    "movement_count": _("Only for RockBand counts (0 to 150), in place of x, y and z."),
}


def column_fields(log: BandLog, details: Details) -> dict[str, forms.Field]:
    """Empty for a log with no preview."""
    columns, stated = columns_of(log), details.columns or {}
    offered = [(str(column.number), _with_example(column)) for column in columns]
    fields: dict[str, forms.Field] = {}
    for role in ROLE_NAMES if columns else ():
        chosen = column_meant(stated[role], columns) if role in stated else None
        # Said outright, since a time column that was overlooked would lose the log's clock.
        no_time = [(_NO_COLUMN, gettext("There is no time column"))] if role == "time" else []
        fields[role] = forms.ChoiceField(
            label=ROLE_NAMES[role],
            help_text=_HINTS.get(role, ""),
            required=False,
            choices=[("", gettext("Not chosen")), *offered, *no_time],
            initial=chosen.number if chosen else _NO_COLUMN if stated and no_time else None,
        )
    return fields


def insist_on_columns(fields: Mapping[str, forms.Field], data: Mapping[str, Any]) -> None:
    """Where they are the question, so that those that are needed are not labelled optional."""
    needed = ["time"] if data.get("movement_count") else ["time", *_AXES]
    for role in fields.keys() & needed:
        fields[role].required = True
        fields[role].error_messages["required"] = gettext("Choose one from the list.")


def chosen_columns(cleaned: Mapping[str, Any]) -> dict[str, str | int] | None:
    chosen = {role: cleaned[role] for role in ROLE_NAMES if cleaned.get(role)}
    if not chosen:
        return None
    if errors := _lacking(chosen) | _doubled(chosen):
        raise ValidationError(errors)
    return {role: int(number) for role, number in chosen.items() if number != _NO_COLUMN}


def _with_example(column: Column) -> str:
    example = Truncator(next(filter(None, column.cells), "")).chars(26)
    return f"{column_name(column)}: {example}" if example else column_name(column)


def _lacking(chosen: dict[str, str]) -> dict[str, str]:
    errors = {}
    if "time" not in chosen:
        errors["time"] = gettext("Choose its column, or say that there is none.")
    elif chosen["time"] == _NO_COLUMN and chosen.keys() & {"date", "movement_count"}:
        errors["time"] = gettext("A date or a movement count needs a time column beside it.")
    if "movement_count" not in chosen:
        errors |= {axis: gettext("Choose its column.") for axis in _AXES if axis not in chosen}
    elif chosen.keys() & _AXES:
        errors["movement_count"] = gettext("Choose either this or x, y and z.")
    return errors


def _doubled(chosen: dict[str, str]) -> dict[str, str]:
    numbers = list(chosen.values())
    return {
        role: gettext("That column is already chosen above.")
        for place, (role, number) in enumerate(chosen.items())
        if number in numbers[:place]
    }
