import math
from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Alert
from escalation.report.falls import HourFalls, RoomFalls
from escalation.report.figures import ResponseReport
from escalation.report.times import ResponseRow, Spread
from ui import charts
from ui.panels import Download, Panel
from ui.tables import Table, joined, two_lines
from ui.templatetags.wording import duration

_MOST_BARS = 20


def panels_of(report: ResponseReport) -> list[Panel]:
    if not (report.times or report.falls_by_room):
        return []
    live, review, faults = (
        [row for row in report.times if row.group == group] for group in ("live", "review", "fault")
    )
    note = _(
        "Times run from when staff could first see the alert, to the first take and to the close. "
        "Alerts that the wearer called off before then are left out."
    )
    panels = [_times(_("Falls and calls"), "response-times", live, note)]
    if report.falls_by_room:
        panels += [_hours(report.falls_by_hour), _rooms(report.falls_by_room)]
    else:
        panels.append(Panel(_("Confirmed falls"), _("No fall was confirmed on these dates.")))
    if review:
        note = _("Falls found in old recordings. They ring for nobody.")
        panels.append(_times(_("Items for review"), "review-times", review, note))
    if faults:
        note = _("A fault that clears itself counts as closed.")
        panels.append(_times(_("Equipment faults"), "fault-times", faults, note))
    return panels


def _times(title: str, name: str, rows: list[ResponseRow], note: str) -> Panel:
    if not rows:
        return Panel(title, _("None on these dates."))
    columns: list[tuple[str, Callable[[ResponseRow], object]]] = [
        (_("Kind"), lambda row: Alert.Kind(row.kind).label),
        (_("Alerts"), lambda row: row.alerts),
        (_("Time to take"), lambda row: _spread(row.to_take)),
        (_("Never taken"), _never_taken),
        (_("Time to close"), lambda row: _spread(row.to_close)),
        (_("Not closed"), lambda row: row.not_closed),
    ]
    if rows[0].group == "live":
        columns.append((_("Came back"), lambda row: row.came_back))
    table = Table(name, ResponseRow, rows, columns)
    total, taken = sum(row.alerts for row in rows), sum(row.to_take.count for row in rows)
    reading = ngettext(
        "%(taken)s of %(total)s alert was taken.",
        "%(taken)s of %(total)s alerts were taken.",
        total,
    ) % {"taken": taken, "total": total}
    if taken:
        longest = duration(max(row.to_take.longest_s or 0 for row in rows))
        reading += " " + _("The slowest take was after %(time)s.") % {"time": longest}
    return Panel(
        title, reading, note=note, table=table.html, is_table_open=True, downloads=_csv(table)
    )


def _spread(spread: Spread) -> object:
    if spread.median_s is None:
        return _("no data")
    return two_lines(
        _("Median %(time)s") % {"time": duration(spread.median_s)},
        joined(
            _("90%% within %(time)s") % {"time": duration(spread.p90_s or 0)},
            _("Longest %(time)s") % {"time": duration(spread.longest_s or 0)},
            by="<br>",
        ),
    )


def _never_taken(row: ResponseRow) -> object:
    if row.longest_untaken_s is None:
        return 0
    detail = joined(
        _("%(count)s still waiting") % {"count": row.never_taken_open},
        _("Longest %(time)s") % {"time": duration(row.longest_untaken_s)},
        by="<br>",
    )
    return two_lines(row.closed_untaken + row.never_taken_open, detail)


def _hours(rows: list[HourFalls]) -> Panel:
    columns: Any = [(_("Hour"), _hour), (_("Falls"), lambda row: row.falls)]
    table = Table("falls-by-hour", HourFalls, rows, columns)
    counts = [row.falls for row in rows]
    bars = {"x": [row.hour + 0.5 for row in rows], "y": counts, "hovertext": [*map(_hour, rows)]}
    figure = charts.figure(
        [_bars(bars, "%{hovertext}: %{y}")],
        height=260,
        hovermode="closest",
        xaxis=charts.axis(_("Hour of the day"), range=[0, 24], dtick=3),
        yaxis=_count_axis(max(counts)),
    )
    note = _(
        "Falls that a nurse confirmed or recorded, each counted once. Near falls and staff are "
        "left out. A few falls can cluster by chance."
    )
    reading = _reading({_hour(row): row.falls for row in rows}, sum(counts))
    title = _("Falls by hour")
    return Panel(title, reading, figure, note=note, table=table.html, downloads=_csv(table))


def _rooms(rows: list[RoomFalls]) -> Panel:
    columns: Any = [
        (_("Room"), _room),
        (_("Falls"), lambda row: row.falls),
        (_("Of those, assumed"), lambda row: row.assumed),
    ]
    table, shown = Table("falls-by-room", RoomFalls, rows, columns), rows[:_MOST_BARS]
    places, counts = list(range(len(shown))), [row.falls for row in shown]
    labels = [charts.label(_room(row), 18) for row in shown]
    figure = charts.figure(
        [_bars({"x": counts, "y": places, "orientation": "h"}, "%{x}")],
        height=80 + 30 * len(shown),
        hovermode="closest",
        xaxis=_count_axis(max(counts)),
        yaxis=charts.axis("", autorange="reversed", tickvals=places, ticktext=labels),
    )
    note = _("Where no receiver heard the band, the resident's usual room is assumed.")
    if len(rows) > len(shown):
        note += " " + _("The chart shows the first %(count)s rooms.") % {"count": _MOST_BARS}
    known = {row.room: row.falls for row in rows if row.room}
    total = sum(row.falls for row in rows)
    reading = _reading(known, total) if known else ""
    if unknown := total - sum(known.values()):
        reading = " ".join([reading, _("The room is not known for %d.") % unknown]).strip()
    title = _("Falls by room")
    return Panel(title, reading, figure, note=note, table=table.html, downloads=_csv(table))


def _reading(counts: dict[str, int], total: int) -> str:
    most = max(counts.values())
    leaders = [name for name, count in counts.items() if count == most]
    parts = {"name": leaders[0], "most": most, "total": total}
    if len(leaders) > 1:
        return _("None stands out: the most is %(most)s of the %(total)s falls.") % parts
    return _("%(name)s had the most falls: %(most)s of %(total)s.") % parts


def _hour(row: HourFalls) -> str:
    return f"{row.hour:02}:00-{row.hour:02}:59"


def _room(row: RoomFalls) -> str:
    return row.room or _("Room not known")


def _bars(values: dict[str, Any], hover: str) -> dict[str, Any]:
    style = {"marker": {"color": charts.BLUE}, "hovertemplate": f"{hover}<extra></extra>"}
    return {"type": "bar", **style, **values}


def _count_axis(most: int) -> dict[str, Any]:
    return charts.axis(_("Falls"), rangemode="tozero", dtick=math.ceil(most / 5))


def _csv(table: Table[Any]) -> list[Download]:
    return [Download(table.name, _("the numbers"), table.csv)]
