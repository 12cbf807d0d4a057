"""The exports of Sensor Logger and phyphox, as their makers describe them."""

import json
from datetime import timedelta

import pytest

from motion.readers._text import lines as _text
from tests.motion.readers.packed import (
    ROWS,
    START,
    assert_holds,
    read,
    refusal,
    samples,
    xlsx_of,
    zip_of,
)

G = 9.80665
GRAVITY = [(t, 0, 0.6, 0.8) for t, *_ in ROWS]
MOVEMENT = [(t, x, y - 0.6, z - 0.8) for t, x, y, z in ROWS]
OTHER = samples(seed=1)


def records(rows, one_g=G, prefix=""):
    return [
        {"time": str(round(t.timestamp() * 1e3) * 10**6)}
        | {"seconds_elapsed": str((t - START).total_seconds())}
        | {
            prefix + (a.upper() if prefix else a): str(v * one_g)
            for a, v in zip("zyx", values[::-1], strict=True)
        }
        for t, *values in rows
    ]


def logger_zip(sensors):
    files = {"Metadata.csv": "version,device name,platform\n3,Phone,ios\n", "Annotation.csv": ""}
    for name, rows in sensors.items():
        lines = [rows[0].keys(), *(row.values() for row in rows)] if rows else []
        files[f"{name}.csv"] = "".join(",".join(line) + "\n" for line in lines)
    return zip_of(files, streamed=True)


def logger_json(sensors):
    rows = [{"sensor": name} | row for name, rows in sensors.items() for row in rows]
    return json.dumps([*rows, {"sensor": "Metadata", "version": "3"}]).encode()


PHONE = {"Accelerometer": records(MOVEMENT), "Gyroscope": records(OTHER)}
RECORDINGS = {
    "android": PHONE | {"Gravity": records(OTHER), "TotalAcceleration": records(ROWS)},
    "ios": PHONE | {"Gravity": records(GRAVITY), "TotalAcceleration": []},
    "ios uncalibrated": PHONE | {"AccelerometerUncalibrated": records(ROWS, one_g=1)},
    "wear os": {"WatchAccelerometer": records(MOVEMENT), "WatchGravity": records(GRAVITY)},
}


@pytest.mark.parametrize("export", [logger_zip, logger_json])
@pytest.mark.parametrize("recording", RECORDINGS)
def test_sensor_logger_gives_the_acceleration_with_gravity(recording, export):
    assert_holds(read(export(RECORDINGS[recording])))


@pytest.mark.parametrize("export", [logger_zip, logger_json])
def test_the_wrist_is_preferred_to_the_phone(export):
    both = zip(records(MOVEMENT, 1, "acceleration"), records(GRAVITY, 1, "gravity"), strict=True)
    wrist = [{"rotationRateX": "0.1", "quaternionX": "1"} | a | b for a, b in both]
    sensors = {"TotalAcceleration": records(OTHER), "WristMotion": wrist}
    assert_holds(read(export(sensors)), warning="watch")


def test_gravity_is_matched_by_time_and_never_made_up(monkeypatch):
    monkeypatch.setattr(_text, "_CHUNK_BYTES", 4000)

    def pull(moment):
        return (moment - START).total_seconds() / 100

    movement = [(t, x - pull(t), y, z) for t, x, y, z in MOVEMENT]
    gravity = [(t, pull(t), y, z) for t, _, y, z in GRAVITY[:201:4]]
    log = read(logger_zip({"Accelerometer": records(movement), "Gravity": records(gravity)}))
    assert log.signal.xyz_g[0, :200] == pytest.approx([row[1] for row in ROWS[:200]], abs=1e-5)
    assert log.warnings == ["Samples with no reading of gravity were left out: 87."]


def test_sensor_logger_without_gravity_is_refused_for_that():
    assert "gravity removed" in refusal(logger_zip(PHONE))


def table(rows, quantity):
    names = ["Time (s)", *(f"{quantity} {axis} (m/s^2)" for axis in "xyz")]
    cells = ([(t - START).total_seconds(), *(G * value for value in v)] for t, *v in rows)
    return [names, *cells]


def time_table(*starts):
    rows = [["event", "experiment time", "system time", "system time text"]]
    for experiment_s, later_s in starts:
        unix_s = START.timestamp() + later_s
        rows += [["START", experiment_s, unix_s, "…"], ["PAUSE", experiment_s + 3, unix_s + 3, "…"]]
    return rows


def phyphox_zip(tables, delimiter=",", mark="."):
    def cell(value):
        return f'"{value}"' if isinstance(value, str) else f"{value:.9E}".replace(".", mark)

    tables = {"meta/device": [["property", "value"]], "meta/time": time_table((0, 0))} | tables
    return zip_of(
        {
            f"{name}.csv": "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)
            for name, rows in tables.items()
        }
    )


PAUSED = ROWS[:150] + [(t + timedelta(seconds=60), *v) for t, *v in ROWS[150:]]
STARTS = time_table((0, 0), (3, 63))


@pytest.mark.parametrize("marks", [",.", "\t.", ";.", "\t,", ";,"])
def test_phyphox_is_put_on_the_clock_with_its_pauses(marks):
    tables = {"Raw Data": table(ROWS, "Acceleration"), "meta/time": STARTS}
    assert_holds(read(phyphox_zip(tables, *marks)), PAUSED)


def test_phyphox_exports_to_excel_too():
    sheets = {
        "Linear Acceleration": table(MOVEMENT[:20], "Linear Acceleration"),
        "Accelerometer": table(ROWS, "Acceleration"),
        "Metadata Device": [["property", "value"]],
        "Metadata Time": STARTS,
    }
    assert_holds(read(xlsx_of(sheets)), PAUSED)


def test_linear_acceleration_needs_gravity_beside_it():
    linear = {"Raw Data": table(MOVEMENT, "Linear Acceleration")}
    assert "gravity removed" in refusal(phyphox_zip(linear))
    assert_holds(read(phyphox_zip(linear | {"Gravity": table(GRAVITY, "Gravity")})))


def test_damaged_start_times_are_not_guessed_at():
    tables = {"Raw Data": table(ROWS, "Acceleration"), "meta/time": [*STARTS, ["START", 6, "?"]]}
    assert "meta/time.csv" in refusal(phyphox_zip(tables))
