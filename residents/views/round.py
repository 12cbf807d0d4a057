from collections import defaultdict
from datetime import date

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from residents.forms.doses import RoundFilter
from residents.medication.rounds import days_of, in_force
from residents.models import MedicationOrder, Wearer
from ui.paging import page_of

_RESIDENTS_A_PAGE = 15


@requires(Permission.RECORD_DOSES)
def dose_round(request: HttpRequest, access: Access) -> HttpResponse:
    present = access.own(Wearer).filter(archived=False)
    groups = present.exclude(group="").order_by("group").values_list("group", flat=True).distinct()
    form, today = RoundFilter(request.GET, list(groups)), access.facility.today()
    asked = form.cleaned_data if form.is_valid() else {}
    day: date = asked.get("day") or today
    orders = in_force(access.own(MedicationOrder), day)
    wearers = _matching(present, asked.get("name", ""), asked.get("group", ""))
    due = wearers.filter(pk__in=orders.values("wearer")).select_related("room")
    page = page_of(request, due.none() if form.errors else due, _RESIDENTS_A_PAGE)
    entries = defaultdict(list)
    for entry in days_of(orders.filter(wearer__in=list(page)), day):
        entries[entry.order.wearer_id].append(entry)
    context = {
        "title": _("Medication round"),
        "form": form,
        "is_filtered": bool(form.errors) or any(asked.values()),
        "page": page,
        "people": [(wearer, entries[wearer.pk]) for wearer in page],
        "day": day,
        "is_today": day == today,
        "is_future": day > today,
        "here": request.get_full_path(),
    }
    return render(request, "residents/round.html", context)


def _matching(wearers: QuerySet[Wearer], name: str, group: str) -> QuerySet[Wearer]:
    if name:
        named = Q(name__icontains=name) | Q(reference__iexact=name)
        wearers = wearers.filter(named | Q(room__name__icontains=name))
    return wearers.filter(group=group) if group else wearers
