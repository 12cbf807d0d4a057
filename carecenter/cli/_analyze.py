"""`carecenter analyze`: the workers' code, with no database, server or Django."""

import argparse
import json
import re
import sys
from datetime import date, datetime
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from carecenter.cli._methods import Methods, methods_of
from carecenter.cli._rejoining import rejoined
from carecenter.cli._report import Report, in_words, report_of
from motion import Analysis, LogError, MissingDetail, Placement, ReadOptions, analyse_log
from motion._threads import usable_cores
from motion.falls import DETECTOR_NAMES
from motion.readers import DATE_ORDERS, UNITS
from motion.recognition import RECOGNISER_NAMES

# More would add memory, and little speed.
_MOST_THREADS = 4
_OPTIONS = {
    "start": "--start",
    "rate": "--rate",
    "units": "--units",
    "date_order": "--date-order",
    "columns": "--columns, like time=1,x=2,y=3,z=4",
}


def main(argv: list[str]) -> int:
    parser = _parser()
    given = parser.parse_intermixed_args(argv)
    try:
        options = ReadOptions(
            zone=given.timezone,
            start=given.start,
            rate_hz=given.rate,
            units=given.units,
            date_order=given.date_order,
            columns=given.columns,
        )
        methods = methods_of(given)
    except ValueError as error:
        parser.error(str(error))
    status = 0
    outcomes = ((name, _analyse(name, options, methods)) for name in given.files)
    for name, outcome in rejoined(outcomes, methods.detector):
        if isinstance(outcome, str):
            report: Report = {"file": name, "error": outcome}
        else:
            report = report_of(name, outcome, methods, options.zone, given.split)
        print(json.dumps(report) if given.json else in_words(report), flush=True)
        status |= "error" in report
    return status


def _analyse(name: str, options: ReadOptions, methods: Methods) -> Analysis | str:
    """The analysis, or why there is none."""
    try:
        with Path(name).open("rb") as file:
            return analyse_log(
                file,
                options,
                detector=methods.detector,
                recogniser=methods.recogniser,
                progress=partial(_show, name),
                threads=min(usable_cores(), _MOST_THREADS),
                # They hold the seconds before each impact.
                keep_traces=methods.recogniser is not None,
            )
    except MissingDetail as error:
        return f"{error} Use {_OPTIONS[error.detail]}."
    except LogError as error:
        return str(error)
    except OSError as error:
        return f"The file cannot be read: {error.strerror}."
    finally:
        _show(name, None)


def _show(name: str, share: float | None) -> None:
    if sys.stderr.isatty():
        text = "" if share is None else f"{name}: {share:.0%}"
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "carecenter analyze", description="Report activity and falls in band logs."
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE")
    add("--json", action="store_true", help="print one line of JSON for each file")
    add("--timezone", type=_zone, default="UTC", metavar="ZONE", help="of days and plain times")
    add("--start", type=_moment, metavar="TIME", help="for a log with no clock, or a wrong one")
    add("--rate", type=float, metavar="HZ", help="for a log with no time column")
    add("--units", choices=UNITS, help="where gravity does not tell")
    add("--date-order", choices=DATE_ORDERS, help="for dates like 02/03/2026")
    add("--columns", type=_columns, metavar="ROLE=COLUMN,...", help="like time=1,x=ax,y=ay,z=az")
    add("--split", type=_date, metavar="DATE", help="compare the days before DATE with the rest")
    add("--activities", action="store_true", help="add the time spent walking, still and so on")
    add("--placement", choices=[*map(str, Placement)], help="where it was worn (default: wrist)")
    add("--detector", choices=DETECTOR_NAMES, help="another than the placement's default")
    add("--recogniser", choices=RECOGNISER_NAMES, help="likewise; implies --activities")
    add(
        "--threshold",
        type=_threshold,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a threshold of the detector; may be repeated",
    )
    return parser


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise argparse.ArgumentTypeError(f"{name} is not a time zone like Europe/London") from None


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a time like 2026-03-02T14:30") from None


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a date like 2026-03-02") from None


def _columns(text: str) -> dict[str, str]:
    pairs = [pair.split("=", 1) for pair in re.split(r",(?=\s*\w+=)", text)]
    if any(len(pair) < 2 for pair in pairs):
        raise argparse.ArgumentTypeError(f"{text} is not like time=1,x=2,y=3,z=4")
    return {role.strip(): column for role, column in pairs}


def _threshold(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not like bump_above_g=2.5") from None
