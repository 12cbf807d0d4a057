"""What holds for the files of Axivity, GENEActiv and ActiGraph alike."""

import math
import random
from contextlib import suppress
from datetime import UTC, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from numpy.testing import assert_allclose

from carecenter.demo.signals import FALL_AT_S
from motion import LogError
from tests.motion.readers import loggers
from tests.motion.readers.loggers import START, any_g, decoded, fall_g, flipped, local, zipped
from tests.support.logs import NOON, analyse


class Logger(NamedTuple):
    name: str
    word: str
    rate_hz: float
    frame_size: int
    write: object
    join: object

    def frames(self, start=START):
        return list(twelve_frames(self, start))

    def file(self, frames, **header):
        content = self.join(frames, **header)
        return zipped(content) if isinstance(content, dict) else content


@cache
def twelve_frames(logger, start):
    return logger.write(any_g(12 * logger.frame_size), logger.rate_hz, start=start)


@cache
def sound_g(logger):
    return decoded(logger.join(logger.frames())).xyz_g


AXIVITY = Logger("Axivity", "blocks", 98.9, 120, loggers.cwa_blocks, loggers.cwa)
GENEACTIV = Logger("GENEActiv", "pages", 600 / 7, 300, loggers.geneactiv_pages, loggers.geneactiv)
ACTIGRAPH = Logger("ActiGraph", "records", 50, 50, loggers.activity_records, loggers.gt3x)
each_logger = pytest.mark.parametrize(
    "logger", [AXIVITY, GENEACTIV, ACTIGRAPH], ids=lambda logger: logger.name
)


@pytest.fixture(params=[1 << 19, 700], ids=["at once", "in chunks"])
def chunks(request, monkeypatch):
    monkeypatch.setattr("motion.readers._binary._scan._CHUNK_BYTES", request.param)
    monkeypatch.setattr("motion.readers._binary._records._MOST_RECORD_BYTES", 310)
    monkeypatch.setattr("motion.readers._binary.geneactiv._MOST_HEADER_BYTES", 500)


def assert_all_but(log, logger, lost):
    """The other frames have their own values, at their own times."""
    kept = np.flatnonzero(~np.isin(np.arange(12 * logger.frame_size) // logger.frame_size, lost))
    assert_allclose(log.xyz_g, sound_g(logger)[:, kept])
    assert_allclose(log.times_s, kept / logger.rate_hz, atol=0.015)


@each_logger
def test_a_fall_is_found_at_its_time(logger):
    analysis = analyse(logger.file(logger.write(fall_g(logger.rate_hz), logger.rate_hz)))
    assert [fall.offset_s for fall in analysis.falls] == [pytest.approx(FALL_AT_S, abs=0.5)]
    assert (analysis.format, analysis.units, analysis.warnings) == (logger.name, "g", [])
    assert analysis.rate_hz == pytest.approx(logger.rate_hz, abs=0.05)
    assert abs(analysis.start - NOON) < timedelta(seconds=0.02)


@pytest.mark.parametrize(
    ("logger", "header", "utc"),
    [
        (AXIVITY, {}, "00:59:50"),
        (GENEACTIV, {"zone": ""}, "00:59:50"),
        (GENEACTIV, {"zone": "GMT +02:00"}, "23:59:50"),
        (ACTIGRAPH, {"TimeZone": "-05:00:00"}, "06:59:50"),
    ],
)
def test_local_time_is_in_the_files_offset_or_the_facilitys_and_ignores_a_change_of_clocks(
    logger, header, utc
):
    xyz_g = fall_g(logger.rate_hz)
    frames = logger.write(xyz_g, logger.rate_hz, start=local("2026-03-29T01:59:50"))
    analysis = analyse(logger.file(frames, **header), zone=ZoneInfo("Europe/Berlin"))
    assert f"{analysis.start.astimezone(UTC):%H:%M:%S}" == utc
    assert analysis.duration_s == pytest.approx(xyz_g.shape[1] / logger.rate_hz, abs=0.1)


def test_an_actigraph_of_unknown_scale_is_scaled_by_gravity():
    records = loggers.activity_records(fall_g(50), 50, scale=512)
    analysis = analyse(ACTIGRAPH.file(records, Serial_Number="NEW1"))
    assert (analysis.units, len(analysis.falls)) == ("counts", 1)


@each_logger
@pytest.mark.parametrize("place", [0, 10])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda frame: flipped(frame, len(frame) - 20),
        lambda frame: frame[:-30] + frame[-29:],
        lambda frame: frame[:-30] + b"?" + frame[-30:],
        lambda frame: random.Random(1).randbytes(len(frame) - 1) + b"\n",
    ],
    ids=["byte changed", "byte lost", "byte added", "garbage"],
)
def test_a_damaged_frame_leaves_a_gap_and_the_rest_in_place(logger, place, spoil, chunks):
    frames = logger.frames()
    frames[place] = spoil(frames[place])
    log = decoded(logger.join(frames))
    assert_all_but(log, logger, [place])
    assert log.warnings == [f"Damaged {logger.word} were left out: 1."]


@each_logger
@pytest.mark.parametrize("place", [0, 1, 10, 11])
@pytest.mark.parametrize("days", [-3000, 3000])
def test_a_frame_with_an_absurd_stamp_is_left_out(logger, place, days, chunks):
    frames = logger.frames()
    frames[place] = logger.frames(start=START + timedelta(days=days))[place]
    log = decoded(logger.join(frames))
    assert_all_but(log, logger, [place])
    assert log.warnings == [f"Damaged {logger.word} were left out: 1."]


@each_logger
def test_one_warning_counts_all_damage_and_tells_of_the_cut(logger, chunks):
    frames = logger.frames()
    for place in (2, 3, 4, 6):
        frames[place] = flipped(frames[place], len(frames[place]) - 20)
    frames[11] = frames[11][:100]
    log = decoded(logger.join(frames))
    assert_all_but(log, logger, [2, 3, 4, 6, 11])
    assert log.warnings == [f"Damaged {logger.word} were left out: 4. The file's end is cut off."]


@each_logger
@pytest.mark.parametrize("jump_s", [-3600, 0.5, 365 * 86_400])
def test_a_pause_or_a_clock_that_was_set_is_not_smoothed_over(logger, jump_s, chunks):
    jump_s = math.ceil(jump_s) if logger is ACTIGRAPH else jump_s
    later = logger.frames(start=START + timedelta(seconds=jump_s))
    log = decoded(logger.join(logger.frames()[:6] + later[6:]))
    log.times_s[6 * logger.frame_size :] -= jump_s
    assert_all_but(log, logger, [])
    assert log.warnings == []


@each_logger
def test_reading_stops_in_endless_emptiness_and_keeps_what_came_before(logger, monkeypatch):
    monkeypatch.setattr("motion.readers._binary._scan._MOST_BARREN_BYTES", 1_000_000)
    log = decoded(logger.join([*logger.frames(), bytes(3_000_000), *logger.frames()]))
    assert_all_but(log, logger, [])
    assert "Reading stopped after 1 MB with no sample." in log.warnings[0]


@each_logger
def test_a_file_with_nothing_sound_is_refused_with_the_damage(logger):
    frames = [flipped(frame, len(frame) - 20) for frame in logger.frames()]
    with pytest.raises(LogError, match=f"no samples. Damaged {logger.word} were left out"):
        analyse(logger.file(frames))


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 2, 8])):
        at, other = (chance.randrange(2, len(content)) for _ in range(2))
        size = chance.choice([1, 1, 4, 600])
        new = [b"", chance.randbytes(size), b"9" * size, bytes(size), content[other:][:size]]
        content[at : at + chance.choice([0, size])] = chance.choice(new)
    return bytes(content)


@each_logger
@pytest.mark.filterwarnings("error")
def test_random_damage_never_invents_a_sample_time(logger):
    chance, frames = random.Random(1), logger.frames()
    length_s, read = 12 * logger.frame_size / logger.rate_hz, 0
    for _ in range(60):
        with suppress(LogError):
            log = decoded(logger.join([mutated(b"".join(frames), chance)]))
            assert log.xyz_g.shape == (3, len(log.times_s))
            assert ((log.times_s > -0.1) & (log.times_s < length_s)).all()
            read += len(log.times_s)
    assert read > 60 * 6 * logger.frame_size
