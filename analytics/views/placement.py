"""Settling a band's earlier logs, once it is registered as worn somewhere else."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.details import Details
from analytics.placements import settle_placements
from devices.models import Band
from residents.access import Access, Permission, requires
from ui.forms import MomentField, form_page, submitted


class _SinceForm(forms.Form):
    def __init__(self, data: Any, band: Band) -> None:
        super().__init__(data)
        self.fields["start"] = MomentField(
            label=_("Since when has it been on the %s?") % band.get_placement_display().lower(),
            required=False,
            help_text=_("Leave empty if it always was. Logs that begin earlier stay as they are."),
        )

    def clean(self) -> None:
        Details(start=self.cleaned_data.get("start")).check()


@requires(Permission.ADMINISTER)
def settle(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    band, back = access.get(Band, pk), reverse("band", args=[pk])

    def save(form: _SinceForm) -> HttpResponse:
        count = settle_placements(band, form.cleaned_data["start"])
        words = ngettext(
            "%d log is being analysed again.", "%d logs are being analysed again.", count
        )
        messages.success(request, words % count if count else _("Its logs stay as they are."))
        return redirect(back)

    return form_page(
        request,
        _SinceForm(submitted(request), band),
        save,
        title=_("Earlier logs of %s") % band,
        intro=_(
            "Logs that were analysed for the wrong place are analysed again. Their alerts stay, "
            "with what nurses wrote. A newly found fall that is over an hour old is for review."
        ),
        submit=_("Save and analyse"),
        back=back,
    )
