"""One person's activity by time of day: the footprint and the heat map."""

from datetime import date, timedelta
from typing import Any

from django.http import HttpResponse
from django.utils import dateformat
from django.utils.translation import gettext as _

from analytics.bins import Values
from residents.schedule import DAY_MINUTES, clock
from ui import charts
from ui.downloads import csv_download
from ui.panels import Download, Panel
from ui.tables import Table
from workspace.figures import footprint, numbers
from workspace.figures.footprint import STEP_MINUTES, DayByHour, FiveMinutes, Footprint
from workspace.panels import cells
from workspace.panels.daily import date_axis

_LINES = [
    {"color": charts.BLUE, "width": 3.5},
    {"color": charts.VERMILION, "width": 2, "dash": "dash"},
    {"color": charts.GREEN, "width": 2, "dash": "dot"},
    {"color": charts.GREY, "width": 2, "dash": "dashdot"},
]


def footprint_panel(prints: list[Footprint], values: Values) -> Panel:
    return Panel(
        _("Footprint"),
        _reading(prints),
        _figure(values, prints),
        note=_(
            "Each dot is 5 minutes of the latest month. Each line is a month's mean for every"
            " quarter of an hour."
        ),
        downloads=[
            Download("footprint", _("the means"), lambda: _means_csv(prints)),
            Download(
                "five-minutes",
                _("the 5-minute values"),
                lambda: Table("five-minutes", FiveMinutes, footprint.listed(values)).csv(),
            ),
        ],
    )


def heat_map_panel(days: list[DayByHour], first: date, last: date) -> Panel:
    by_hour = [[day.hours[hour] for day in days] for hour in range(24)]
    means = {
        hour: mean
        for hour, column in enumerate(by_hour)
        if (mean := numbers.mean([value for value in column if value is not None])) is not None
    }
    header = ["date", *(clock(60 * hour) for hour in range(24))]
    rows = ([day.date, *cells.rounded(day.hours)] for day in days)
    ranked = sorted(means, key=means.__getitem__)
    reading = _("No hour has 5 minutes of wear.")
    if ranked:
        words = _("The busiest hour began at %(most)s, and the quietest at %(least)s.")
        reading = words % {"most": clock(60 * ranked[-1]), "least": clock(60 * ranked[0])}
    return Panel(
        _("Each day, hour by hour"),
        reading,
        _heat_map(days, range(min(means), max(means) + 1), first, last) if means else None,
        note=_("White means no data, not rest."),
        downloads=[
            Download("hours", _("the numbers"), lambda: csv_download("hours.csv", header, rows))
        ],
    )


def hour_axis(first_hour: int, last_hour: int) -> dict[str, Any]:
    step = next(each for each in (1, 2, 3, 4, 6) if 4 * each >= last_hour - first_hour)
    hours = range(first_hour, last_hour + 1, step)
    ticks = {"tickvals": list(hours), "ticktext": [clock(60 * hour) for hour in hours]}
    return charts.axis(_("Time of day"), range=[first_hour, last_hour], **ticks)


def _name(month: Footprint) -> str:
    return _(" to ").join(
        dict.fromkeys(dateformat.format(d, "M Y") for d in (month.first, month.last))
    )


def _reading(prints: list[Footprint]) -> str:
    latest, *earlier = ({mean.time: mean.mean_percent for mean in p.means} for p in prints)
    shared = [time for time in latest if earlier and time in earlier[0]]
    if not shared:
        words = _("In %(month)s the busiest time was %(time)s. No earlier month has these hours.")
        return words % {"month": _name(prints[0]), "time": max(latest, key=latest.__getitem__)}
    words = _("At the same times of day, %(new)s averaged %(now).0f%% and %(old)s %(then).0f%%.")
    now, then = (numbers.mean([month[time] for time in shared]) for month in (latest, earlier[0]))
    return words % {"new": _name(prints[0]), "now": now, "old": _name(prints[1]), "then": then}


def _means_csv(prints: list[Footprint]) -> HttpResponse:
    rows = [
        [month.first, month.last, mean.time, mean.n, round(mean.mean_percent, 2)]
        for month in prints
        for mean in month.means
    ]
    return csv_download("footprint.csv", ["first", "last", "time", "n", "mean_percent"], rows)


def _figure(values: Values, prints: list[Footprint]) -> charts.Figure:
    latest = values.where(values.ordinals >= prints[0].first.toordinal())
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": _("5 minutes"),
        "x": ((latest.minutes + 2.5) / 60).round(3).tolist(),
        "y": latest.percent.round(1).tolist(),
        "marker": {"color": charts.SKY, "size": 4, "opacity": 0.45},
        "hoverinfo": "skip",
    }
    starts = range(0, DAY_MINUTES, STEP_MINUTES)
    times = [clock(minute) for minute in starts]
    lines = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": _name(month),
            "x": [(minute + STEP_MINUTES / 2) / 60 for minute in starts],
            "y": cells.rounded(map({m.time: m.mean_percent for m in month.means}.get, times)),
            "text": times,
            "line": line,
            "legendrank": rank,
            "hovertemplate": "%{text}: %{y:.0f}%",
        }
        for rank, (month, line) in enumerate(zip(prints, _LINES, strict=False))
    ]
    return charts.figure(
        [dots, *reversed(lines)],
        height=400,
        xaxis=hour_axis(int(values.minutes.min()) // 60, int(values.minutes.max()) // 60 + 1),
        yaxis=charts.axis(_("Activity, %"), range=[-3, 103], dtick=25),
        legend=charts.legend(),
        hovermode="closest",
    )


def _heat_map(days: list[DayByHour], hours: range, first: date, last: date) -> charts.Figure:
    # Every date, or Plotly would stretch a day over the gap beside it.
    dates = [first + timedelta(days=n) for n in range((last - first).days + 1)]
    known = {day.date: day.hours for day in days}
    columns = [known.get(day) or [None] * 24 for day in dates]
    trace = {
        "type": "heatmap",
        "x": dates,
        "y": [clock(60 * hour) for hour in hours],
        "z": [cells.rounded(column[hour] for column in columns) for hour in hours],
        "zmin": 0,
        "zmax": 100,
        "colorscale": "Viridis",
        "colorbar": {"thickness": 12, "ticksuffix": "%", "outlinewidth": 0, "xpad": 4},
        "hoverongaps": False,
        "hovertemplate": "%{x}, %{y}: %{z:.0f}%<extra></extra>",
    }
    return charts.figure(
        [trace],
        height=140 + 13 * len(hours),
        xaxis=date_axis(first, last, showgrid=False),
        yaxis=charts.axis(_("Hour"), type="category", autorange="reversed", showgrid=False),
        hovermode="closest",
    )
