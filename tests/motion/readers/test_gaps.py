import tracemalloc

import numpy as np
import pytest

from motion import LogError
from motion.readers._time import runs as _runs
from tests.motion.readers.recordings import (
    DAY,
    SECOND,
    analysed,
    assert_reads_as,
    blocks,  # noqa: F401
    clean_tally,
    counts,
    fall,
    read,
    resting,
)
from tests.support.logs import tally_of

pytestmark = pytest.mark.usefixtures("blocks")


def test_rows_of_zeros_are_neither_free_fall_nor_observed():
    log = resting([(0, 0, 1), (1, 0, 0), (0, 1, 0)])
    log.values[:, 500:1000] = 0
    analysis = analysed(log)
    assert (tally_of(analysis), analysis.falls, analysis.units) == ((20, 0), [], "g")
    assert [(gap.offset_s, gap.duration_s) for gap in analysis.gaps] == [pytest.approx((20, 20))]


def test_a_band_that_mostly_slept_is_read_by_its_waking_rows():
    asleep = fall().reading(np.zeros((3, 3000)))
    log = (
        asleep.moved(-60 * SECOND)
        + fall().reading(fall().values * 1000)
        + asleep.moved(60 * SECOND)
    )
    assert "zeros" in assert_reads_as(fall(), log)


def test_a_gap_of_a_year_costs_no_memory():
    def traced(gap_days):
        content = (fall() + fall().moved(gap_days * DAY)).csv()
        tracemalloc.start()
        try:
            return analysed(content), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    (_, after_a_day), (analysis, after_a_year) = traced(1), traced(365)
    assert after_a_year < 1.5 * after_a_day
    assert tally_of(analysis) == tuple(2 * slots for slots in clean_tally())
    assert [round(each.offset_s) for each in analysis.falls] == [20, 365 * 86_400 + 20]
    assert analysis.warnings == []


def test_a_gap_in_counts_is_not_observed():
    log = counts().moved(365 * DAY, np.s_[-1:])
    analysis = analysed(log)
    assert tally_of(analysis) == (1500 * 150, log.values.sum())
    assert [gap.duration_s for gap in analysis.gaps] == [365 * 86_400]


def test_over_ten_years_are_refused():
    with pytest.raises(LogError, match="ten years"):
        read(fall().moved(-4000 * DAY, np.s_[:1500]))


@pytest.mark.parametrize("as_numbers", [False, True])
def test_a_band_that_wakes_for_half_a_second_a_minute_has_its_true_rate(as_numbers):
    log = fall().moved(np.arange(3000) // 25 * 60 * SECOND)
    analysis = analysed(log.csv(log.times_us / SECOND if as_numbers else None))
    assert (analysis.rate_hz, len(analysis.gaps)) == (pytest.approx(50), 119)


def test_a_reset_is_mended_in_a_log_of_very_many_gaps(monkeypatch):
    monkeypatch.setattr(_runs, "_MOST_RUNS", 10)
    log = fall().moved(np.arange(3000) // 100 * 10 * SECOND)
    assert_reads_as(log, log.moved(-log.times_us[2050], np.s_[2050:]))
