import random
from datetime import UTC, datetime, time, timedelta

import pytest

from analytics.models import PendingRecount, SlotBlock
from analytics.recounts import run_recount
from receiving import chores
from tests.receiving.posting import Box
from tests.support.logs import counts_csv

MIDNIGHT = datetime.combine(datetime.now(UTC).date() - timedelta(days=3), time(), UTC)


def heard(box, start, number, movement, age_s=0, jitter_s=0):
    time_s = start.timestamp() + 300 * (number + 1) + age_s + jitter_s
    return box.packet(heard_at=time_s, count={"movement": movement, "age_s": age_s})


def total(days):
    return tuple(map(sum, zip(*days.values(), strict=True)))


@pytest.mark.parametrize("seed", range(3))
def test_counts_heard_by_many_in_any_order_and_across_midnight_count_once(ward, seed):
    chance, boxes = random.Random(seed), [Box(ward, name) for name in "ABC"]
    start = MIDNIGHT - timedelta(seconds=chance.uniform(600, 900))
    counts = [chance.randint(0, 150) for _ in range(5)]
    posts = [
        (box, heard(box, start, number, movement, age_s, chance.uniform(-1, 1)))
        for box in boxes
        for number, movement in enumerate(counts)
        for age_s in (0, 299)
    ]
    for box, packet in chance.sample(posts, len(posts)):
        box.post(packet)
        chores.run()
    days = ward.days()
    assert len(days) == SlotBlock.objects.count() == 2
    # Two that were placed before the one between them may overlap it by a slot.
    assert total(days) == pytest.approx((150 * len(counts), sum(counts)), abs=2)
    assert all(day.watched_slots == day.observed_slots for day in ward.resident.days.all())


def test_counts_in_order_leave_no_gap_and_a_count_never_heard_is_not_zero(ward):
    box, start = Box(ward), MIDNIGHT + timedelta(hours=10)
    for number, jitter_s in ((0, 0), (1, 3), (2, -3), (4, 0)):
        box.post(heard(box, start, number, 30, jitter_s=jitter_s))
    chores.run()
    assert total(ward.days()) == (600, 120)


def test_a_log_of_the_same_counts_adds_nothing(ward):
    box, start = Box(ward), MIDNIGHT + timedelta(hours=10, seconds=1)
    box.post(*(heard(box, start, number, 30) for number in range(3)))
    chores.run()
    ward.upload(counts_csv([30] * 3, start))
    assert total(ward.days()) == (450, 90)


def test_the_count_that_completes_a_flat_stretch_takes_out_the_day_before_too(ward):
    box, start = Box(ward), MIDNIGHT - timedelta(hours=6)
    box.post(*(heard(box, start, number, 0) for number in range(143)))
    chores.run()
    run_recount(PendingRecount.objects.first().pk)
    assert PendingRecount.objects.count() < 135  # those of one hour went together
    assert total(ward.days()) == (143 * 150, 0)
    box.post(heard(box, start, 143, 0))
    chores.run()
    assert total(ward.days()) == (0, 0)
