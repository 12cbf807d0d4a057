"""What a column's name says that it holds."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache

AXES = ("x", "y", "z")
# The ranks of an axis that is said to be without gravity, and with it.
LINEAR, TOTAL = 0, 5
US_PER_UNIT = {
    **dict.fromkeys(["s", "sec", "secs", "seconds"], 1e6),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e3),
    **dict.fromkeys(["us", "usec", "micros", "microseconds"], 1.0),
    **dict.fromkeys(["ns", "nanos", "nanoseconds"], 1e-3),
    **dict.fromkeys(["min", "minutes"], 60e6),
}

_TIME = re.compile(
    r"t|ts|utc|secs?|seconds?|elapsed|millis\w*|micros\w*|nanos\w*|ms|unix|\w*time|time\w*|clock|"
    r"(uhr)?zeit\w*|temps|heure|horodatage|tiempo|tempo|hora|ora|tijd\w*|tid"
)
_NO_MOMENT = re.compile(r"zone|delta|diff|interval|duration")
_LATER = re.compile(r"\bend|stop|receiv|arriv|upload|sync|export|server")
_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+])(1[0-4]|0?[0-9]):?([0-5][0-9])?)?")
_DATE = re.compile(r"date|day|datum|fecha|data|dato")
_AXIS = re.compile(
    r"(?!\w*(?:ity|acy|try)$)"  # no y of gravity or accuracy
    r"(?:a|acc\w*?|acel\w*|axis|raw|total\w*|lin\w*|user\w*|grav\w*|gforce)?([xyz])"
    r"|([xyz])(?:acc\w*|axis|val\w*|raw|out|m?g)"
)
_OTHER_SENSOR = re.compile(
    r"g[yi]ro|gyr|magn|\bmag|\brot|orient|angl|angular|euler|quat|veloc|\bpos|\bdeg|dps|\brad\b|"
    r"compass|bias|accuracy"
)
_OTHER_UNITS = re.compile(r"°|\bd/s|\b[uµμ]T\b")
_ACCELERATION = re.compile(r"\bacc|\ba ?[xyz]\b|beschleun|acel|versnel")
_SECOND_BEST = re.compile(r"uncal|filt|smooth|^[gmw] [xyz]$")
_WITHOUT_GRAVITY = re.compile(r"\blin|user|\bfree|body|dynamic|(without|no|excl\w*) g(rav|\b)")
_WITH_GRAVITY = re.compile(r"total|(incl\w*|with) g(rav|\b)|g ?force")
_EPOCH_COUNT = re.compile(r"axis|activity( counts?)?|vector magnitude|svm\w*|enmo|counts?|vm")
_INDEX = re.compile(
    r"(\w+ )?(index|idx|id|no|nr|n|num\w*|samples?|counter|packet|seq\w*|frame|row)"
)
_CLOCK_PART = re.compile(r"hours?|hh|hr|minutes?|min")
_SENSOR = re.compile(r"sensor( type| name)?|type|name|kind|stream")
_DEVICE = re.compile(r"(band|device|subject|participant|resident|wearer|user)( id| name)?|mac")


@dataclass(frozen=True)
class Heading:
    role: str = ""
    # Of two columns with one role, the higher is read.
    rank: int = 0
    units: str | None = None
    time_unit_us: float | None = None
    zone: tzinfo | None = None


@lru_cache(maxsize=1000)
def heading_of(name: str) -> Heading:
    words = _words(name)
    text = " ".join(words)
    if re.search(r"\bmovement ?counts?\b", text):
        return Heading("movement_count")
    axes = [found[1] or found[2] for word in words if (found := _AXIS.fullmatch(word))]
    if len(axes) == 1 and not {"time", "timestamp"} & {words[0], words[-1]}:
        return Heading() if _OTHER_UNITS.search(name) else _axis_heading(axes[0], text)
    units_us = [US_PER_UNIT[word] for word in words if word in US_PER_UNIT]
    is_time = any(map(_TIME.fullmatch, words)) or words[:1] == ["epoch"]
    unit_us = units_us[0] if units_us else None
    if is_time and _NO_MOMENT.search(text):
        return Heading("index")
    if is_time:
        rank = -1 if _LATER.search(text) else 0
        return Heading("time", rank, time_unit_us=unit_us, zone=_zone_in(name))
    if words and _DATE.fullmatch(words[0]):
        return Heading("date", zone=_zone_in(name))
    if re.fullmatch(r"acc(el\w*)?( m?g| m s)?", text):
        return Heading("some_axis")
    others = {
        "epoch_count": _EPOCH_COUNT,
        "sensor": _SENSOR,
        "device": _DEVICE,
        "index": _INDEX,
        "clock_part": _CLOCK_PART,
    }
    role = next((role for role, pattern in others.items() if pattern.fullmatch(text)), "")
    return Heading(role, time_unit_us=unit_us)


def _words(name: str) -> list[str]:
    """In plain lower-case letters."""
    name = re.sub(r"^gF(?=[xyz]$)", "gforce ", name[:200])  # as Physics Toolbox writes it
    name = unicodedata.normalize("NFKD", name).replace("\u03bc", "u")
    name = re.sub("[\u0300-\u036f]", "", name)
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _zone_in(name: str) -> tzinfo | None:
    """As in "Time (UTC)" or "Date Time, GMT-05:00"."""
    if not (found := _ZONE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())):
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def _axis_heading(axis: str, text: str) -> Heading:
    if _OTHER_SENSOR.search(text):
        return Heading()
    if _WITH_GRAVITY.search(text):
        rank = TOTAL
    elif _WITHOUT_GRAVITY.search(text):
        rank = LINEAR
    elif "grav" in text:
        return Heading(f"gravity_{axis}")
    else:
        rank = (4 if _ACCELERATION.search(text) else 2) - bool(_SECOND_BEST.search(text))
    is_raw = re.search(r"\b(counts?|lsb)\b", text)
    return Heading(axis, rank, "counts" if is_raw else None)
