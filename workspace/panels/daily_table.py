"""The numbers behind the daily chart."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from analytics.models import ActivityDay
from analytics.series import SCHEDULED_PARTS
from ui.downloads import csv_download
from ui.tables import Table
from workspace.figures.daily import History
from workspace.figures.falls import count_by_day
from workspace.figures.sentences import short_date
from workspace.panels import cells


def daily_table(history: History) -> Table[ActivityDay]:
    return Table(
        "days",
        ActivityDay,
        list(reversed(history.days.values())),
        [
            (_("Day"), lambda day: short_date(day.date)),
            (_("Activity"), lambda day: cells.tenths(day.activity_percent)),
            (_("Hours observed"), lambda day: f"{day.observed_s / 3600:.2f}"),
            (_("Share of the day"), lambda day: cells.tenths(day.coverage_percent)),
        ],
    )


def daily_csv(history: History) -> HttpResponse:
    header = ["date", "activity_percent", "observed_slots", "coverage_percent", "off_wrist_slots"]
    header += [*(f"{part}_percent" for part in SCHEDULED_PARTS), "falls"]
    header += [f"{course.drug} ({course.unit} a day)" for course in history.courses]
    falls, doses = count_by_day(history.alerts, history.wearer), map(history.taken, history.courses)
    rows = []
    for date, *taken in zip(history.dates, *doses, strict=True):
        figures: list[float | None] = [None, 0, 0, 0, None, None, None]
        if day := history.days.get(date):
            figures = [day.activity_percent, day.observed_slots, day.coverage_percent]
            figures += [day.off_wrist_slots]
            figures += [day.tally(part).activity_percent for part in SCHEDULED_PARTS]
        rows.append([date, *cells.rounded(figures), falls[date], *taken])
    return csv_download("daily-activity.csv", header, rows)
