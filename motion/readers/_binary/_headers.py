"""The `Name:value` lines in which GENEActiv and ActiGraph describe a recording."""

import re
from datetime import timedelta, timezone

_NUMBER = re.compile(r"[-+]?\d{1,20}(?:[.,]\d{1,20})?")
_OFFSET = re.compile(r"(?:GMT|UTC)? *([-+]?) *(\d\d?)(?::?([0-5]\d)(?::00)?)?|GMT|UTC")


class Header:
    def __init__(self, content: bytes) -> None:
        text = content.removeprefix(b"\xef\xbb\xbf").replace(b"\0", b"").decode("latin-1")
        lines = (line.partition(":") for line in text.splitlines())
        self._values = {name.strip().lower(): value.strip() for name, _, value in lines}

    def text(self, name: str) -> str:
        return self._values.get(name.lower(), "")

    def number(self, name: str, least: float, most: float) -> float | None:
        """None if it is missing or absurd. The computer that wrote it may use a decimal comma."""
        found = _NUMBER.match(self.text(name))
        number = float(found[0].replace(",", ".")) if found else None
        return number if number is not None and least <= number <= most else None


def zone_of(text: str) -> timezone | None:
    if not (found := _OFFSET.fullmatch(text)):
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    if offset > timedelta(hours=14):
        return None
    return timezone(-offset if found[1] == "-" else offset)


def no_zone_warning(zone: object) -> str:
    return f"The file does not give its time zone, so its times were taken to be in {zone}."
