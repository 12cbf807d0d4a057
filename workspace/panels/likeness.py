"""Groups of residents whose days are alike."""

from functools import partial

from django.utils.translation import gettext as _

from residents.schedule import clock
from ui import charts
from ui.downloads import csv_download
from ui.panels import Download, Panel
from ui.tables import Table
from workspace.figures.likeness import Likeness, Member
from workspace.panels import cells
from workspace.panels.footprint import hour_axis

_MARKS = [
    (charts.BLUE, "circle"),
    (charts.VERMILION, "square"),
    (charts.GREEN, "diamond"),
    (charts.PURPLE, "triangle-up"),
    (charts.ORANGE, "x"),
    (charts.SKY, "triangle-down"),
]
_TIMES = [clock(60 * hour) for hour in range(24)]


def likeness_panels(result: Likeness, query: str) -> list[Panel]:
    header = ["group", "residents", "description", *_TIMES]
    rows = [[g.number, g.residents, g.description, *cells.rounded(g.hours)] for g in result.groups]
    overview = Panel(
        _("Footprints"),
        _reading(result),
        _figure(result) if result.groups else None,
        note=_("Only the hours in which most residents wear their bands are compared."),
        downloads=[
            Download("groups", _("the groups"), lambda: csv_download("groups.csv", header, rows)),
            cells.download(Table("members", Member, result.members), _("who is in each")),
        ],
    )
    groups = [
        _members(result, g.number, _("Pattern %d") % g.number, g.description, query)
        for g in result.groups
    ]
    if any(member.group is None for member in result.members):
        reason = _("Their bands were worn in too few of the usual hours.")
        groups.append(_members(result, None, _("Not compared"), reason, query))
    return [overview, *groups]


def _members(result: Likeness, number: int | None, title: str, reading: str, query: str) -> Panel:
    people = [(each.wearer, each.name) for each in result.members if each.group == number]
    names = partial(cells.names, people, "patterns", query)
    return Panel(f"{title} ({len(people)})", reading, table=names, is_table_open=True)


def _reading(result: Likeness) -> str:
    if len(result.groups) > 1:
        return _("The residents' days fall into %d patterns.") % len(result.groups)
    if result.silhouette is None:
        return _("Too few residents have enough wear to form groups: it takes four.")
    return _("The residents' days do not fall into distinct patterns.")


def _figure(result: Likeness) -> charts.Figure:
    line = {
        "type": "scatter",
        "x": [hour + 0.5 for hour in range(24)],
        "text": _TIMES,
        "hovertemplate": "%{text}: %{y:.0f}%",
    }
    traces = [
        {
            **line,
            "name": f"{_('Pattern %d') % group.number} ({group.residents})",
            "mode": "lines+markers",
            "y": cells.rounded(group.hours),
            "marker": {"color": colour, "symbol": symbol, "size": 9},
        }
        for group, (colour, symbol) in zip(result.groups, _MARKS, strict=False)
    ]
    if any(value is not None for value in result.staff_hours):
        dashed = {"mode": "lines", "line": {"color": charts.INK, "dash": "dash", "width": 1.5}}
        traces.append(
            {**line, **dashed, "name": _("Staff"), "y": cells.rounded(result.staff_hours)}
        )
    hours = [hour for hour, value in enumerate(result.groups[0].hours) if value is not None]
    return charts.figure(
        traces,
        height=380,
        xaxis=hour_axis(hours[0], hours[-1] + 1),
        yaxis=charts.axis(_("Mean activity, %"), rangemode="tozero"),
        showlegend=True,
        legend=charts.legend(),
        hovermode="closest",
    )
