"""The second step: codes from an authenticator app (RFC 6238), and recovery codes."""

import base64
import secrets
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from residents.accounts import digest_of
from residents.models import User
from signin.models import RecoveryCode, SecondStep

PERIOD_S = 30

_RECOVERY_CODES = 8


def step_of(user: User) -> SecondStep | None:
    """The one that the user is asked for."""
    return SecondStep.objects.filter(user=user, confirmed_at__isnull=False).first()


def offer(user: User) -> SecondStep:
    """The same secret until it is confirmed, so that a mistyped code needs no new scan."""
    step = SecondStep.objects.get_or_create(user=user)[0]
    if not step.secret and not step.confirmed_at:
        step.secret = base64.b32encode(secrets.token_bytes(20)).decode()
        step.save()
    return step


def app_link(step: SecondStep) -> str:
    return _generator(step).get_provisioning_uri(step.user.username, "CareCenter")


def accepts(step: SecondStep, typed: str) -> bool:
    """Each code works once."""
    code = "".join(filter(str.isalnum, typed)).upper()
    if RecoveryCode.objects.filter(step=step, sha256=digest_of(code)).delete()[0]:
        return True
    now = int(time.time() // PERIOD_S)
    # An unreadable secret is empty, and must not become a key that anyone knows.
    for period in (now, now - 1, now + 1) if step.secret else ():
        if constant_time_compare(_generator(step).generate(period * PERIOD_S), code):
            unused = SecondStep.objects.filter(pk=step.pk, last_period__lt=period)
            return bool(unused.update(last_period=period))
    return False


@transaction.atomic
def confirm(step: SecondStep) -> list[str]:
    """Turn it on. Gives the recovery codes, which cannot be read again."""
    SecondStep.objects.filter(pk=step.pk).update(confirmed_at=timezone.now())
    codes = [base64.b32encode(secrets.token_bytes(10)).decode() for _ in range(_RECOVERY_CODES)]
    step.recovery_codes.all().delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(step=step, sha256=digest_of(c)) for c in codes)
    return ["-".join(code[n : n + 4] for n in range(0, len(code), 4)) for code in codes]


def turn_off(user: User) -> None:
    SecondStep.objects.filter(user=user).delete()


def _generator(step: SecondStep) -> TOTP:
    # Many apps ignore any other hash than SHA-1, which is sound inside an HMAC.
    return TOTP(base64.b32decode(step.secret), 6, SHA1(), PERIOD_S)
