from datetime import timedelta

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone

from carecenter.demo.signals import FALL_LOG_S, fall_log
from residents.access import Access, Permission, requires


@requires(Permission.UPLOAD_LOGS)
def sample_log(request: HttpRequest, access: Access) -> HttpResponse:
    """Stamped with the minute that has just passed, so that it raises a new, urgent alert."""
    if not settings.CARECENTER_DEMO:
        raise Http404
    start = timezone.now().replace(microsecond=0) - timedelta(seconds=FALL_LOG_S)
    headers = {"Content-Disposition": 'attachment; filename="simulated-fall.csv"'}
    return HttpResponse(fall_log(start, seed=0), content_type="text/csv", headers=headers)
