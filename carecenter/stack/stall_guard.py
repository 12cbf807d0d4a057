"""Ends a worker that lives but takes no work, so that its supervisor starts another.

If the broker dies just as a task is acknowledged, Celery 5.7 drops the connection and never makes
a new one. It may then also spin on the dead socket. The drill shows both.
"""

import logging
import os
import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from celery.worker import state
from redis import RedisError

from carecenter.broker import impatient_client

logger = logging.getLogger(__name__)

_LOOK_EVERY_S, _LOOKS = 2, 6
# An idle worker uses a hundredth of a core.
_SPINNING_SHARE = 0.2


class Look(NamedTuple):
    tasks_begun: int
    is_busy: bool
    has_work_waiting: bool
    processor_s: float


def is_stalled(looks: Sequence[Look]) -> bool:
    first, last = looks[0], looks[-1]
    if len(looks) < _LOOKS or last.tasks_begun > first.tasks_begun or any(x.is_busy for x in looks):
        return False
    is_spinning = last.processor_s - first.processor_s > _SPINNING_SHARE * _LOOK_EVERY_S * _LOOKS
    return is_spinning or all(look.has_work_waiting for look in looks)


def start(queues: Sequence[str]) -> None:
    threading.Thread(target=_watch, args=[queues], daemon=True).start()


def _watch(queues: Sequence[str]) -> None:
    looks = [_look(queues)]
    while not is_stalled(looks):
        time.sleep(_LOOK_EVERY_S)
        looks = [*looks, _look(queues)][-_LOOKS:]
    logger.error("This worker has stopped taking tasks, and ends.")
    os._exit(1)


def _look(queues: Sequence[str]) -> Look:
    worker: Any = state
    try:
        with impatient_client() as client:
            is_queued = bool(client.exists(*queues))  # an empty list has no key
    except RedisError:
        is_queued = False
    return Look(
        worker.all_total_count[0],
        bool(worker.active_requests),
        is_queued or bool(worker.reserved_requests),
        time.process_time(),
    )
