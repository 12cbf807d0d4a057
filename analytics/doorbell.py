"""The database holds the work; the broker only says that there is some."""

import logging
from collections.abc import Iterable
from time import monotonic

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

logger = logging.getLogger(__name__)

# The urgent queue has workers of its own, so that no backlog stands before it.
URGENT, DEFAULT = "urgent", "default"

# A frozen broker takes 2 s to fail, which an upload must not pay for each of its files. It is left
# alone for this many times the wait, so one that refuses at once is soon tried again.
_REST_FACTOR = 15
_LONGEST_REST_S = 30
_resting_until = 0.0


def ring(task: str, ids: Iterable[object], queue: str = DEFAULT) -> None:
    """Queue a task for each id once the transaction commits. The sweep covers a failure."""
    arguments = [str(each) for each in ids]
    transaction.on_commit(lambda: _send(task, arguments, queue))


def _send(task: str, arguments: list[str], queue: str) -> None:
    global _resting_until
    if (began := monotonic()) < _resting_until:
        return
    try:
        for argument in arguments:
            current_app.send_task(task, [argument], queue=queue, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError):
        logger.warning("The broker is down. %s will run when it returns.", task)
        now = monotonic()
        _resting_until = now + min(_REST_FACTOR * (now - began), _LONGEST_REST_S)
