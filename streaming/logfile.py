"""A stream's samples as an ordinary band log, with Unix times in microseconds."""

import io
import logging

import numpy as np
import pyarrow
import pyarrow.csv

from analytics.reading import StoredFileLost, stored_file
from devices.models import BandLog
from motion import Acceleration

logger = logging.getLogger(__name__)

_COLUMNS = {"time": pyarrow.int64(), **dict.fromkeys("xyz", pyarrow.float64())}


def as_csv(signal: Acceleration) -> bytes:
    file = io.BytesIO()
    file.write(f"{','.join(_COLUMNS)}\n".encode())
    table = pyarrow.table([signal.times_us, *signal.xyz_g], names=list(_COLUMNS))
    pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
    return file.getvalue()


def samples_in(log: BandLog) -> Acceleration:
    """As they were written. The general reader would refuse a log that is too short to judge."""
    try:
        with stored_file(log) as file:
            content = pyarrow.BufferReader(file.read())
    except StoredFileLost:
        if replaced := BandLog.objects.filter(pk=log.pk).exclude(file=log.file.name).first():
            return samples_in(replaced)
        # What is coming in now must still be judged.
        logger.error("The stored file %s is missing or damaged.", log.file.name)
        return Acceleration(np.empty(0, np.int64), np.empty((3, 0)))
    options = pyarrow.csv.ConvertOptions(column_types=_COLUMNS)
    times_us, *xyz_g = pyarrow.csv.read_csv(content, convert_options=options).columns
    return Acceleration(times_us.to_numpy(), np.array([axis.to_numpy() for axis in xyz_g]))
