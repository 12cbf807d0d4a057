"""Reading the trail. Names are looked up now, so an erased person's is gone from it too."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from audit.models import Entry, Member
from residents.models import Facility, Wearer


@dataclass(frozen=True)
class Line:
    entry: Entry
    wearer_ids: Sequence[UUID]


class Names(dict[UUID, str]):
    """Of a facility's wearers, by id."""

    def __init__(self, facility: Facility) -> None:
        super().__init__((each.pk, str(each)) for each in Wearer.objects.filter(facility=facility))

    def __missing__(self, wearer_id: UUID) -> str:
        return _("Erased person %s") % wearer_id.hex[:8]


def entries_about(wearer_id: UUID) -> QuerySet[Entry]:
    groups = Member.objects.filter(wearer_id=wearer_id).values("group")
    return Entry.objects.filter(group__in=groups)


def erased_in(facility: Facility) -> list[UUID]:
    erasures = Entry.objects.filter(facility=facility, kind=Entry.Kind.ERASED).order_by()
    members = Member.objects.filter(group__in=erasures.values("group"))
    return sorted(set(members.values_list("wearer_id", flat=True)))


def lines_of(entries: Iterable[Entry]) -> list[Line]:
    entries, members = list(entries), defaultdict(list)
    rows = Member.objects.filter(group__in={entry.group for entry in entries})
    for group, wearer_id in rows.order_by("wearer_id").values_list("group", "wearer_id"):
        members[group].append(wearer_id)
    return [Line(entry, members[entry.group]) for entry in entries]
