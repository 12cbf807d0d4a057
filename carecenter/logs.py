"""Log lines that hold no names or health data.

The site's own messages quote only ids. An exception's message can quote anything, such as a row or
a line of a file, so only its type and its place in the code are written.
"""

import copy
import logging
import os
import traceback
from collections.abc import Iterator, Mapping

# These say that a service is away, and quote no record.
_OUTAGES = {"OperationalError", "InterfaceError", "ConnectionError", "StorageUnavailable"}
_OUTAGES |= {"SchedulingError", "WorkerLostError"}
_FROM = ("django.db.", "psycopg", "sqlite3", "redis.", "kombu.", "devices.", "celery.", "billiard.")


class DiscreetFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        record = copy.copy(record)
        error = record.exc_info[1] if record.exc_info else None
        record.exc_info = record.exc_text = record.stack_info = None
        if hasattr(record, "status_code"):
            record.msg, record.args = _about_request(record), ()
        elif isinstance(record.args, Mapping):  # Celery's, where `exc` is already text
            record.args = {**record.args, "exc": "see below", "traceback": ""}
        elif record.args:
            record.args = tuple(_discreet(each, record.name) for each in record.args)
        if isinstance(record.msg, BaseException):
            record.msg = summary(record.msg)
        return super().format(record) + ("".join(_account_of(error)) if error else "")


def summary(error: BaseException) -> str:
    if isinstance(error, OSError) and error.errno and not _is_outage(error):
        return f"{type(error).__name__} ({os.strerror(error.errno)})"
    first_line = str(error).partition("\n")[0]
    return f"{type(error).__name__}: {first_line}" if _is_outage(error) else type(error).__name__


def _is_outage(error: BaseException) -> bool:
    kinds = type(error).__mro__
    return any(kind.__name__ in _OUTAGES and kind.__module__.startswith(_FROM) for kind in kinds)


def _account_of(error: BaseException) -> Iterator[str]:
    """The error and its causes. An outage takes one line, as it comes many times a second."""
    cause: BaseException | None = error
    for _depth in range(5):
        if cause is None:
            return
        yield f"\n  {summary(cause)}"
        if _is_outage(cause):
            return
        for frame in traceback.extract_tb(cause.__traceback__):
            yield f"\n    {frame.filename}:{frame.lineno} in {frame.name}"
        cause = cause.__cause__ or cause.__context__


def _about_request(record: logging.LogRecord) -> str:
    """By its route: the address may hold a token, or a name that was searched for."""
    request = getattr(record, "request", None)
    match = getattr(request, "resolver_match", None)
    route = f"/{match.route}" if match else "before routing"
    return f"{vars(record)['status_code']} {getattr(request, 'method', '')} {route}"


def _discreet(value: object, logger: str) -> object:
    if isinstance(value, BaseException):
        return summary(value)
    if isinstance(value, list):  # Celery's beat passes a stack
        return ""
    is_address = logger.startswith("gunicorn") and isinstance(value, str) and value.startswith("/")
    return "(address left out)" if is_address else value
