"""Importing residents. It adds people and their rooms, and changes nobody who is registered."""

import re
from uuid import UUID

from django.utils.translation import gettext as _

from residents.importing import people
from residents.importing.people import People
from residents.importing.plan import Plan, Row
from residents.importing.problems import BadCell
from residents.importing.table import Layout, Line
from residents.models import Room, Wearer
from residents.names import folded

_KINDS = {
    **dict.fromkeys(["", "resident", "patient", "client"], Wearer.Kind.RESIDENT),
    **dict.fromkeys(["staff", "employee", "nurse", "carer"], Wearer.Kind.STAFF),
}
_FOOTER = re.compile(
    r"#|(?:(?:grand )?totals?|printed|generated|exported|page \d+)\b|(?:sum|count)$|\W*\d"
)


class WearerPlan(Plan):
    layout = Layout(
        headings={
            **people.HEADINGS,
            "group": "Group,Group name",
            "room": "Room,Usual room,Room number,Room no,Room name,Bedroom",
            "kind": "Resident or staff,Kind",
        },
        loose_headings={
            **people.LOOSE_HEADINGS,
            "group": "Wing,Ward,Class,Unit,House",
            "kind": "Type,Role",
        },
        required=[("name", "last_name")],
    )
    template_fields = ("name", "reference", "group", "room", "kind")
    checked_against = (Room, Wearer)

    def prepare(self) -> None:
        wearers = list(self.access.own(Wearer).select_related("room"))
        self._people = People(wearers)
        self._rooms = {folded(room.name): room for room in self.access.own(Room)}
        self._groups = {folded(wearer.group): wearer.group for wearer in wearers}
        self._row_of: dict[UUID, int] = {}

    def read(self, line: Line, row: Row) -> None:
        wearer = self._wearer(line, row)
        room = self._room(line, row)
        if row.errors:
            return
        row.shown = {
            _("Name"): wearer.name,
            _("Record number"): wearer.reference,
            _("Group"): wearer.group,
            _("Room"): room.name if room else "",
            _("Resident or staff"): wearer.get_kind_display(),
        }
        wearer.room = room
        known = self._known(wearer, row)
        self._row_of[(known or wearer).pk] = row.number
        if known:
            row.note = _already_registered(known, wearer)
            return
        if room and folded(room.name) not in self._rooms:
            self._add_room(room, row)
        self._people.add(wearer)
        row.records.append(wearer)

    def _add_room(self, room: Room, row: Row) -> None:
        self._rooms[folded(room.name)] = room
        row.records.append(room)
        row.note = _("Adds the room too.")

    def _wearer(self, line: Line, row: Row) -> Wearer:
        group = people.whole(line["group"])
        wearer = Wearer(facility=self.access.facility, name=people.name_in(line))
        wearer.group = self._groups.setdefault(folded(group), group)
        with self.reading(row):
            wearer.reference = people.reference_in(line)
        with self.reading(row, "kind"):
            wearer.kind = _kind(line["kind"])
        with self.reading(row, "name"):
            _require_name(wearer.name)
            self.validate(row, wearer, ["name"])
        self.validate(row, wearer, ["reference", "group"])
        return wearer

    def _room(self, line: Line, row: Row) -> Room | None:
        name = people.whole(line["room"])
        if not name:
            return None
        room = self._rooms.get(folded(name)) or Room(facility=self.access.facility, name=name)
        with self.reading(row, "room"):
            _require_usable(room)
        return room

    def _known(self, wearer: Wearer, row: Row) -> Wearer | None:
        namesakes = self._people.named(wearer.name)
        if wearer.reference:
            known = self._people.numbered(wearer.reference, wearer.name)
        else:
            known = next((each for each in namesakes if not each.reference), None)
            known = known or next(iter(namesakes), None)
        if known and known.pk in self._row_of:
            problem = _("It repeats row %(n)s. Two people of one name each need a record number.")
            raise BadCell(problem % {"n": self._row_of[known.pk]})
        if namesakes and not known:
            warning = _("There is also %(other)s. This row adds a second person of that name.")
            row.warnings.append(warning % {"other": namesakes[0]})
        return known


def _kind(cell: str) -> str:
    if (word := folded(cell).rstrip(".")) not in _KINDS:
        raise BadCell(_("Write resident or staff, not “%(cell)s”.") % {"cell": cell})
    return _KINDS[word]


def _require_name(name: str) -> None:
    if not name:
        raise BadCell(_("The name is empty."))
    if _FOOTER.match(name.casefold()) or not any(map(str.isalpha, name)):
        raise BadCell(_("“%(cell)s” does not look like a person's name.") % {"cell": name})


def _require_usable(room: Room) -> None:
    if room.archived:
        raise BadCell(_("%(room)s is archived. Bring it back, or name another.") % {"room": room})
    if len(room.name) > (longest := Room._meta.get_field("name").max_length or 0):
        raise BadCell(_("It is longer than %(n)s characters.") % {"n": longest})


def _already_registered(known: Wearer, listed: Wearer) -> str:
    if known.archived:
        return _("Already registered, and archived. Left as they are.")
    fields = ("group", "room", "kind")
    if any(getattr(listed, name) not in ("", None, getattr(known, name)) for name in fields):
        return _("Already registered with other details, which are left as they are.")
    return _("Already registered.")
