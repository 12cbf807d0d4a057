"""The trail holds ids and no names, so that it can outlive an erasure."""

from typing import Any, NoReturn, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from residents.models import FacilityRecord, User

_Row = TypeVar("_Row", bound=models.Model)


class Unalterable(TypeError):
    def __init__(self) -> None:
        super().__init__("The audit trail can only be added to.")


class _OnlyAddedTo(models.QuerySet[_Row]):
    def update(self, **values: Any) -> NoReturn:
        raise Unalterable

    def delete(self) -> NoReturn:
        raise Unalterable


class _Permanent(models.Model):
    """The database refuses too: see audit/triggers.py."""

    objects = _OnlyAddedTo.as_manager()

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise Unalterable
        options["force_insert"] = True
        super().save(**options)

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise Unalterable


class Entry(_Permanent, FacilityRecord):
    """Add one through audit.trail."""

    class Kind(models.TextChoices):
        VIEWED = "viewed", _("Viewed")
        CHANGED = "changed", _("Changed")
        EXPORTED = "exported", _("Exported")
        ERASED = "erased", _("Erased")

    class Channel(models.TextChoices):
        PAGE = "page", _("Page")
        API = "api", _("API")
        COMMAND = "command", _("Command on the server")

    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    kind = models.CharField(max_length=16, choices=Kind)
    channel = models.CharField(max_length=16, choices=Channel)
    # The name of a route or a command. An address could hold a name that was searched for.
    route = models.CharField(max_length=100)
    # A digest of the wearers' ids. A board shows the same 200 all day, and they are stored once.
    group = models.UUIDField()

    class Meta:
        ordering = ["-at", "id"]
        indexes = [
            models.Index(fields=["facility", "-at", "id"]),
            models.Index(fields=["user", "at"]),
            models.Index(fields=["group", "at"]),
        ]

    def __str__(self) -> str:
        return f"{self.kind} by {self.route}"


class Member(_Permanent):
    """One of the wearers that the entries with this `group` are about."""

    group = models.UUIDField()
    # No foreign key, as the wearer may have been erased.
    wearer_id = models.UUIDField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["group", "wearer_id"], name="member_once")]

    def __str__(self) -> str:
        return str(self.wearer_id)
