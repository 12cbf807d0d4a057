from django.http import HttpRequest, HttpResponse

from analytics.detectors import choice_for
from analytics.methods import DETECTORS
from carecenter.checklist import first_undone, steps_for
from devices.models import Band, BandLog, Receiver
from residents.access import Access, Permission, requires
from residents.accounts import colleagues
from residents.models import Room, Wearer
from ui.live import is_poll, render_live


@requires(Permission.ADMINISTER)
def manage(request: HttpRequest, access: Access) -> HttpResponse:
    """The administrator's landing page, in the order in which a new facility is set up."""
    steps = steps_for(access)
    context: dict[str, object] = {
        "steps": steps,
        "steps_done": sum(step.is_done for step in steps),
        "next_step": first_undone(steps),
        # A site that only takes uploads never finishes the list.
        "has_logs": access.own(BandLog).exists(),
    }
    if not is_poll(request):
        context |= _cards(access)
    return render_live(request, "carecenter/manage.html", "carecenter/_checklist.html", context)


def _cards(access: Access) -> dict[str, object]:
    return {
        "rooms": access.own(Room).filter(archived=False).count(),
        "wearers": access.own(Wearer).filter(archived=False).count(),
        "bands": access.own(Band).filter(archived=False).count(),
        "receivers": access.own(Receiver).filter(archived=False).count(),
        "users": colleagues(access.facility).filter(is_active=True).count(),
        "detector": DETECTORS[choice_for(access.facility).name].label,
    }
