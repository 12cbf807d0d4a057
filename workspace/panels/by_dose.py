"""Activity across residents, by dose."""

from collections.abc import Sequence
from itertools import cycle, groupby
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from motion.comparison import LEAST_DAYS
from residents.models import Wearer
from ui import charts
from ui.panels import Panel
from ui.tables import Table
from workspace.figures.by_dose import ByDose, DoseGroup, PersonAtDose, commonest_unit, dose_lines
from workspace.figures.periods import dose_words
from workspace.figures.sentences import points
from workspace.panels import cells
from workspace.panels.rows import row_axis, row_chart_px

_COLOURS = (charts.BLUE, charts.VERMILION, charts.GREEN, charts.PURPLE, charts.ORANGE)
# Whole days of 6 and of 24 hours are not alike, since the longer holds the night.
_UNLIKE_HOURS = 4


def groups_panel(result: ByDose, drug: str) -> Panel:
    table = Table(
        "doses",
        DoseGroup,
        result.groups,
        [
            (drug or _("Group"), lambda row: _label(row, drug)),
            (_("People"), lambda row: row.people),
            (_("Days"), lambda row: row.days),
            (_("Wear a day"), lambda row: cells.hours(row.hours_a_day)),
            (_("Mean ± SD"), lambda row: cells.mean_and_sd(row.mean_percent, row.sd_percent)),
        ],
    )
    return Panel(
        _("Activity against dose"),
        _trend_reading(result, drug),
        _trend_figure(result, drug) if commonest_unit(result.people) else None,
        warnings=_warnings(result),
        note=_(
            "Each point is one resident's mean over %d days or more on a dose, and a line joins a"
            " resident's doses. The table's mean and SD are of people's means. People on a higher"
            " dose are often more ill, so trust the lines over the gaps between groups. Both are"
            " associations. Today is left out until it is over."
        )
        % LEAST_DAYS,
        table=table.html,
        is_table_open=True,
        downloads=[cells.download(table)],
    )


def boxes_panel(result: ByDose, drug: str, shown: Sequence[PersonAtDose], query: str) -> Panel:
    table = Table(
        "people",
        PersonAtDose,
        result.people,
        [
            (_("Name"), lambda row: cells.person(row, "dose-comparison", query)),
            (drug or _("Group"), lambda row: _label(row, drug)),
            (_("Days"), lambda row: row.days),
            (_("Wear a day"), lambda row: cells.hours(row.hours_a_day)),
            (_("Mean ± SD"), lambda row: cells.mean_and_sd(row.mean_percent, row.sd_percent)),
        ],
        shown,
    )
    return Panel(
        _("Each person's days"),
        _boxes_reading(result, drug),
        _boxes_figure(result, drug, shown),
        note=_(
            "A box holds the middle half of a person's days, with a line at the median. Whiskers"
            " reach the lowest and highest day. The dashed line is the staff's mean."
        ),
        table=table.html,
        downloads=[cells.download(table)],
    )


def _label(row: PersonAtDose | DoseGroup, drug: str) -> str:
    if row.kind == Wearer.Kind.STAFF:
        return _("Staff")
    if not row.unit:
        return _("Not on it") if drug else _("Residents")
    return str(capfirst(dose_words(row.daily_dose, row.unit, row.as_needed)))


def _warnings(result: ByDose) -> list[str]:
    hours, units = [row.hours_a_day for row in result.people], {row.unit for row in result.people}
    warnings = list(result.cautions)
    if result.part == "day" and max(hours) - min(hours) > _UNLIKE_HOURS:
        words = _(
            "Bands were worn for %(least).0f to %(most).0f hours a day, and a longer day holds more"
            " rest. Choose the class hours to compare like with like."
        )
        warnings.append(words % {"least": min(hours), "most": max(hours)})
    if len(units - {""}) > 1:
        words = _("This drug is ordered in units that do not convert. The chart has those in %s.")
        warnings.append(words % commonest_unit(result.people))
    return warnings


def _trend_reading(result: ByDose, drug: str) -> str:
    trend = result.trend
    if not drug:
        return _("No medication has been entered, so the residents are in one group.")
    if trend is None or trend.difference is None:
        return _("No resident had enough days on two doses of %s to show a trend.") % drug
    if trend.interval_low is None or trend.interval_high is None:
        return ngettext(
            "Only %(count)d resident had enough days on two doses of %(drug)s: no trend yet.",
            "Only %(count)d residents had enough days on two doses of %(drug)s: no trend yet.",
            trend.residents,
        ) % {"count": trend.residents, "drug": drug}
    words = _(
        "In the %(count)d residents whose dose changed, activity was %(change)s on their highest"
        " dose of %(drug)s than on their lowest (95%% interval %(low)s to %(high)s, p %(p)s)."
    )
    if trend.interval_low <= 0 <= trend.interval_high:
        words = _(
            "In the %(count)d residents whose dose changed, there was no clear difference between"
            " their highest and lowest dose of %(drug)s (95%% interval %(low)s to %(high)s points,"
            " p %(p)s)."
        )
    return words % {
        "count": trend.residents,
        "drug": drug,
        "change": points(trend.difference),
        "low": cells.signed(trend.interval_low),
        "high": cells.signed(trend.interval_high),
        "p": cells.p_value(trend.p_value),
    }


def _boxes_reading(result: ByDose, drug: str) -> str:
    groups = sorted(result.groups, key=lambda group: group.mean_percent)
    low, high = (f"{g.mean_percent:.0f}% ({_label(g, drug)})" for g in (groups[0], groups[-1]))
    if len(groups) == 1:
        return _("Mean activity was %s.") % low
    return _("The groups' means run from %(low)s to %(high)s.") % {"low": low, "high": high}


def _staff_mean(result: ByDose) -> list[float]:
    return [group.mean_percent for group in result.groups if group.kind == Wearer.Kind.STAFF]


def _trend_figure(result: ByDose, drug: str) -> charts.Figure:
    unit = commonest_unit(result.people)
    lines = dose_lines(result.people)
    # One trace with a break after each resident, as hundreds of traces draw slowly.
    rows = [row for line in lines for row in [*line, None]]
    crowded = len(lines) > 40
    residents = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": _("Resident"),
        "x": [row and row.mean_taken for row in rows],
        "y": cells.rounded(row.mean_percent if row else None for row in rows),
        "text": [row and charts.plain(row.name) for row in rows],
        "line": {"color": charts.FAINTER_BLUE if crowded else charts.BLUE, "width": 1.5},
        "marker": {"color": charts.BLUE, "size": 6 if crowded else 10, "opacity": 0.7},
        "cliponaxis": False,
        "hovertemplate": f"%{{text}}<br>%{{x:.4~g}} {unit}: %{{y:.1f}}%<extra></extra>",
    }
    staff = {"name": _("Staff"), "showlegend": True, "xref": "paper", "x0": 0, "x1": 1}
    return charts.figure(
        [residents],
        height=380,
        xaxis=charts.axis(
            _("%(drug)s taken, %(unit)s a day") % {"drug": charts.plain(drug), "unit": unit}
        ),
        yaxis=charts.axis(_("Activity, %"), rangemode="tozero"),
        shapes=[charts.rule(y0=mean, y1=mean, **staff) for mean in _staff_mean(result)],
        showlegend=True,
        legend=charts.legend(),
        hovermode="closest",
    )


def _boxes_figure(result: ByDose, drug: str, shown: Sequence[PersonAtDose]) -> charts.Figure:
    names: list[str] = []
    traces: list[dict[str, Any]] = []
    for (label, group), colour in zip(groupby(shown, lambda r: _label(r, drug)), cycle(_COLOURS)):
        rows = list(group)
        names.append(f"<b>{charts.plain(label)}</b>")
        traces.append(
            {
                "type": "box",
                "orientation": "h",
                "name": charts.plain(label),
                "y": list(range(len(names), len(names) + len(rows))),
                "lowerfence": cells.rounded(row.least_percent for row in rows),
                "q1": cells.rounded(row.lower_quartile_percent for row in rows),
                "median": cells.rounded(row.median_percent for row in rows),
                "q3": cells.rounded(row.upper_quartile_percent for row in rows),
                "upperfence": cells.rounded(row.most_percent for row in rows),
                "width": 0.6,
                "marker": {"color": charts.GREY if rows[0].kind == Wearer.Kind.STAFF else colour},
                "hoverinfo": "x",
            }
        )
        names += [charts.label(row.name) for row in rows]
    return charts.figure(
        traces,
        height=row_chart_px(len(names)),
        xaxis=charts.axis(_("Daily activity, %"), rangemode="tozero", side="top"),
        yaxis=row_axis(names),
        shapes=[charts.rule(x0=m, x1=m, yref="paper", y0=0, y1=1) for m in _staff_mean(result)],
        showlegend=False,
        hovermode="closest",
    )
