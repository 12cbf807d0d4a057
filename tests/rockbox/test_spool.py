import random
import shutil
from contextlib import closing

import pytest

from rockbox import _spool
from rockbox._spool import Spool
from tests.rockbox.support import COUNT, FALL, NOW, batch, packet
from tests.support.outages import disk_full


@pytest.fixture
def path(tmp_path):
    return tmp_path / "spool" / "routine.sqlite3"


def drain(spool):
    batches = []
    while found := spool.first():
        assert found not in batches
        batches.append(found)
        spool.remove(found.id)
    return batches


def crowded(second, **parts):
    dice = random.Random(second)
    return batch(*(packet(second + dice.random()) for _ in range(100)), packet(second, **parts))


def fill(path, clock, batches, most_bytes=10**9):
    with closing(Spool(path, clock, most_bytes)) as spool:
        for each in batches:
            spool.add(each)
    return batches


def reopened(path, clock):
    with closing(Spool(path, clock, 10**9)) as spool:
        return drain(spool)


def test_batches_come_back_in_order_with_their_ids(path, clock):
    batches = fill(path, clock, [batch(packet(second)) for second in range(5)])
    assert reopened(path, clock) == batches
    assert reopened(path, clock) == []


def test_a_power_cut_in_the_middle_of_a_write_loses_only_that_write(path, clock, tmp_path):
    batches = [batch(packet(second, **FALL)) for second in range(3)]
    with closing(Spool(path, clock, 10**9)) as spool:
        for each in batches:
            spool.add(each)
        after = shutil.copytree(path.parent, tmp_path / "after") / path.name
    journal = after.with_name(f"{path.name}-wal")
    journal.write_bytes(journal.read_bytes()[:-100])
    assert reopened(after, clock) == batches[:2]


def test_a_full_spool_drops_the_oldest_plain_sightings_and_says_so(path, clock, caplog):
    parts = [[COUNT, FALL, {}, {}][second % 4] for second in range(200)]
    batches = fill(path, clock, [crowded(s, **each) for s, each in enumerate(parts)], 150_000)
    assert path.stat().st_size < 170_000
    kept = reopened(path, clock)
    whole = [each for each in kept if each in batches]
    assert len(whole) > 20
    assert whole == batches[-len(whole) :]
    stripped = [each.without_plain() for each in batches[: -len(whole)]]
    assert kept == [each for each in stripped if each.packets] + whole
    assert "plain sightings were dropped" in caplog.text


def test_counts_are_kept_even_past_the_limit(path, clock):
    batches = fill(path, clock, [batch(packet(s, **COUNT)) for s in range(20)], most_bytes=1)
    assert reopened(path, clock) == batches


def test_sightings_leave_the_last_of_the_disk_alone(path, clock, monkeypatch):
    fill(path, clock, [crowded(second) for second in range(50)])
    size = path.stat().st_size
    monkeypatch.setattr(_spool, "_RESERVE_BYTES", 10**18)
    batches = fill(path, clock, [crowded(second) for second in range(50, 150)])
    assert path.stat().st_size < size * 1.2
    assert reopened(path, clock)[-1] == batches[-1]


def test_with_the_disk_full_batches_wait_in_memory_and_keep_their_order(path, clock, caplog):
    batches = [batch(packet(second, **FALL)) for second in range(4)]
    with closing(Spool(path, clock, 10**9)) as spool:
        spool.add(batches[0])
        with disk_full():
            spool.add(batches[1])
            sent = drain(spool)
            spool.add(batches[2])
        spool.add(batches[3])
    assert sent == batches[:2]
    assert reopened(path, clock) == batches[2:]
    assert "kept in memory" in caplog.text


def test_with_no_folder_at_all_memory_is_bounded_too(path, clock):
    path.parent.touch()
    with closing(Spool(path, clock, 90_000)) as spool:
        fall = batch(packet(**FALL))
        for each in [fall, *map(crowded, range(100))]:
            spool.add(each)
        kept = drain(spool)
    assert kept[0] == fall
    assert 5 < len(kept) < 60


def test_what_can_be_read_of_a_damaged_spool_is_saved(path, clock, caplog):
    clock.note_site_time(NOW, clock.uptime)
    batches = fill(path, clock, [crowded(second) for second in range(60)])
    content = bytearray(path.read_bytes())
    start = content.rindex(b"%sfirst" % batches[30].id.encode()) // 4096 * 4096
    content[start : start + 4096] = bytes(4096)
    path.write_bytes(content)
    with closing(Spool(path, clock, 10**9)) as spool:
        kept = drain(spool)
        assert spool.boot_time("first") == NOW - clock.uptime
    assert kept == [each for each in batches if each in kept]
    assert 50 <= len(kept) < 60
    assert path.with_suffix(".damaged").exists()
    assert "damaged" in caplog.text


@pytest.mark.parametrize(
    ("sound", "damaged"),
    [
        (b"batches (position)", b"batches\x9a(position)"),
        (b"\x10\0\2\2", b"\x10\0\x12\2"),
        (b"\x0a\0\0\0\1", b"\x0a\0\0\0\0"),
    ],
    ids=["schema", "header", "index"],
)
def test_damage_outside_the_batches_loses_none(path, clock, sound, damaged):
    batches = fill(path, clock, [batch(packet(**FALL))])
    path.write_bytes(path.read_bytes().replace(sound, damaged, 1))
    batches += fill(path, clock, [batch(packet(**COUNT))])
    assert reopened(path, clock) == batches
    assert path.with_suffix(".damaged").exists()


@pytest.mark.parametrize("seed", range(12))
def test_no_damage_stops_the_spool_or_invents_a_packet(path, clock, seed, monkeypatch):
    monkeypatch.setattr("rockbox._store._MOST_UNREADABLE", 50)
    batches = fill(path, clock, [crowded(second) for second in range(12)])
    dice, content = random.Random(seed), bytearray(path.read_bytes())
    start = dice.randrange([100, 4096, len(content)][seed % 3])
    content[start : start + 200] = dice.randbytes(200)
    path.write_bytes(content[: dice.randrange(len(content))] if seed % 4 == 0 else content)
    [fall] = fill(path, clock, [batch(packet(**FALL))])
    *others, last = reopened(path, clock)
    assert last == fall
    assert all(each.packets in [sent.packets for sent in batches] for each in others)
