from collections.abc import Iterator
from itertools import islice
from uuid import UUID
from zoneinfo import ZoneInfo

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from audit.filters import TrailFilters
from audit.models import Entry
from audit.reading import Line, Names, lines_of
from audit.trail import concerns
from audit.wording import topic_of
from residents.access import Access, Permission, requires
from ui.downloads import csv_stream
from ui.paging import page_of
from ui.panels import refusal

_AT_ONCE = 500
_COLUMNS = [
    *("id", "at", "user", "user_name", "kind", "channel", "route"),
    *("wearer_name", "wearer_count", "wearers"),
]


@requires(Permission.ADMINISTER)
def trail(request: HttpRequest, access: Access) -> HttpResponse:
    filters = TrailFilters(request.GET, access)
    page = page_of(request, filters.entries() if filters.is_valid() else [])
    context = {
        "title": _("Audit trail"),
        "filters": filters,
        "page": page,
        "rows": [
            (line.entry, topic_of(line.entry.route), _name(line, filters), len(line.wearer_ids))
            for line in lines_of(page)
        ],
        "back": reverse("manage"),
    }
    return render(request, "audit/trail.html", context)


@requires(Permission.ADMINISTER)
def entry(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    (line,), names = lines_of([access.get(Entry, pk)]), Names(access.facility)
    concerns(line.wearer_ids)
    context = {
        "title": _("Entry in the audit trail"),
        "entry": line.entry,
        "topic": topic_of(line.entry.route),
        "people": sorted((names[each], each) for each in line.wearer_ids),
        "back": reverse("audit-trail"),
    }
    return render(request, "audit/entry.html", context)


@requires(Permission.ADMINISTER)
def trail_csv(request: HttpRequest, access: Access) -> HttpResponseBase:
    filters = TrailFilters(request.GET, access)
    if not filters.is_valid():
        return refusal(filters)
    entries = filters.entries().iterator(_AT_ONCE)
    return csv_stream("audit-trail.csv", _COLUMNS, _rows(entries, filters, access.facility.zone))


def _rows(
    entries: Iterator[Entry], filters: TrailFilters, zone: ZoneInfo
) -> Iterator[list[object]]:
    while lines := lines_of(islice(entries, _AT_ONCE)):
        for line in lines:
            entry, wearer_ids = line.entry, line.wearer_ids
            yield [
                *(entry.pk, entry.at.astimezone(zone).isoformat(timespec="seconds")),
                *(entry.user_id, str(entry.user or ""), entry.kind, entry.channel, entry.route),
                *(_name(line, filters), len(wearer_ids), " ".join(map(str, wearer_ids))),
            ]


def _name(line: Line, filters: TrailFilters) -> str:
    """Of the one person that it is about, or of the one who was asked for."""
    if len(line.wearer_ids) == 1:
        return filters.names[line.wearer_ids[0]]
    asked = filters.cleaned_data["wearer"]
    return filters.names[asked] if asked else ""
