"""Values that have broken other sites, and the requests that carry them one field at a time."""

import json
from html.parser import HTMLParser
from urllib.parse import urlencode

from django.core.files.base import ContentFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

TEXTS = ["", "a\0b", "x" * 300, "\u202e\r\n%s{0}ß²"]
NUMBERS = ["9" * 30, "9" * 5000, "40000", "-1", "NaN", "1e400", "1e-400", "1e300", "999999.9999"]
DAYS = ["0001-01-01", "9999-12-31", "1969-01-01", "2100-12-31", "2026-02-30"]
MOMENTS = [
    *("0001-01-01T00:00:00", "0001-01-01T23:00:00Z", "0001-01-03T00:00:00+23:59"),
    *("9999-12-31T23:59:59", "9999-12-31T00:00:00Z", "1800-01-01T00:00:00Z"),
    *("2025-09-28T02:30:00", "2025-04-06T02:30:00"),  # skipped, and twice, in Auckland
]
BY_KIND = {"number": NUMBERS, "date": DAYS, "date-time": MOMENTS, "time": ["24:00", "10:00+02:00"]}
# Only JSON can say these.
SHAPES = ["\ud800", None, True, [[]], {"\ud800": "\0"}, 10**30, 1e308]


def spoilers(kind):
    return TEXTS + BY_KIND.get(kind, [])


def resolved(schema, components):
    while inner := schema.get("$ref") or schema.get("allOf"):
        schema = components[inner.split("/")[-1]] if isinstance(inner, str) else inner[0]
    return schema


def kind_of(schema):
    is_number = schema.get("type") in ("integer", "number") or schema.get("format") == "decimal"
    return "number" if is_number else schema.get("format")


def spoiled(sound, schema, components):
    """Copies of a JSON value, each with one part spoiled, at any depth."""
    schema = resolved(schema, components)
    yield from (*spoilers(kind_of(schema)), *SHAPES)
    if isinstance(sound, list) and "items" in schema:
        yield from ([each, *sound[1:]] for each in spoiled(sound[0], schema["items"], components))
    if isinstance(sound, dict):
        for name, part in ({key: {} for key in sound} | schema.get("properties", {})).items():
            yield from (sound | {name: each} for each in spoiled(sound.get(name), part, components))


def encoded(body, media_type):
    if media_type == "application/json":
        return json.dumps(body), media_type
    if media_type != "multipart/form-data":
        return urlencode(body, doseq=True), media_type

    def part(value):
        if isinstance(value, list):
            return [*map(part, value)]
        if isinstance(value, bytes):
            return ContentFile(value, "file.csv")
        return str(value).encode(errors="surrogatepass")

    parts = {name: part(value) for name, value in body.items() if name.isascii()}
    return encode_multipart(BOUNDARY, parts), MULTIPART_CONTENT


class Forms(HTMLParser):
    """A page's forms, each as its method, action, likely values, and the kind of each field."""

    _KINDS = {"datetime-local": "date-time"}
    _LIKELY = {
        "number": "1",
        "date": "2026-03-20",
        "date-time": "2019-03-20T10:00",
        "file": b"time,movement_count\n2025-01-01T00:00Z,3",
        "password": "a simulated password",
        "email": "simulated@example.invalid",
    }

    def __init__(self, html):
        super().__init__()
        self.found, self._select = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = {name: value or "" for name, value in attributes}
        if tag == "form":
            self.found.append((given.get("method", "get").upper(), given.get("action", ""), {}, {}))
        elif self.found and tag == "option":
            values = self.found[-1][2]
            if "selected" in given or not values[self._select]:
                values[self._select] = given.get("value", "")
        elif self.found and tag in ("input", "select", "textarea", "button") and "name" in given:
            self._add(tag, given, *self.found[-1][2:])

    def _add(self, tag, given, values, kinds):
        name, kind = given["name"], given.get("type", tag)
        kind = "number" if "inputmode" in given else self._KINDS.get(kind, kind)
        if name == "csrfmiddlewaretoken" or name in values:
            return
        self._select, kinds[name] = name, kind
        likely = "02:00:00:00:00:77" if name == "mac" else self._LIKELY.get(kind, "Simulated")
        needs_one = "required" in given and tag != "select"
        values[name] = given.get("value") or (likely if needs_one else "")
