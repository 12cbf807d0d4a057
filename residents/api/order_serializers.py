from typing import Any

from rest_framework import serializers

from residents.api.base import FacilityRelation
from residents.medication.orders import Amounts
from residents.medication.revisions import MAX_STEP_DAYS, MAX_STEPS
from residents.models import MedicationOrder

_TERMS = ("dose", "unit", "times_per_day", "as_needed", "start", "note")
_DECISIONS = ("confirm", "amounts", "withdraw_records")
# A dose in the wrong unit is worse than a refusal.
_UNIT_REQUIRED = {"unit": {"required": True}}


class _Flag(serializers.BooleanField):
    """A form that leaves it out says nothing, where the framework would read "false"."""

    default_empty_html = serializers.empty


class _OrderBody(serializers.ModelSerializer[MedicationOrder]):
    serializer_related_field = FacilityRelation
    as_needed = _Flag(required=False, help_text="`times_per_day` is then the most allowed.")
    confirm = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="Needed for what is likely a mistake, such as a repeated order or a unit slip.",
    )
    amounts = serializers.ChoiceField(
        Amounts.choices,
        required=False,
        help_text="Needed where doses were recorded as given in other amounts than the new one.",
    )
    withdraw_records = serializers.BooleanField(
        required=False, help_text="Needed where doses are recorded on days that lose their order."
    )


class MedicationOrderSerializer(serializers.ModelSerializer[MedicationOrder]):
    withdrawal_reason = serializers.CharField(
        read_only=True, help_text="corrected, changed, stopped or withdrawn. Empty while it stands."
    )

    class Meta:
        model = MedicationOrder
        fields = [
            *("id", "wearer", "drug", "dose", "unit", "times_per_day", "as_needed", "start", "end"),
            *("note", "entered_at", "replaces", "withdrawn_at", "withdrawal_reason"),
        ]


class NewOrderSerializer(_OrderBody, MedicationOrderSerializer):
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = MedicationOrder
        fields = [*MedicationOrderSerializer.Meta.fields, "confirm", "warnings"]
        extra_kwargs = _UNIT_REQUIRED


class CorrectionSerializer(_OrderBody):
    class Meta:
        model = MedicationOrder
        fields = ["drug", *_TERMS, "end", *_DECISIONS]
        extra_kwargs = {
            name: {"required": False} for name in ("drug", "dose", "times_per_day", "start")
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() <= set(_DECISIONS):
            raise serializers.ValidationError("Send the fields that are to be corrected.")
        if "dose" in attrs and "unit" not in attrs:
            raise serializers.ValidationError({"unit": "Send the unit with the dose."})
        return attrs


class DoseChangeSerializer(_OrderBody):
    class Meta:
        model = MedicationOrder
        fields = [*_TERMS, *_DECISIONS]
        extra_kwargs = _UNIT_REQUIRED | {"times_per_day": {"required": False}}


class StopSerializer(_OrderBody):
    end = serializers.DateField(help_text="The last day on which its doses count.")
    cancel_later = serializers.BooleanField(
        allow_null=True, default=None, help_text="Needed where the drug has later orders."
    )

    class Meta:
        model = MedicationOrder
        fields = ["end", "cancel_later", "withdraw_records"]


class WithdrawalSerializer(_OrderBody):
    class Meta:
        model = MedicationOrder
        fields = ["withdraw_records"]


class StepSerializer(serializers.ModelSerializer[MedicationOrder]):
    days = serializers.IntegerField(
        min_value=1, max_value=MAX_STEP_DAYS, allow_null=True, help_text="Null if it continues."
    )

    class Meta:
        model = MedicationOrder
        fields = ["dose", "times_per_day", "days"]


class TaperSerializer(_OrderBody):
    steps = serializers.ListField(child=StepSerializer(), min_length=1, max_length=MAX_STEPS)

    class Meta:
        model = MedicationOrder
        fields = ["unit", "start", "note", "steps", *_DECISIONS]
        extra_kwargs = _UNIT_REQUIRED


class NewTaperSerializer(TaperSerializer):
    class Meta:
        model = MedicationOrder
        fields = ["wearer", "drug", "unit", "start", "note", "steps", "confirm"]
        extra_kwargs = _UNIT_REQUIRED


class RevisionSerializer(serializers.Serializer[Any]):
    orders = MedicationOrderSerializer(many=True, help_text="Those that were saved, by date.")
    warnings = serializers.ListField(child=serializers.CharField())
