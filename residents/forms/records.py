from django import forms

from residents.forms.base import RecordForm
from residents.models import MedicationOrder, Room, Wearer
from ui.forms import DateInput


class RoomForm(RecordForm):
    class Meta:
        model = Room
        fields = ["name", "archived"]


class WearerForm(RecordForm):
    class Meta:
        model = Wearer
        fields = ["name", "kind", "reference", "group", "room", "archived"]
        widgets = {"kind": forms.RadioSelect}


class OrderForm(RecordForm):
    class Meta:
        model = MedicationOrder
        fields = ["drug", "dose", "unit", "times_per_day", "start", "end"]
        widgets = {"start": DateInput, "end": DateInput}
