"""A day's labels as a chart. Each activity has a lane of its own, so colour carries nothing."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analytics.bins import Flags, Floats
from motion.activity import SLOT_S
from motion.recognition import Activity
from ui import charts
from workspace.figures.timeline import DayLabels
from workspace.panels.labels import ACTIVITY_NAMES, whole_minutes
from workspace.panels.strips import Strip, strips_figure

_MINUTE_SLOTS = 60 // SLOT_S
_HOUR_SLOTS = 60 * _MINUTE_SLOTS
# A phone has about 2 px for each of this many bars, and room for this many times.
_MOST_BARS, _MOST_TICKS = 150, 5
_STEPS_MINUTES, _TICKS_MINUTES = (2, 5, 10), (15, 30, 60, 120, 180, 360)
_COLOURS = {
    Activity.WALKING: charts.BLUE,
    Activity.STAIRS: charts.BLUE,
    Activity.RUNNING: charts.VERMILION,
    Activity.POSTURE_CHANGE: charts.PURPLE,
    Activity.HAND_ACTIVITY: charts.GREEN,
}
# With room for the first and the last time.
_MARGIN = {"l": 24, "r": 24, "t": 8, "b": 8}


def lanes_figure(labels: DayLabels) -> tuple[charts.Figure, int]:
    """Over the hours with labels, and the minutes in each bar.

    The axis counts the minutes since midnight, since a clock may repeat an hour.
    """
    first, last = np.flatnonzero(labels.codes)[[0, -1]].tolist()
    start = first - first % _HOUR_SLOTS
    stop = min(last - last % _HOUR_SLOTS + _HOUR_SLOTS, len(labels.codes))
    span = (stop - start) // _MINUTE_SLOTS
    step = next(each for each in _STEPS_MINUTES if span <= each * _MOST_BARS)
    begins = list(range(start // _MINUTE_SLOTS, stop // _MINUTE_SLOTS, step))
    clocks = [_clock(labels, minute) for minute in begins]

    def shares(slots: Flags) -> Floats:
        sums = np.add.reduceat(slots[:stop], _MINUTE_SLOTS * np.array(begins), dtype=np.float64)
        return sums / (step * _MINUTE_SLOTS)

    def lane(name: object, slots: Flags, colour: str) -> Strip:
        found = shares(slots)
        places = np.flatnonzero(found).tolist()
        trace = {
            "type": "bar",
            "x": [begins[n] + step / 2 for n in places],
            "y": found[places].round(3).tolist(),
            "width": step,
            "customdata": [clocks[n] for n in places],
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": "%{customdata}: %{y:.0%}<extra></extra>",
        }
        scale = {"range": [0, 1], "showticklabels": False, "showgrid": False}
        return Strip(
            f"{name}: {whole_minutes(int(slots.sum()) / _MINUTE_SLOTS)}", "", 44, [trace], scale
        )

    lanes = [
        lane(name, labels.codes == activity.code, _COLOURS.get(activity, charts.GREY))
        for activity, name in ACTIVITY_NAMES.items()
        if activity == Activity.WALKING or activity.code in labels.codes
    ]
    if labels.is_off_wrist[start:stop].any():
        lanes.append(lane(_("Off the wrist"), labels.is_off_wrist, charts.INK))
    shapes = _shading(shares(labels.codes > 0) == 0, begins[0], step)
    axis = _time_axis(labels, begins[0], begins[0] + span)
    layout = {"shapes": shapes, "hovermode": "closest", "margin": _MARGIN}
    return strips_figure(lanes, axis, compact=False, between_px=30, **layout), step


def _clock(labels: DayLabels, minute: int) -> str:
    return f"{labels.moment(minute * _MINUTE_SLOTS):%H:%M}"


def _time_axis(labels: DayLabels, first: int, last: int) -> dict[str, Any]:
    every = next(each for each in _TICKS_MINUTES if last - first <= each * _MOST_TICKS)
    ticks = list(range(first, last + 1, every))
    texts = [_clock(labels, minute) for minute in ticks]
    return charts.axis(
        _("Time of day"),
        range=[first, last],
        tickvals=ticks,
        ticktext=texts,
        tickangle=0,
        ticks="outside",
        zeroline=False,
    )


def _shading(is_empty: Flags, first: int, step: int) -> list[dict[str, Any]]:
    edges = first + step * np.flatnonzero(np.diff(is_empty, prepend=False, append=False))
    look = {"type": "rect", "fillcolor": charts.SHADE, "line": {"width": 0}, "layer": "below"}
    return [
        {"x0": start, "x1": stop, "yref": "paper", "y0": 0, "y1": 1, **look}
        for start, stop in edges.reshape(-1, 2).tolist()
    ]
