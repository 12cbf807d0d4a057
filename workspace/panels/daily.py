"""A wearer's daily activity, with coverage, falls and doses beneath it on the same dates."""

from collections import Counter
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
from workspace.figures.recording import unlike_days
from workspace.panels import cells
from workspace.panels.daily_table import daily_csv, daily_table
from workspace.panels.strips import Strip, strips_figure

_DOSE_COLOURS = (charts.VERMILION, charts.GREEN, charts.PURPLE)


def daily_panel(history: History, baseline: Baseline, *, compact: bool = False) -> Panel:
    if not (history.days or history.courses or history.alerts):
        return Panel(_("Daily activity"), _reading(history))
    return Panel(
        _("Daily activity"),
        _reading(history),
        _figure(history, baseline, compact),
        warnings=unlike_days(history.mixes()),
        note=_(
            "Activity is the share of observed 2-second slots in which the band moved. A gap means"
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


def _figure(history: History, baseline: Baseline, compact: bool) -> charts.Figure:
    strips = [_activity(history), _coverage(history), _falls(history), *dose_strips(history)]
    axis = date_axis(history.dates[0], history.dates[-1])
    return strips_figure(strips, axis, compact=compact, shapes=_baseline_shapes(baseline))


def dose_strips(history: History) -> list[Strip]:
    """One for each drug, since doses of different drugs share no scale."""
    return list(map(partial(_dose, history), history.courses, cycle(_DOSE_COLOURS)))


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


def day_points(
    dates: list[date], values: list[float | None], is_short: list[bool], hover: str
) -> dict[str, Any]:
    """A line with gaps, whose points are hollow on days that are too short to count."""
    symbols = ["circle-open" if short else "circle" for short in is_short]
    size = 10 if len(dates) < 32 else 7 if len(dates) < 130 else 4
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": dates,
        "y": cells.rounded(values),
        "line": {"color": charts.BLUE, "width": 1.5},
        "marker": {"symbol": symbols, "size": size, "line": {"width": 1, "color": charts.BLUE}},
        "cliponaxis": False,
        "hovertemplate": hover,
    }


def _baseline_shapes(baseline: Baseline) -> list[dict[str, Any]]:
    if not baseline.is_complete:
        return []
    level = {"y0": baseline.activity_percent, "y1": baseline.activity_percent}
    return [charts.rule(xref="paper", x0=0, x1=1, **level)]


def _activity(history: History) -> Strip:
    days = [history.days.get(date) for date in history.dates]
    percents = [day.activity_percent if day else None for day in days]
    is_short = [bool(day and day.observed_s < LEAST_DAY_S) for day in days]
    trace = day_points(history.dates, percents, is_short, "%{y:.1f}%")
    return Strip(_("Activity"), "%", 240, [trace], {"range": [-4, 104], "dtick": 25})


def _coverage(history: History) -> Strip:
    days = [history.days.get(date) for date in history.dates]
    worn = [numbers.hours(day.observed_slots if day else 0) for day in days]
    off = [numbers.hours(day.off_wrist_slots if day else 0) for day in days]
    bar = {"type": "bar", "x": history.dates, "hovertemplate": "%{y:.2~f} h"}
    traces = [{**bar, "y": worn, "marker": {"color": charts.GREY}}]
    if any(off):
        hatched = {
            "color": charts.PAPER,
            "pattern": {"shape": "/", "fgcolor": charts.INK, "size": 4},
        }
        hours = [each or None for each in off]
        traces.append({**bar, "name": _("Off the wrist"), "y": hours, "marker": hatched})
    # At least an hour, so that a few seconds of data look as little as they are.
    longest = max(1, *map(sum, zip(worn, off, strict=True)))
    return Strip(_("Coverage"), _("hours"), 70, traces, {"range": [0, longest * 1.05]})


def _falls(history: History) -> Strip:
    falls = count_by_day(history.alerts, history.wearer)
    near = count_by_day(history.alerts, history.wearer, Outcome.NEAR_FALL)
    traces = [
        _marks(_("Falls"), falls, "x", 1),
        _marks(_("Near falls"), near, "triangle-up-open", 0),
    ]
    heading = _("Confirmed falls: %d") % falls.total()
    return Strip(heading, "", 34, traces, {"range": [-0.6, 1.6], "visible": False})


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


def _dose(history: History, course: Course, colour: str) -> Strip:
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
    return Strip(charts.plain(course.drug), unit, 70, [trace], {"rangemode": "tozero"})
