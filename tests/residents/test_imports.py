import io
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse
from openpyxl import Workbook

from residents.access import access_at
from residents.importing.dates import DateReader
from residents.importing.dosing import read_dose, read_frequency
from residents.importing.orders import OrderPlan
from residents.importing.problems import BadCell, Question, Unreadable
from residents.importing.wearers import WearerPlan
from residents.medication import revisions
from residents.medication.orders import apply
from residents.models import MedicationOrder, Room, Wearer
from tests.residents.dosing import march, resend, taken

HEADER = "Record number,Drug,Dose,Times a day,First day,Last day\n"
ORDERS = HEADER + "007,Quetiapine,12.5 mg,BD,2026-03-02,\n"


@pytest.fixture
def ward(ward):
    Wearer.objects.update(name="Simulated Zoë", reference="007")
    return ward


def plan(ward, content, kind=OrderPlan, **answers):
    data = content.encode() if isinstance(content, str) else content
    return kind(data, access_at(ward.users["clinician"], ward.facility), answers)


def upload(client, route, content, **fields):
    data = content.encode() if isinstance(content, str) else content
    return client.post(reverse(route), {"file": ContentFile(data, "list.csv"), **fields})


def workbook(**sheets):
    book, saved = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        ORDERS.encode("utf-8-sig"),
        ORDERS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ORDERS.encode("utf-16-be"),
        "sep=;\nOrders;;\n\nSTART DATE;Medication;dose (mg);Freq.;MRN;Prescriber\n;;\n"
        "2 March 2026;Quetiapine;12,5;twice daily;7;Simulated\n",
        'Resident,Drug,Dose,Unit,Frequency,From\n"zoë, SIMULATED",Quetiapine,12500,µg,q12h,46083',
        ORDERS.replace("pine", "pine\0\0\0"),
        f"```csv\n{HEADER}---,---,---\n007,Quetiapine,12.5 mg,BD,2026-03-02,\n```\n",
        HEADER + ",,(mg),-,,\n007,Quetiapine,12.5,2,2026-03-02,\nTotal,,12.5,2,,\n",
        workbook(
            Cover=[["Nothing here"]],
            Orders=[[], [None, *HEADER.split(",")], [None, 7, "Quetiapine", "12.5mg", 2, march(2)]],
        ),
    ],
    ids=[
        "bom",
        "utf16-tabs",
        "utf16-unmarked",
        "semicolons",
        "by-name",
        "padded",
        "rules",
        "units-and-totals",
        "excel",
    ],
)
def test_files_saved_in_different_ways_give_the_same_order(ward, content):
    plan(ward, content).save()
    assert taken(ward, 1, 3) == [0, 25, 25]


@pytest.mark.parametrize(
    "cell",
    ["13/03/2026", "3/13/2026", "13-Mar-26", "Fri, March 13th, 2026", "20260313", "46094.5"],
)
def test_a_date_with_one_meaning_is_read(cell):
    assert DateReader([cell], UTC, {}).read(cell) == march(13)


def test_the_order_of_day_and_month_is_proved_by_the_file_or_asked():
    assert DateReader(["02/03/2026", "13/03/2026"], UTC, {}).read("02/03/2026") == march(2)
    assert DateReader(["02/03/2026", "03/13/2026"], UTC, {}).read("02/03/2026") == date(2026, 2, 3)
    with pytest.raises(Question) as asked:
        DateReader(["26/03/02"], UTC, {})
    assert asked.value.choices == {"dmy": "26 March 2002", "ymd": "2 March 2026"}
    with pytest.raises(BadCell, match="day first in some"):
        DateReader(["02/03/2026", "13/03/2026", "03/13/2026"], UTC, {}).read("02/03/2026")
    with pytest.raises(BadCell, match="another day"):
        DateReader([], UTC, {}).read("2026-03-02T00:00:00+08:00")


@pytest.mark.parametrize(
    ("cell", "mark", "dose"),
    [
        ("0,125", None, "0.125"),
        ("1,000.5", None, "1000.5"),
        ("1\u00a0000", None, "1000"),
        ("1,250", "point", "1250"),
        ("1,250", "comma", "1.25"),
        ("1.000", "comma", "1000"),
    ],
)
def test_doses_are_read_by_their_decimal_mark(cell, mark, dose):
    assert read_dose(cell, "MG", "Dose", {"decimal_mark": mark}) == (Decimal(dose), "mg")


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("nocte", (1, False)),
        ("daily", (1, False)),
        ("t.d.s.", (3, False)),
        ("three times a day", (3, False)),
        ("2x/day", (2, False)),
        ("1-0-1", (2, False)),
        ("QDS PRN", (4, True)),
        ("as required, up to 3 times in 24 hours", (3, True)),
    ],
)
def test_frequencies_are_read_as_prescribers_write_them(cell, expected):
    assert read_frequency(cell, "", {}) == expected


def test_every_error_is_given_by_its_row_and_nothing_is_saved(ward):
    causes = {
        "8,A,5 mg,1,2026-03-02,": "8 is not registered",
        "7,B,5,1,2026-03-02,": "has no unit",
        "7,C,5-10 mg,1,2026-03-02,": "is not one dose",
        "7,D,2 250 mg,1,2026-03-02,": "not a clear number",
        "7,E,0 mg,1,2026-03-02,": "above 0",
        "7,F,5 mg,once weekly,2026-03-02,": "times every day",
        "7,G,5 mg,1,31/02/2026,": "is not a date",
        "7,H,5 mg,1,2026-03-02,2026-03-01": "before the first day",
        "7,I,2,5 mg,1,2026-03-02,2026-03-04": "more cells",
        "7,J,5 mg,1,2026-03-02,#N/A": "spoilt",
        "7,quetiapine,12.5 mg,2,2026-03-02,": "repeats row 3",
    }
    content = "Title\n" + ORDERS + "\n" + "\n".join(causes)
    answer = upload(ward.api("clinician"), "api-order-import", content, commit=True, confirm=True)
    assert answer.status_code == 400
    failed = [row for row in answer.json()["rows"] if row["problems"]]
    assert [row["row"] for row in failed] == list(range(5, 16))
    for row, cause in zip(failed, causes.values(), strict=True):
        assert cause in row["problems"][0]
    assert "11 rows have errors" in upload(ward.browser("clinician"), "import-orders", content).text
    assert not MedicationOrder.objects.exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\x00\x00\x00\x01\xff", "neither a CSV"),
        (b"PK\x03\x04broken", "damaged"),
        (HEADER, "no rows"),
        (ORDERS.replace("Dose", "Daily dose"), "No column is headed “Dose”"),
        (ORDERS.replace("Last day", "Start"), "mean the same"),
        (ORDERS + '7,"A,5 mg\n7,B,5 mg', "Row 3 has a quotation mark"),
        (HEADER + "7,A\n" * 2001, "more than 2000 rows"),
        (ORDERS + " " * 1_000_000, "larger than 1 MB"),
        (workbook(A=[{"A": 1}, *[[]] * 200, {"XFD": 1}]), "XFD202 lies far outside"),
        (workbook(A=[HEADER.split(","), [7, "A", "5 mg", 1, march(1), "=E2+7"]]), "Cell F2"),
    ],
    ids=range(10),
)
def test_an_unusable_file_is_refused_with_its_cause(ward, content, cause):
    with pytest.raises(Unreadable, match=cause):
        plan(ward, content)


def test_a_workbooks_numbers_are_plain_and_its_sheets_are_asked_about(ward):
    header = ["Record number", "Drug", "Dose", "Unit", "Times a day", "First day"]
    sheets = {
        name: [header, [7.0, "Carvedilol", dose, "mg", 2, datetime(2026, 3, 2, 8)]]
        for name, dose in {"Old": 1, "New": 3.125}.items()
    }
    with pytest.raises(Question, match="Which one"):
        plan(ward, workbook(**sheets))
    plan(ward, workbook(**sheets), sheet="New").save()
    assert taken(ward, 1, 2) == [0, 6.25]


def test_what_is_unclear_is_asked_and_confirming_twice_adds_once(ward):
    client = ward.browser("clinician")
    content = 'Name,Drug,Dose,Frequency,Start\nSimulated Zoë,<img>,"1,000 mg",PRN,02/03/2026'
    page = upload(client, "import-orders", content.encode("cp1252"))
    assert "Choose one" in resend(client, page).text
    for shown, answer in [
        ("Zoë", {"encoding": "cp1252"}),
        ("3 February 2026", {"date_order": "dmy"}),
        ("1000: decimals follow a point", {"decimal_mark": "point"}),
        ("give no limit", {"as_needed_limit": "4"}),
    ]:
        assert shown in page.text
        page = resend(client, page, **answer)
    for shown in ("1000 mg as needed, up to 4 times a day", "2 March 2026", "&lt;img&gt;"):
        assert shown in page.text
    assert not MedicationOrder.objects.exists()
    assert "Imported 1 row." in resend(client, page).text
    assert "Nothing was added twice" in resend(client, page).text
    assert MedicationOrder.objects.get().dose == 1000


def test_an_order_entered_since_the_preview_holds_up_the_import(ward):
    client = ward.browser("clinician")
    page = upload(client, "import-orders", ORDERS)
    ward.add_order()
    page = resend(client, page, confirm="on")
    assert "changed since the preview" in page.text
    assert "Together they are 50 mg a day" in page.text
    assert "Tick this" in resend(client, page).text
    assert taken(ward, 2, 2) == [25]
    resend(client, page, confirm="on")
    assert taken(ward, 2, 2) == [50]


def test_an_old_file_does_not_bring_back_a_stopped_drug(ward):
    plan(ward, ORDERS).save()
    apply(revisions.stop(MedicationOrder.objects.get(), march(3)), ward.users["clinician"])
    plan(ward, ORDERS).save()
    assert taken(ward, 3, 4) == [25, 0]


def test_residents_are_imported_once_with_their_groups_and_rooms(ward):
    client = ward.browser("administrator")
    header = client.get(reverse("wearers-template")).content.decode()
    rows = "Simulated A,1.0,East,12,\nSimulated B,,EAST,12,Staff\nSimulated Zoë,7,,,\n"
    page = upload(client, "import-wearers", header + rows)
    assert "Rows to add: 2 of 3" in page.text
    resend(client, page)
    again = upload(ward.api("administrator"), "api-wearer-import", header + rows, commit=True)
    assert [row["is_new"] for row in again.json()["rows"]] == [False] * 3
    added = Wearer.objects.filter(room=Room.objects.get(name="12"))
    assert list(added.values_list("name", "reference", "group", "kind")) == [
        ("Simulated A", "1", "East", "resident"),
        ("Simulated B", "", "East", "staff"),
    ]
    assert Wearer.objects.count() == 3


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Simulated A,007", "belongs to Simulated Zoë"),
        ("Simulated A,\nsimulated a,", "repeats row 2"),
        ("Simulated A,1.23E+11", "shortened the record number"),
        ("Total,2", "does not look like"),
        (",5", "name is empty"),
        ("A" * 151 + ",5", "at most 150"),
    ],
    ids=range(6),
)
def test_a_resident_who_cannot_be_told_apart_is_refused(ward, rows, cause):
    [row] = plan(ward, "Name,Record number\n" + rows, WearerPlan).failed
    assert cause in row.errors[0]


def test_a_first_name_and_a_surname_are_joined(ward):
    [row] = plan(ward, "Surname;Name\nLee;Simulated Leeanne", WearerPlan).new
    assert row.shown["Name"] == "Simulated Leeanne Lee"


def test_the_template_for_orders_is_read_and_names_only_our_residents(ward, other_ward):
    header = ward.browser("clinician").get(reverse("orders-template")).content.decode()
    content = header + "Simulated Zoë,007,Lorazepam,500,mcg,2,yes,2 Mar 2026,,For unrest"
    found = plan(ward, content)
    assert (found.table.ignored, found.new[0].records[0].as_needed) == ([], True)
    assert "is not registered" in plan(other_ward, content).failed[0].errors[0]
