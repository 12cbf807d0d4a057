"""A MedicationStatement for a standing order."""

from datetime import date

from exports.fhir._elements import Json, present, quantity, reference, resource
from residents.medication.wording import dose_text, frequency_text
from residents.models import MedicationOrder


def statement(order: MedicationOrder, today: date) -> Json:
    status = _status(order, today)
    return resource(
        "MedicationStatement",
        order.pk,
        status=status,
        medicationCodeableConcept={"text": order.drug},
        subject=reference(order.wearer_id),
        # R4 wants no end here while the drug is being taken. The dosage has the planned one.
        effectivePeriod=_period(order.start, None if status == "active" else order.end),
        dateAsserted=order.entered_at.isoformat(timespec="seconds"),
        note=[{"text": order.note}] if order.note else None,
        dosage=[_dosage(order)],
    )


def _status(order: MedicationOrder, today: date) -> str:
    if order.start > today:
        return "intended"
    if order.covers(today):
        return "active"
    # Stopping a drug withdraws its order, and enters one that ends sooner in its place.
    reason = order.replaces.withdrawal_reason if order.replaces else ""
    return "stopped" if reason == MedicationOrder.Reason.STOPPED else "completed"


def _dosage(order: MedicationOrder) -> Json:
    repeat = {"boundsPeriod": _period(order.start, order.end)}
    schedule = {"frequency": order.times_per_day, "period": 1, "periodUnit": "d"}
    limit = {
        "numerator": quantity(order.dose * order.times_per_day, order.unit),
        "denominator": quantity(1, "day"),
    }
    # As needed, the times a day are a limit, which a frequency would turn into a schedule.
    return present(
        text=f"{dose_text(order.dose, order.unit)} {frequency_text(order)}",
        timing={"repeat": repeat if order.as_needed else repeat | schedule},
        asNeededBoolean=order.as_needed,
        doseAndRate=[{"doseQuantity": quantity(order.dose, order.unit)}],
        maxDosePerPeriod=limit if order.as_needed else None,
    )


def _period(start: date, end: date | None) -> Json:
    return present(start=start.isoformat(), end=end and end.isoformat())
