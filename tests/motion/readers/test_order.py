import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motion import LogError
from motion.readers._time import order as _order
from tests.motion.readers.recordings import (
    SECOND,
    analysed,
    assert_finds_the_fall,
    assert_reads_as,
    blocks,  # noqa: F401
    counts,
    fall,
    read,
    use_small_blocks,
)

in_blocks = pytest.mark.usefixtures("blocks")
ORDERS = {
    "newest first": lambda rows: rows[::-1],
    "shuffled": lambda rows: np.random.default_rng(0).permutation(rows),
    "pairs swapped": lambda rows: rows ^ 1,
    "a late chunk": lambda rows: np.r_[rows[:900], rows[1200:], rows[900:1200]],
    "a late row": lambda rows: np.r_[rows[:100], rows[101:1400], 100, rows[1400:]],
    "packets newest first": lambda rows: rows.reshape(-1, 150)[::-1].ravel(),
    "a stretch twice": lambda rows: np.r_[rows[:1200], rows[700:]],
    "all twice": lambda rows: np.r_[rows, rows],
    "each row twice": lambda rows: rows.repeat(2),
}


@in_blocks
@pytest.mark.parametrize("make", [fall, counts])
@pytest.mark.parametrize("order", ORDERS)
def test_rows_are_put_in_order_and_count_once(make, order):
    log = make()
    assert assert_reads_as(log, log[ORDERS[order](np.arange(len(log)))]) == ""


@in_blocks
@pytest.mark.parametrize(
    "order",
    ["newest first", "a late chunk", "packets newest first", "a stretch twice", "all twice"],
)
def test_whole_second_stamps_are_put_in_order_and_count_once(order):
    assert assert_reads_as(fall(), fall().cut_to(SECOND)[ORDERS[order](np.arange(3000))]) == ""


@in_blocks
def test_a_spreadsheet_that_sorts_the_newest_first_keeps_each_second_forwards():
    log = fall().cut_to(SECOND)
    sorted_down = log[np.argsort(-log.times_us, kind="stable")]
    np.testing.assert_allclose(read(sorted_down).signal.xyz_g[:, :1200], log.values[:, :1200])


@in_blocks
def test_shuffled_whole_seconds_keep_their_slots_and_are_warned_of():
    found = read(fall().cut_to(SECOND).shuffled())
    assert len(np.unique(found.signal.times_us // 100_000)) == 600
    assert "falls can be missed" in found.warnings[0]


@in_blocks
def test_a_shuffled_log_gives_the_same_fall():
    assert_finds_the_fall(analysed(fall().shuffled()))


def test_a_log_too_long_to_be_put_in_order_is_refused(monkeypatch):
    use_small_blocks(monkeypatch, 5000)
    monkeypatch.setattr(_order, "_MOST_PARTS", 40)
    assert_reads_as(fall(), fall()[::-1])
    with pytest.raises(LogError, match="Sort its rows by time"):
        read(fall().shuffled())


@settings(max_examples=15)
@given(
    make=st.sampled_from([fall, counts]),
    cuts=st.sets(st.integers(1, 1499), max_size=8),
    repeats=st.lists(st.tuples(st.integers(0, 1499), st.integers(1, 600)), max_size=3),
    is_turned=st.booleans(),
    chunk_bytes=st.integers(9000, 80_000),
    seed=st.integers(0, 1000),
)
def test_order_repeats_and_block_size_change_nothing(
    make, cuts, repeats, is_turned, chunk_bytes, seed
):
    log = make()[:1500]
    rows = np.arange(1500)
    chunks = np.split(rows, sorted(cuts)) + [rows[at : at + size] for at, size in repeats]
    rows = np.concatenate([chunks[n] for n in np.random.default_rng(seed).permutation(len(chunks))])
    with pytest.MonkeyPatch.context() as patch:
        use_small_blocks(patch, chunk_bytes)
        assert assert_reads_as(log, log[rows[::-1] if is_turned else rows]) == ""
