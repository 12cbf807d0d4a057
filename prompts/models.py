from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from alerts.models import Alert
from residents.models import FacilityRecord, User, Wearer


class Choice(FacilityRecord):
    """Who chose whether a wearer is asked, and when. Only ever added."""

    class Kind(models.TextChoices):
        ON = "on", _("Turned on")
        NEW_LINK = "new_link", _("Link replaced")
        OFF = "off", _("Turned off")

    wearer = models.ForeignKey(Wearer, models.PROTECT, related_name="prompt_choices")
    kind = models.CharField(max_length=16, choices=Kind)
    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-at", "id"]

    def __str__(self) -> str:
        return self.get_kind_display()


class Phone(FacilityRecord):
    """The link of a wearer who has opted in. Only a hash of its secret is kept."""

    wearer = models.OneToOneField(Wearer, models.PROTECT, related_name="phone")
    sha256 = models.CharField(max_length=64, unique=True)
    seen_at = models.DateTimeField(null=True)
    # The alert that the last "I need help" went to.
    help_alert = models.ForeignKey(Alert, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return str(self.wearer)


class Prompt(FacilityRecord):
    """The question about one fall. Change it only through prompts.answers."""

    class Answer(models.TextChoices):
        HELP = "help", _("I need help")
        FELL_OK = "fell_ok", _("I fell but I'm OK")
        OK = "ok", _("I'm OK")
        NONE = "none", _("No answer")

    alert = models.OneToOneField(Alert, models.CASCADE, related_name="prompt")
    # Who was asked, whoever the alert is later found to belong to.
    wearer = models.ForeignKey(Wearer, models.PROTECT, related_name="prompts")
    asked_at = models.DateTimeField()
    deadline = models.DateTimeField()
    # Empty while waiting. A late answer replaces silence, and a graver answer a milder one.
    answer = models.CharField(max_length=16, choices=Answer, blank=True)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-asked_at", "id"]
        indexes = [
            models.Index(fields=["wearer", "asked_at"]),
            models.Index(fields=["deadline"], condition=Q(answer=""), name="prompt_waiting"),
        ]

    def __str__(self) -> str:
        return self.get_answer_display()

    @property
    def answered_after_s(self) -> float | None:
        return (self.answered_at - self.asked_at).total_seconds() if self.answered_at else None
