from collections.abc import Iterator
from datetime import date
from uuid import uuid4

from django.db.models import Q
from django.http import HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from alerts.models import Alert
from analytics.series import series_for
from devices.models import WearPeriod
from exports.falls import falls_for
from exports.fhir._elements import Json
from exports.fhir._medication import statement
from exports.fhir._observations import activity, fall
from exports.fhir._register import device, patient
from residents.models import Wearer

MEDIA_TYPE = "application/fhir+json"


def bundle_download(wearer: Wearer, first: date, last: date) -> HttpResponse:
    bundle = {
        "resourceType": "Bundle",
        "id": str(uuid4()),
        "type": "collection",
        "timestamp": timezone.now().isoformat(timespec="seconds"),
        "entry": [
            {"fullUrl": f"urn:uuid:{each['id']}", "resource": each}
            for each in _resources(wearer, first, last)
        ],
    }
    response = JsonResponse(bundle, content_type=f"{MEDIA_TYPE}; charset=utf-8")
    response["Content-Disposition"] = str(
        content_disposition_header(True, f"fhir-{wearer.pk}.json")
    )
    return response


def _resources(wearer: Wearer, first: date, last: date) -> Iterator[Json]:
    zone, today = wearer.facility.zone, wearer.facility.today()
    periods = _wear_periods(wearer, first, last)
    bands = {period.band_id: period.band for period in periods}
    worn_now = set(wearer.wear_periods.filter(end=None).values_list("band", flat=True))
    yield patient(wearer)
    for band in bands.values():
        yield device(band, wearer if band.pk in worn_now else None)
    yield from activity(wearer, series_for([wearer], first, last)[wearer.pk], periods)
    for _day, alert in falls_for([wearer], first, last, zone)[wearer.pk]:
        is_detected = alert.kind != Alert.Kind.MISSED_FALL and alert.band_id in bands
        yield fall(alert, zone, alert.band_id if is_detected else None)
    orders = wearer.orders.filter(Q(end=None) | Q(end__gte=first), start__lte=last)
    for order in orders.filter(withdrawn_at=None).select_related("replaces").reverse():
        yield statement(order, today)


def _wear_periods(wearer: Wearer, first: date, last: date) -> list[WearPeriod]:
    zone = wearer.facility.zone
    return [
        period
        for period in wearer.wear_periods.select_related("band").reverse()
        if period.start.astimezone(zone).date() <= last
        and (period.end is None or period.end.astimezone(zone).date() >= first)
    ]
