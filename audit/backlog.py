"""Entries that are written once the answer has gone, so that nobody waits for the trail.

While the database is busy or away they stay in memory, and a later request writes them.
"""

import atexit
import logging
import threading
import time
from collections import deque

from django.db import InterfaceError, OperationalError
from django.utils import timezone

from audit import trail
from audit.models import Entry
from audit.reach import Clues, wearers_behind
from residents.database import giving_way
from residents.models import Wearer

_MOST_WAITING, _MOST_AT_ONCE = 5000, 50
_LOCK_TIMEOUT_S, _PAUSE_S, _OVERDUE_S = 0.1, 1.0, 60

_log = logging.getLogger(__name__)
_waiting: deque[tuple[Entry, Clues]] = deque()
_writing = threading.Lock()
_not_before = 0.0


def write(entry: Entry, clues: Clues) -> None:
    # A form's blank wearer has an id too, but is nobody.
    wearers = Wearer.objects.filter(facility=entry.facility_id, pk__in=wearers_behind(clues))
    trail.store(entry, set(wearers.order_by().values_list("pk", flat=True)))


def add(entry: Entry, clues: Clues) -> None:
    if entry.kind == Entry.Kind.VIEWED and any(_repeats(entry, clues, *old) for old in [*_waiting]):
        return
    if len(_waiting) < _MOST_WAITING:
        _waiting.append((entry, clues))
    else:
        _give_up(entry, "too many are waiting")


def write_waiting() -> None:
    """Never raises, and never waits for another thread."""
    global _not_before
    for _ in range(_MOST_AT_ONCE):
        if not _waiting or time.monotonic() < _not_before or not _writing.acquire(blocking=False):
            return
        try:
            with giving_way(_LOCK_TIMEOUT_S):  # or the browser's next request would wait
                _write_first()
        except Exception as error:
            _not_before = time.monotonic() + _PAUSE_S
            if _waiting and (timezone.now() - _waiting[0][0].at).total_seconds() > _OVERDUE_S:
                _log.error("%d audit entries are waiting: %s", len(_waiting), type(error).__name__)
        finally:
            _writing.release()


def _write_first() -> None:
    if not _waiting:
        return
    entry, clues = _waiting[0]
    try:
        write(entry, clues)
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:  # it would fail again, and hold up the rest
        _give_up(entry, type(error).__name__)
    _waiting.popleft()


@atexit.register
def _write_the_rest() -> None:
    try:
        while _waiting:
            _write_first()
    except (OperationalError, InterfaceError) as error:
        for entry, _ in _waiting:
            _give_up(entry, type(error).__name__)


def _repeats(entry: Entry, clues: Clues, old: Entry, old_clues: Clues) -> bool:
    is_alike = (entry.user_id, entry.kind, entry.route) == (old.user_id, old.kind, old.route)
    return is_alike and clues == old_clues and entry.at - old.at < trail.SAME_VIEW


def _give_up(entry: Entry, cause: str) -> None:
    text = "An audit entry was not stored (%s): user %s %s by %s at %s"
    _log.error(text, cause, entry.user_id, entry.kind, entry.route, entry.at.isoformat())
