"""Slowing down guesses. The count is in the database, so that all web processes share it.

A browser that knows the user has a count of its own. All others share one for the username, and
one for their address, whatever the username.
"""

import math
from collections.abc import Callable
from datetime import timedelta
from ipaddress import ip_address, ip_network
from typing import TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import ngettext

from signin.browsers import known_as
from signin.models import Tally

_Result = TypeVar("_Result")

_TRIES_FOR_A_USER, _TRIES_FOR_AN_ADDRESS = 5, 30
_FIRST_WAIT_S, _LONGEST_WAIT_S = 60, 900
_REMEMBERED_FOR = timedelta(hours=12)


class TooManyTries(ValidationError):
    def __init__(self, wait_s: float) -> None:
        minutes = math.ceil(wait_s / 60)
        message = ngettext(
            "Too many tries. Wait %(minutes)d minute, or ask an administrator for help.",
            "Too many tries. Wait %(minutes)d minutes, or ask an administrator for help.",
            minutes,
        )
        super().__init__(message % {"minutes": minutes}, code="throttled")


def attempt(
    request: HttpRequest, purpose: str, username: str, check: Callable[[], _Result]
) -> _Result:
    """Run `check`, which gives something false for a wrong try. May raise TooManyTries."""
    browser = known_as(request, username)
    own = _hash(purpose, username.casefold(), browser or "")
    address = _hash(purpose, _network_of(request))
    allowed = {own: _TRIES_FOR_A_USER} | ({} if browser else {address: _TRIES_FOR_AN_ADDRESS})
    # Counted before it is checked, or many guesses at once would all get through.
    _count(allowed, {own: _hash(username.casefold())})
    if result := check():
        Tally.objects.filter(key=own).delete()
        if not browser:
            refund = {"wrong_tries": F("wrong_tries") - 1, "wait_until": timezone.now()}
            Tally.objects.filter(key=address, wrong_tries__gt=0).update(**refund)
    return result


def forgive(username: str) -> None:
    Tally.objects.filter(subject=_hash(username.casefold())).delete()


def is_held_up(username: str) -> bool:
    tallies = Tally.objects.filter(subject=_hash(username.casefold()))
    return tallies.filter(wait_until__gt=timezone.now()).exists()


def _count(allowed: dict[str, int], subjects: dict[str, str]) -> None:
    Tally.objects.filter(forget_at__lt=timezone.now()).delete()
    with transaction.atomic():
        tallies = [_locked(key, subjects.get(key, "")) for key in sorted(allowed)]
        now = timezone.now()
        if (wait_s := (max(each.wait_until for each in tallies) - now).total_seconds()) > 0:
            raise TooManyTries(min(wait_s, _LONGEST_WAIT_S))
        for tally in tallies:
            tally.wrong_tries += 1
            if (excess := tally.wrong_tries - allowed[tally.key]) >= 0:
                wait_s = min(_FIRST_WAIT_S * 2 ** min(excess, 10), _LONGEST_WAIT_S)
                tally.wait_until = now + timedelta(seconds=wait_s)
            tally.forget_at = now + _REMEMBERED_FOR
            tally.save()


def _locked(key: str, subject: str) -> Tally:
    now = timezone.now()
    fresh = {"subject": subject, "wait_until": now - _REMEMBERED_FOR, "forget_at": now}
    return Tally.objects.select_for_update().get_or_create(key=key, defaults=fresh)[0]


def _network_of(request: HttpRequest) -> str:
    """Each of our own proxies adds an address at the end. Those before are the visitor's word."""
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META["REMOTE_ADDR"]]
    try:
        address = ip_address(hops[-1 - settings.CARECENTER_PROXY_COUNT].strip())
    except (IndexError, ValueError):
        return str(hops[-1])
    address = getattr(address, "ipv4_mapped", None) or address
    # One IPv6 customer has a whole /64.
    return str(address if address.version == 4 else ip_network((address, 64), strict=False))


def _hash(*parts: str) -> str:
    return salted_hmac("signin.throttle", ascii(parts), algorithm="sha256").hexdigest()
