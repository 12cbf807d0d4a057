"""A person's whole record as a zip, sent while it is made. README.txt describes it."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from importlib.resources import files
from typing import Any

from django.db import models
from django.http import StreamingHttpResponse
from django.utils import timezone
from django.utils.text import get_valid_filename

from analytics.bins import values_of
from analytics.reading import StoredFileLost, open_stored
from audit.reading import entries_about
from devices.models import BandLog
from privacy.holdings import logs_of, tables_of
from residents.database import in_batches
from residents.models import Registered, User, Wearer
from ui.downloads import csv_parts, zip_stream
from whereabouts.history import stays_of

_PIECE_BYTES = 1 << 20
# How the site does its work, which says nothing of the person.
_INTERNAL = {"facility", "wearer", "due_at", "leased_until", "attempts", "basis"}
_INTERNAL |= {"revision", "difference"}


def record_download(wearer: Wearer) -> StreamingHttpResponse:
    return zip_stream(f"record-{wearer.pk.hex[:8]}.zip", _members(wearer))


def _members(wearer: Wearer) -> Iterator[tuple[str, Iterable[bytes]]]:
    yield "README.txt", [(files(__package__) / "README.txt").read_bytes()]
    for name, rows in tables_of(wearer).items():
        yield f"{name}.csv", _table(rows)
    yield "activity-5-minutes.csv", csv_parts(["day", "time", "activity_percent"], _bins(wearer))
    yield "rooms.csv", csv_parts(["start", "end", "room"], _stays(wearer))
    seen = (
        (e.at, e.user, e.kind, e.route) for e in entries_about(wearer.pk).select_related("user")
    )
    yield "who-saw-the-record.csv", csv_parts(["at", "user", "kind", "route"], map(_cells, seen))
    yield from _logs(wearer)


def _table(rows: models.QuerySet[Any]) -> Iterator[bytes]:
    fields = [
        field
        for field in rows.model._meta.fields
        if field.name not in _INTERNAL and not isinstance(field, models.BinaryField)
    ]
    named = [
        f.name for f in fields if f.is_relation and issubclass(f.related_model, Registered | User)
    ]
    records = (rows.select_related(*named) if named else rows).iterator(500)
    values = (
        [getattr(r, f.name if f.name in named else f.attname) for f in fields] for r in records
    )
    return csv_parts([field.name for field in fields], map(_cells, values))


def _cells(values: Sequence[object]) -> list[object]:
    def cell(value: object) -> object:
        if isinstance(value, datetime):
            return value.astimezone(UTC).isoformat()
        if isinstance(value, dict | list):
            return json.dumps(value)
        return str(value) if isinstance(value, models.Model) else value

    return [*map(cell, values)]


def _bins(wearer: Wearer) -> Iterator[list[object]]:
    values = values_of(wearer.days.values_list("date", "bins"))
    for day, minute, percent in zip(values.ordinals, values.minutes, values.percent, strict=True):
        yield [date.fromordinal(day), f"{minute // 60:02}:{minute % 60:02}", round(percent, 2)]


def _stays(wearer: Wearer) -> Iterator[list[object]]:
    if first := wearer.wear_periods.order_by("start").first():
        since = first.start.astimezone(wearer.facility.zone).date()
        for stay in stays_of(wearer, since, wearer.facility.today(), timezone.now()):
            yield _cells([stay.start, stay.end, stay.name])


def _logs(wearer: Wearer) -> Iterator[tuple[str, Iterable[bytes]]]:
    logs, listed = logs_of(wearer), list[list[object]]()
    for ids in in_batches(logs.own):
        for log in BandLog.objects.filter(pk__in=ids).defer("preview"):
            path = f"logs/{get_valid_filename(f'{log.pk} {log.name}')[:200]}"
            try:
                file = open_stored(log)
            except StoredFileLost as error:
                listed.append([log.pk, "", "", str(error)])
                continue
            with file:
                yield path, file.chunks(_PIECE_BYTES)
            listed.append([log.pk, path, log.sha256, ""])
    listed += [[pk, "", "", "It also holds someone else's signal."] for pk in logs.shared]
    yield "logs.csv", csv_parts(["id", "file", "sha256", "left_out_because"], listed)
