"""Whose record a band log is part of, for the audit trail."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from uuid import UUID

from django.db.models.functions import Coalesce

from devices.models import BandLog, WearPeriod


def wearers_of(logs: set[tuple[UUID, UUID]]) -> Iterator[UUID]:
    """Takes each log's id and band. One that is not read yet counts from its start or upload."""
    spans = BandLog.objects.filter(pk__in=[pk for pk, _ in logs]).values_list(
        "pk", Coalesce("result__start", "given_start", "uploaded_at"), "result__duration_s"
    )
    span_of = {pk: (start, start + timedelta(seconds=length or 1)) for pk, start, length in spans}
    periods = defaultdict(list)
    for period in WearPeriod.objects.filter(band__in={band for _, band in logs}):
        periods[period.band_id].append(period)
    for pk, band in logs:
        if pk in span_of:
            start, end = span_of[pk]
            yield from (
                period.wearer_id
                for period in periods[band]
                if period.start < end and start < (period.end or end)
            )
