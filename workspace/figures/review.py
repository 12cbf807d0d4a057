"""A resident's drugs, in sum, for a medication review."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Count

from residents.models import Administration, Wearer
from workspace.figures.effect import Record
from workspace.figures.periods import dose_periods, ordered_words


@dataclass(frozen=True)
class MedicationRow:
    drug: str
    ordered: str
    dose_changes: int
    held: int
    refused: int
    given_as_needed: int


def medication_rows(wearer: Wearer, record: Record) -> list[MedicationRow]:
    records = Administration.objects.filter(
        order__wearer=wearer, day__range=(record.first, record.last), withdrawn_at=None
    )
    counts = list(records.order_by().values_list("order", "outcome").annotate(Count("pk")))
    rows = []
    for course in record.taken:
        as_needed = {order.pk: order.as_needed for order in course.orders}
        sums: Counter[tuple[str, bool]] = Counter()
        for order, outcome, count in counts:
            if order in as_needed:
                sums[outcome, as_needed[order]] += count
        rows.append(
            MedicationRow(
                drug=course.drug,
                ordered=ordered_words(course, record.last),
                dose_changes=len(
                    dose_periods(course, record.courses, record.first, record.last)[1:]
                ),
                held=sums["held", False] + sums["held", True],
                refused=sums["refused", False] + sums["refused", True],
                given_as_needed=sums["given", True],
            )
        )
    return rows
