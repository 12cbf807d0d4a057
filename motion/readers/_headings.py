"""What a column's name says that it holds."""

import re
from dataclasses import dataclass
from functools import lru_cache

AXES = ("x", "y", "z")
US_PER_UNIT = {
    **dict.fromkeys(["s", "sec", "secs", "seconds"], 1e6),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e3),
    **dict.fromkeys(["us", "usec", "micros", "microseconds"], 1.0),
    **dict.fromkeys(["ns", "nanos", "nanoseconds"], 1e-3),
    **dict.fromkeys(["min", "minutes"], 60e6),
}

_TIME = re.compile(
    r"t|ts|utc|secs?|seconds|elapsed|millis\w*|unix|\w*time|time\w*|clock|"
    r"(uhr)?zeit\w*|temps|heure|horodatage|tiempo|tempo|hora|ora|tijd\w*|tid"
)
_DATE = re.compile(r"date|day|datum|fecha|data|dato")
_AXIS = re.compile(
    r"(?:a|acc\w*?|raw|lin\w*|user\w*|grav\w*)?([xyz])|([xyz])(?:acc\w*|axis|val\w*)"
)
_OTHER_SENSOR = re.compile(r"gyr|magn|\bmag|rot|orient|angl|angular|quat|veloc|\bpos|deg|dps|rad\b")
_ACCELERATION = re.compile(r"\bacc|\ba[xyz]\b|beschleun|acel|versnel")
_WITHOUT_GRAVITY = re.compile(r"\blin|user|\bfree|body|dynamic|(without|no|excl\w*) grav")
_WITH_GRAVITY = re.compile(r"total|(incl\w*|with) grav")
_EPOCH_COUNT = re.compile(r"axis|activity( counts?)?|vector magnitude|svm\w*|enmo|counts?|vm")
_SENSOR = re.compile(r"sensor( type| name)?|type|name|kind|stream")
_DEVICE = re.compile(r"(band|device|subject|participant|resident|wearer|user)( id| name)?|mac")


@dataclass(frozen=True)
class Heading:
    role: str = ""
    # Of two columns with one role, the higher is read.
    rank: int = 0
    units: str | None = None
    time_unit_us: float | None = None


@lru_cache(maxsize=1000)
def heading_of(name: str) -> Heading:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200].replace("µ", "u").replace("μ", "u"))
    words = re.findall(r"[a-z]+", spaced.lower())
    text = " ".join(words)
    if re.match(r"movement ?counts?\b", text):
        return Heading("movement_count")
    axes = [found[1] or found[2] for word in words if (found := _AXIS.fullmatch(word))]
    if len(axes) == 1 and not {"time", "timestamp"} & set(words[-1:]):
        return _axis_heading(axes[0], text)
    units_us = [US_PER_UNIT[word] for word in words if word in US_PER_UNIT]
    if "zone" not in text and (any(map(_TIME.fullmatch, words)) or words[:1] == ["epoch"]):
        return Heading("time", time_unit_us=units_us[0] if units_us else None)
    if words and _DATE.fullmatch(words[0]):
        return Heading("date")
    others = {"epoch_count": _EPOCH_COUNT, "sensor": _SENSOR, "device": _DEVICE}
    role = next((role for role, pattern in others.items() if pattern.fullmatch(text)), "")
    return Heading(role, time_unit_us=units_us[0] if units_us else None)


def _axis_heading(axis: str, text: str) -> Heading:
    if _OTHER_SENSOR.search(text):
        return Heading()
    if _WITH_GRAVITY.search(text):
        rank = 3
    elif _WITHOUT_GRAVITY.search(text):
        rank = 0
    elif "grav" in text:
        return Heading(f"gravity_{axis}")
    else:
        rank = 2 if _ACCELERATION.search(text) else 1
    is_raw = re.search(r"\b(counts?|lsb)\b", text)
    return Heading(axis, rank, "counts" if is_raw else None)
