"""A worker shows that it lives by doing any task, since the sweep may wait behind a backlog."""

from contextlib import suppress
from time import monotonic
from typing import Any

from django.db import Error

from alerts.watchdog import URGENT_WORKER, WORKER, note_running
from analytics.doorbell import URGENT

_EVERY_S = 3

_service = WORKER
_next_at = dict.fromkeys([WORKER, URGENT_WORKER], 0.0)


def note_task(task: Any, **signal: object) -> None:
    global _service
    queue = (task.request.delivery_info or {}).get("routing_key")
    _service = URGENT_WORKER if queue == URGENT else WORKER
    note_still_working()


def note_still_working() -> None:
    """For the queue whose task this process has in hand."""
    if monotonic() >= _next_at[_service]:
        with suppress(Error):
            note_running(_service)
            _next_at[_service] = monotonic() + _EVERY_S
