"""The site's own format. See docs/streaming.md."""

from typing import Any

from django.utils.translation import gettext as _

from motion._signals import US_PER_S
from streaming.formats._message import (
    LATEST_S,
    ONE_G_M_S2,
    Message,
    Refused,
    Row,
    are_numbers,
    percent_of,
)
from streaming.models import Chunk, Source

UNITS = {"g": 1.0, "mg": 1000.0, "m/s2": ONE_G_M_S2}


def read_chunk(post: dict[str, Any]) -> Message:
    start_us, units, samples = _time_us(post, "start"), post.get("units", "g"), post.get("samples")
    if not (isinstance(units, str) and units in UNITS):
        raise Refused(_("“units” must be one of %s.") % ", ".join(UNITS))
    if not isinstance(samples, list):
        raise Refused(_("“samples” must be a list, with [milliseconds, x, y, z] for each."))
    message = Message(
        Source.CHUNKS,
        sent_us=None if post.get("sent_at") is None else _time_us(post, "sent_at"),
        battery_percent=percent_of(post.get("battery_percent"), 100),
    )
    rows: list[Row] = []
    for place, sample in enumerate(samples):
        if isinstance(sample, list) and len(sample) == 4 and are_numbers(sample):
            rows.append((place, start_us + 1000 * sample[0], *sample[1:]))
        else:
            message.rejected[place] = _("It is not four numbers: milliseconds, x, y and z.")
    message.add(Chunk.Kind.TOTAL, rows, UNITS[units])
    return message


def _time_us(post: dict[str, Any], name: str) -> int:
    value = post.get(name)
    if not (isinstance(value, float) and 0 <= value <= LATEST_S):
        raise Refused(_("“%s” must be a Unix time in seconds.") % name)
    return round(value * US_PER_S)
