"""How forms look: hints under labels, and errors above the form and again at the field."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from datetime import MAXYEAR, MINYEAR, datetime
from typing import Any, TypeVar

from django import forms
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

FormT = TypeVar("FormT", bound=forms.BaseForm)


class Renderer(TemplatesSetting):
    form_template_name = "ui/_form.html"
    field_template_name = "ui/_field.html"


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class DateTimeInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self) -> None:
        super().__init__({"step": "1"}, format="%Y-%m-%dT%H:%M:%S")


class MomentField(forms.DateTimeField):
    widget = DateTimeInput

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value:
            require_convertible(value)


def require_convertible(moment: datetime) -> None:
    """In the first or last year there is, moving to another time zone can overflow."""
    if moment.year in (MINYEAR, MAXYEAR):
        raise forms.ValidationError(_("That year cannot be right. Check the date and time."))


def submitted(request: HttpRequest) -> Any:
    """What to bind a form to: nothing, unless the request is a POST."""
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest,
    form: FormT,
    on_valid: Callable[[FormT], HttpResponse],
    *,
    guard: AbstractContextManager[object] | None = None,
    template: str = "ui/form_page.html",
    **context: object,
) -> HttpResponse:
    """Show a form, or act on it. Checking and acting both happen inside `guard`."""
    if form.is_bound:
        with guard or nullcontext():
            if form.is_valid():
                return on_valid(form)
    return render(request, template, {"form": form, **context})
