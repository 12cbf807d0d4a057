"""A wearer's daily activity, with coverage and doses beneath it on the same dates."""

from datetime import timedelta
from itertools import cycle
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.activity import THIN_DAY_S, History
from residents.medication import Course
from ui import charts
from ui.templatetags.wording import duration, percent

_ACTIVITY_PX, _PANEL_PX, _BETWEEN_PX, _AXIS_PX = 260, 95, 45, 60
_DOSE_COLOURS = (charts.VERMILION, charts.GREEN, charts.PURPLE)


def activity_figure(history: History) -> charts.Figure:
    # One panel for each drug, since doses of different drugs share no scale.
    panels: list[tuple[str, str, dict[str, Any], dict[str, Any]]] = [
        (_("Activity"), "%", _activity(history), {"range": [-4, 104], "dtick": 25}),
        (_("Coverage"), _("hours"), _coverage(history), {"range": [0, _longest_h(history)]}),
        *(
            (
                charts.plain(course.drug),
                _("%s a day") % course.unit,
                _dose(history, course, colour),
                {"rangemode": "tozero"},
            )
            for course, colour in zip(history.courses, cycle(_DOSE_COLOURS))
        ),
    ]
    heights = [_ACTIVITY_PX, *[_PANEL_PX] * (len(panels) - 1)]
    total = top = sum(heights) + _BETWEEN_PX * len(panels)
    traces, headings, axes = [], [], {}
    for place, (heading, unit, trace, scale) in enumerate(panels):
        top -= _BETWEEN_PX
        number = str(place + 1) if place else ""
        traces.append({**trace, "yaxis": f"y{number}", "name": heading})
        domain = [(top - heights[place]) / total, top / total]
        axes[f"yaxis{number}"] = charts.axis(unit, domain=domain, **scale)
        headings.append(_heading(heading, top / total))
        top -= heights[place]
    dates = charts.axis(
        "",
        type="date",
        anchor=f"y{len(panels)}",
        range=[f"{history.dates[0] - timedelta(days=1)} 12:00", f"{history.dates[-1]} 12:00"],
        tickformat="%-d %b",
        hoverformat="%a %-d %b %Y",
        **({"dtick": 86_400_000} if len(history.dates) < 8 else {}),
    )
    return charts.figure(
        traces,
        height=total + _AXIS_PX,
        xaxis=dates,
        annotations=headings,
        showlegend=False,
        hoversubplots="axis",
        **axes,
    )


def reading_of(history: History) -> str:
    count = len(history.observed_days)
    if not count:
        return _("Nothing was observed on these dates.")
    return ngettext(
        "Moving for %(percent)s of the %(time)s observed, on %(count)d day.",
        "Moving for %(percent)s of the %(time)s observed, over %(count)d days.",
        count,
    ) % {
        "percent": percent(history.activity_percent),
        "time": duration(history.observed_s, "hours"),
        "count": count,
    }


def _longest_h(history: History) -> float:
    """At least an hour, so that a few seconds of data look as little as they are."""
    return max([3600, *(day.observed_s for day in history.observed_days)]) / 3600 * 1.05


def _heading(text: str, top: float) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": top}
    return {"text": f"<b>{text}</b>", "yanchor": "bottom", "showarrow": False, **place}


def _activity(history: History) -> dict[str, Any]:
    days = [history.days.get(date) for date in history.dates]
    symbols = ["circle-open" if day and day.observed_s < THIN_DAY_S else "circle" for day in days]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": history.dates,
        "y": [day and day.activity_percent for day in days],
        "line": {"color": charts.BLUE, "width": 1.5},
        "marker": {"symbol": symbols, "size": 10 if len(days) < 32 else 7, "line": {"width": 1}},
        "cliponaxis": False,
        "hovertemplate": "%{y:.1f}%",
    }


def _coverage(history: History) -> dict[str, Any]:
    seconds = [day.observed_s if (day := history.days.get(date)) else 0 for date in history.dates]
    return {
        "type": "bar",
        "x": history.dates,
        "y": [each / 3600 for each in seconds],
        "customdata": [duration(each) for each in seconds],
        "marker": {"color": charts.GREY},
        "hovertemplate": "%{customdata}",
    }


def _dose(history: History, course: Course, colour: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines" if len(history.dates) > 1 else "markers",
        "x": history.dates,
        "y": [float(course.dose_on(date)) for date in history.dates],
        "line": {"color": colour, "shape": "hvh"},
        "fill": "tozeroy",
        "hovertemplate": f"%{{y}} {course.unit}",
    }
