"""The records of a JSON file that is not one to a line, and the cells of a record."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice, zip_longest
from typing import Any

from motion._errors import LogError
from motion.readers import _limits
from motion.readers._blocks import Reading
from motion.readers._signatures import encoding_of
from motion.readers._streams import PIECE_BYTES, Peeked

# The keys that lead to a value, or its place in a list.
Path = tuple[str | int, ...]

_BETWEEN = re.compile(r"(?:[\s,]++|(?:#|//|```).*\n)*+")
_DEEPEST = 4
_LONGEST_LIST = 16
# More than a record that was cut off: what follows damage is not given up with a mere warning.
_LONGEST_END = 2000
# Whole numbers as floats, which have no limit on their digits.
DECODER = json.JSONDecoder(parse_int=float, strict=False)


def cells_of(record: Any, path: Path = ()) -> dict[Path, Any]:
    cells: dict[Path, Any] = {}
    if isinstance(record, dict):
        items: Any = record.items()
    else:
        is_short = isinstance(record, list) and len(record) <= _LONGEST_LIST
        items = enumerate(record) if is_short else ()
    for key, value in items:
        if not isinstance(value, dict | list):
            cells[(*path, key)] = value
        elif len(path) < _DEEPEST:
            cells |= cells_of(value, (*path, key))
    return cells


def packet_key(records: list[Any]) -> str | None:
    """Where each record holds a list of samples, as a receiver would pass them on."""
    for record in [each for each in records if isinstance(each, dict)][:2]:
        for key, value in record.items() if "x" not in record else ():
            if isinstance(value, list) and value and len(cells_of(value[0])) >= 3:
                return str(key)
    return None


def unpacked(packets: Iterable[Any], key: str) -> Iterator[Any]:
    """Each sample with what its packet says, such as the band or a time for them all."""
    for packet in packets:
        if isinstance(packet, dict) and isinstance(packet.get(key), list):
            for sample in packet.pop(key):
                yield packet | sample if isinstance(sample, dict) else sample
        else:
            yield packet


def records_of(source: Peeked, reading: Reading) -> Iterator[Any]:
    """Of a list, of objects one after another, or of the table inside one object."""
    pieces = iter(partial(source.read, PIECE_BYTES), b"")
    texts = codecs.iterdecode(pieces, encoding_of(source.head), errors="replace")
    first = _BETWEEN.sub("", next(texts, ""), count=1)
    values = _values(chain([first.removeprefix("[")], texts), reading)
    if first.startswith("["):
        return values
    return (record for value in values for record in _table_in(value) or [value])


def _values(texts: Iterator[str], reading: Reading) -> Iterator[Any]:
    text, at, count = "", 0, 0
    while True:
        at = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        try:
            value, at = DECODER.raw_decode(text, at)
        except (ValueError, RecursionError):
            text, at = text[at:], 0
            if joint := re.match(r"\]\s*\[", text):  # one list may follow another
                at = joint.end()
            elif more := _more(texts, len(text)):
                text += more
            else:
                return _check_end(text, count, reading)
            continue
        if not isinstance(value, dict | list):
            return _check_end("?", count, reading)
        count += 1
        yield value


def _more(texts: Iterator[str], held: int) -> str:
    """As much again, since each try parses all that is held. Nothing past the limit."""
    room = _limits.MAX_JSON_OBJECT_BYTES - held
    return "" if room < 0 else "".join(islice(texts, 1 + min(held, room) // PIECE_BYTES))


def _check_end(rest: str, count: int, reading: Reading) -> None:
    if rest.strip("` \t\r\n") in ("", "]"):
        return
    is_long = len(rest) > _limits.MAX_JSON_OBJECT_BYTES
    if is_long and not count:
        raise LogError(
            f"The JSON is one object of over {_limits.MAX_JSON_OBJECT_BYTES / 1e6:g} MB, or is "
            "damaged. Write one sample on each line (JSON Lines), or use CSV."
        )
    if not count:
        raise LogError("The JSON is damaged or cut off before the end of its first value.")
    if len(rest) > _LONGEST_END:
        raise LogError(f"The JSON is damaged after record {count:,}: “{printable(rest)}”.")
    reading.warnings.append(f"After record {count:,}, the JSON is cut off or damaged: left out.")


def printable(text: str) -> str:
    return " ".join(text[:60].encode(errors="replace").decode().split())


def _table_in(value: Any, depth: int = 0) -> list[Any]:
    """The longest: a list of records, or columns as pandas and others write them."""
    if not isinstance(value, dict) or depth > _DEEPEST:
        return []
    lists = {key: each for key, each in value.items() if isinstance(each, list) and len(each) > 1}
    tables = [each for each in lists.values() if isinstance(each[0], dict | list)]
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        rows = [row for row in value["data"] if isinstance(row, list)]
        names, index = [str(name) for name in value["columns"]], value.get("index")
        stamps = index if isinstance(index, list) and index[:1] != [0] else []
        return [
            {"index": stamp} | dict(zip(names, row or [], strict=False))
            for stamp, row in zip_longest(stamps, rows)
        ]
    columns = {key: each for key, each in lists.items() if len(each) > _LONGEST_LIST}
    columns = {key: each for key, each in columns.items() if not isinstance(each[0], dict | list)}
    indexed = {k: v for k, v in value.items() if isinstance(v, dict) and len(v) > _LONGEST_LIST}
    if len(indexed) > 1:
        keys = list(next(iter(indexed.values())))
        columns = {"index": keys} | {k: [v.get(key) for key in keys] for k, v in indexed.items()}
    if len(columns) > 1:
        if len({len(column) for column in columns.values()}) > 1:
            raise LogError("The JSON's lists differ in length, so they are not one table.")
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    inner = {key: _table_in(each, depth + 1) for key, each in value.items()}
    found = {key: each for key, each in lists.items() if any(each is table for table in tables)}
    found |= {key: each for key, each in inner.items() if each}
    return _best_of(found)


def _best_of(tables: dict[str, list[Any]]) -> list[Any]:
    """The accelerometer's, if several sensors each have one."""
    named = [table for key, table in tables.items() if re.match(r"(total|raw)?.?acc", key, re.I)]
    longest = sorted(named or tables.values(), key=len, reverse=True)
    if len(longest) > 1 and len(longest[1]) > max(_LONGEST_LIST, len(longest[0]) / 10):
        names = ", ".join(f"“{printable(key)}”" for key in list(tables)[:5])
        raise LogError(f"The JSON holds several tables: {names}. Put each in a file of its own.")
    return longest[0] if longest else []
