"""Whose record a band log is part of."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from uuid import UUID

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from devices.models import BandLog, WearPeriod


def wearers_by_log(logs: QuerySet[BandLog]) -> Iterator[tuple[UUID, set[UUID]]]:
    """One that has not been read counts from its given start, or else from its upload."""
    periods = defaultdict(list)
    for period in WearPeriod.objects.filter(band__in=logs.values("band")):
        periods[period.band_id].append(period)
    began = Coalesce("result__start", "given_start", "uploaded_at")
    for pk, band, start, length_s in logs.values_list("pk", "band", began, "result__duration_s"):
        end = start + timedelta(seconds=length_s or 1)
        yield pk, {p.wearer_id for p in periods[band] if p.start < end and start < (p.end or end)}


def wearers_of(logs: set[tuple[UUID]]) -> Iterator[UUID]:
    """For the audit trail."""
    for _, wearers in wearers_by_log(BandLog.objects.filter(pk__in=[pk for (pk,) in logs])):
        yield from wearers
