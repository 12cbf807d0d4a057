"""Finding the person whom a row names."""

import re
from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from residents.importing.problems import BadCell
from residents.importing.table import Line
from residents.models import Wearer
from residents.names import folded

HEADINGS = {
    "name": "Name,Full name,Resident,Resident name,Resident's name,Patient,Patient name,Client,"
    "Client name,Service user,Wearer",
    "first_name": "First name,Forename,Forenames,Given name,Given names",
    "last_name": "Surname,Last name,Family name",
    "reference": "Record number,Record no,Record,Reference,Ref,Ref no,MRN,Medical record number,"
    "Resident ID,Resident number,Resident no,Patient ID,Patient number,Client ID",
}
LOOSE_HEADINGS = {"reference": "ID,NHS number,NHS no"}


class People:
    def __init__(self, wearers: Iterable[Wearer]) -> None:
        self._by_reference: dict[str, list[Wearer]] = defaultdict(list)
        self._by_name: dict[str, list[Wearer]] = defaultdict(list)
        for wearer in wearers:
            self.add(wearer)

    def add(self, wearer: Wearer) -> None:
        self._by_name[name_key(wearer.name)].append(wearer)
        if wearer.reference:
            self._by_reference[_reference_key(wearer.reference)].append(wearer)

    def named(self, name: str) -> list[Wearer]:
        return self._by_name[name_key(name)]

    def numbered(self, reference: str, name: str) -> Wearer | None:
        """Whoever has this record number, who must also have the name if one is given."""
        alike = self._by_reference[_reference_key(reference)]
        found = [each for each in alike if each.reference.casefold() == reference.casefold()]
        if len(found := found or alike) > 1:
            raise BadCell(_("Several people have a record number like %(n)s.") % {"n": reference})
        if found and name and name_key(found[0].name) != name_key(name):
            problem = _("The record number %(n)s belongs to %(owner)s, not to %(name)s.")
            raise BadCell(problem % {"n": reference, "owner": found[0].name, "name": name})
        return found[0] if found else None


def name_in(line: Line) -> str:
    if line["last_name"] and f" {folded(line['last_name'])} " not in f" {name_key(line['name'])} ":
        return f"{line['first_name'] or line['name']} {line['last_name']}".strip()
    return line["name"] or line["first_name"]


def reference_in(line: Line) -> str:
    reference = line["reference"]
    if re.fullmatch(r"\d(?:[.,]\d+)?E\+\d+", reference, re.IGNORECASE):
        problem = _("The spreadsheet has shortened the record number to %(n)s. Format it as text.")
        raise BadCell(problem % {"n": reference})
    return whole(reference)


def whole(cell: str) -> str:
    """Programs that take a label for a number write 12 as 12.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", cell)


def name_key(name: str) -> str:
    """The same for "Surname, First" and "First Surname"."""
    last, _comma, first = name.replace("\u2019", "'").partition(",")
    return folded(f"{first} {last}")


def _reference_key(reference: str) -> str:
    """A spreadsheet drops the zeros in front of a number."""
    return reference.lstrip("0") if reference.isdecimal() else reference.casefold()
