from django.http import HttpRequest, JsonResponse

from carecenter.status.vitals import read_vitals
from residents.access import public


@public
def healthz(request: HttpRequest) -> JsonResponse:
    vitals = read_vitals()
    is_healthy = all(vitals.checks.values())
    body = {
        "status": "ok" if is_healthy else "failing",
        "checks": vitals.checks,
        "heartbeat_age_s": vitals.heartbeat_age_s,
        "queue_age_s": {name: queue.age_s for name, queue in vitals.queues.items()},
    }
    return JsonResponse(body, status=200 if is_healthy else 503)
