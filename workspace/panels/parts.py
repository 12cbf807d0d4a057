"""Class against nap: one resident's days, and everyone's means."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from residents.models import Wearer
from ui import charts
from ui.panels import Panel
from ui.tables import Table, tag, two_lines
from workspace.figures.parts import ClassAndNap, PartsOfDay
from workspace.figures.sentences import points, short_date
from workspace.filters import PART_NAMES
from workspace.panels import cells
from workspace.panels.rows import row_axis, row_chart_px

_MARKS = {
    "class": {"color": charts.BLUE, "symbol": "circle"},
    "nap": {"color": charts.VERMILION, "symbol": "square"},
    "night": {"color": charts.INK, "symbol": "diamond-open"},
}


def paired_panel(summary: ClassAndNap, days: list[PartsOfDay]) -> Panel:
    parts = _parts([summary])
    columns = [(str(PART_NAMES[part]), _part_cell(part)) for part in parts]
    table = Table(
        "class-and-nap",
        PartsOfDay,
        days,
        [(_("Day"), lambda day: short_date(day.date)), *columns],
        days[::-1],
    )
    return Panel(
        _("Class against nap"),
        paired_reading(summary),
        _paired_figure(summary, days, parts) if summary.paired_days or summary.nights else None,
        note=_("Each thin line is one day, and the thick line joins the means."),
        table=table.html,
        downloads=[cells.download(table)],
    )


def paired_reading(row: ClassAndNap) -> str:
    night = ""
    if row.nights:
        night = " " + _("At night: %(night_percent).0f%% over %(nights)d nights.") % vars(row)
    if row.difference is None:
        return _("No day has wear in both the class and the nap hours of the schedule.") + night
    facts = {**vars(row), "change": points(row.difference)}
    words = _(
        "Class %(class_percent).0f%%, nap %(nap_percent).0f%%,"
        " on too few days (%(paired_days)d) to compare."
    )
    if row.interval_low is not None and row.interval_high is not None:
        facts |= {"low": cells.signed(row.interval_low), "high": cells.signed(row.interval_high)}
        words = _(
            "Over %(paired_days)d days, activity was %(change)s in class than in the nap:"
            " %(class_percent).0f%% against %(nap_percent).0f%%"
            " (95%% interval %(low)s to %(high)s)."
        )
    return words % facts + night


def across_panel(rows: list[ClassAndNap], shown: Sequence[ClassAndNap], query: str) -> Panel:
    parts = _parts(rows)
    table = Table(
        "class-and-nap",
        ClassAndNap,
        rows,
        [
            (_("Name"), lambda row: cells.person(row, "patterns", query)),
            (_("Days"), lambda row: row.paired_days),
            *((str(PART_NAMES[part]), _mean_cell(part)) for part in parts),
            (
                _("Class minus nap (95% interval)"),
                lambda row: cells.difference(row.difference, row.interval_low, row.interval_high),
            ),
            (_("In the zero zone"), _rest_cell),
        ],
        shown,
    )
    residents = [row for row in rows if row.kind == Wearer.Kind.RESIDENT]
    paired = [row for row in residents if row.paired_days]
    clear = [row for row in paired if (row.interval_low or 0) > 0]
    words = _("%(some)d of %(all)d residents were clearly more active in class than in the nap.")
    restless = ", ".join(row.name for row in residents if row.zero_zone.never_rests)
    return Panel(
        _("Class against nap"),
        words % {"some": len(clear), "all": len(paired)},
        _across_figure(shown, parts),
        warnings=[_("Hardly ever at rest outside the nap: %s.") % restless] if restless else [],
        note=_(
            "Class and nap are the mean ± SD of the days that have both. The zero zone is the share"
            " of 5-minute values under 5%, outside the nap."
        ),
        table=table.html,
        is_table_open=True,
        downloads=[cells.download(table)],
    )


def _parts(rows: list[ClassAndNap]) -> list[str]:
    return ["class", "nap", *(["night"] if any(row.nights for row in rows) else [])]


def _part_cell(part: str) -> Any:
    words = _("%s in %s")
    return lambda day: (
        cells.MISSING
        if (percent := getattr(day, f"{part}_percent")) is None
        else words % (cells.tenths(percent), cells.hours(getattr(day, f"{part}_hours")))
    )


def _mean_cell(part: str) -> Any:
    return lambda row: cells.mean_and_sd(
        getattr(row, f"{part}_percent"), getattr(row, f"{part}_sd")
    )


def _rest_cell(row: ClassAndNap) -> object:
    zone = row.zero_zone
    share = cells.tenths(None if zone.share is None else 100 * zone.share)
    detail = (_("n = %d, too few") if zone.too_few else _("n = %d")) % zone.n
    return two_lines(tag(share, "review") if zone.never_rests else share, detail)


def _paired_figure(summary: ClassAndNap, days: list[PartsOfDay], parts: list[str]) -> charts.Figure:
    names = [str(PART_NAMES[part]) for part in parts]
    line = {"type": "scatter", "mode": "lines+markers", "cliponaxis": False}
    faint = charts.FAINT_BLUE if len(days) < 30 else charts.FAINTER_BLUE
    each_day = {
        "name": _("A day"),
        "x": [*names, None] * len(days),
        "y": cells.rounded(
            getattr(day, f"{p}_percent", None) for day in days for p in [*parts, ""]
        ),
        "text": [day.date for day in days for _part in [*parts, ""]],
        "line": {"color": faint, "width": 1},
        "marker": {"color": faint, "size": 6},
        "hovertemplate": "%{text}: %{y:.1f}%<extra></extra>",
    }
    means = {
        "name": _("Mean"),
        "x": names,
        "y": cells.rounded(getattr(summary, f"{part}_percent") for part in parts),
        "line": {"color": charts.VERMILION, "width": 4},
        "marker": {"symbol": "square", "size": 11},
        "hovertemplate": "%{y:.1f}%",
    }
    return charts.figure(
        [line | each_day, line | means],
        height=340,
        xaxis=charts.axis("", type="category", range=[-0.3, len(parts) - 0.7]),
        yaxis=charts.axis(_("Activity, %"), rangemode="tozero"),
        legend=charts.legend(),
        hovermode="closest",
    )


def _across_figure(rows: Sequence[ClassAndNap], parts: list[str]) -> charts.Figure:
    joins = {
        "type": "scatter",
        "mode": "lines",
        "x": cells.rounded(x for row in rows for x in (row.nap_percent, row.class_percent, None)),
        "y": [place for place in range(len(rows)) for _end in range(3)],
        "line": {"color": charts.RULE, "width": 2},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    marks = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": str(PART_NAMES[part]),
            "x": cells.rounded(getattr(row, f"{part}_percent") for row in rows),
            "y": list(range(len(rows))),
            "marker": {"size": 11, **_MARKS[part]},
            "cliponaxis": False,
            "hovertemplate": "%{x:.1f}%",
        }
        for part in parts
    ]
    return charts.figure(
        [joins, *marks],
        height=row_chart_px(len(rows)),
        xaxis=charts.axis(_("Mean activity, %"), rangemode="tozero"),
        yaxis=row_axis([charts.label(row.name) for row in rows]),
        legend=charts.legend(),
        hovermode="closest",
    )
