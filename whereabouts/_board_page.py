"""The board as its page shows it."""

from collections import defaultdict
from datetime import date, datetime, tzinfo
from html import escape

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from residents.models import Facility
from ui.tables import address
from ui.templatetags.wording import when
from whereabouts._floor_plan import floor_plans
from whereabouts.board import Whereabouts, board_of


def board_context(facility: Facility, now: datetime, sought: str) -> dict[str, object]:
    """`sought` is part of the name of a person or a room."""
    board, key = board_of(facility, now), sought.casefold()
    names = {room.id: room.name for room in board.rooms}
    matching = {pk for pk, name in names.items() if key in name.casefold()}
    people = [p for p in board.people if key in p.name.casefold() or p.room in matching]
    lines = _Lines(facility.zone, now)
    by_room = defaultdict(list)
    for person in people:
        room_name = names[person.last_room] if person.last_room else ""
        by_room[person.room].append(lines.line(person, room_name))
    unheard = by_room.pop(None, [])
    return {
        "board": board,
        "sought": sought,
        "has_receivers": any(room.receivers for room in board.rooms),
        "rooms": [
            (room, len(by_room[room.id]), SafeString("".join(by_room[room.id])))
            for room in board.rooms
            if board.is_tracking and (by_room[room.id] or (room.receivers and room.id in matching))
        ],
        "uncovered": [room.name for room in board.rooms if not room.receivers],
        "heard_count": len(people) - len(unheard),
        "unheard_count": len(unheard),
        "unheard": SafeString("".join(unheard)),
        "plans": floor_plans(facility, people) if board.is_tracking else [],
    }


class _Lines:
    """In a template, and translated for each, 500 people would take too long for a poll."""

    def __init__(self, zone: tzinfo, now: datetime) -> None:
        self._zone = zone
        self._today: date = now.astimezone(zone).date()
        self._staff = f' <span class="tag">{escape(_("Staff"))}</span>'
        self._since, self._never = _("Since %s"), _("Not heard yet")
        self._lost = _("Not heard since %(time)s. Last in %(room)s")

    def line(self, person: Whereabouts, room_name: str) -> str:
        url = address("time-per-room", person.wearer)
        return (
            f'<li><a id="who-{person.wearer}" href="{url}">{escape(person.name)}</a>'
            f"{self._staff * person.is_staff}"
            f' <span class="soft">{escape(self._detail(person, room_name))}</span></li>'
        )

    def _detail(self, person: Whereabouts, room_name: str) -> str:
        if person.heard_at is None:
            return self._never
        if person.since is None:
            return self._lost % {"time": self._time(person.heard_at), "room": room_name}
        return self._since % self._time(person.since)

    def _time(self, moment: datetime) -> str:
        local = moment.astimezone(self._zone)
        return f"{local:%H:%M}" if local.date() == self._today else when(moment)
