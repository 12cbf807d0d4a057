"""What users type stays text, on every page and in every spreadsheet."""

import csv
import io
import zipfile

import pytest
from django.urls import reverse

from audit.models import Entry
from tests.access.roles import STAFF
from tests.access.rules import PAGES, address, furnish, routes

TYPED = '=1+1<img src=x onerror="x">'
TYPED_FIELDS = {"name", "label", "drug", "note", "error", "group", "reference"}


def tables_in(answer):
    body = answer.getvalue()
    if "csv" in answer["Content-Type"]:
        yield body
    elif "zip" in answer["Content-Type"]:
        archive = zipfile.ZipFile(io.BytesIO(body))
        yield from (archive.read(n) for n in archive.namelist() if n.endswith(".csv"))


@pytest.mark.one_database
def test_markup_and_formulas_stay_text(ward):
    records = furnish(ward)
    for record in [*records.values(), *ward.users.values()]:
        if (texts := TYPED_FIELDS & vars(record).keys()) and not isinstance(record, Entry):
            type(record).objects.filter(pk=record.pk).update(**dict.fromkeys(texts, TYPED))
    client = ward.browser(ward.add_user("all", *STAFF))
    client.post(reverse("take-alert", args=[records["alert"].pk]))
    answers = [client.get(address(*route, records)) for _, text in PAGES for route in routes(text)]
    answers = [each for each in answers if each.status_code == 200]

    pages = [each.text for each in answers if "html" in each["Content-Type"]]
    assert len(pages) > 80
    assert all("<img" not in page and "&lt;img" in page for page in pages)

    tables = [table.decode("utf-8-sig") for each in answers for table in tables_in(each)]
    cells = [cell for table in tables for row in csv.reader(io.StringIO(table)) for cell in row]
    assert sum(cell.startswith("'=1+1") for cell in cells) > 10
    assert not any(cell.startswith("=") for cell in cells)
