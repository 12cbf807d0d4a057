from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from alerts.models import Alert
from alerts.watchdog import MONITOR, is_running
from residents.access import Access, Permission, requires
from silence.forms import LimitsForm
from silence.models import Fault, Limits
from ui.forms import form_page, submitted
from ui.paging import page_of


@requires(Permission.ADMINISTER)
def settings(request: HttpRequest, access: Access) -> HttpResponse:
    """Also the faults that last, since administrators cannot see the queue."""

    def save(form: LimitsForm) -> HttpResponse:
        form.save()
        messages.success(request, _("Saved."))
        return redirect("silence-settings")

    facility = access.facility
    limits = Limits.objects.filter(facility=facility).first() or Limits(facility=facility)
    lasting = access.own(Fault).filter(ended_at=None)
    own = lasting.filter(alert=OuterRef("pk"))
    alerts = access.own(Alert).filter(pk__in=lasting.values("alert"))
    alerts = alerts.annotate(is_failing=Exists(own.filter(well_since=None)))
    return form_page(
        request,
        LimitsForm(submitted(request), limits=limits),
        save,
        guard=facility.locked(),
        template="silence/settings.html",
        title=_("Faults and care hours"),
        page=page_of(request, alerts.select_related("band", "receiver__room"), 20),
        is_watching=is_running(MONITOR),
        back=reverse("manage"),
    )
