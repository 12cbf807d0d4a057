from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from devices.models import PLACEMENTS, Band, Receiver, WearPeriod
from residents.forms.base import RecordForm
from ui.forms import MomentField


class BandForm(RecordForm):
    placement = forms.ChoiceField(
        label=_("Where is it worn?"),
        choices=PLACEMENTS,
        required=False,
        widget=forms.RadioSelect,
        help_text=_("Falls and activities are recognised by methods made for that place."),
    )

    class Meta:
        model = Band
        fields = ["mac", "label", "placement", "archived"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance._state.adding:
            self.fields["placement"].help_text = _(
                "A change applies from now on. Logs that are already analysed stay as they are, "
                "and the band's page offers to analyse them again."
            )

    def clean_placement(self) -> str:
        return str(self.cleaned_data["placement"] or self.instance.placement)


class ReceiverForm(RecordForm):
    class Meta:
        model = Receiver
        fields = ["name", "room", "mac", "x_m", "y_m", "floor", "archived"]


class _MomentOrNow(MomentField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(required=False, **kwargs)

    def clean(self, value: Any) -> datetime:
        return super().clean(value) or timezone.now().replace(microsecond=0)


class HandOverForm(RecordForm):
    start = _MomentOrNow(
        label=_("From"),
        help_text=_(
            "Leave empty for now. To upload logs from earlier, give the time that they first "
            "wore it: only data from then on is theirs."
        ),
    )

    class Meta:
        model = WearPeriod
        fields = ["wearer", "start"]


class TakeBackForm(RecordForm):
    end = _MomentOrNow(label=_("Taken back at"), help_text=_("Leave empty for now."))

    class Meta:
        model = WearPeriod
        fields = ["end"]


class PeriodForm(RecordForm):
    class Meta:
        model = WearPeriod
        fields = ["wearer", "start", "end"]
        field_classes = {"start": MomentField, "end": MomentField}
