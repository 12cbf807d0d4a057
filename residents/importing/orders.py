"""Importing medication orders. It adds orders, and changes none that has been entered."""

import re
from collections import defaultdict
from datetime import date
from uuid import UUID

from django.utils.translation import gettext as _

from residents.importing import people
from residents.importing.dates import DateReader, in_words
from residents.importing.dosing import read_dose, read_frequency, unit_of
from residents.importing.people import People
from residents.importing.plan import Plan, Row
from residents.importing.problems import BadCell
from residents.importing.table import Layout, Line
from residents.medication import drug_key
from residents.medication.checks import Checker, same_dose
from residents.medication.wording import dose_text, frequency_text, order_text
from residents.models import MedicationOrder, Wearer

_OPEN_ENDED = {"", "-", "\u2013", "—", "n/a", "na", "none", "null", "ongoing", "continues"}
_RUNNING = {"", "active", "current", "ongoing", "standing"}
_FINISHED = {"stopped", "discontinued", "completed", "ended", "ceased", "inactive"}


class OrderPlan(Plan):
    layout = Layout(
        headings={
            **people.HEADINGS,
            "drug": "Drug,Drug name,Medication,Medication name,Medicine,Medicine name",
            "dose": "Dose,Dosage,Single dose,Dose each time,Dose mg,Dose in mg,Dose mcg,Dose ml",
            "unit": "Unit,Units,Dose unit,Dose units,UOM",
            "times_per_day": "Times a day,Times per day,Times/day,Times daily,Frequency,Freq,"
            "Doses a day,Doses per day,How often",
            "as_needed": "As needed,Only as needed,PRN,As required,When required",
            "start": "First day,Start,Start date,Date started,Started,From,Date from,Begin",
            "end": "Last day,End,End date,Stop,Stop date,Date stopped,Stopped,Ended,Until,To,"
            "Date to,Finish,Finish date,Discontinued,Date discontinued",
            "note": "Note,Notes",
            "status": "Status",
        },
        loose_headings={
            **people.LOOSE_HEADINGS,
            "dose": "Amount",
            "start": "Date",
            "note": "Instructions,Comment,Comments",
        },
        required=[
            ("name", "last_name", "reference"),
            *[(field,) for field in ("drug", "dose", "times_per_day", "start")],
        ],
    )
    template_fields = (
        *("name", "reference", "drug", "dose", "unit"),
        *("times_per_day", "as_needed", "start", "end", "note"),
    )
    checked_against = (Wearer, MedicationOrder)

    def prepare(self) -> None:
        cells = [line[field] for line in self.table.lines for field in ("start", "end")]
        self._dates = DateReader(cells, self.access.facility.zone, self.answers)
        self._people = People(self.access.own(Wearer))
        entered = list(self.access.own(MedicationOrder))
        self._checker = Checker(order for order in entered if not order.withdrawn_at)
        self._begun: dict[tuple[UUID, str, date], list[MedicationOrder]] = defaultdict(list)
        for order in entered:
            self._same_start(order).append(order)
        self._row_of: dict[UUID, int] = {}

    def read(self, line: Line, row: Row) -> None:
        order = self._order(line, row)
        if row.errors:
            return
        row.shown = _shown(order)
        if known := self._known(order):
            self._row_of[known.pk] = row.number
            changed = _("Entered before, and changed or withdrawn since. Not added again.")
            row.note = changed if known.withdrawn_at else _("Already entered.")
            return
        row.warnings = [concern.text for concern in self._checker.concerns(order)]
        if any(map(unit_of, re.findall(r"\d ?([^\W\d]+)", order.drug))):
            warning = _("“%(drug)s” has a strength in its name, so it counts as a drug of its own.")
            row.warnings.append(warning % {"drug": order.drug})
        self._checker.add(order)
        self._same_start(order).append(order)
        self._row_of[order.pk] = row.number
        row.records.append(order)

    def _order(self, line: Line, row: Row) -> MedicationOrder:
        order = MedicationOrder(facility=self.access.facility, entered_by=self.access.user)
        order.drug, order.note = line["drug"], line["note"]
        with self.reading(row):
            order.wearer = self._wearer(line)
        with self.reading(row, "drug"):
            _filled(order.drug)
            self.validate(row, order, ["drug", "note"])
        with self.reading(row, "dose"):
            heading = self.table.headings["dose"]
            cell = _filled(line["dose"])
            order.dose, order.unit = read_dose(cell, line["unit"], heading, self.answers)
            self.validate(row, order, ["dose"])
        with self.reading(row, "times_per_day"):
            frequency = read_frequency(line["times_per_day"], line["as_needed"], self.answers)
            order.times_per_day, order.as_needed = frequency
            self.validate(row, order, ["times_per_day"])
        with self.reading(row, "start"):
            order.start = self._dates.read(_filled(line["start"]))
        with self.reading(row, "end"):
            order.end = self._last_day(line, order.start)
        with self.reading(row, "status"):
            _require_agreeing_status(line)
        return order

    def _last_day(self, line: Line, start: date | None) -> date | None:
        if line["end"].casefold() in _OPEN_ENDED:
            return None
        end = self._dates.read(line["end"])
        if start and end < start:
            problem = _("%(end)s is before the first day, %(start)s.")
            raise BadCell(problem % {"end": in_words(end), "start": in_words(start)})
        return end

    def _wearer(self, line: Line) -> Wearer:
        name, reference = people.name_in(line), people.reference_in(line)
        if not name and not reference:
            raise BadCell(_("It names no resident."))
        if reference:
            found = list(filter(None, [self._people.numbered(reference, name)]))
        else:
            found = self._people.named(name) or list(
                filter(None, [self._people.numbered(name, "")])
            )
        who = {"who": f"{name} ({reference})" if name and reference else name or reference}
        if not found:
            raise BadCell(_("%(who)s is not registered. An administrator adds people.") % who)
        if len(present := [each for each in found if not each.archived]) > 1:
            raise BadCell(_("Several people are called %(who)s. Give the record number.") % who)
        if not present:
            raise BadCell(_("%(who)s is archived.") % who)
        return present[0]

    def _same_start(self, order: MedicationOrder) -> list[MedicationOrder]:
        return self._begun[order.wearer_id, drug_key(order.drug), order.start]

    def _known(self, order: MedicationOrder) -> MedicationOrder | None:
        """Withdrawn orders count too, or an old file would bring back a drug that was stopped."""
        alike = [other for other in self._same_start(order) if same_dose(other, order)]
        if earlier := [self._row_of[other.pk] for other in alike if other.pk in self._row_of]:
            problem = _("It repeats row %(n)s. Put both on one row, with more times a day.")
            raise BadCell(problem % {"n": earlier[0]})
        alike.sort(key=lambda other: other.withdrawn_at is not None)
        if same := [other for other in alike if other.end == order.end]:
            return same[0]
        if alike and not alike[0].withdrawn_at:
            problem = _("It is entered with another last day: %(order)s. Change it on their page.")
            raise BadCell(problem % {"order": order_text(alike[0])})
        return None


def _filled(cell: str) -> str:
    if not cell:
        raise BadCell(_("It is empty."))
    return cell


def _require_agreeing_status(line: Line) -> None:
    status, has_end = line["status"].casefold(), line["end"].casefold() not in _OPEN_ENDED
    if status not in _RUNNING and not (status in _FINISHED and has_end):
        problem = _("“%(cell)s” orders need a last day, or must be left out if never given.")
        raise BadCell(problem % {"cell": line["status"]})


def _shown(order: MedicationOrder) -> dict[str, str]:
    return {
        _("Resident"): str(order.wearer),
        _("Drug"): order.drug,
        _("Dose"): f"{dose_text(order.dose, order.unit)} {frequency_text(order)}",
        _("First day"): in_words(order.start),
        _("Last day"): in_words(order.end) if order.end else _("Continues"),
        _("Note"): order.note,
    }
