"""The charts and tables of a person's time per room."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.http import HttpResponse
from django.utils import dateformat, timezone
from django.utils.translation import gettext as _

from ui import charts
from ui.downloads import csv_download
from ui.panels import Download, Panel
from ui.tables import Table, joined
from ui.templatetags.wording import duration, percent
from whereabouts.history import RoomDay, TimePerRoom, WearerStay

_COLOURS = [charts.BLUE, charts.ORANGE, charts.GREEN, charts.PURPLE, charts.SKY]
_NOT_HEARD = {"color": charts.GRID, "pattern": {"shape": "/", "fgcolor": charts.GREY, "size": 6}}
_MOST_BARS = 12


@dataclass(frozen=True)
class _RoomRow:
    """The time in which the band was not heard has no room and no share."""

    room: str
    heard: bool
    seconds: int
    percent: float | None


@dataclass(frozen=True)
class _DayRow:
    date: date
    room: str
    heard: bool
    seconds: int


def rooms_panel(found: TimePerRoom) -> Panel:
    rows = [_RoomRow(room.name, True, room.seconds, room.percent) for room in found.rooms]
    rows.append(_RoomRow("", False, found.not_heard_s, None))
    table = Table(
        "time-per-room",
        _RoomRow,
        rows,
        [
            (_("Room"), _name_of),
            (_("Time"), lambda row: _length(row.seconds)),
            (_("Of the time heard"), lambda row: percent(row.percent) if row.heard else "\u2013"),
        ],
    )
    top = found.rooms[0]
    reading = _("Most used room: %(room)s, for %(time)s, which is %(share)s of the time heard.")
    return Panel(
        _("Time in each room"),
        reading % {"room": top.name, "time": _length(top.seconds), "share": percent(top.percent)},
        _rooms_figure([*rows[:-1][:_MOST_BARS], rows[-1]]),
        note=_(
            "“Not heard” is time with a band that no receiver heard: outdoors, away, a flat "
            "battery or an outage. A band that is taken off counts in the room where it lies."
        ),
        table=table.html,
        downloads=[Download("rooms", _("time per room"), table.csv)],
    )


def days_panel(found: TimePerRoom, stays: Callable[[], list[WearerStay]]) -> Panel:
    columns: list[tuple[str, Callable[[RoomDay], object]]] = [
        (_("Day"), lambda day: dateformat.format(day.date, "D j M Y")),
        (_("Rooms"), _rooms_of),
        (_("Not heard"), lambda day: _length(day.not_heard_s)),
    ]
    share = percent(100 * found.heard_s / (found.heard_s + found.not_heard_s))
    return Panel(
        _("Day by day"),
        _("The band was heard for %s of the time that this person had it.") % share,
        _days_figure(found),
        table=Table("rooms-by-day", RoomDay, found.days, columns).html,
        downloads=[
            Download("days", _("each day"), lambda: _days_csv(found.days)),
            Download("stays", _("each stay"), lambda: _stays_csv(stays())),
        ],
    )


def _length(seconds: int) -> str:
    return duration(seconds, "hours")


def _name_of(row: _RoomRow) -> str:
    return row.room if row.heard else _("Not heard")


def _rooms_of(day: RoomDay) -> str:
    return joined(*(f"{room.name} {_length(room.seconds)}" for room in day.rooms), by="; ")


def _unit(longest_s: int) -> tuple[int, str]:
    return (3600, _("Hours")) if longest_s >= 2 * 3600 else (60, _("Minutes"))


def _marker(place: int) -> dict[str, Any]:
    return {"color": _COLOURS[place] if place < len(_COLOURS) else charts.INK}


def _rooms_figure(rows: list[_RoomRow]) -> charts.Figure:
    unit_s, unit = _unit(max(row.seconds for row in rows))
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "x": [row.seconds / unit_s],
            "y": [place],
            "marker": _marker(place) if row.heard else _NOT_HEARD,
            "hovertemplate": f"{_length(row.seconds)}<extra></extra>",
        }
        for place, row in enumerate(rows)
    ]
    names = [charts.label(_name_of(row), 18) for row in rows]
    ticks = {"tickvals": list(range(len(rows))), "ticktext": names, "ticklabelstandoff": 6}
    return charts.figure(
        bars,
        height=70 + 34 * len(rows),
        xaxis=charts.axis(unit),
        yaxis=charts.axis("", autorange="reversed", showgrid=False, zeroline=False, **ticks),
        barmode="overlay",
        hovermode="closest",
        showlegend=False,
    )


def _days_figure(found: TimePerRoom) -> charts.Figure:
    unit_s, unit = _unit(max(day.heard_s + day.not_heard_s for day in found.days))
    dates = [day.date.isoformat() for day in found.days]

    def bars(name: str, marker: dict[str, Any], seconds: list[int]) -> dict[str, Any]:
        return {
            "type": "bar",
            "name": charts.label(name),
            "x": dates,
            "y": [round(each / unit_s, 3) for each in seconds],
            "marker": marker,
            "yhoverformat": ".1f",
        }

    days = [{room.room: room.seconds for room in day.rooms} for day in found.days]
    traces = [
        bars(room.name, _marker(place), [day.pop(room.room, 0) for day in days])
        for place, room in enumerate(found.rooms[: len(_COLOURS)])
    ]
    if any(days):
        rest = [sum(day.values()) for day in days]
        traces.append(bars(_("Other rooms"), _marker(len(_COLOURS)), rest))
    traces.append(bars(_("Not heard"), _NOT_HEARD, [day.not_heard_s for day in found.days]))
    # Left to itself, Plotly would mark the hours between a few days.
    ticks = {"dtick": 86_400_000} if (found.days[-1].date - found.days[0].date).days < 7 else {}
    return charts.figure(
        traces,
        height=380,
        xaxis=charts.axis(
            "",
            type="date",
            tickformat="%-d<br>%b",
            hoverformat="%a %-d %b %Y",
            tickangle=0,
            **ticks,
        ),
        yaxis=charts.axis(unit),
        barmode="stack",
        legend=charts.legend() | {"traceorder": "normal"},
    )


def _days_csv(days: list[RoomDay]) -> HttpResponse:
    rows = []
    for day in days:
        rows += [_DayRow(day.date, room.name, True, room.seconds) for room in day.rooms]
        rows.append(_DayRow(day.date, "", False, day.not_heard_s))
    return Table("rooms-by-day", _DayRow, rows).csv()


def _stays_csv(stays: list[WearerStay]) -> HttpResponse:
    rows = (
        [*(timezone.localtime(moment).isoformat() for moment in (stay.start, stay.end)), stay.name]
        for stay in stays
    )
    return csv_download("stays.csv", ["start", "end", "room"], rows)
