"""For Prometheus. All is read afresh from the database, so any web process gives the same."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress

from django.conf import settings
from django.db import Error
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from alerts.models import Alert
from carecenter.peers import running_monitors
from carecenter.status.vitals import queue_of, read_vitals
from devices.models import BandLog
from residents.access import public
from residents.api.auth import bearer_of
from residents.models import Facility


@public
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.CARECENTER_METRICS_TOKEN:
        raise Http404
    if not constant_time_compare(bearer_of(request) or "", settings.CARECENTER_METRICS_TOKEN):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(_Site()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Site(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        vitals = read_vitals()
        ages = {name: queue.age_s for name, queue in vitals.queues.items()}
        lengths = {name: queue.length for name, queue in vitals.queues.items()}
        yield _by("part", "up", "1 if the part works.", vitals.checks)
        yield _by("service", "heartbeat_age_seconds", "Since it worked.", vitals.heartbeat_age_s)
        yield _by("queue", "queue_age_seconds", "Of the oldest that waits.", ages)
        yield _by("queue", "queue_length", "How many wait.", lengths)
        free_bytes = shutil.disk_usage(settings.FILE_UPLOAD_TEMP_DIR).free
        yield _gauge("disk_free_bytes", "In this machine's data folder.", free_bytes)
        if vitals.checks["database"]:
            with suppress(Error):
                yield from _of_the_wards()


def _of_the_wards() -> Iterator[GaugeMetricFamily]:
    now, facilities = timezone.now(), Facility.objects.all()  # the indexes begin with it
    urgent = Alert.objects.filter(
        facility__in=facilities, state=Alert.State.OPEN, priority__lte=Alert.Priority.URGENT
    )
    untaken = queue_of(urgent, "raised_at", now)
    failed = BandLog.objects.filter(facility__in=facilities, status=BandLog.Status.FAILED)
    yield _gauge("untaken_alerts", "Urgent alerts that no nurse has.", untaken.length)
    yield _gauge("untaken_alert_age_seconds", "Of the oldest of those.", untaken.age_s)
    yield _gauge("failed_logs", "Logs that were refused or set aside.", failed.count())
    yield _gauge("monitors", "How many are running.", running_monitors(now))


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"carecenter_{name}", meaning, value)


def _by(
    label: str, name: str, meaning: str, values: Mapping[str, float | None]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"carecenter_{name}", meaning, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family
