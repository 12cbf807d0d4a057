"""A stream's samples as an ordinary band log, with Unix times in microseconds."""

import io

import numpy as np
import pyarrow
import pyarrow.csv

from devices.models import BandLog
from motion import Acceleration

_COLUMNS = {"time": pyarrow.int64(), **dict.fromkeys("xyz", pyarrow.float64())}


def as_csv(signal: Acceleration) -> bytes:
    file = io.BytesIO()
    file.write(f"{','.join(_COLUMNS)}\n".encode())
    table = pyarrow.table([signal.times_us, *signal.xyz_g], names=list(_COLUMNS))
    pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
    return file.getvalue()


def samples_in(log: BandLog) -> Acceleration:
    """As they were written. The general reader would refuse a log that is too short to judge."""
    with log.file.open("rb") as file:
        content = pyarrow.BufferReader(file.read())
    options = pyarrow.csv.ConvertOptions(column_types=_COLUMNS)
    times_us, *xyz_g = pyarrow.csv.read_csv(content, convert_options=options).columns
    return Acceleration(times_us.to_numpy(), np.array([axis.to_numpy() for axis in xyz_g]))
