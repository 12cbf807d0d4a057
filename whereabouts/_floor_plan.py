"""The receivers and the people of each floor, placed in percent of a drawing."""

import math
from collections import defaultdict
from dataclasses import dataclass

from django.utils.translation import gettext as _

from devices.models import Receiver
from residents.models import Facility
from whereabouts.board import Position, Whereabouts

_LEAST_SIDE_M = 4
# A corridor is drawn no thinner, and a tower no taller, than this against its width.
_ASPECTS = (0.5, 1.2)
# More initials than this would hide each other.
_MOST_LABELS = 30


@dataclass(frozen=True)
class Mark:
    x: str
    y: str
    name: str
    label: str
    place: str


@dataclass(frozen=True)
class FloorPlan:
    title: str
    reading: str
    # Against a width of 1000.
    height: int
    receivers: list[Mark]
    people: list[Mark]


def floor_plans(facility: Facility, people: list[Whereabouts]) -> list[FloorPlan]:
    in_use = Receiver.objects.filter(facility=facility, archived=False)
    floors = defaultdict(list)
    rows = in_use.order_by("-y_m", "x_m", "id").values_list("room__name", "x_m", "y_m", "floor")
    for room, x_m, y_m, floor in rows:
        if x_m is not None and y_m is not None:
            floors[floor].append((room, Position(x_m, y_m, floor)))
    placed = [(person.name, person.position) for person in people if person.position]
    return [
        _plan(floor, floors[floor], [each for each in placed if each[1].floor == floor])
        for floor in sorted(floors, key=lambda floor: -math.inf if floor is None else floor)
        if len(floors[floor]) > 1
    ]


def _plan(
    floor: int | None, receivers: list[tuple[str, Position]], people: list[tuple[str, Position]]
) -> FloorPlan:
    xs, ys = [at.x_m for _name, at in receivers], [at.y_m for _name, at in receivers]
    width_m, height_m = (max(1.3 * (max(vs) - min(vs)), _LEAST_SIDE_M) for vs in (xs, ys))
    height_m = max(height_m, width_m * _ASPECTS[0])
    width_m = max(width_m, height_m / _ASPECTS[1])
    place = _("about %(x)d\u00a0m across, %(y)d\u00a0m\u00a0up")

    def mark(name: str, at: Position, label: str) -> Mark:
        x = 0.5 + (at.x_m - (max(xs) + min(xs)) / 2) / width_m
        y = 0.5 - (at.y_m - (max(ys) + min(ys)) / 2) / height_m
        metres = {"x": round(at.x_m), "y": round(at.y_m)}
        return Mark(f"{x:.1%}", f"{y:.1%}", name, label, place % metres)

    sizes = {"width": width_m, "height": height_m}
    return FloorPlan(
        _("Floor plan") if floor is None else _("Floor %d") % floor,
        _("The drawing is %(width).0f m by %(height).0f m.") % sizes,
        round(1000 * height_m / width_m),
        [mark(room, at, str(number)) for number, (room, at) in enumerate(receivers, start=1)],
        [mark(name, at, _initials(name) * (len(people) <= _MOST_LABELS)) for name, at in people],
    )


def _initials(name: str) -> str:
    """A number at the end is kept, as in R12 for Resident 12."""
    parts = [word[-2:] if word.isdigit() else word[0] for word in name.split() if word[0].isalnum()]
    return "".join(parts[:1] + parts[1:][-1:]).upper()
