"""The list of everyone, with a small chart of each one's last four weeks."""

from datetime import date
from html import escape
from uuid import UUID

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from analytics.series import Series
from ui.tables import Table, joined, tag, two_lines
from ui.templatetags.wording import duration, percent
from workspace.figures import numbers
from workspace.figures.roster import TREND_DAYS, RosterRow
from workspace.figures.sentences import short_date
from workspace.panels import cells


def roster_table(
    rows: list[RosterRow], series: dict[UUID, Series], today: date
) -> Table[RosterRow]:
    none = _("None entered")
    return Table(
        "residents",
        RosterRow,
        rows,
        [
            (_("Name"), _name),
            (_("Activity, last 7 days"), _recent),
            (_("Last 4 weeks"), lambda row: sparkline(series[row.wearer], today)),
            (_("Ordered today"), lambda row: joined(*row.ordered_today or [none], by="<br>")),
        ],
    )


def sparkline(series: Series, today: date, reference: float | None = None) -> SafeString:
    """A bar for each well-observed day of the last four weeks, and a line at `reference`."""
    series = series.where(numbers.counted(series))
    if not len(series):
        return SafeString("")
    places = (series.ordinals - today.toordinal() + TREND_DAYS - 1).tolist()
    heights = series.percent().tolist()
    top = 100 if reference is None else 1.1 * max(reference, *heights, 5)
    bars = "".join(
        f"M{place} 0h.8v-{2 + 100 * height / top:.0f}h-.8z"
        for place, height in zip(places, heights, strict=True)
    )
    line = ""
    if reference is not None:
        line = f'<path class="reference" d="M0 -{2 + 100 * reference / top:.0f}H{TREND_DAYS}"/>'
    label = escape(_("%s over 4 weeks") % percent(numbers.mean(heights)))
    box = f'viewBox="0 -102 {TREND_DAYS} 102" preserveAspectRatio="none"'
    return SafeString(
        f'<svg class="bars" {box} role="img" aria-label="{label}"><path d="{bars}"/>{line}</svg>'
    )


def _name(row: RosterRow) -> object:
    name = joined(cells.person(row, "resident"), row.archived and tag(_("Archived")))
    where = joined(row.group, row.room, by=" · ")
    return two_lines(name, where) if where else name


def _recent(row: RosterRow) -> object:
    detail = _("Latest data: %s") % short_date(row.latest_data) if row.latest_data else ""
    if row.last_7_days_hours:
        detail = _("%s observed") % duration(3600 * row.last_7_days_hours, "hours")
    return two_lines(
        SafeString(f"<strong>{escape(percent(row.last_7_days_percent))}</strong>"), detail
    )
