"""Secrets that the site must read again, kept so that the database alone does not reveal them."""

import base64
from collections.abc import Sequence
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models.functions import Cast
from django.utils.crypto import salted_hmac

_MARK = "sealed:"


class Unreadable(str):
    """Sealed with a key that this site lacks. It reads as empty, and is saved as it was."""

    sealed: str


def sealing_keys() -> list[bytes]:
    """The one that seals, and then those that only open. None of them reveals a secret key."""
    digests = (
        salted_hmac("carecenter.sealing", "", secret, algorithm="sha256").digest()
        for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    )
    return [base64.urlsafe_b64encode(digest) for digest in digests]


def seal(text: str) -> str:
    if isinstance(text, Unreadable):
        return text.sealed
    return text and _MARK + Fernet(sealing_keys()[0]).encrypt(text.encode()).decode()


def unseal(stored: str, keys: Sequence[bytes] = ()) -> str:
    if not stored.startswith(_MARK):
        return stored
    try:
        opener = MultiFernet(map(Fernet, keys or sealing_keys()))
        return opener.decrypt(stored.removeprefix(_MARK)).decode()
    except InvalidToken:
        unreadable = Unreadable()
        unreadable.sealed = stored
        return unreadable


class SealedField(models.TextField):
    """Plain text in Python. A query can only tell whether it is empty."""

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> str | None:
        return value and unseal(value)

    def get_prep_value(self, value: Any) -> Any:
        return seal(value) if isinstance(value, str) else value


def sealed_columns() -> list[tuple[type[models.Model], str]]:
    return [
        (model, field.name)
        for model in apps.get_models()
        for field in model._meta.local_fields
        if isinstance(field, SealedField)
    ]


def reseal(model: type[models.Model], field: str) -> tuple[int, list[Any]]:
    """Seal a column with the current key. Gives how many were, and the rows that no key opens."""
    rows = model._base_manager.annotate(stored=Cast(field, models.TextField()))
    count, unreadable = 0, []
    for pk, stored in list(rows.filter(stored__gt="").values_list("pk", "stored")):
        if isinstance(text := unseal(stored), Unreadable):
            unreadable.append(pk)
        else:
            # The site may be running, and a secret that was replaced meanwhile must stay so.
            count += rows.filter(pk=pk, stored=stored).update(**{field: text})
    return count, unreadable
