"""A table as JSON Lines, the same for either database: the column names, and then each row."""

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from itertools import islice
from typing import IO, Any

from django.db.models import Field, Model

from residents.sealing import SealedField, seal, unseal

_ROWS_AT_ONCE = 500


def write_rows(model: type[Model], member: IO[bytes]) -> int:
    fields = model._meta.concrete_fields
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
    sealed = [isinstance(field, SealedField) for field in fields]
    member.write(_line([field.attname for field in fields]))
    count = 0
    for row in rows.iterator(_ROWS_AT_ONCE):
        member.write(_line([seal(v) if is_it else v for v, is_it in zip(row, sealed, strict=True)]))
        count += 1
    return count


def load_rows(model: type[Model], member: Iterable[bytes], keys: Sequence[bytes]) -> int:
    """Takes a model from a migration state, which it alters. Secrets get this site's key."""
    for field in model._meta.concrete_fields:
        vars(field).update(auto_now=False, auto_now_add=False)
    records, count = _records(model, map(json.loads, member), keys), 0
    while some := list(islice(records, _ROWS_AT_ONCE)):
        count += len(model._base_manager.bulk_create(some))
    return count


def _records(model: type[Model], lines: Iterator[Any], keys: Sequence[bytes]) -> Iterator[Model]:
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_name[name] for name in next(lines, [])]
    for row in lines:
        yield model(**{f.attname: _value(f, v, keys) for f, v in zip(fields, row, strict=True)})


def _value(field: "Field[Any, Any]", stored: Any, keys: Sequence[bytes]) -> Any:
    if stored is None:
        return None
    return unseal(stored, keys) if isinstance(field, SealedField) else field.to_python(stored)


def _line(values: list[Any]) -> bytes:
    return json.dumps(values, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)
