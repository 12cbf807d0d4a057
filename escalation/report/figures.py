from dataclasses import dataclass
from datetime import date

from escalation.report.days import span_of
from escalation.report.falls import HourFalls, RoomFalls, by_hour, by_room, confirmed_falls
from escalation.report.times import ResponseRow, response_rows
from residents.models import Facility


@dataclass(frozen=True)
class ResponseReport:
    first: date
    last: date
    times: list[ResponseRow]
    falls_by_hour: list[HourFalls]
    falls_by_room: list[RoomFalls]


def report_of(facility: Facility, first: date, last: date) -> ResponseReport:
    span = span_of(facility, first, last)
    falls = confirmed_falls(facility, *span)
    times = response_rows(facility, *span)
    return ResponseReport(first, last, times, by_hour(falls, facility), by_room(falls))
