"""Opting in and out, and whether the phone is there to be asked.

Make a choice inside `facility.locked()`.
"""

import secrets
from datetime import datetime, timedelta

from django.db.models import QuerySet

from prompts.models import Choice, Phone
from residents.accounts import digest_of
from residents.models import User, Wearer

# The page asks each second. Not every request is written down.
_GRAIN = timedelta(seconds=3)
_OPEN_FOR = timedelta(seconds=8)


def issue_link(wearer: Wearer, user: User) -> str:
    """Opt in. The secret cannot be read again, and replaces any that the wearer had."""
    secret = f"ccp_{secrets.token_urlsafe(32)}"
    replaced, _counts = Phone.objects.filter(wearer=wearer).delete()
    Phone.objects.create(facility=wearer.facility, wearer=wearer, sha256=digest_of(secret))
    _record(wearer, user, Choice.Kind.NEW_LINK if replaced else Choice.Kind.ON)
    return secret


def opt_out(wearer: Wearer, user: User) -> None:
    revoked, _counts = Phone.objects.filter(wearer=wearer).delete()
    if revoked:
        _record(wearer, user, Choice.Kind.OFF)


def find_phone(secret: str) -> Phone | None:
    return _in_use().filter(sha256=digest_of(secret)).first()


def note_open(phone: Phone, now: datetime) -> None:
    if not (phone.seen_at and abs(now - phone.seen_at) < _GRAIN):
        Phone.objects.filter(pk=phone.pk).update(seen_at=now)


def is_open(wearer: Wearer, now: datetime) -> bool:
    # A time in the future is left over from before the clock was set back.
    lately = (now - _OPEN_FOR, now + _GRAIN)
    return _in_use().filter(wearer=wearer, seen_at__range=lately).exists()


def _in_use() -> QuerySet[Phone]:
    return Phone.objects.filter(wearer__archived=False)


def _record(wearer: Wearer, user: User, kind: str) -> None:
    Choice.objects.create(facility=wearer.facility, wearer=wearer, user=user, kind=kind)
