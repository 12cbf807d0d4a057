"""Who may use each route. Every module here states the rules for one part of the site.

PAGES has rows of who is let in and the routes, each as `name` or `name:kind of record`. API has
the method before those. PUBLIC routes need no login, and SPECIAL ones are tested apart.
`records(ward, others)` makes a record of each kind that the module's routes name.
"""

import pkgutil
from importlib import import_module

from django.urls import reverse

from tests.access.rules import care

_others = (each.name for each in pkgutil.iter_modules(__path__) if each.name != "care")
_PARTS = [care, *(import_module(f"{__name__}.{name}") for name in _others)]


def _all(name):
    return [row for part in _PARTS for row in getattr(part, name, ())]


PAGES, API, PUBLIC, SPECIAL = _all("PAGES"), _all("API"), {*_all("PUBLIC")}, {*_all("SPECIAL")}
DEVICES = care.DEVICES


def routes(text):
    return [route.partition(":")[::2] for route in text.split()]


def furnish(ward):
    records = {}
    for part in _PARTS:
        if hasattr(part, "records"):
            records |= part.records(ward, records)
    return records


def address(name, kind, records):
    return reverse(name, args=[records[kind].pk] if kind else [])
