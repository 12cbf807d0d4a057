"""Whose records a request reads and writes.

It is taken from the models themselves, so that a view need do nothing to be on the trail.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import Model
from django.db.models.signals import post_init, post_save
from django.http import HttpRequest

# Takes the values of some fields for each of many records, and gives their wearers' ids.
Finder = Callable[[set[Any]], Iterable[UUID]]
Clues = set[tuple[Finder, Hashable]]

_ALTERING = re.compile(r'(?:UPDATE|DELETE FROM) "(\w+)"')


@dataclass
class Reach:
    request: HttpRequest
    read: dict[str, Clues] = field(default_factory=lambda: defaultdict(set))  # by table
    saved: Clues = field(default_factory=set)
    # Of the record that the address names, as it was before any change.
    named: Clues = field(default_factory=set)
    named_ids: tuple[object, ...] = ()
    # What the view itself says of whom it answers about.
    stated: Clues | None = None
    has_inserted: bool = False
    altered_tables: set[str] = field(default_factory=set)
    is_noted: bool = False

    @property
    def shown(self) -> Clues:
        if self.stated is not None:
            return self.stated
        return self.named or set().union(*self.read.values())

    @property
    def changed(self) -> Clues:
        if not (self.has_inserted or self.altered_tables):
            return set()
        altered = (self.read[table] for table in self.altered_tables)
        return self.named.union(self.saved, self.stated or (), *altered)

    def watch_sql(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        """Conditional updates send no signal, and one that loses its race changes no row."""
        result, text = execute(sql, *rest), str(sql)
        self.has_inserted |= text.startswith("INSERT")
        if (altering := _ALTERING.match(text)) and rest[-1]["cursor"].rowcount:
            self.altered_tables.add(altering[1])
        return result


current: ContextVar[Reach | None] = ContextVar("reach", default=None)


@contextmanager
def following(request: HttpRequest) -> Iterator[Reach]:
    reach = Reach(request)
    token = current.set(reach)
    try:
        yield reach
    finally:
        current.reset(token)


def themselves(rows: set[Any]) -> Iterable[UUID]:
    return (wearer_id for (wearer_id,) in rows)


def follow(model: type[Model], *fields: str, find: Finder = themselves) -> None:
    """Count `model` as part of a wearer's record. `find` says whose, from those fields."""

    def clues_of(instance: Model) -> Clues:
        # Not by attribute, which would fetch a deferred field.
        values = tuple(map(vars(instance).get, fields))
        return {(find, values)} if all(values) else set()

    def on_read(instance: Model, **signal: Any) -> None:
        if reach := current.get():
            reach.read[model._meta.db_table] |= clues_of(instance)
            if instance.pk in reach.named_ids:
                reach.named |= clues_of(instance)

    def on_save(instance: Model, **signal: Any) -> None:
        if reach := current.get():
            reach.saved |= clues_of(instance)

    post_init.connect(on_read, model, weak=False)
    post_save.connect(on_save, model, weak=False)


def wearers_behind(clues: Clues) -> set[UUID]:
    by_finder = defaultdict(set)
    for find, values in clues:
        by_finder[find].add(values)
    return {each for find, rows in by_finder.items() for each in find(rows)}
