"""Keeping one failure from costing an alert."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

from django.db import connection, transaction

logger = logging.getLogger(__name__)

_Item = TypeVar("_Item")

# A failure that takes this long is a time-out, which the other items would each wait for too.
_SLOW_FAILURE_S = 2


@contextmanager
def optional(what: str, alert_id: object) -> Iterator[None]:
    """A savepoint. If the block fails, it is undone and logged, and the caller goes on."""
    try:
        # Outside a transaction there is nothing to protect, and a read must not take the lock.
        with transaction.atomic() if connection.in_atomic_block else nullcontext():
            yield
    except Exception:
        logger.exception("Alert %s goes on without %s.", alert_id, what)


def attempt_each(handle: Callable[[_Item], object], items: Iterable[_Item]) -> None:
    """Go on past a failure, and raise the first at the end so that the work is tried again."""
    failures = []
    for item in items:
        started = time.monotonic()
        try:
            handle(item)
        except Exception as error:
            failures.append(error)
            if time.monotonic() - started > _SLOW_FAILURE_S:
                break
    if failures:
        raise failures[0]
