"""Settings that stop the start. Each message says what to do."""

import re
from collections.abc import Iterator, Sequence
from email.utils import parseaddr
from typing import Any

from django.conf import settings
from django.core import checks
from django.db import connection

from carecenter.addresses import is_loopback
from signin import keys
from signin.models import KeyProof

_PLACEHOLDER = re.compile(
    r"change.?(me|this)|replace|placeholder|insecure|example|secret.?key", re.I
)
_MAKE_A_KEY = 'Make one with: python -c "import secrets; print(secrets.token_urlsafe(48))"'


def _error(number: int, message: str, hint: str | None = None) -> checks.Error:
    return checks.Error(message, hint=hint, id=f"carecenter.E{number:03}")


@checks.register("start")
def _settings_are_safe(**given: Any) -> list[checks.CheckMessage]:
    malformed = (_error(1, problem) for problem in settings.CARECENTER_MALFORMED)
    return [*malformed, *_weak_keys(), *_weak_token(), *_exposure(), *_email()]


def _weak_keys() -> Iterator[checks.Error]:
    named = [("The secret key (CARECENTER_SECRET_KEY, or keys/secret-key)", settings.SECRET_KEY)]
    named += [
        ("A key in CARECENTER_SECRET_KEY_FALLBACKS", k) for k in settings.SECRET_KEY_FALLBACKS
    ]
    for name, key in named:
        if _PLACEHOLDER.search(key) or len(set(key)) < 5:
            yield _error(2, f"{name} is a placeholder that others could guess.", _MAKE_A_KEY)
        elif len(key) < 50:
            yield _error(2, f"{name} is too short. It needs 50 characters.", _MAKE_A_KEY)
        elif "," in key:
            yield _error(2, f"{name} has a comma, so it could never be a fallback.", _MAKE_A_KEY)


def _weak_token() -> Iterator[checks.Error]:
    token = settings.CARECENTER_METRICS_TOKEN
    if token and (len(token) < 16 or _PLACEHOLDER.search(token)):
        problem = "CARECENTER_METRICS_TOKEN is a placeholder, or has under 16 characters."
        yield _error(8, problem, _MAKE_A_KEY)


def _exposure() -> Iterator[checks.Error]:
    outside, listens_on = settings.CARECENTER_OUTSIDE_HOSTS, settings.CARECENTER_LISTENS_ON
    if listens_on == "":
        outside = [*outside, "every address"]
    is_opted_in = settings.CARECENTER_HTTPS or settings.CARECENTER_ALLOW_PLAIN_HTTP
    if settings.DEBUG and (outside or is_opted_in):
        yield _error(
            3,
            "CARECENTER_DEBUG is on while other machines can reach the site. "
            "Its error pages show records and settings.",
            "Unset CARECENTER_DEBUG.",
        )
    if outside and listens_on is not None and not is_opted_in:
        yield _error(
            4,
            "Passwords and health records would cross the network unencrypted, since the site "
            f"is offered at {', '.join(outside)} over plain HTTP.",
            "Put a TLS proxy in front, and set CARECENTER_URL to its https:// address. "
            "If the network itself is encrypted, set CARECENTER_ALLOW_PLAIN_HTTP=on.",
        )
    if settings.CARECENTER_URL.startswith("http:" if settings.CARECENTER_HTTPS else "https:"):
        yield _error(
            5,
            "CARECENTER_URL and CARECENTER_HTTPS disagree.",
            "Unset CARECENTER_HTTPS: it follows the address.",
        )


def _email() -> Iterator[checks.Error]:
    if not settings.CARECENTER_SENDS_EMAIL:
        return
    if not settings.CARECENTER_URL:
        hint = "Set it to the address that people open, such as https://care.example.org."
        yield _error(6, "CARECENTER_EMAIL_URL needs CARECENTER_URL, for links in emails.", hint)
    sender = settings.DEFAULT_FROM_EMAIL
    if not (sender.isprintable() and re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(sender)[1])):
        hint = "Set it to the sender's address, such as care@example.org."
        yield _error(6, "CARECENTER_EMAIL_URL needs CARECENTER_EMAIL_FROM.", hint)
    is_safe = settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL
    if settings.EMAIL_HOST_PASSWORD and not (is_safe or is_loopback(str(settings.EMAIL_HOST))):
        hint = "Begin it with smtp+tls:// or smtp+ssl://."
        yield _error(6, "CARECENTER_EMAIL_URL would send its password unencrypted.", hint)


@checks.register("start")
def _the_key_is_the_sites(
    databases: Sequence[str] | None = None, **given: Any
) -> list[checks.CheckMessage]:
    # A key that is refused must not be recorded as the site's.
    if not databases or any(_weak_keys()):
        return []
    if KeyProof._meta.db_table not in connection.introspection.table_names() or keys.join():
        return []
    error = _error(
        7,
        "This database is used with another secret key. Without it, notification addresses "
        "and two-step sign-in would not work.",
        "Give every process the same CARECENTER_SECRET_KEY. A generated one is in keys/secret-key "
        "in the first machine's data folder. To change the key, keep the old one in "
        "CARECENTER_SECRET_KEY_FALLBACKS until `carecenter reseal` has run. "
        "If it is lost, run `carecenter adoptkey`.",
    )
    return [error]


@checks.register(checks.Tags.security, deploy=True)
def _plain_http_is_off(**given: Any) -> list[checks.CheckMessage]:
    message = "CARECENTER_ALLOW_PLAIN_HTTP is on, so pages and cookies may travel unencrypted."
    warning = checks.Warning(message, id="carecenter.W001")
    return [warning] if settings.CARECENTER_ALLOW_PLAIN_HTTP else []
