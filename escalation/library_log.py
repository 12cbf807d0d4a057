"""What Apprise does not return: why it failed, what it dropped, and what the service replied.

Its log can quote secrets, and so goes nowhere else.
"""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from escalation.causes import Failure, failure_from, refusal

if TYPE_CHECKING:
    from requests import PreparedRequest, Response


@dataclass
class Heard:
    failures: list[Failure] = field(default_factory=list)
    # These can quote secrets. Never show or store them.
    warnings: list[str] = field(default_factory=list, repr=False)
    replies: list["Response"] = field(default_factory=list)


_heard: ContextVar[Heard | None] = ContextVar("heard", default=None)
_STATUS = re.compile(r"\b(?:error|status)=(\d{3})\b")


@contextmanager
def overheard() -> Iterator[Heard]:
    """What is logged and replied meanwhile, in this thread."""
    _record_replies()
    heard = Heard()
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)


@cache
def _record_replies() -> None:
    """Apprise calls `requests.post()` and its like, so there is no session to put a hook on."""
    from requests import Session

    send = Session.send

    def send_and_record(self: Session, request: "PreparedRequest", **options: Any) -> "Response":
        reply = send(self, request, **options)
        if heard := _heard.get():
            heard.replies.append(reply)
        return reply

    Session.send = send_and_record  # type: ignore[method-assign]


def _swallow(record: logging.LogRecord) -> bool:
    heard = _heard.get()
    if heard is None:
        return False
    if record.levelno >= logging.WARNING:
        heard.warnings.append(record.getMessage())
    # Apprise logs inside its `except` blocks, so the error itself is still at hand.
    if record.levelno >= logging.WARNING and (status := _STATUS.search(record.getMessage())):
        heard.failures.append(refusal(int(status[1])))
    elif error := sys.exception():
        heard.failures.append(failure_from(error))
    return False


logging.getLogger("apprise").propagate = False
logging.getLogger("apprise").setLevel(logging.DEBUG)  # a mail server's refusal is logged no higher
logging.getLogger("apprise").addFilter(_swallow)
# It quotes the whole URL when a server's headers are malformed.
logging.getLogger("urllib3.connection").addFilter(lambda record: _heard.get() is None)
