"""The database holds the work; the broker only says that there is some."""

import logging
from collections.abc import Iterable

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

logger = logging.getLogger(__name__)


def ring(task: str, ids: Iterable[object]) -> None:
    """Queue a task for each id once the transaction commits. The sweep covers a failure."""
    arguments = [str(each) for each in ids]

    def send() -> None:
        try:
            for argument in arguments:
                current_app.send_task(task, [argument], retry=False, ignore_result=True)
        except (OperationalError, RedisError, OSError):
            logger.warning("The broker is down. %s will run when it returns.", task)

    transaction.on_commit(send)
