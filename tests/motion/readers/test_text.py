import subprocess
import sys
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from motion import LogError, MissingDetail
from tests.motion.readers.known import SMALL_CHUNK, START, assert_same, moments, read, wrist
from tests.support.logs import analyse, signal_of, text_table

TIMES, XYZ = moments(150), wrist(150)
HEADER = "time,x,y,z"
GRAVITY = np.array([0, -0.6, 0.8])


def iso(moment):
    return moment.isoformat(timespec="milliseconds")


def unix_ms(moment):
    return round(moment.timestamp() * 1000)


def cells(values, form="{:.3f}"):
    return ",".join(map(form.format, values))


def log(header=HEADER, row="{t},{xyz}", spell=iso, times=TIMES, xyz=XYZ):
    """`row` may also use x, y, z, n, the time as `at`, and acceleration as `linear` and `g`."""
    lines = [
        row.format(
            t=spell(at), at=at, n=n, xyz=cells(v), linear=cells(v - GRAVITY), g=cells(GRAVITY),
            ms=f"{at.microsecond // 1000:03}", x=v[0], y=v[1], z=v[2], mg=cells(v * 1000, "{:.0f}"),
        )
        for n, (at, v) in enumerate(zip(times, xyz, strict=True))
    ]  # fmt: skip
    return text_table(header, ([line] for line in lines))


def dated(form, header=HEADER, **more):
    return log(header, "{t},{xyz}", lambda t: t.strftime(form).replace("MS", iso(t)[20:23]), **more)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def quoted(text, between=","):
    return "".join('"' + f'"{between}"'.join(line.split(",")) + '"\n' for line in text.split())


def with_line(text, number, line):
    lines = text.splitlines()
    lines[number - 1] = line
    return "\n".join([*lines, ""])


CLEAN = log()
BARE = log(None)
NAMED = log("Zeit (µs),x (m/s²),y,z")
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
FORMS = {
    **{encoding: NAMED.encode(encoding) for encoding in ENCODINGS},
    "Shift JIS": log("時刻,X,Y,Z").encode("shift-jis"),
    "mark and no header": BARE.encode("utf-8-sig"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR twice": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "padded with zeros": CLEAN + "\0" * 5000,
    "decimal commas": european(CLEAN),
    "decimal commas, no header": european(BARE),
    "decimal commas, Unix time": european(log(spell=datetime.timestamp)),
    "decimal commas, but not in the time": text_table(
        "time;x;y;z",
        ([t.timestamp(), european(cells(v))] for t, v in zip(TIMES, XYZ, strict=True)),
        ";",
    ),
    "decimal commas in quotes": quoted(CLEAN).replace(".", ","),
    "decimal comma in the time alone": european(log(row="{t},{mg}", spell=datetime.timestamp)),
    "thousands": text_table(
        "time;x;y;z",
        ([iso(t), *(f"{v:,.0f}" for v in r * 1000)] for t, r in zip(TIMES, XYZ, strict=True)),
        ";",
    ).replace(",", "."),
    "lines saved as single cells": "".join(f'"{line}"\r\n' for line in CLEAN.split()),
    "lines that end in semicolons": CLEAN.replace("\n", ";;\n"),
    "accountants' minus": log(row="{t},{x},({y}),{z}").replace("(-", "("),
    "full-width digits": log(row="{t},{x},{y},{z}").replace(",0.8", ",\uff10.\uff18"),
    "a label like a sensor's name": log(HEADER + ",type").replace("1\n", "1,accident\n"),
    "accuracy": log("time,accuracy_x,x,y,z,accuracy", "{t},3,{xyz},3"),
    "numbers in the title": "gain,1,1,1\n" * 14 + CLEAN,
    "numbers in the title, no header": "gain,1,1,1\n" + BARE,
    "no header, band's number": log(None, "33,Walking,{t},{xyz};", unix_ms),
    "time of arrival": log("received_time,time,x,y,z", "{at:%F} 18:00:{at:%S}.{ms},{t},{xyz}"),
    "dots in the time": log("date;time;x;y;z", "{at:%d.%m.%Y;%H.%M.%S},{ms};{x};{y};{z}"),
    "told by units": log("时间,角速度X(°/s),加速度X(g),加速度Y(g),加速度Z(g)", "{t},9,{xyz}"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "lined up": "  " + CLEAN.replace("T", " ").replace(",", "   ").replace("\n", " \n  "),
    "spaces and decimal commas": log(None, spell=datetime.timestamp)
    .replace(",", " ")
    .replace(".", ","),
    "spaces after commas": log("x,y,z,time", "{xyz},{t}").replace(",", ", "),
    "spaces before quotes": quoted(CLEAN, ", "),
    "typeset minus": log(spell=datetime.timestamp).replace("-", "\u2212"),
    "exponents": log(row="{t},{x:.4E},{y:e},{z:+}"),
    "title": "Band 7, x, y, z\nExported,2026-03-18,50\n\n" + CLEAN,
    "title, no header": "Ward 3; band 7\n\n" + BARE,
    "separator line": "sep=;\n" + european(CLEAN),
    "comments": "# band 7\n# "
    + CLEAN.replace("000+00:00", "000Z").replace("\n", "\n#paused\n", 90),
    "row of units": CLEAN.replace("\n", "\nUTC,g,g,g\n", 1),
    "two rows of names": ",Acceleration,,\n" + CLEAN,
    "header again": CLEAN.replace("\n", "\n\ufefftime,x,y,z\n", 3),
    "numbered header": log("0,1,2,3"),
    "no header": BARE,
    "no header, row numbers": log(None, "{n},{t},{xyz}"),
    "no header, time last": log(None, "{xyz},{t}", datetime.timestamp),
    "no header, date and time": log(None, "{at:%d/%m/%Y,%T}.{ms},{xyz}"),
    "row names": log(row='"{n}",{t},{xyz}'),
    "index": log(",time,x,y,z", "{n},{t},{xyz}"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "notes in some rows": log(HEADER + ",note").replace("1\n", '1,"up, then down"\n'),
    "line break in a note": log("note," + HEADER, ",{t},{xyz}").replace("\n,", '\n"a\nb",', 2),
    "order and case": log("Z,TIMESTAMP,Y,X", "{z},{t},{y},{x}"),
    **{
        names: log(names)
        for names in [
            "ts,ax,ay,az",
            "DateTime,AccX,AccY,AccZ",
            "Time (yyyy-MM-ddTHH:mm:ssZ),X-axis (g),Y-axis (g),Z-axis (g)",
            "horodatage,accélération x,accélération y,accélération z",
            "when,acc1,acc2,acc3",
            "t,xg,yg,zg",
        ]
    },
    "gyroscope": log("time,gyro_x,gyro_y,gyro_z,x,y,z", "{t},{linear},{xyz}"),
    "short names": log("time,mX,mY,mZ,aX,aY,aZ,gx,gy,gz", "{t},{g},{xyz},{linear}"),
    "linear beside total": log("time,lin_x,lin_y,lin_z,acc_x,acc_y,acc_z", "{t},{linear},{xyz}"),
    "g-force beside linear": log("time,gFx,gFy,gFz,ax,ay,az", "{t},{xyz},{linear}"),
    "linear plus gravity": log(
        "time,userAcceleration.x,userAcceleration.y,userAcceleration.z,gravity.x,gravity.y,gravity.z",
        "{t},{linear},{g}",
    ),
    "total beside gravity": log("time,x,y,z,grav_x,grav_y,grav_z", "{t},{xyz},{g}"),
    "mixed sensors": log("time,sensor,x,y,z", "{t},ACC,{xyz}\n{t},GYRO,{g}\n{t},HR,71"),
    "date of birth": log("born,date,time,x,y,z", "1941-05-06,{at:%F,%T}.{ms},{xyz}"),
    "time before date": log("Time,Date,x,y,z", "{at:%T}.{ms},{at:%d.%m.%Y},{xyz}"),
    **{
        form: dated(form, "date,time,x,y,z")
        for form in ["%F,%T.MS", "%Y%m%d,%T.MS", "%F 00:00:00,%T.MS", "%m/%d/%y,%I:%M:%S.MS %p"]
    },
    **{
        form: dated(form)
        for form in [
            "%d/%m/%Y %T.MS",
            "%m/%d/%Y %I:%M:%S.MS %p",
            "%m/%d/%Y, %T.MS",
            "%m.%d.%Y %T.MS",
            "%d-%b-%y %T.MS",
            '"%A, %B %d, %Y %T.MS"',
            "%a %b %d %T.MS GMT %Y",
            "%Y/%m/%d %T:MS",
            "%Y%m%dT%H%M%S.MSZ",
            "%Y%m%d%H%M%SMS",
            "%F_%H-%M-%S_MS",
            "%F %T.MS UTC",
            "%T.MS %d/%m/%Y",
        ]
    },
    "no leading zeros": log(
        spell=lambda t: f"{t:%Y}-3-17 {t.hour}:{t.minute}:{t.second}:{t.microsecond // 1000}"
    ),
    "German month": dated("%d. März %Y %T.MS").encode("cp1252"),
    "offset": log(spell=lambda t: iso(t.astimezone(timezone(-timedelta(hours=3.5))))),
    "short offset": log(spell=lambda t: iso(t + timedelta(hours=2))[:23] + " GMT+2"),
    "named zone": log(spell=lambda t: iso(t + timedelta(hours=1))[:23] + " CET"),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_gives_every_sample_whole_and_in_chunks(form):
    for how in ({}, {"chunk": SMALL_CHUNK, "threads": 2}):
        signal, read_as = read(FORMS[form], **how)
        assert_same(signal, TIMES, XYZ)
        assert read_as.warnings == []


@pytest.mark.parametrize("zero", ["0", "0,000"])
@pytest.mark.parametrize("how", [{}, {"chunk": SMALL_CHUNK, "threads": 2}])
def test_decimal_commas_are_read_after_a_thousand_rows_of_zeros(zero, how):
    asleep = [[iso(t), zero, zero, zero] for t in moments(1100, START - timedelta(seconds=44))]
    signal, _ = read(text_table("time;x;y;z", asleep, ";") + european(BARE), **how)
    assert_same(signal, TIMES, XYZ)


def test_thousands_in_the_time_keep_their_meaning_in_later_chunks():
    rows = ([f"{40 * n:,}".replace(",", "."), european(cells(v))] for n, v in enumerate(XYZ))
    signal, _ = read(text_table("time_ms;x;y;z", rows, ";"), chunk=1024)
    assert_same(signal, np.arange(150) * 40_000, XYZ)


def test_gravity_is_added_also_to_a_last_chunk_that_holds_only_a_knock():
    xyz = XYZ.copy()
    xyz[-50:] = GRAVITY * 3
    text = log("time,ax,ay,az,grav_x,grav_y,grav_z", "{t},{linear},{g}", xyz=xyz)
    assert_same(read(text, chunk=SMALL_CHUNK)[0], TIMES, xyz)


def refusal(content, kind=MissingDetail, **options):
    with pytest.raises(kind) as caught:
        read(content, **options)
    return caught.value


def test_a_date_that_could_be_two_is_asked_for():
    times = moments(150, datetime(2026, 3, 2, 9, tzinfo=UTC))
    text = dated("%d/%m/%Y %T.MS", times=times)
    asked = refusal(text)
    assert (asked.detail, asked.line) == ("date_order", 2)
    assert "2 March 2026 or 3 February 2026" in str(asked)
    assert asked.preview.rows[0][0] == "02/03/2026 09:00:00.000"
    assert_same(read(text, date_order="day-first")[0], times, XYZ)
    february = [time.replace(month=2, day=3) for time in times]
    assert_same(read(text, date_order="month-first")[0], february, XYZ)


@pytest.mark.parametrize("form", ["%d/%m/%Y %T.MS", "%m/%d/%Y %I:%M:%S.MS %p"])
@pytest.mark.parametrize("day", [2, 12])
def test_passing_midnight_in_a_later_chunk_settles_the_order_of_dates(form, day):
    times = moments(150, datetime(2026, 3, day, 23, 59, 55, tzinfo=UTC))
    assert_same(read(dated(form, times=times), chunk=SMALL_CHUNK, threads=2)[0], times, XYZ)


def test_a_stated_order_that_the_dates_deny_is_asked_for_again():
    assert refusal(dated("%d/%m/%Y %T.MS"), date_order="month-first").detail == "date_order"


@pytest.mark.parametrize(("name", "hours"), [("Time (UTC)", 0), ("Date Time GMT-05:30", 5.5)])
def test_a_zone_in_the_header_outranks_the_facilitys(name, hours):
    signal, _ = read(dated("%F %T.MS", f"{name},x,y,z"), zone=ZoneInfo("Europe/Paris"))
    assert_same(signal, [time + timedelta(hours=hours) for time in TIMES], XYZ)


def test_of_many_unnamed_columns_the_three_after_the_time_are_read_with_a_warning():
    signal, read_as = read(log(None, "{t},{xyz},31,24.5"))
    assert_same(signal, TIMES, XYZ)
    assert "Columns 2 to 4 were read as x, y and z" in read_as.warnings[0]


def test_the_milliseconds_of_a_second_are_not_taken_for_the_time():
    text = log("ms,time,x,y,z", "{ms},{t},{xyz}", lambda t: (t - START).seconds)
    assert_same(read(text)[0], np.arange(150) * 40_000, XYZ)


def test_a_zone_name_with_several_meanings_is_the_facilitys():
    signal, _ = read(dated("%F %T.MS IST"), zone=ZoneInfo("Asia/Kolkata"))
    assert_same(signal, [time - timedelta(hours=5.5) for time in TIMES], XYZ)


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("when,up,side,ahead", "{t},{xyz}", {"time": "WHEN", "x": "up", "y": "side", "z": 4}),
        ("a,b,c,d,note", "{t},{xyz},", {"time": "a", "x": "b", "y": "c", "z": "d"}),
        ("time,x,y,z,x,y,z", "{t},{g},{xyz}", {"time": 1, "x": 5, "y": "6", "z": 7}),
        (None, "{t},7,{xyz}", {"time": 1, "x": 3, "y": 4, "z": 5}),
        (None, "{t},{linear},{xyz}", {"time": 1, "x": 5, "y": 6, "z": 7}),
        ("time,mX,mY,mZ,aX,aY,a?", "{t},{g},{xyz}", {"time": 1, "x": "aX", "y": 6, "z": "a?"}),
        (HEADER, "{t},7,{xyz}", {"time": 1, "x": 3, "y": 4, "z": 5}),
        (None, "{linear},{xyz},{at:%F,%T}.{ms}", {"date": 7, "time": 8, "x": 4, "y": 5, "z": 6}),
    ],
)
def test_unclear_columns_are_asked_for_with_a_preview_and_then_read(header, row, columns):
    text = log(header, row)
    asked, first = refusal(text), text.splitlines()[bool(header)].split(",")
    assert (asked.detail, asked.preview.rows[0]) == ("columns", first)
    assert ",".join(asked.preview.names).rstrip(",") == (header or "")
    assert_same(read(text, columns=columns, chunk=SMALL_CHUNK)[0], TIMES, XYZ)


@pytest.mark.parametrize(
    ("content", "options", "detail", "cause"),
    [
        (CLEAN, {"columns": {"x": "up", "y": 3, "z": 4}}, "columns", "no column “up”"),
        (CLEAN, {"columns": {"x": "x", "y": 2, "z": 4}}, "columns", "two things"),
        (log("hour,minute,second,x,y,z", "{at:%H,%M,%S},{xyz}"), {}, "columns", "of their own"),
        (log(None, "0,{y},{z},1"), {}, "columns", "no names"),
        ("time,count\n2026-03-02T12:00,4\n2026-03-02T12:05,9\n", {}, "columns", "RockBand"),
        (log("sample,x,y,z", "10{n:03},{xyz}"), {}, "rate", "no time column"),
        (log("delta_time,x,y,z", "0.04{n},{xyz}"), {}, "rate", "no time column"),
        (log(xyz=XYZ * 700), {}, "units", "which units"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_each_question_shows_the_first_rows(content, options, detail, cause):
    asked = refusal(content, **options)
    assert (asked.detail, cause in str(asked)) == (detail, True)
    assert ",".join(asked.preview.rows[0]) in content.splitlines()[:2]


@pytest.mark.parametrize("header", [HEADER, None])
def test_decimal_commas_between_commas_are_refused_with_that_cause(header):
    text = log(header, "{at:%FT%T},{xyz}").replace(".", ",")
    assert "Commas both part" in str(refusal(text, LogError))


def test_a_row_of_nan_takes_its_time_and_an_empty_row_does_not():
    text = with_line(log("x,y,z", "{xyz}"), 3, "NaN,NaN,NaN").replace("\n", "\n,,\n\n", 60)
    signal, read_as = read(with_line(text, 250, "NA,NA,NA"), rate_hz=25, start=START)
    kept = np.delete(np.arange(150), [1, 128])
    assert_same(signal, np.array(TIMES)[kept], XYZ[kept])
    assert read_as.warnings == ["Rows with a value missing were left out: 2, the first on line 7."]


LONG_TIMES, LONG_XYZ = moments(1100), wrist(1100)
LONG = log(times=LONG_TIMES, xyz=LONG_XYZ)


@pytest.mark.parametrize("how", [{}, {"chunk": 16_384, "threads": 2}])
def test_damaged_rows_of_a_long_log_are_left_out_and_the_first_is_named(how):
    text, when = LONG, iso(START)
    damage = {500: f"{when},0.1", 600: f'{when},"0,0', 700: f"{when},0,0,0,1", 900: "\0\1é"}
    for number, line in damage.items():
        text = with_line(text, number, line)
    signal, read_as = read(text, **how)
    kept = np.delete(np.arange(1100), [number - 2 for number in damage])
    assert_same(signal, np.array(LONG_TIMES)[kept], LONG_XYZ[kept])
    (warning,) = read_as.warnings
    assert warning.startswith("Damaged rows were left out: 4. Line 500: Expected 4 values")


def test_many_damaged_rows_refuse_the_log():
    assert refusal(LONG.replace("1\n", "1x\n"), LogError).line < 50


@pytest.mark.parametrize(
    "text",
    [CLEAN, log("x,y,z,time", "{xyz},{t}"), log("x,y,z,t", "{xyz},{t}", unix_ms)],
    ids=["value", "ISO time", "Unix time"],
)
@pytest.mark.parametrize("lost", [2, 4, 7, 20])
def test_a_row_that_is_cut_off_is_left_out_with_a_warning(text, lost):
    signal, read_as = read(text[:-lost], chunk=SMALL_CHUNK)
    np.testing.assert_allclose(signal.xyz_g.T, XYZ[:-1])
    assert "line 151" in read_as.warnings[0]


@pytest.mark.parametrize("times", [("23:55", "0:00"), ("23.55", "0.00"), ("2355", "0000")])
def test_counts_are_read_from_a_spreadsheets_table(times):
    rows = [["17.03.2026", times[0], "7,0"], ["18.03.2026", times[1], "150"]]
    counts = signal_of(text_table("Datum;Uhrzeit;Movement Count", rows, ";").encode())
    assert counts.movement_counts.tolist() == [7, 150]
    assert counts.times_us[1] == datetime(2026, 3, 18, tzinfo=UTC).timestamp() * 1e6


def test_a_line_past_the_limit_is_refused():
    with pytest.raises(LogError, match="longer than 1 MB"):
        analyse(CLEAN + "7" * 1_100_000)


def test_a_clean_log_is_read_without_pyarrows_slow_imports():
    code = (
        "import io, sys, motion.readers as r\n"
        "for text in sys.argv[1:]: r.read_log(io.BytesIO(text.encode()), r.ReadOptions())\n"
        "print('pyarrow.compute' in sys.modules)"
    )
    logs = [CLEAN, log(spell=datetime.timestamp)]
    assert subprocess.check_output([sys.executable, "-c", code, *logs]).strip() == b"False"


@pytest.mark.parametrize(
    "above", ["", "time,movement_count\n", "Ward 3\r\n\r\nTime,Movement count\r\n"]
)
@pytest.mark.parametrize("rows", [1, 2])
def test_the_last_row_needs_no_line_end_even_if_it_is_the_only_one(above, rows):
    lines = ["2026-03-02T12:00:00,30", "2026-03-02T12:05:00,120"][:rows]
    signal = signal_of((above + "\n".join(lines)).encode())
    assert signal.movement_counts.tolist() == [30, 120][:rows]
