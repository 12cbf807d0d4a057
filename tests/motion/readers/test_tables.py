"""Workbooks, JSON and Parquet."""

import json
from datetime import timedelta, timezone
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

from motion import MissingDetail
from motion.readers._tables import json_log, json_records
from motion.readers._text import lines as _text
from tests.motion.readers.packed import (
    NAMES,
    ROWS,
    START,
    assert_holds,
    columns_of,
    csv_of,
    iso,
    json_lines,
    parquet_of,
    read,
    records_of,
    refusal,
    samples,
    sheet_of,
    unzip,
    xlsx_of,
    zip_of,
)

RECORDS = records_of()
EAST = timezone(timedelta(hours=2))

SHEETS = {
    "titled": lambda: [[], [None, 'Ward 2, "east"\nMarch'], [], *([None, *r] for r in sheet_of())],
    "text": lambda: [NAMES, *([iso(t), *(str(n).replace(".", ",") for n in v)] for t, *v in ROWS)],
    "date and time": lambda: [["Date", *NAMES], *([t.date(), t.time(), *v] for t, *v in ROWS)],
    "unix": lambda: [NAMES, *([round(t.timestamp() * 1000), *v] for t, *v in ROWS)],
    "unsplit": lambda: [[line] for line in csv_of().decode().splitlines()],
}


@pytest.mark.parametrize("form", SHEETS)
def test_the_sheet_with_the_log_is_read(form):
    rows = SHEETS[form]()[:-180]
    sheets = {"Cover": [["Band", 7], ["Ward", "East"]], "Log": rows, "Sheet3": []}
    assert_holds(read(xlsx_of(sheets)), ROWS[:-180])


def test_a_log_may_go_on_in_the_next_sheet():
    sheets = {"Sheet1": sheet_of(ROWS[:50]), "Sheet2": sheet_of(ROWS[50:99])}
    assert_holds(read(xlsx_of(sheets)), ROWS[:99], warning="2 parts")


def test_a_message_names_the_row_of_the_sheet():
    rows = [[], [], *sheet_of(ROWS[:30])]
    rows[9][2] = "oops"
    assert refusal(xlsx_of({"Log": rows})).startswith("Line 10: “oops”")


def test_an_open_document_spreadsheet_is_read():
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="date" office:date-value="{iso(value)}"/>'

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in sheet_of()
    )
    files = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="Log">{rows}</table:table>'
        "</office:spreadsheet>",
    }
    assert_holds(read(zip_of(files, 0)))


def _with_sheet_changed(old, new):
    files = unzip(xlsx_of({"Log": sheet_of(ROWS[:30])}))
    sheet = files["xl/worksheets/sheet1.xml"]
    assert old in sheet
    return zip_of(files | {"xl/worksheets/sheet1.xml": sheet.replace(old, new)})


def test_a_huge_declared_range_is_harmless():
    content = _with_sheet_changed(b"<sheetViews>", b'<dimension ref="A1:XFD1048576"/><sheetViews>')
    assert_holds(read(content), ROWS[:30])


def test_a_cell_in_the_far_corner_is_refused_and_ends_no_process_of_ours():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert "far outside" in refusal(_with_sheet_changed(b"</sheetData>", far))


def test_a_full_sheet_may_have_lost_the_end_of_the_log():
    content = _with_sheet_changed(b'31"', b'65536"')
    assert_holds(read(content), ROWS[:30], warning="full to its last row")


def test_a_cut_off_workbook_is_named():
    assert "cut off" in refusal(xlsx_of({"Log": sheet_of(ROWS[:30])})[:-900])


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(_text, "_CHUNK_BYTES", 4000)
    monkeypatch.setattr(json_log, "_BATCH_ROWS", 70)
    monkeypatch.setattr(json_records, "PIECE_BYTES", 999)


def _dumped(value, **options):
    return json.dumps(value, **options).encode()


JSON_FORMS = {
    "lines": json_lines(RECORDS),
    "windows": json_lines(RECORDS).replace(b"\n", b"\r\n\r\n").decode().encode("utf-16"),
    "marked and unended": b"\xef\xbb\xbf" + json_lines(RECORDS).strip(),
    "other order": json_lines(
        dict(sorted(r.items(), reverse=n % 2)) for n, r in enumerate(RECORDS)
    ),
    "extra keys": json_lines(r | ({"note": [{}]} if n % 9 else {}) for n, r in enumerate(RECORDS)),
    "heading": json_lines([{"band": "7", "start_time": "2020-01-01T00:00:00Z"}, *RECORDS]),
    "text": json_lines({key: str(value) for key, value in r.items()} for r in RECORDS),
    "offsets": json_lines(records_of([(t.astimezone(EAST), *v) for t, *v in ROWS])),
    "nested": json_lines(
        {
            "ts": round(t.timestamp() * 1e3) * 10**6,
            "gyro": dict.fromkeys("xyz", 1),
            "accel": dict(zip("xyz", v, strict=True)),
        }
        for t, *v in ROWS
    ),
    "triples": json_lines({"t": t.timestamp(), "acc": v} for t, *v in ROWS),
    "packets": json_lines({"band": 7, "data": RECORDS[n : n + 23]} for n in range(0, 300, 23)),
    "rows": json_lines([iso(t), *v] for t, *v in ROWS),
    "rows with names": _dumped([NAMES[::-1], *([z, y, x, iso(t)] for t, x, y, z in ROWS)]),
    "pasted lines": b"```\n" + json_lines(RECORDS).replace(b"}", b",}") + b"```",
    "pasted array": b"```json\n// March\n" + _dumped(RECORDS, indent=1) + b"\n```\n",
    "array": _dumped(RECORDS),
    "array by line": b"[\n" + json_lines(RECORDS).strip().replace(b"\n", b",\n") + b"\n]\n",
    "indented objects": b"\n".join(_dumped(record, indent=2) for record in RECORDS),
    "wrapped": _dumped({"band": 7, "tags": [{}, {}], "data": {"samples": RECORDS}}, indent=2),
    "columns": _dumped(columns_of(), default=iso),
    "pandas": _dumped({k: dict(enumerate(v)) for k, v in columns_of().items()}, default=iso),
    "pandas split": _dumped(
        {"columns": NAMES, "index": list(range(300)), "data": ROWS}, default=iso
    ),
}


@pytest.mark.parametrize("form", JSON_FORMS)
def test_json_is_read_in_its_usual_forms(form, small_chunks):
    assert_holds(read(JSON_FORMS[form]))


def test_whole_numbers_may_be_followed_by_fractions(small_chunks):
    rows = [(t, 0, 0, 1) for t, *_ in ROWS[:200]] + ROWS[200:]
    assert_holds(read(json_lines(records_of(rows))), rows)


def test_a_record_that_lacks_a_value_is_left_out(small_chunks):
    records = [*RECORDS[:250], {"time": RECORDS[250]["time"], "x": 0, "y": None}, *RECORDS[251:]]
    assert_holds(read(json_lines(records)), ROWS[:250] + ROWS[251:], warning="line 251")


@pytest.mark.parametrize("form", ["lines", "array"])
def test_cut_off_json_keeps_its_whole_records(form, small_chunks):
    assert_holds(read(JSON_FORMS[form][:-5]), ROWS[:-1], warning="cut off")


def test_one_bad_line_in_thousands_is_left_out():
    rows = samples(2000)
    lines = json_lines(records_of(rows)).splitlines()
    lines[700] = lines[700][:40]
    assert_holds(read(b"\n".join(lines)), rows[:700] + rows[701:], warning="Line 701")


def test_damage_in_the_middle_of_an_array_does_not_pass_for_its_end():
    content = _dumped(RECORDS[:50])[:-1] + b", {oops}, " + _dumped(RECORDS[50:])[1:]
    assert "damaged after record 50" in refusal(content)


def test_unknown_keys_are_asked_for():
    content = json_lines({"t": iso(t), "p": x, "q": y, "r": z} for t, x, y, z in ROWS)
    with pytest.raises(MissingDetail, match="t, p, q, r"):
        read(content)
    assert_holds(read(content, columns={"time": "t", "x": "p", "y": "q", "z": "r"}))


def test_counts_come_as_json_and_parquet_too():
    times, counts = [START + timedelta(minutes=5 * n) for n in range(3)], [0, 12, 150]
    records = [{"time": iso(t), "movement_count": c} for t, c in zip(times, counts, strict=True)]
    for content in json_lines(records), parquet_of({"time": times, "movement_count": counts}):
        assert read(content).signal.movement_counts.tolist() == counts


COLUMNS = columns_of()
TIMES = {
    "ms": pa.array(COLUMNS["time"], pa.timestamp("ms")),
    "ns in a zone": pa.array(COLUMNS["time"], pa.timestamp("ns", "America/Chicago")),
    "us with an offset": pa.array(COLUMNS["time"], pa.timestamp("us", "+05:30")),
    "text": pa.array(map(iso, COLUMNS["time"]), pa.large_string()),
    "dictionary": pa.array(map(iso, COLUMNS["time"])).dictionary_encode(),
    "unix ns": pa.array([round(t.timestamp() * 1e3) * 10**6 for t in COLUMNS["time"]], pa.uint64()),
    "unix s": [t.timestamp() for t in COLUMNS["time"]],
}
VALUES = {
    "float32": lambda values: pa.array(values, pa.float32()),
    "milli-g": lambda values: pa.array([round(1000 * value) for value in values], pa.int16()),
    "decimal": lambda values: [Decimal(str(value)) for value in values],
    "text": lambda values: list(map(str, values)),
}


@pytest.mark.parametrize("form", TIMES)
def test_parquet_times_may_have_any_type(form):
    assert_holds(read(parquet_of(COLUMNS | {"time": TIMES[form]}, row_group_size=128)))


@pytest.mark.parametrize("form", VALUES)
def test_parquet_values_may_have_any_type(form):
    assert_holds(read(parquet_of(COLUMNS | {a: VALUES[form](COLUMNS[a]) for a in "xyz"})))


def test_parquet_may_have_an_index_for_its_time_and_any_other_columns():
    columns = {
        "acc": [dict(zip("xyz", values, strict=True)) for _, *values in ROWS],
        "raw": [b"\xff\x00"] * 300,
        "tags": [[1, 2]] * 300,
        "worn": [True] * 300,
        "nothing": [None] * 300,
        "__index_level_0__": COLUMNS["time"],
    }
    assert_holds(read(parquet_of(columns)))


def test_the_numbers_of_rows_that_pandas_kept_are_no_time():
    columns = {a: COLUMNS[a] for a in "xyz"} | {"__index_level_0__": range(500, 800)}
    assert "rate" in refusal(parquet_of(columns))


def test_parquet_may_give_date_and_time_apart_or_a_duration():
    apart = {"date": [t.date() for t, *_ in ROWS], "time": [t.time() for t, *_ in ROWS]}
    assert_holds(read(parquet_of(COLUMNS | apart)))
    elapsed = {"time": [t - START for t, *_ in ROWS]}
    assert_holds(read(parquet_of(COLUMNS | elapsed), start=START))


def test_a_null_in_parquet_is_no_zero():
    z = pa.array(COLUMNS["z"], mask=np.arange(300) == 7)
    assert_holds(read(parquet_of(COLUMNS | {"z": z})), ROWS[:7] + ROWS[8:], warning="missing")


def test_a_damaged_group_of_rows_spoils_no_other():
    content = bytearray(parquet_of(COLUMNS, row_group_size=100, write_page_checksum=True))
    content[100] ^= 0xFF
    assert_holds(read(bytes(content)), ROWS[100:], warning="Damaged groups")


def test_cut_off_parquet_is_named():
    assert "cut off" in refusal(parquet_of(COLUMNS)[:-20])
