"""What importing a file would do, row by row."""

import hashlib
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.translation import gettext as _

from residents.access import Access
from residents.importing.problems import Answers, BadCell
from residents.importing.table import Layout, Line, read_table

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
    """Raises Unreadable or Question. To save it, make it inside the facility's lock."""

    layout: ClassVar[Layout]
    template_fields: ClassVar[Sequence[str]]

    def __init__(self, data: bytes, access: Access, answers: Answers) -> None:
        self.access, self.answers = access, answers
        self.table = read_table(data, self.layout, answers)
        self.prepare()
        self.rows = [self._row(line) for line in self.table.lines]
        self.new = [row for row in self.rows if row.records]
        self.failed = [row for row in self.rows if row.errors]
        self.warned = [row for row in self.rows if row.warnings]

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
        for row in self.new:
            for record in row.records:
                record.save(force_insert=True)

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
