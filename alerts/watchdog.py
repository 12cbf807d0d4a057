"""Whether logs are being analysed. If they are not, an empty queue means nothing."""

from datetime import timedelta

from django.utils import timezone

from alerts.models import Heartbeat

_WORKER = "worker"
_SILENCE = timedelta(seconds=30)


def note_worker_is_running() -> None:
    Heartbeat.objects.update_or_create(service=_WORKER, defaults={"seen_at": timezone.now()})


def workers_are_running() -> bool:
    recent = Heartbeat.objects.filter(seen_at__gte=timezone.now() - _SILENCE)
    return recent.filter(service=_WORKER).exists()
