"""Whether the background services run. If they do not, an empty queue means nothing."""

from datetime import timedelta

from django.utils import timezone

from alerts.models import Heartbeat

# Celery's workers analyse logs. The monitor follows receivers, escalates and delivers.
WORKER, URGENT_WORKER, MONITOR = "worker", "urgent-worker", "monitor"

SILENCE = timedelta(seconds=30)


def note_running(service: str) -> None:
    Heartbeat.objects.update_or_create(service=service, defaults={"seen_at": timezone.now()})


def is_running(service: str) -> bool:
    recent = Heartbeat.objects.filter(seen_at__gte=timezone.now() - SILENCE)
    return recent.filter(service=service).exists()
