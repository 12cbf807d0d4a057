"""What the headers of vendors' CSV exports say."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone

from motion._errors import LogError
from motion.readers._blocks import Day, Reading, Stamps
from motion.readers._limits import RATES_HZ
from motion.readers._text.stamps import kind_of
from motion.readers._time.dates import days_since_1970, readings_of

_ORDERS = {"d": "day-first", "M": "month-first", "y": "year-first"}
# ActiGraph's first axis is the vertical one, which it also calls Y.
_ACTILIFE_AXES = {"axis1": "y", "axis2": "x", "axis3": "z"}
# A band that is awake repeats a sample for a fraction of a second at most.
_LEAST_SLEEP_S, _USUAL_ACTILIFE_HZ = 2, 30
_GENEACTIV_NAMES = ["time", "x", "y", "z", "light", "button", "temperature"]
# Its export of epochs has the sum of magnitudes and three deviations besides.
_GENEACTIV_EPOCH_WIDTH = 12
_EMPATICA = re.compile(r"(1\d{9}\.0+), ?\1, ?\1\n(\d\d\.0+), ?\2, ?\2\n")

_Row = list[str]


@dataclass(frozen=True)
class Vendor:
    # The names of the columns, from those in the file, if any, and the first rows.
    names: Callable[[_Row, list[_Row]], _Row] = lambda names, rows: names
    # Lines at the top that may look like rows.
    header_lines: int = 0
    # The fewest repeats of one sample that mean that the band slept, if they ever do.
    sleep_rows: int | None = None


def read_preamble(lines: list[str], reading: Reading) -> Vendor:
    text = "\n".join(lines).replace('"', "")
    if re.match(r".*Created By ActiGraph", text, re.I):
        return _read_actilife(text, reading)
    if re.search(r"^Device Type[,;\t] *GENEActiv", text, re.I | re.M):
        return _read_geneactiv(text, reading)
    if re.match(r"Actiware Export File", text):
        raise _epochs("Actiwatch counts")
    if found := _EMPATICA.match(text):
        reading.format = "Empatica CSV"
        reading.start = datetime.fromtimestamp(float(found[1]), UTC)
        reading.rate_hz = float(found[2]) or None
        return Vendor(header_lines=2)
    return Vendor()


def _read_actilife(text: str, reading: Reading) -> Vendor:
    if re.search(r"Epoch Period \(hh:mm:ss\) [0:.]*[1-9]", text):
        raise _epochs("ActiGraph counts")
    reading.format, reading.keeps_offset = "ActiGraph CSV", True
    if order := re.search(r"date format ([dMy])", text):
        reading.date_order = _ORDERS[order[1]]
    if rate := re.search(r" at ([0-9]{1,4}) Hz", text):
        reading.rate_hz = float(rate[1]) if RATES_HZ[0] <= float(rate[1]) <= RATES_HZ[1] else None
    day = re.search(r"^Start Date ([^,;\t\n]+)", text, re.M)
    clock = re.search(r"^Start Time (\d\d?)[:.](\d\d)[:.](\d\d) ?([AP]M)?", text, re.M)
    if day and clock and (start := _date_of(day[1].strip(" ."), reading)):
        hour, minute, second = map(int, clock.groups()[:3])
        hour = hour % 12 + 12 * (clock[4] == "PM") if clock[4] else hour
        with suppress(ValueError):
            reading.start = datetime.combine(start, time(hour, minute, second))
    sleep_rows = round(_LEAST_SLEEP_S * (reading.rate_hz or _USUAL_ACTILIFE_HZ))
    return Vendor(_actilife_names, sleep_rows=sleep_rows)


def _date_of(text: str, reading: Reading) -> date | None:
    """None where it is no date, or could be two, so that the start is asked for."""
    if kind_of(text) == Stamps.DATED and ":" not in text and readings_of(text):
        with suppress(LogError):
            order = reading.date_order or reading.options.date_order
            return date(1970, 1, 1) + timedelta(days_since_1970([Day(text, False, 0)], order)[text])
    return None


def _actilife_names(names: _Row, rows: list[_Row]) -> _Row:
    kind = kind_of(rows[0][0])
    if not names and (not kind or kind_of(rows[0][1]) is None):
        names = ["time"] * bool(kind) + ["x", "y", "z"]
        names += ["other"] * (len(rows[0]) - len(names))
    names = [_ACTILIFE_AXES.get(name.lower(), name) for name in names]
    # A spreadsheet saves the stamps as 59:59.9, which says less than the start and the rate.
    return ["index", *names[1:]] if kind == Stamps.OF_HOUR else names


def _read_geneactiv(text: str, reading: Reading) -> Vendor:
    if re.search(r"^Sensor type\W+Sum of vector magnitudes", text, re.M | re.I) or any(
        re.match(r"\d{4}-.*\.", line)
        and len(re.findall(r"[^,;\t]+", line)) >= _GENEACTIV_EPOCH_WIDTH
        for line in text.splitlines()
    ):
        raise _epochs("GENEActiv means")
    reading.format, reading.keeps_offset = "GENEActiv CSV", True
    if zone := re.search(r"^Time Zone\W+GMT ?([-+]) ?(0?\d|1[0-4])(?::?([0-5]\d))?\b", text, re.M):
        offset = timedelta(hours=int(zone[2]), minutes=int(zone[3] or 0))
        reading.zone = timezone(-offset if zone[1] == "-" else offset)
    if span := re.search(r"accelerometer x-axis.*\nRange\W+-\d+ to ([1-9]\d?)\b", text):
        reading.range_g = float(span[1])
    return Vendor(lambda names, rows: names or _GENEACTIV_NAMES[: len(rows[0])])


def _epochs(what: str) -> LogError:
    return LogError(
        f"This file holds {what} for each epoch, not acceleration. "
        "Export the raw acceleration instead."
    )
