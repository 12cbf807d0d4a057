"""Marks for posts that held a fall or a call, or may have, and could not be stored.

A mark needs neither the database nor free disk space. It is the name of an empty file, which this
machine's processes share and a restart keeps, and a member of a set in the broker, which other
machines share. If no file can be made, the process remembers it instead.
"""

import time
from contextlib import suppress
from functools import cache
from typing import NamedTuple, Self

import redis

from carecenter import home
from carecenter.broker import impatient_client

# Beside the kinds of a band's event: the phone's "I need help", and a post that was never examined.
HELP, UNEXAMINED = "help", "unexamined"

_KEY = "carecenter:unstored"
_SETTLED_KEPT_S = 7 * 24 * 3600
# The bell reads the marks, and must not wait for a broker that hangs.
_BROKER_TIMEOUT_S, _BROKER_PAUSE_S = 0.25, 5

_in_memory: set[str] = set()
_broker_paused_until = 0.0


class Mark(NamedTuple):
    # The digest of the sender's token, which is known even while the database is down.
    sender: str
    kind: str
    time_s: int
    # Of a band's event.
    mac: str = ""
    number: int = 0
    nearness_db: int = 0

    @property
    def about(self) -> tuple[str, str, int]:
        """The same for every repeat of a fall or a call, whichever receiver heard it."""
        return self.mac or self.sender, self.kind, self.number

    @property
    def name(self) -> str:
        return "_".join(map(str, self))

    @classmethod
    def named(cls, name: str) -> Self | None:
        try:
            sender, kind, time_s, mac, number, nearness_db = name.split("_")
            return cls(sender, kind, int(time_s), mac, int(number), int(nearness_db))
        except ValueError:  # not our file
            return None


def add(marks: list[Mark]) -> None:
    """A repeat of one that is pending is left out."""
    known = {(mark.sender, mark.about) for mark in pending()}
    for mark in marks:
        if (mark.sender, mark.about) not in known:
            try:
                (home.unstored_folder() / mark.name).touch(mode=0o600)
            except OSError:
                _in_memory.add(mark.name)
    pending()  # which shares them


def pending() -> list[Mark]:
    """Of every machine, the oldest first."""
    global _broker_paused_until
    names = set(_in_memory)
    with suppress(OSError):
        names.update(path.name for path in home.unstored_folder().iterdir())
    if home.has_broker() and time.monotonic() >= _broker_paused_until:
        try:
            names = _exchange(names)
        except redis.RedisError:
            _broker_paused_until = time.monotonic() + _BROKER_PAUSE_S
    return sorted(filter(None, map(Mark.named, names)), key=lambda mark: (mark.time_s, mark))


def settle(mark: Mark) -> None:
    """Once the database holds an alert for it."""
    if home.has_broker():
        with suppress(redis.RedisError), _broker().pipeline() as together:
            # The machine that made the mark must learn of this, or it would share it again.
            together.set(f"{_KEY}:{mark.name}", "settled", ex=_SETTLED_KEPT_S)
            together.srem(_KEY, mark.name)
            together.execute()
    _forget(mark.name)


def _exchange(own: set[str]) -> set[str]:
    """Give the broker the marks that it lacks, and return all that it then has."""
    broker = _broker()
    shared = {name.decode() for name in broker.smembers(_KEY)}  # type: ignore[union-attr]
    for name in own - shared:
        if broker.exists(f"{_KEY}:{name}"):
            _forget(name)
        else:
            shared.add(name)
            with suppress(redis.ResponseError):  # its own disk or memory may be full
                broker.sadd(_KEY, name)
    return shared


def _forget(name: str) -> None:
    _in_memory.discard(name)
    with suppress(OSError):
        (home.unstored_folder() / name).unlink()


@cache
def _broker() -> redis.Redis:
    client = impatient_client()
    timeouts = dict.fromkeys(["socket_timeout", "socket_connect_timeout"], _BROKER_TIMEOUT_S)
    client.connection_pool.connection_kwargs.update(timeouts)
    return client
