from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from alerts.models import Alert
from carecenter.demo.centre import simulated_bands
from carecenter.demo.folder import stage_event
from carecenter.demo.signals import FALL_LOG_S, fall_log
from devices.models import WearPeriod
from residents.access import Access, Permission, requires
from residents.models import Wearer


@requires(Permission.UPLOAD_LOGS)
def sample_log(request: HttpRequest, access: Access) -> HttpResponse:
    """Stamped with the minute that has just passed, so that it raises a new, urgent alert."""
    if not settings.CARECENTER_DEMO:
        raise Http404
    start = timezone.now().replace(microsecond=0) - timedelta(seconds=FALL_LOG_S)
    headers = {"Content-Disposition": 'attachment; filename="simulated-fall.csv"'}
    return HttpResponse(fall_log(start, seed=0), content_type="text/csv", headers=headers)


@requires(Permission.VIEW_ALERTS)
@require_POST
def stage(request: HttpRequest, access: Access) -> HttpResponse:
    """A simulated band raises its flag. The alert comes the way that a real one would."""
    if not settings.CARECENTER_DEMO:
        raise Http404
    kind = Alert.Kind.CALL if request.POST.get("kind") == Alert.Kind.CALL else Alert.Kind.FALL
    worn = access.own(WearPeriod).filter(
        end=None, band__in=simulated_bands(), wearer__kind=Wearer.Kind.RESIDENT
    )
    waiting = access.own(Alert).filter(closed_at=None, band__isnull=False).values("band")
    if period := worn.exclude(band__in=waiting).order_by("?").first():
        stage_event(period.band.mac, kind.value)
    else:
        messages.warning(request, _("Every simulated resident has an alert. Close one first."))
    return redirect("queue")
