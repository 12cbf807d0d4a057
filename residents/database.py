"""Sharing the database. On SQLite, every write transaction holds up every fall until it ends."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

from django.db import transaction

_Item = TypeVar("_Item")
# Opens a transaction, such as `facility.locked`.
Lock = Callable[[], AbstractContextManager[object]]

_KEYS_AT_ONCE = 500
_TRANSACTION_S = 0.015
_OPTIMISTIC_TRIES = 3


class LockPolicy(NamedTuple):
    """How this thread waits for SQLite's write lock. See carecenter/sqlite."""

    gives_way: bool = False
    timeout_s: float = 30


_LIVE = LockPolicy()
lock_policy = ContextVar("lock_policy", default=_LIVE)


@contextmanager
def giving_way(timeout_s: float = _LIVE.timeout_s) -> Iterator[None]:
    """For background work: before each write, it lets the live writers that are waiting go."""
    token = lock_policy.set(LockPolicy(gives_way=True, timeout_s=timeout_s))
    try:
        yield
    finally:
        lock_policy.reset(token)


def in_short_transactions(
    items: Iterable[_Item], write: Callable[[_Item], object], lock: Lock = transaction.atomic
) -> None:
    """Write each item, committing every few milliseconds."""
    left = list(items)[::-1]
    while left:
        with giving_way(), lock():
            deadline = time.monotonic() + _TRANSACTION_S
            write(left.pop())
            while left and time.monotonic() < deadline:
                write(left.pop())
        if left:
            # So that a fall mostly finds the lock free, and the interpreter too.
            time.sleep(_TRANSACTION_S)


@contextmanager
def computed_before_locking(
    compute: Callable[[], _Item], inputs: Callable[[], object], lock: Lock
) -> Iterator[_Item]:
    """Optimistic locking: gives what `compute` would give inside `lock`, without running it there.

    `inputs` quickly reads something that changes whenever the result might.
    """
    for _ in range(_OPTIMISTIC_TRIES):
        before, result = inputs(), compute()
        with lock():
            if inputs() == before:
                yield result
                return
    with lock():
        yield compute()


def in_batches(keys: Sequence[_Item], size: int = _KEYS_AT_ONCE) -> Iterator[Sequence[_Item]]:
    """For more keys than one query takes."""
    return (keys[first : first + size] for first in range(0, len(keys), size))
