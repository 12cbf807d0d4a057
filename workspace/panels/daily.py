"""A wearer's daily activity, with coverage, falls and doses beneath it on the same dates."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from itertools import cycle
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Outcome
from motion.comparison import LEAST_DAY_S
from residents.medication import Course
from ui import charts
from ui.panels import Download, Panel
from ui.templatetags.wording import duration, percent
from workspace.baseline import Baseline
from workspace.figures import numbers
from workspace.figures.daily import History
from workspace.figures.falls import count_by_day
from workspace.panels import cells
from workspace.panels.daily_table import daily_csv, daily_table

_BETWEEN_PX, _AXIS_PX = 36, 40
# Small enough to share the first sheet with a report's heading.
_PAPER_SCALE = 0.62
_DOSE_COLOURS = (charts.VERMILION, charts.GREEN, charts.PURPLE)


@dataclass(frozen=True)
class _Strip:
    heading: str
    unit: str
    height_px: int
    traces: list[dict[str, Any]]
    scale: dict[str, Any] = field(default_factory=dict)


def daily_panel(history: History, baseline: Baseline, *, compact: bool = False) -> Panel:
    if not (history.days or history.courses or history.alerts):
        return Panel(_("Daily activity"), _reading(history))
    return Panel(
        _("Daily activity"),
        _reading(history),
        _figure(history, baseline, _PAPER_SCALE if compact else 1),
        note=_(
            "Activity is the share of observed 2-second slots in which the wrist moved. A gap means"
            " no data, not rest, and a hollow point stands on less than an hour. The dashed line is"
            " the baseline. Hatched hours were left out as off the wrist. A cross is a confirmed"
            " fall and a triangle a near fall. Doses are those taken."
        ),
        table=daily_table(history).html,
        downloads=[Download("daily-activity", _("the numbers"), partial(daily_csv, history))],
    )


def _reading(history: History) -> str:
    count = len(history.observed_days)
    if not count:
        return _(
            "Nothing was observed on these dates. Choose others, or upload a log from a band that"
            " was handed to this person at the time."
        )
    return ngettext(
        "Moving for %(percent)s of the %(time)s observed, on %(count)d day.",
        "Moving for %(percent)s of the %(time)s observed, over %(count)d days.",
        count,
    ) % {
        "percent": percent(history.activity_percent),
        "time": duration(history.observed_s, "hours"),
        "count": count,
    }


def _figure(history: History, baseline: Baseline, scale: float) -> charts.Figure:
    # One strip for each drug, since doses of different drugs share no scale.
    doses = map(partial(_dose, history), history.courses, cycle(_DOSE_COLOURS))
    strips = [_activity(history), _coverage(history), _falls(history), *doses]
    total = top = sum(strip.height_px + _BETWEEN_PX for strip in strips)
    traces, headings, axes = [], [], {}
    for place, strip in enumerate(strips):
        top -= _BETWEEN_PX
        number = str(place + 1) if place else ""
        traces += [{"name": strip.heading, **t, "yaxis": f"y{number}"} for t in strip.traces]
        domain = [(top - strip.height_px) / total, top / total]
        axes[f"yaxis{number}"] = charts.axis(strip.unit, domain=domain, **strip.scale)
        headings.append(_heading(strip.heading, top / total))
        top -= strip.height_px
    return charts.figure(
        traces,
        height=round(scale * total) + _AXIS_PX,
        font=charts.font(14 if scale == 1 else 10),
        xaxis=date_axis(history.dates[0], history.dates[-1], anchor=f"y{len(strips)}"),
        annotations=headings,
        shapes=_baseline_shapes(baseline),
        showlegend=False,
        barmode="stack",
        hoversubplots="axis",
        **axes,
    )


def date_axis(first: date, last: date, **settings: Any) -> dict[str, Any]:
    days = (last - first).days
    return charts.axis(
        "",
        type="date",
        range=[f"{first - timedelta(days=1)} 12:00", f"{last} 12:00"],
        tickformat="%b %Y" if days > 200 else "%-d %b",
        hoverformat="%a %-d %b %Y",
        **({"dtick": 86_400_000} if days < 7 else {}),
        **settings,
    )


def _heading(text: str, top: float) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": top}
    return {"text": f"<b>{text}</b>", "yanchor": "bottom", "showarrow": False, **place}


def _baseline_shapes(baseline: Baseline) -> list[dict[str, Any]]:
    if not baseline.is_complete:
        return []
    level = {"y0": baseline.activity_percent, "y1": baseline.activity_percent}
    return [charts.rule(xref="paper", x0=0, x1=1, **level)]


def _activity(history: History) -> _Strip:
    days = [history.days.get(date) for date in history.dates]
    symbols = ["circle-open" if day and day.observed_s < LEAST_DAY_S else "circle" for day in days]
    size = 10 if len(days) < 32 else 7 if len(days) < 130 else 4
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": history.dates,
        "y": cells.rounded(day.activity_percent if day else None for day in days),
        "line": {"color": charts.BLUE, "width": 1.5},
        "marker": {"symbol": symbols, "size": size, "line": {"width": 1, "color": charts.BLUE}},
        "cliponaxis": False,
        "hovertemplate": "%{y:.1f}%",
    }
    return _Strip(_("Activity"), "%", 240, [trace], {"range": [-4, 104], "dtick": 25})


def _coverage(history: History) -> _Strip:
    days = [history.days.get(date) for date in history.dates]
    worn = [numbers.hours(day.observed_slots if day else 0) for day in days]
    off = [numbers.hours(day.off_wrist_slots if day else 0) for day in days]
    bar = {"type": "bar", "x": history.dates, "hovertemplate": "%{y:.2~f} h"}
    traces = [{**bar, "y": worn, "marker": {"color": charts.GREY}}]
    if any(off):
        hatched = {"color": "#fff", "pattern": {"shape": "/", "fgcolor": charts.INK, "size": 4}}
        hours = [each or None for each in off]
        traces.append({**bar, "name": _("Off the wrist"), "y": hours, "marker": hatched})
    # At least an hour, so that a few seconds of data look as little as they are.
    longest = max(1, *map(sum, zip(worn, off, strict=True)))
    return _Strip(_("Coverage"), _("hours"), 70, traces, {"range": [0, longest * 1.05]})


def _falls(history: History) -> _Strip:
    falls = count_by_day(history.alerts, history.wearer)
    near = count_by_day(history.alerts, history.wearer, Outcome.NEAR_FALL)
    traces = [
        _marks(_("Falls"), falls, "x", 1),
        _marks(_("Near falls"), near, "triangle-up-open", 0),
    ]
    heading = _("Confirmed falls: %d") % falls.total()
    return _Strip(heading, "", 34, traces, {"range": [-0.6, 1.6], "visible": False})


def _marks(name: str, counts: Counter[date], symbol: str, height: int) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers+text",
        "name": name,
        "x": list(counts),
        "y": [height] * len(counts),
        "customdata": list(counts.values()),
        "text": [f"\u00d7{count}" if count > 1 else "" for count in counts.values()],
        "textposition": "middle right",
        "marker": {"symbol": symbol, "size": 13, "color": charts.INK},
        "cliponaxis": False,
        "hovertemplate": "%{customdata}",
    }


def _dose(history: History, course: Course, colour: str) -> _Strip:
    trace = {
        "type": "scatter",
        "mode": "lines" if len(history.dates) > 1 else "markers",
        "x": history.dates,
        "y": history.taken(course),
        "line": {"color": colour, "shape": "hvh"},
        "fill": "tozeroy",
        "hovertemplate": f"%{{y}} {course.unit}",
    }
    unit = _("%s a day") % course.unit
    return _Strip(charts.plain(course.drug), unit, 70, [trace], {"rangemode": "tozero"})
