"""Changing who wore which band. Call these inside `facility.locked()`, after `clean()`."""

from datetime import datetime

from django.db.models import Prefetch, QuerySet
from django.dispatch import Signal

from devices.models import Band, WearPeriod
from residents.models import Wearer

# Sent inside the transaction with `period`, for its old form and its new, so that results move.
wear_changed = Signal()


def save_period(period: WearPeriod) -> None:
    before = WearPeriod.objects.filter(pk=period.pk).first()
    period.save()
    for version in filter(None, [before, period]):
        wear_changed.send(WearPeriod, period=version)


def remove_period(period: WearPeriod) -> None:
    WearPeriod.objects.filter(pk=period.pk).delete()
    wear_changed.send(WearPeriod, period=period)


def wearer_at(band: Band, moment: datetime) -> Wearer | None:
    period = WearPeriod.objects.filter(band=band).at(moment).select_related("wearer").first()
    return period.wearer if period else None


def with_current_period(bands: QuerySet[Band]) -> QuerySet[Band]:
    """Gives each band `current`, a list of its open period or of nothing."""
    current = WearPeriod.objects.filter(end=None).select_related("wearer")
    return bands.prefetch_related(Prefetch("periods", current, to_attr="current"))
