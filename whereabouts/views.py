from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from residents.models import Wearer
from ui.dates import RecentDatesForm
from ui.live import is_poll, render_live
from ui.panels import panels_page
from whereabouts import history
from whereabouts._board_page import board_context
from whereabouts.history import USUAL_DAYS
from whereabouts.panels import days_panel, rooms_panel


@requires(Permission.VIEW_ACTIVITY)
def board(request: HttpRequest, access: Access) -> HttpResponse:
    if request.GET.get("facility") not in (None, str(access.facility.pk)):
        # Another tab switched facility, and this one must not show its rooms under the old name.
        return HttpResponse(status=409) if is_poll(request) else redirect("board")
    context = board_context(access.facility, timezone.now(), request.GET.get("name", "").strip())
    return render_live(request, "whereabouts/board.html", "whereabouts/_board.html", context)


@requires(Permission.VIEW_ACTIVITY)
def time_per_room(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer, now = access.get(Wearer, pk), timezone.now()
    filters = RecentDatesForm(request.GET, access.facility.today(), USUAL_DAYS)

    def build() -> dict[str, object]:
        found = history.time_per_room(wearer, *filters.dates, now)
        if not found.days:
            return {"empty": _("This person had no band on these dates. Choose others.")}
        if not found.rooms:
            cause = _(
                "No receiver heard this person's band on these dates. Choose others, or ask an "
                "administrator to check the band and the receivers."
            )
            return {"empty": cause}
        by_day = days_panel(found, lambda: history.stays_of(wearer, *filters.dates, now))
        return {"panels": [rooms_panel(found), by_day]}

    page = "whereabouts/time_per_room.html"
    return panels_page(request, page, filters, build, wearer=wearer, title=_("Time per room"))
