"""What importing a file would do, row by row."""

import hashlib
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Self

from django.core.exceptions import ValidationError
from django.db import connection
from django.db.models import Model, QuerySet
from django.db.models.signals import post_save
from django.utils.translation import gettext as _

from residents.access import Access
from residents.database import computed_before_locking
from residents.importing.problems import Answers, BadCell
from residents.importing.table import Layout, Line, read_table
from residents.models.facility import FacilityRecord

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")


@dataclass
class Row:
    number: int
    shown: dict[str, str] = field(default_factory=dict)  # how it was read, by heading
    records: list[Model] = field(default_factory=list)  # to be saved
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    note: str = ""


class Plan(ABC):
    """Raises Unreadable or Question. To save it, make it with `made`."""

    layout: ClassVar[Layout]
    template_fields: ClassVar[Sequence[str]]
    checked_against: ClassVar[Sequence[type[FacilityRecord]]]

    def __init__(self, data: bytes, access: Access, answers: Answers) -> None:
        self.access, self.answers = access, answers
        self.table = read_table(data, self.layout, answers)
        self.prepare()
        self.rows = [self._row(line) for line in self.table.lines]
        self.new = [row for row in self.rows if row.records]
        self.failed = [row for row in self.rows if row.errors]
        self.warned = [row for row in self.rows if row.warnings]

    @classmethod
    def made(
        cls, data: bytes, access: Access, answers: Answers, *, to_save: bool
    ) -> AbstractContextManager[Self]:
        """With `to_save`, gives it inside the facility's lock, true to the records as they are."""
        make = partial(cls, data, access, answers)
        if not to_save:
            return nullcontext(make())

        def inputs() -> object:
            tables = [access.own(model).order_by("pk") for model in cls.checked_against]
            return access.facility.time_zone, [_raw_rows(table) for table in tables]

        return computed_before_locking(make, inputs, access.facility.locked)

    @abstractmethod
    def prepare(self) -> None:
        """Fetch what the rows are checked against."""

    @abstractmethod
    def read(self, line: Line, row: Row) -> None:
        """Fill in the row. BadCell becomes its error."""

    @property
    def fingerprint(self) -> str:
        shown = [(row.number, row.shown, row.warnings, row.note) for row in self.rows]
        return hashlib.sha256(repr([self.access.facility.pk, shown]).encode()).hexdigest()

    def save(self) -> None:
        if self.failed:
            raise ValueError("A file with errors is not imported.")
        records = [record for row in self.new for record in row.records]
        for model in self.checked_against:
            model._default_manager.bulk_create(each for each in records if type(each) is model)
        # The audit trail listens for this, and a bulk insert does not send it.
        for record in records:
            post_save.send(type(record), instance=record, created=True)

    @contextmanager
    def reading(self, row: Row, column: str = "") -> Iterator[None]:
        """Note a problem and go on, so that one preview shows all of a row's errors."""
        try:
            yield
        except BadCell as error:
            row.errors.append(self._at(column, str(error)))

    def validate(self, row: Row, record: Model, fields: Sequence[str]) -> None:
        """By the model's own rules, which the forms use too."""
        try:
            record.clean_fields(exclude={f.name for f in record._meta.fields} - set(fields))
        except ValidationError as error:
            for name, messages in error.message_dict.items():
                row.errors += [self._at(name, message) for message in messages]

    def _at(self, column: str, message: str) -> str:
        heading = self.table.headings.get(column)
        return f"{heading}: {message}" if heading else message

    def _row(self, line: Line) -> Row:
        row = Row(line.number)
        if line.spills:
            row.errors.append(
                _("It has more cells than there are headings. Is there a stray comma in it?")
            )
        for column, cell in line.cells.items():
            if _SPREADSHEET_ERROR.fullmatch(cell) or "\ufffd" in cell:
                problem = _("“%(cell)s” was spoilt before the file was saved. Type it again.")
                row.errors.append(self._at(column, problem % {"cell": cell}))
        if not row.errors:
            with self.reading(row):
                self.read(line, row)
        return row


def _raw_rows(rows: QuerySet[Any]) -> list[tuple[object, ...]]:
    """Several times quicker than `values_list`, as no value is converted."""
    with connection.cursor() as cursor:
        cursor.execute(*rows.query.sql_with_params())
        return list(cursor.fetchall())
