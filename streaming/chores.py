"""Judging what requests left, and moving settled chunks into logs."""

import logging
import random
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from uuid import UUID

from django.utils import timezone

from devices.models import Band
from residents.database import giving_way
from streaming.judging import judge
from streaming.models import Chunk
from streaming.rolling import roll, settled_quarters

logger = logging.getLogger(__name__)

# For each run. What is left waits for the next.
_BUDGET_S = 1.0
_TOGETHER_US = 60_000_000
_TRY_AGAIN = timedelta(seconds=10)


def judge_overdue() -> None:
    """The monitor gives it a thread of its own, so that it never waits for a write to storage."""
    now = timezone.now()
    due = set(Chunk.objects.filter(due_at__lte=now).values_list("band", flat=True))
    _do([partial(_judge_due, band_id, now) for band_id in due])


def roll_settled() -> None:
    now = timezone.now()
    with giving_way():
        _do([partial(_roll, band_id, start_us, now) for band_id, start_us in settled_quarters(now)])


def _do(jobs: list[Callable[[], None]]) -> None:
    # In any order, so that one that is slow to fail cannot always take the whole budget.
    random.shuffle(jobs)
    deadline = time.monotonic() + _BUDGET_S
    for job in jobs:
        try:
            job()
        except Exception:
            logger.exception("A stream's chunks could not be dealt with, and are kept.")
        if time.monotonic() > deadline:
            return


def _judge_due(band_id: UUID, now: datetime) -> None:
    """The newest first: that is where someone may be on the floor."""
    due = Chunk.objects.filter(band=band_id, due_at__lte=now).defer("packed").order_by("-last_us")
    if newest := due.first():
        chunks = list(due.filter(last_us__gte=newest.last_us - _TOGETHER_US)[:500])
        first_us = min(chunk.first_us for chunk in chunks)
        came_in = min(chunk.received_at for chunk in chunks)
        due_at: datetime | None = now + _TRY_AGAIN
        try:
            due_at = judge(newest.band, first_us, newest.last_us, came_in, now, follows=True).due_at
        finally:
            Chunk.objects.filter(pk__in=[chunk.pk for chunk in chunks]).update(due_at=due_at)


def _roll(band_id: UUID, start_us: int, now: datetime) -> None:
    roll(Band.objects.select_related("facility").get(pk=band_id), start_us, now)
