from django.utils.translation import gettext as _

from ui import charts
from ui.panels import Panel
from ui.tables import Table
from workspace.figures.histogram import (
    LEAST_DAYS_OF_VALUES,
    LEAST_VALUES,
    Bar,
    Histogram,
    ZeroZone,
)
from workspace.panels import cells


def histogram_panel(histogram: Histogram, leave_out: str) -> Panel:
    table = Table(
        "histogram",
        Bar,
        histogram.bars,
        [
            (_("Activity"), _range),
            (_("Values"), lambda bar: bar.count),
            (_("Share"), lambda bar: f"{bar.share:.3f}"),
        ],
    )
    notes = {
        "nap": _("The nap is left out."),
        "nap_and_night": _("The nap and the night are left out."),
        "nothing": _("All hours are included."),
    }
    return Panel(
        _("Spread of 5-minute values"),
        rest_reading(histogram.zero_zone),
        _figure(histogram.bars) if histogram.bars else None,
        warnings=rest_warnings(histogram.zero_zone),
        note=f"{_('The bars add up to 1. The hatched one is the zero zone.')} {notes[leave_out]}",
        table=table.html if histogram.bars else None,
        downloads=[cells.download(table)],
    )


def rest_reading(zone: ZeroZone) -> str:
    if zone.share is None:
        return _("There are no 5-minute values in these hours.")
    words = _("%(share).1f%% of the 5-minute values were in the zero zone, under 5%% (n = %(n)d).")
    return words % {"share": 100 * zone.share, "n": zone.n}


def rest_warnings(zone: ZeroZone) -> list[str]:
    if zone.never_rests:
        return [
            _("This person hardly ever rests. Consider agitation, pain, or a tremor of the wrist.")
        ]
    words = _("n is too small to judge: that takes %(n)d values from %(days)d days.")
    return [words % {"n": LEAST_VALUES, "days": LEAST_DAYS_OF_VALUES}] if zone.too_few else []


def _range(bar: Bar) -> str:
    return _("%(from_percent)d to %(to_percent)d%%") % vars(bar)


def _figure(bars: list[Bar]) -> charts.Figure:
    others = len(bars) - 1
    trace = {
        "type": "bar",
        "x": [(bar.from_percent + bar.to_percent) / 2 for bar in bars],
        "y": [bar.share for bar in bars],
        "customdata": list(map(_range, bars)),
        "marker": {
            "color": [charts.VERMILION, *[charts.BLUE] * others],
            "pattern": {"shape": ["/", *[""] * others], "fillmode": "overlay"},
        },
        "hovertemplate": "%{customdata}: %{y:.3f}<extra></extra>",
    }
    return charts.figure(
        [trace],
        height=300,
        xaxis=charts.axis(_("Activity in 5 minutes, %"), range=[0, 100]),
        yaxis=charts.axis(_("Share of values"), rangemode="tozero"),
        bargap=0.08,
        hovermode="closest",
    )
