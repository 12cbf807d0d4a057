from django import forms

from residents.forms.base import RecordForm
from residents.models import Room, Wearer


class RoomForm(RecordForm):
    class Meta:
        model = Room
        fields = ["name", "archived"]


class WearerForm(RecordForm):
    class Meta:
        model = Wearer
        fields = ["name", "kind", "reference", "group", "room", "archived"]
        widgets = {"kind": forms.RadioSelect}
