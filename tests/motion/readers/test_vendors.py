from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from motion import LogError, MissingDetail
from tests.motion.readers.known import SMALL_CHUNK, START, assert_same, moments, read, wrist
from tests.support.logs import analyse, text_table

TIMES, XYZ = moments(300), wrist(300)
G = 9.80665
GRAVITY = np.array([0, -0.6, 0.8])
ACTILIFE_NAMES = "Accelerometer X,Accelerometer Y,Accelerometer Z"


def stamp(moment, form="%F", point="."):
    return f"{moment:{form} %T}{point}{moment.microsecond // 1000:03}"


def actilife(names, rows, date_format="M/d/yyyy", day="3/17/2026", epoch="00:00:00"):
    header = [
        "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 Firmware v1.7.2 "
        f"date format {date_format} at 25 Hz  Filter Normal -----------",
        "Serial Number: TAS1E00000001",
        "Start Time 14:59:57",
        f"Start Date {day}",
        f"Epoch Period (hh:mm:ss) {epoch}",
        "Download Time 09:00:00",
        f"Download Date {day}",
        "Current Memory Address: 0",
        "Current Battery Voltage: 4.07     Mode = 12",
        "-" * 50,
    ]
    return text_table("\r\n".join(header + [names] * bool(names)), rows, end="\r\n")


@pytest.mark.parametrize(
    ("date_format", "form"),
    [
        ("M/d/yyyy", "%m/%d/%Y"),
        ("dd/MM/yyyy", "%d/%m/%Y"),
        ("dd.MM.yyyy", "%d.%m.%Y"),
        ("d-M-yy", "%d-%m-%y"),
        ("yyyy-MM-dd", "%F"),
        ("yy/MM/dd", "%y/%m/%d"),
        ("dd-MMM-yy", "%d-%b-%y"),
    ],
)
def test_actilife_dates_are_read_in_the_order_of_its_header(date_format, form):
    times = moments(60, START.replace(day=2))
    stamped = [[stamp(t, form), *v] for t, v in zip(times, XYZ, strict=False)]
    for rows in (XYZ[:60], stamped):
        signal, log = read(actilife("", rows, date_format, times[0].strftime(form)))
        assert_same(signal, times, XYZ[:60])
        assert (log.format, log.warnings) == ("ActiGraph CSV", [])


@pytest.mark.parametrize(
    ("names", "row"),
    [
        (ACTILIFE_NAMES, lambda t, v: v),
        ("Axis1,Axis2,Axis3", lambda t, v: v[[1, 0, 2]]),
        ("", lambda t, v: [*v, 120, 0]),
        (f"Timestamp,{ACTILIFE_NAMES}", lambda t, v: [stamp(t, "%m/%d/%Y"), *v]),
        (f"Timestamp,{ACTILIFE_NAMES}", lambda t, v: [stamp(t)[14:21], *v]),
        (ACTILIFE_NAMES, lambda t, v: [f'"{each:g}"'.replace(".", ",") for each in v]),
    ],
    ids=["names", "numbered axes", "light", "stamps", "saved by a spreadsheet", "decimal commas"],
)
def test_actilife_exports_are_on_the_facilitys_clock(names, row):
    text = actilife(names, map(row, TIMES, XYZ))
    signal, _ = read(text, zone=ZoneInfo("Europe/Paris"), chunk=SMALL_CHUNK, threads=2)
    assert_same(signal, [time - timedelta(hours=1) for time in TIMES], XYZ)


@pytest.mark.parametrize("chunk", [None, 700, 1000, SMALL_CHUNK])
def test_what_actilife_fills_in_while_a_band_sleeps_is_not_observed(chunk):
    xyz = XYZ.copy()
    xyz[20:30], xyz[60:170], xyz[200:230], xyz[245:] = xyz[19], xyz[59], 0, xyz[244]
    signal, log = read(actilife(ACTILIFE_NAMES, xyz), chunk=chunk)
    kept = np.r_[:60, 170:200, 230:245]
    assert_same(signal, np.array(TIMES)[kept], xyz[kept])
    assert [warning.split()[-1] for warning in log.warnings] == ["165.", "30."]


def test_repeats_are_observations_in_any_other_log():
    rows = ([stamp(time), 0, 0, 1] for time in TIMES)
    assert analyse(text_table("time,x,y,z", rows)).samples == 300


def geneactiv(rows, zone="GMT +01:00", delimiter=","):
    header = ["Device Type,GENEActiv\0\0\0", "Device Model,1.1", *[""] * 8]
    header += ["Measurement Frequency,25.0 Hz", "Start Time,2026-03-17 14:59:57:000"]
    header += [f"Time Zone,{zone}", "Date of Birth,1900-1-1", "Height,170", *[""] * 35]
    for axis in "xyz":
        header += [f"Sensor type,MEMS accelerometer {axis}-axis", "Range,-8 to 8"]
        header += ["Resolution,0.0039", "Units,g", "Additional information,"]
    return text_table("\r\n".join(header + [""] * 35), rows, end="\r\n").replace(",", delimiter)


@pytest.mark.parametrize(
    ("zone", "hours", "delimiter"),
    [("GMT +01:00", 1, ","), ("GMT -05", -5, "\t"), ("GMT +0530", 5.5, ",")],
)
def test_geneactiv_exports_are_in_the_zone_of_their_header(zone, hours, delimiter):
    rows = ([stamp(t, point=":"), *v, 12, 0, 24.5] for t, v in zip(TIMES, XYZ, strict=True))
    signal, log = read(geneactiv(rows, zone, delimiter), chunk=SMALL_CHUNK)
    assert_same(signal, [time - timedelta(hours=hours) for time in TIMES], XYZ)
    assert (log.format, log.warnings) == ("GENEActiv CSV", [])


def zyx(values):
    return values[::-1] * G


def ns(moment):
    return round(moment.timestamp() * 1000) * 10**6


def elapsed(moment):
    return (moment - START).total_seconds()


def scientific(*values, point="."):
    return [f"{value:.9E}".replace("E+0", "E").replace(".", point) for value in values]


SENSOR_LOGGER = "time,seconds_elapsed,z,y,x"
PHYPHOX = ",".join(['"Time (s)"', *(f'"Acceleration {axis} (m/s^2)"' for axis in "xyz")])
AXIVITY = "Time,Accel-X (g), Accel-Y (g), Accel-Z (g), Gyro-X (d/s), Gyro-Y (d/s), Gyro-Z (d/s)"
EXPORTS = {
    "Axivity": (None, lambda t, v: [stamp(t), *v]),
    "Axivity with gyroscope": (AXIVITY, lambda t, v: [stamp(t), *v, 1.5, -20, 3]),
    "Axivity, raw": (None, lambda t, v: [stamp(t), *np.rint(v * 8192).astype(int)]),
    "Axivity, Excel's days": (None, lambda t, v: [f"{t.timestamp() / 86400 + 25569:.11f}", *v]),
    "Sensor Logger": (SENSOR_LOGGER, lambda t, v: [ns(t), elapsed(t), *zyx(v)]),
    "Sensor Logger's watch": (
        "time,seconds_elapsed,"
        + ",".join(f"{n}{a}" for n in ("rotationRate", "gravity", "acceleration") for a in "XYZ")
        + ",quaternionW,quaternionX,quaternionY,quaternionZ",
        lambda t, v: [ns(t), elapsed(t), 0.1, 0, 0, *GRAVITY, *(v - GRAVITY), 1, 0, 0, 0],
    ),
    "phyphox": (
        PHYPHOX + ',"Absolute acceleration (m/s^2)"',
        lambda t, v: scientific(elapsed(t), *v * G, G),
    ),
    "phyphox, decimal commas": (
        PHYPHOX.replace(",", "\t"),
        lambda t, v: ["\t".join(scientific(elapsed(t), *v * G, point=","))],
    ),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_a_programs_export_gives_every_sample(export):
    header, row = EXPORTS[export]
    start = START if "phyphox" in export else None
    signal, log = read(text_table(header, map(row, TIMES, XYZ)), start=start)
    assert_same(signal, TIMES, XYZ)
    assert log.warnings == []


def test_empaticas_first_rows_give_its_start_and_rate():
    counts = np.rint(XYZ * 64).astype(int)
    top = [[f"{START.timestamp():.6f}"] * 3, ["25.000000"] * 3]
    signal, _ = read(text_table(None, top, ", ") + text_table(None, counts))
    assert_same(signal, TIMES, counts / 64)


@pytest.mark.parametrize("header", [SENSOR_LOGGER, PHYPHOX.replace('"Acc', '"Linear Acc')])
def test_an_apps_file_without_gravity_is_refused_with_that_cause(header):
    first = (lambda t: [ns(t), elapsed(t)]) if header == SENSOR_LOGGER else lambda t: [elapsed(t)]
    rows = ([*first(t), *zyx(v - GRAVITY)] for t, v in zip(TIMES, XYZ, strict=True))
    with pytest.raises(LogError, match="gravity"):
        read(text_table(header, rows))


MINUTES = [stamp(START + timedelta(minutes=n)) for n in range(20)]


@pytest.mark.parametrize(
    "text",
    [
        actilife("", [[325, 85, 176, 2]] * 20, epoch="00:01:00"),
        geneactiv([t, 0.1, -0.6, 0.8, 12, 0, 24.5, 31.2, 0.1, 0.1, 0.1, 40] for t in MINUTES),
        text_table("Timestamp,Axis1,Axis2,Axis3,Steps", ([t, 325, 85, 176, 2] for t in MINUTES)),
        text_table("timestamp,date,activity", ([t, t[:10], 143] for t in MINUTES)),
        '"Actiware Export File  (Version 05.00 )"\n"Epoch Length:","60","seconds"\n',
    ],
    ids=["ActiLife", "GENEActiv", "ActiGraph's table", "activity", "Actiware"],
)
def test_a_vendors_epochs_are_named_as_such(text):
    with pytest.raises(LogError, match="for each epoch") as refusal:
        read(text)
    assert not isinstance(refusal.value, MissingDetail)


@pytest.mark.parametrize(
    ("name", "samples", "units", "start", "falls"),
    [
        ("fitbit_fall.csv", 502, "m/s2", None, 1),
        ("fitbit_walk.csv", 1112, "m/s2", None, 0),
        ("wear_os_no_header.csv", 334, "m/s2", datetime(2023, 3, 27, 16, 14, 28, 756000, UTC), 0),
        ("ax3_testfile_unix_timestamps.csv", 210, "g", datetime(2019, 2, 26, 10, 55, 6, 0, UTC), 0),
    ],
)
def test_real_exports_give_their_truth(data, name, samples, units, start, falls):
    analysis = analyse((data / "exports" / name).read_bytes())
    assert (analysis.samples, analysis.units, analysis.start) == (samples, units, start)
    assert [4.7 <= fall.offset_s <= 7.7 for fall in analysis.falls] == [True] * falls


def test_a_real_export_of_epochs_is_named_as_such(data):
    with pytest.raises(LogError, match="ActiGraph counts for each epoch"):
        read((data / "exports" / "ActiGraph61.csv").read_bytes())


@pytest.mark.parametrize("name", ["Raw_Data_90ADL", "raw182_Training", "raw91_Testing"])
def test_smartfalls_files_ask_for_their_rate_and_then_give_every_row(data, name):
    (path,) = (data / "smartfall").glob(f"{name}*.csv")
    with pytest.raises(MissingDetail) as missing:
        read(path.read_bytes())
    assert (missing.value.detail, missing.value.preview.names[-1]) == ("rate", "outcome")
    signal, log = read(path.read_bytes(), rate_hz=31.25)
    written = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3]
    assert log.units == "g"
    assert signal.times_us.tolist() == list(range(0, 32_000 * len(written), 32_000))
    np.testing.assert_allclose(signal.xyz_g.T, written, rtol=0.05, atol=0.05)
