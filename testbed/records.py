"""Simulated records in bulk, for a site that must look as if it had run for a year."""

from datetime import date, datetime, time
from decimal import Decimal
from uuid import uuid4

import numpy as np

from alerts.models import Alert
from analytics.models import ActivityDay, ActivityMonth
from devices.models import Band
from residents.models import Administration, Facility, MedicationOrder, User, Wearer


def midnight(day: date, facility: Facility) -> datetime:
    return datetime.combine(day, time(), facility.zone)


def copy_days(original: Wearer, wearer: Wearer) -> None:
    days, months = list(original.days.all()), list(original.months.all())
    for row in days:
        row.pk, row.wearer = uuid4(), wearer
    for month in months:
        month.pk, month.wearer = None, wearer
    ActivityDay.objects.bulk_create(days)
    ActivityMonth.objects.bulk_create(months)


def add_doses(wearer: Wearer, user: User, dates: list[date], random: np.random.Generator) -> None:
    records = []
    for drug in "Quetiapine", "Sertraline", "Donepezil":
        starts = sorted(random.choice(len(dates), 4, replace=False).tolist())
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            order = MedicationOrder.objects.create(
                facility=wearer.facility,
                wearer=wearer,
                drug=drug,
                dose=Decimal(int(random.choice([25, 50, 75, 100]))),
                times_per_day=2,
                start=dates[start],
                end=stop and dates[stop - 1],
                entered_by=user,
            )
            own = {"facility": wearer.facility, "order": order, "recorded_by": user}
            records += [
                Administration(day=day, dose_number=n, outcome=outcome, **own)
                for day in dates[start:stop]
                for n in (1, 2)
                for outcome in ["refused" if random.random() < 0.03 else "given"]
            ]
    for record in records:
        record.settle()
    Administration.objects.bulk_create(records)


def add_alerts(
    wearer: Wearer, band: Band, user: User, dates: list[date], random: np.random.Generator
) -> None:
    """One a week, of which one in 25 is a fall and another a fall that the band missed."""
    Alert.objects.bulk_create(
        Alert(
            facility=wearer.facility,
            wearer=wearer,
            band=band,
            kind="missed_fall" if n % 25 == 1 else "fall",
            outcome="fall" if n % 25 < 2 else "false_alarm",
            injury="none",
            priority=Alert.Priority.URGENT,
            state="closed",
            occurred_at=(moment := midnight(dates[random.integers(len(dates))], wearer.facility)),
            closed_at=moment,
            closed_by=user,
        )
        for n in range(50)
    )
