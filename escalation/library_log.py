"""Apprise tells why it failed only in its log, which can quote secrets and so goes nowhere else."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from escalation.causes import Failure, failure_from, refusal

_failures: ContextVar[list[Failure] | None] = ContextVar("failures", default=None)
_STATUS = re.compile(r"\b(?:error|status)=(\d{3})\b")


@contextmanager
def overheard() -> Iterator[list[Failure]]:
    """The failures that are logged meanwhile, in this thread."""
    failures: list[Failure] = []
    token = _failures.set(failures)
    try:
        yield failures
    finally:
        _failures.reset(token)


def _swallow(record: logging.LogRecord) -> bool:
    failures = _failures.get()
    if failures is None:
        return False
    # Apprise logs inside its `except` blocks, so the error itself is still at hand.
    if record.levelno >= logging.WARNING and (status := _STATUS.search(record.getMessage())):
        failures.append(refusal(int(status[1])))
    elif error := sys.exception():
        failures.append(failure_from(error))
    return False


logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").setLevel(logging.DEBUG)  # a mail server's refusal is logged no higher
logging.getLogger("apprise").addFilter(_swallow)
# It quotes the whole URL when a server's headers are malformed.
logging.getLogger("urllib3.connection").addFilter(lambda record: _failures.get() is None)
