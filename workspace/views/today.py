"""The clinician's landing page: who needs a look today."""

from collections import defaultdict
from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.models import Alert, Outcome
from analytics.series import series_for
from residents.access import Access, Permission, requires
from residents.models import Wearer
from ui.forms import submitted
from ui.paging import page_of
from ui.tables import Table
from workspace.figures.flags import FlagRow, evidence_of
from workspace.figures.roster import TREND_DAYS
from workspace.forms import SeenForm
from workspace.models import Flag, Watch
from workspace.panels import cells
from workspace.panels.flags import earlier_table
from workspace.panels.roster import sparkline
from workspace.watching import mark_seen, watched

_RESIDENTS_A_PAGE = 25
_ENDED_WITHIN = timedelta(days=14)
_FALLEN_WITHIN = timedelta(days=7)


@requires(Permission.VIEW_ACTIVITY)
def today(request: HttpRequest, access: Access) -> HttpResponse:
    day = access.facility.today()
    recent = access.own(Flag).filter(Q(ended_on=None) | Q(ended_on__gte=day - _ENDED_WITHIN))
    flags = sorted(recent.select_related("wearer", "seen_by"), key=_most_pressing_first)
    if request.GET.get("csv"):
        return Table("flags", FlagRow, list(map(FlagRow.of, flags))).csv()
    unseen: dict[Wearer, list[Flag]] = defaultdict(list)
    for flag in flags:
        if not (flag.ended_on or flag.seen_at):
            unseen[flag.wearer].append(flag)
    page = page_of(request, list(unseen), _RESIDENTS_A_PAGE)
    series = series_for(page, day - timedelta(days=TREND_DAYS - 1), day)
    falls = access.own(Alert).filter(
        state=Alert.State.CLOSED,
        occurred_at__gte=timezone.now() - _FALLEN_WITHIN,
        outcome=Outcome.FALL,
        wearer__isnull=False,
    )
    context = {
        "title": _("Who needs a look today"),
        "page": page,
        "cards": [
            {
                "wearer": wearer,
                "flags": [(flag, evidence_of(flag)) for flag in unseen[wearer]],
                "chart": sparkline(series[wearer.pk], day, unseen[wearer][-1].reference_percent),
            }
            for wearer in page
        ],
        "seen": earlier_table([flag for flag in flags if flag.seen_at and not flag.ended_on]),
        "ended": earlier_table([flag for flag in flags if flag.ended_on]),
        "falls": falls.select_related("wearer"),
        "has_flags": bool(flags),
        **_coverage(access),
    }
    return render(request, "workspace/today.html", context)


@requires(Permission.REVIEW_ACTIVITY)
def see_flags(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    unseen = list(wearer.flags.filter(ended_on=None, seen_at=None))
    form = SeenForm(submitted(request))
    if form.is_valid():
        # Only those that were on the page: a flag raised since then has not been seen.
        shown = [f for f in wearer.flags.all() if str(f.pk) in request.POST.getlist("flag")]
        if sum(mark_seen(flag, access.user, form.cleaned_data["note"]) for flag in shown):
            messages.success(request, _("Marked as seen. It comes back if it gets much worse."))
            return redirect("today")
        form.add_error(None, _("Someone else marked this as seen first. Your note was not saved."))
    flags = [(flag, evidence_of(flag)) for flag in unseen]
    context = {"form": form, "title": wearer, "flags": flags, "back": reverse("today")}
    return render(request, "workspace/seen.html", context)


def _most_pressing_first(flag: Flag) -> tuple[int, float]:
    share_left = (flag.percent or 0) / (flag.reference_percent or 1)
    place = Flag.Change.values.index(flag.change)
    return place, -share_left if flag.change == Flag.Change.HIGHER else share_left


def _coverage(access: Access) -> dict[str, object]:
    """An empty list must mean that all is well, so say who could not be checked."""
    day, unchecked = access.facility.today(), defaultdict(list)
    residents = watched(access.facility).select_related("watch")
    for wearer in residents:
        watch = getattr(wearer, "watch", None)
        if watch is None or watch.checked_on != day:
            unchecked[str(_("Not yet checked today"))].append(wearer)
        elif watch.state != Watch.State.WATCHED:
            unchecked[watch.get_state_display()].append(wearer)
    return {
        "residents": len(residents),
        "checked": len(residents) - sum(map(len, unchecked.values())),
        "unchecked": [
            (why, len(wearers), cells.names([(w.pk, str(w)) for w in wearers], "resident"))
            for why, wearers in unchecked.items()
        ],
    }
