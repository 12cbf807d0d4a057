"""What the headers of ActiLife's and GENEActiv's CSV exports say."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta, timezone

from motion._errors import LogError
from motion.readers._blocks import Reading
from motion.readers._dates import readings_of
from motion.readers._limits import RATES_HZ

_ORDERS = {"d": "day-first", "M": "month-first", "y": "year-first"}
_GENEACTIV_NAMES = ["time", "x", "y", "z", "light", "button", "temperature"]
# Its export of epochs has the sum of magnitudes and three deviations besides.
_GENEACTIV_EPOCH_WIDTH = 12


def read_preamble(lines: list[str], reading: Reading) -> list[str]:
    """The names of the columns, where the vendor's format fixes them."""
    text = "\n".join(lines)
    if "Created By ActiGraph" in lines[0]:
        _read_actilife(text, reading)
    elif re.match(r"Device Type\W+GENEActiv", lines[0], re.I):
        _read_geneactiv(text, reading)
        return _GENEACTIV_NAMES
    return []


def _read_actilife(text: str, reading: Reading) -> None:
    if re.search(r"Epoch Period \(hh:mm:ss\) (?!00:00:00)\d", text):
        raise _epochs("ActiGraph counts")
    reading.format, reading.keeps_offset = "ActiGraph CSV", True
    if order := re.search(r"date format ([dMy])", text):
        reading.date_order = _ORDERS[order[1]]
    if rate := re.search(r" at (\d{1,4}) Hz", text):
        reading.rate_hz = float(rate[1]) if float(rate[1]) >= RATES_HZ[0] else None
    day = re.search(r"^Start Date (\d{1,4}[-/.]\d\d?[-/.]\d{1,4})\b", text, re.M)
    clock = re.search(r"^Start Time (\d\d?)[:.](\d\d)[:.](\d\d)", text, re.M)
    if day and clock and (date := readings_of(day[1]).get(reading.date_order or "")):
        with suppress(ValueError):
            hour, minute, second = map(int, clock.groups())
            reading.start = datetime.combine(date, time(hour, minute, second))


def _read_geneactiv(text: str, reading: Reading) -> None:
    if re.search(r"^Sensor type\W+Sum of vector magnitudes", text, re.M | re.I) or any(
        re.match(r"\d{4}-", line) and len(line.rstrip(",").split(",")) >= _GENEACTIV_EPOCH_WIDTH
        for line in text.splitlines()
    ):
        raise _epochs("GENEActiv means")
    reading.format, reading.keeps_offset = "GENEActiv CSV", True
    if zone := re.search(r"^Time Zone\W+GMT ?([-+])(0?\d|1[0-4])\b:?([0-5]\d)?", text, re.M):
        offset = timedelta(hours=int(zone[2]), minutes=int(zone[3] or 0))
        reading.zone = timezone(-offset if zone[1] == "-" else offset)


def _epochs(what: str) -> LogError:
    return LogError(
        f"This file holds {what} for each epoch, not acceleration. "
        "Export the raw acceleration instead."
    )
